//! Mermaid, PlantUML and Markdown, as they are read.

use rendez::{Document, Format, Severity, Target, Verdict};

use crate::whole::whole;
use crate::{check, error, export, files, language, read};

fn mermaid(body: &str) -> String {
    format!("sequenceDiagram\n{body}\n")
}

pub fn plantuml(body: &str) -> String {
    format!("@startuml\n{body}\n@enduml\n")
}

#[track_caller]
pub fn means(diagram: &str, term: &str) {
    assert_eq!(language(diagram, "Main"), language(term, "Main"), "{diagram}");
    assert_eq!(
        language(&export(diagram, Target::Rdv), "Main"),
        language(term, "Main"),
        "{diagram}"
    );
}

/// Each remark's severity, and the text that it marks.
pub fn remarks(source: &str) -> Vec<(Severity, &str)> {
    let document = Document::parse(source, None);
    let all = document.diagnostics().iter();
    all.map(|remark| {
        (remark.severity, &source[remark.label.span.start..remark.label.span.end])
    })
    .collect()
}

#[test]
fn each_sample_means_what_it_says() {
    let samples = files("diagrams");
    assert!(samples.len() >= 2);
    for path in samples {
        let source = std::fs::read_to_string(&path).unwrap();
        assert_eq!(
            Format::from_file_name(&path.to_string_lossy()),
            Some(Format::detect(&source))
        );
        means(&source, source.split_once("means:").unwrap().1.lines().next().unwrap());
    }
}

