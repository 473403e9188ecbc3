//! The reader of Sprout's symbolic protocols.

use rendez::{Document, Format, Network, Options, Target, Verdict};

use crate::integers::verdicts;
use crate::{error, export, files, language, read};

fn file(registers: &str, transitions: &str) -> String {
    format!(
        "// A sample\nInitial state: (0)\nInitial register assignments: {registers}\n{transitions}\nFinal states: (9)"
    )
}

#[test]
fn a_formula_guards_its_message_and_sets_the_registers() {
    for (registers, transitions, term) in [
        (
            "",
            r"(0) p->q:x{x=1\/x=2} (1) (1) q->p:y{y>0/\~(y>1)} (9)",
            "p -> q : (x : 1..2) . q -> p : (1)",
        ),
        (
            "ra=3, rb=-1",
            r"(0) p->q:x{x=ra/\ra'=rb/\x+ra'=rb'} (1) (1) q->p:y{y=10*ra+rb and y!=0} (9)",
            "p -> q : (3) . q -> p : (-8)",
        ),
        (
            "r=0",
            r"(0) p->q:x{(x=1/\r'=5)\/(x=2/\r'=6)} (1) (1) q->p:r{True} (9)",
            "p -> q : { (1) . q -> p : (5), (2) . q -> p : (6) }",
        ),
        (
            "r=-7",
            "(0) p->q:x{x=r%2} (1) (1) p->q:x{x=r/2} (9)",
            "p -> q : (1) . p -> q : (-4)",
        ),
        (
            "r=0",
            r"(0) p->q:x{x=r/\r<2/\r'=r+1} (0) (0) p->q:x{x=7/\r=2} (9)",
            "p -> q : (0) . p -> q : (1) . p -> q : (7)",
        ),
    ] {
        let source = file(registers, transitions);
        assert_eq!(read(&source).format(), Format::Sprout);
        for source in [export(&source, Target::Rdv), source] {
            assert_eq!(language(&source, "Main"), language(term, "Main"), "{source}");
        }
    }
}

#[test]
fn a_message_is_known_by_its_value_and_not_by_its_name() {
    let source = |second: &str| {
        let branches = format!(
            "(0) p->q:a{{a=1}} (1) (1) q->r:go{{go=4}} (2) (2) r->s:x{{x=0}} (9)
             (0) p->q:b{{b=2}} (3) (3) q->r:stop{{{second}}} (4) (4) r->s:x{{x=1}} (9)"
        );
        file("", &branches)
    };
    assert_eq!(verdicts(&source("stop=5")), "vvvv");
    assert_eq!(verdicts(&source("stop>5")), "????");
    assert_eq!(verdicts(&source("True")), "xxxx");
}

#[test]
fn a_dead_end_gets_a_warning_and_no_verdict() {
    let source =
        file("r=0", r"(0) p->q:x{r'=x} (1) (1) q->p:y{2*y=r} (2) (2) s->t:z{z=0} (9)");
    assert!(
        read(&source)
            .diagnostics()
            .iter()
            .any(|found| found.label.message.contains("no way on"))
    );
    assert_eq!(verdicts(&source), "????");
}

#[test]
fn bad_input_names_its_cause_and_its_place() {
    for (registers, transitions, message, place) in [
        ("r=0", "(0) p->q:x{r'>x} (9)", "No equation gives `r'` its value here.", "r'"),
        (
            "r=0",
            "(0) p->q:x{y>0} (9)",
            "`y` is neither a register nor the value that is sent.",
            "y",
        ),
        ("r=0, r=1", "", "`r` is defined twice.", "r"),
        ("r>0", "", "Expected `=` and the register's first value, found `>`.", ">"),
        ("", "(0) p->q:x{True} (a)", "Expected a state's number, found `a`.", "a"),
        (
            "",
            "(0) p->q:x (9)",
            "Expected `{` and a formula, such as `{True}`, found `(`.",
            "(",
        ),
    ] {
        assert_eq!(
            error(&file(registers, transitions)),
            (message.to_owned(), place.to_owned())
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_is_refuted_just_where_sprout_s_authors_say() {
    let folder = std::env::var("RENDEZ_CORPUS").unwrap() + "-next/sprout";
    let all =
        if std::path::Path::new(&folder).is_dir() { files(&folder) } else { return };
    let mut options = Options::default();
    (options.network, options.budget) = (Network::Fifo, 5_000_000);
    assert!(all.len() > 1);
    for path in all.iter().filter(|path| !path.ends_with("LICENSE")) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let document = Document::from_bytes(&std::fs::read(path).unwrap(), None);
        assert!(!document.has_errors(), "{name}: {:?}", document.diagnostics());
        let is_faulty = name
            .trim_end_matches(|last: char| last.is_ascii_digit())
            .ends_with("-no");
        let verdict = document.check(&options).items[0].verdict;
        assert_eq!(verdict == Verdict::Unrealizable, is_faulty, "{name}");
    }
}