#[test]
fn every_arrow_of_mermaid_is_a_message() {
    let rightwards = r"-> --> ->> -->> -x --x -) --) -|\ --|\ -|/ --|/ -\\ --\\ -// --// ->>+ -->>- ->>() ()->> ()->>()";
    for arrow in rightwards.split(' ') {
        means(&mermaid(&format!("a{arrow}b: m")), "a -> b : m");
        means(&mermaid(&format!("a {arrow} b : m")), "a -> b : m");
    }
    for arrow in r"/|- /|-- \|- \|-- //- //-- \\- \\--".split(' ') {
        means(&mermaid(&format!("a{arrow}b: m")), "b -> a : m");
    }
    for arrow in ["<<->>", "<<-->>"] {
        means(&mermaid(&format!("a{arrow}b: m")), "a -> b : m . b -> a : m");
    }
    means(&mermaid("web-x-ray->>Auth Server: m"), r#""web-x-ray" -> "Auth Server" : m"#);
}

#[test]
fn every_arrow_of_plantuml_is_a_message() {
    let rightwards = r"-> --> ->> ->x -\ -\\ -/ -// --/ ->o o-> x-> -[#red]> -[#0000FF]-> ->(10) ---->";
    for arrow in rightwards.split(' ') {
        means(&plantuml(&format!("a {arrow} b : m")), "a -> b : m");
    }
    for arrow in r"<- <-- <<- x<- o<- \- \\- /- //-- <-[#red]- (10)<-".split(' ') {
        means(&plantuml(&format!("a {arrow} b : m")), "b -> a : m");
    }
    means(&plantuml("a<->b:m"), "a -> b : m . b -> a : m");
    means(
        &plantuml("x->o:m\no -> x ++ #gold : n\nx -> o"),
        "x -> o : m . o -> x : n . x -> o : ()",
    );
    means(
        &plantuml("\"A b\" as a -> \"C d\" : m\n\"C d\" -> a : n"),
        r#"a -> "C d" : m . "C d" -> a : n"#,
    );
    means(&plantuml("a -> b & c : m"), "a -> b : m . a -> c : m");
    means(
        &plantuml("a -> b : m\n& c -> d : n\na -> c : o"),
        "(a -> b : m || c -> d : n) . a -> c : o",
    );
}

#[test]
fn boxes_mean_the_same_in_both() {
    let cases = [
        ("alt one\nA\nelse two\nB\nelse\nend", "A + B + end"),
        ("opt\nA\nend\nB", "(A + end) . B"),
        ("alt\nA\nend\nB", "(A + end) . B"),
        ("loop 3 times\nA\nB\nend\nC", "(A . B)* . C"),
        ("par\nA\nB\nAND\nC\nend\nA", "(A . B || C) . A"),
        ("critical\nA\nend\nB", "A . B"),
        ("critical\nA\nOPTION\nB\nend", "A + B"),
        ("A\nbreak when\nB\nend\nC", "A . (B + C)"),
        ("opt\nbreak\nA\nend\nend\nC", "A + C"),
        ("loop\nA\nbreak\nB\nend\nC\nend\nA", "rec X . (A . (B . A + C . X) + A)"),
        ("loop\nloop\nbreak\nA\nend\nB\nend\nC\nend", "(B* . (A + end) . C)*"),
        ("par\nloop\nbreak\nA\nend\nend\nAND\nC\nend", "(A + end) || C"),
        (
            "par\nbreak\nA\nend\nB\nAND\nbreak\nC\nend\nend\nA",
            "((A + B) || (C + end)) . A",
        ),
        ("loop\npar\nbreak\nA\nend\nB\nend\nC\nend", "((A + B) . C)*"),
        (
            "note over p: label X\nA\nalt\nnote over p: go to X\nelse\nB\nend",
            "A . A* . B",
        ),
        ("note over p: go to lunch\nA", "A"),
    ];
    for (boxes, term) in cases {
        let spell = |text: &str, arrow: &str| {
            let messages =
                [("A", "p", "q"), ("B", "q", "p"), ("C", "r", "s")].into_iter();
            messages.fold(text.to_owned(), |text, (name, from, to)| {
                text.replace(
                    name,
                    &format!("{from} {arrow} {to} : {}", name.to_lowercase()),
                )
            })
        };
        let term = spell(term, "->");
        let diagrams = [
            mermaid(&spell(
                &boxes.replace("AND", "and").replace("OPTION", "option"),
                "->>",
            )),
            plantuml(&spell(
                &boxes.replace("AND", "else").replace("OPTION", "else"),
                "->",
            )),
        ];
        for diagram in diagrams {
            means(&diagram, &term);
            means(&whole(&diagram, Target::Plantuml), &term);
        }
    }
}

#[test]
fn return_answers_the_latest_activation() {
    means(&plantuml("a -> b : m\nreturn r"), "a -> b : m . b -> a : r");
    let nested = "a -> b : m . b -> c : n . c -> d : o . c -> b : r . b -> a : s";
    means(
        &plantuml(
            "a -> b ++ : m\nb -> c : n\nactivate c\nc -> d : o\nreturn r\nreturn s",
        ),
        nested,
    );
    means(
        &plantuml("autoactivate on\na -> b : m\nb -> c : n\nc --> b : r\nreturn s"),
        "a -> b : m . b -> c : n . c -> b : r . b -> a : s",
    );
    means(
        &plantuml("a -> b ++ : m\nalt\nreturn yes\nelse\nb -> c : log\nreturn no\nend"),
        "a -> b : m . (b -> a : yes + b -> c : log . b -> a : no)",
    );
    assert_eq!(error(&plantuml("return r")).1, "return r");
}

#[test]
fn a_text_is_a_label_and_may_end_in_a_payload() {
    let cases = [
        ("order(int, string)", "order(int, string)"),
        ("Hello Bob, how are you?", r#""Hello Bob, how are you?""#),
        ("GET /a (if it is there)", r#""GET /a (if it is there)""#),
        ("two<br/>lines <b>bold</b>", r#""two lines bold""#),
        ("ping()", "ping"),
        ("a: b", r#""a: b""#),
    ];
    for (text, message) in cases {
        means(&mermaid(&format!("a->>b: {text}")), &format!("a -> b : {message}"));
        means(&plantuml(&format!("a -> b : {text}")), &format!("a -> b : {message}"));
    }
    means(
        &mermaid("a->>b: I #9829; you#59; #amp; #infin; ; b->>a: m # why"),
        r#"a -> b : "I ♥ you; & ∞" . b -> a : m"#,
    );
    means(&plantuml(r"a -> b : one\ntwo <U+221E> &#35;"), r#"a -> b : "one two ∞ #""#);
}

#[test]
fn what_only_decorates_is_ignored_without_a_word() {
    let mermaid = "---\ntitle: T\n---\n%%{init: {\n'theme': 'dark'}}%%\n%% a->>b: no\nSequenceDiagram\n\
        title a->>b: no\naccTitle: x; y\naccDescr {\n a->>b: no\n}\nautonumber 5 2\nbox Aqua Group\n\
        actor a as Al->>ice\nparticipant b@{ \"type\": \"queue\" }\nend\nlink a: Wiki @ https://example.org\n\
        rect rgb(1, 2, 3)\ncreate participant c\nactivate b\na->>b: m\nNote over a,b: a->>b: no\nend\ndestroy c";
    let plantuml = "' a -> b : no\n@startuml\n!theme plain\nskinparam sequence {\nArrowColor red\n}\n\
        <style>\na { b c }\n</style>\ntitle\na -> b : no\nend title\n/' a -> b : no\n'/\nbox \"B\" #red\n\
        database \"Long\" as a order 1\nend box\n== Start ==\n...\n||45||\ngroup Own [label]\na -> b : m\n\
        note left\na -> b : no\nend note\nend\nlegend right\na -> b : no\nendlegend\na -[hidden]> b\nhide footbox\n@enduml";
    for source in [mermaid, plantuml] {
        means(source, "a -> b : m");
        assert_eq!(remarks(source), []);
    }
}

#[test]
fn what_has_no_meaning_is_named() {
    use Severity::{Error, Note, Warning};
    let cases = [
        (mermaid("a->>b: m\nlop\n"), Error, "lop"),
        (mermaid("a->>b hello"), Error, "a->>b hello"),
        (mermaid("loop\na->>b: m"), Error, "loop"),
        (mermaid("a->>b: m\nend"), Error, "end"),
        (mermaid("loop\na->>b: m\nelse\nend"), Error, "else"),
        (mermaid("par\nbreak\na->>b: m\nend\nand\nend"), Note, "break"),
        (mermaid("par\ncritical\na->>b: m\nend\nand\nend"), Warning, "critical"),
        (
            mermaid(
                "note over a: label X\npar\na->>b: m\nnote over a: go to X\nand\nend",
            ),
            Error,
            "go to X",
        ),
        (plantuml("[-> a : in\na -> b : m"), Warning, "[-> a : in"),
        (plantuml("a ->] : out\na -> b : m"), Warning, "a ->] : out"),
        (plantuml("ref over a, b : login\na -> b : m"), Warning, "ref over a, b : login"),
        (plantuml("!include more.puml\na -> b : m"), Warning, "!include more.puml"),
        (plantuml("!if (x)\na -> b : m"), Error, "!if (x)"),
        (plantuml("a -> b : m\nnote left\ntext"), Error, "note left"),
    ];
    for (source, severity, place) in &cases {
        assert_eq!(remarks(source), [(*severity, *place)], "{source}");
    }
    assert!(error(&mermaid(&"opt\n".repeat(100_000))).0.contains("limit"));
}

#[test]
fn each_fenced_diagram_of_a_markdown_file_is_a_protocol() {
    let readme = "# Shop\n\n```mermaid\nsequenceDiagram\n  a->>b: m\n```\n\n```mermaid\nflowchart LR\n  a --> b\n```\n\n\
        ````text\n```mermaid\nsequenceDiagram\n  not->>this: one\n```\n````\n\n\
        > ~~~plantuml\n> @startuml Pay\n> alt\n> p -> q : a\n> r -> s : a\n> else\n> p -> q : b\n> r -> s : b\n> end\n> @enduml\n> ~~~\n";
    assert_eq!(
        (read(readme).format(), read(readme).items()),
        (Format::Markdown, vec!["Diagram1".to_owned(), "Pay".to_owned()])
    );
    assert_eq!(remarks(readme), [(Severity::Note, "```mermaid")]);
    assert_eq!(language(readme, "Diagram1"), language("a -> b : m", "Main"));
    assert_eq!(check(readme).verdict, Verdict::Unrealizable);
    let empty = Document::parse("# Nothing here", Some(Format::Markdown));
    assert_eq!(
        empty.diagnostics()[0].label.message,
        "There is no sequence diagram here."
    );
}

#[test]
fn a_document_in_our_notation_is_not_taken_for_a_diagram() {
    for source in [
        "sequenceDiagram -> b : m",
        "/*\n```mermaid\nsequenceDiagram\n```\n*/ a -> b : m",
    ] {
        assert_eq!(read(source).format(), Format::Rdv);
    }
}
