//! Every export of protocols with names in a circle, families and values.

use rendez::{Document, ItemKind, Options, Selection, Target, Verdict};

use crate::{export, files, language, read};

const TARGETS: [Target; 15] = [
    Target::Rdv,
    Target::Dot,
    Target::Tikz,
    Target::Promela,
    Target::LocalTypes,
    Target::System,
    Target::Processes,
    Target::Mermaid,
    Target::Plantuml,
    Target::TikzRun,
    Target::LatexTypes,
    Target::Scribble,
    Target::Nuscr,
    Target::Go,
    Target::Rust,
];

/// The name and the text of each case that has no error.
pub fn cases() -> impl Iterator<Item = (String, String)> {
    let all = files("parameters").into_iter().map(|file| {
        let name = file.file_stem().unwrap().to_string_lossy().into_owned();
        // A smaller range has the same shapes, and is quicker to write out and to check.
        let source = std::fs::read_to_string(file).unwrap();
        (name, source.replace("0..31", "0..3").replace("0..999)", "0..3)"))
    });
    all.filter(|(name, _)| !name.starts_with("error"))
}

#[test]
fn each_target_writes_each_case_or_says_why_not() {
    let mut refusals = String::new();
    for (name, source) in cases() {
        let document = read(&source);
        for target in TARGETS {
            match document.export(target, &Selection::default()) {
                Ok(text) => {
                    assert_reads_back(&document, target, &text);
                    let is_ours = matches!(
                        target,
                        Target::LocalTypes | Target::System | Target::Processes
                    );
                    assert!(
                        !is_ours || !text.contains("]\""),
                        "{name} {target:?}\n{text}"
                    );
                }
                Err(error) => refusals += &format!("{name}, {target:?}: {error}\n"),
            }
        }
    }
    insta::assert_snapshot!(refusals);
}

/// Asserts that Rendez reads what it wrote, if that is in a format which it reads, and that
/// it means what it should.
fn assert_reads_back(document: &Document, target: Target, text: &str) {
    let (source, options) = (document.source(), Options::default());
    let verdict =
        |document: &Document| document.check(&options).items.pop().unwrap().verdict;
    let own = |item: &str| document.check_item(item, &options).items[0].verdict;
    let appended = || verdict(&read(&format!("{source}\n{text}")));
    let [protocol, system] =
        [ItemKind::Protocol, ItemKind::System].map(|kind| document.items_of(kind).pop());
    match (target, &protocol, &system) {
        (Target::Rdv, ..) => assert_eq!(text, source),
        (Target::System, Some(item), None) if own(item) == Verdict::Realizable => {
            assert_eq!(appended(), Verdict::Implements, "{source}\n{text}")
        }
        (Target::Processes, ..) => {
            assert_eq!(appended(), Verdict::WellTyped, "{source}\n{text}")
        }
        (Target::Dot, Some(item), None) => {
            assert_eq!(language(text, item), language(source, item))
        }
        (Target::Dot, _, Some(item)) => {
            assert_eq!(verdict(&read(text)), own(item), "{text}")
        }
        (Target::Scribble | Target::Nuscr, Some(item), _) => {
            // Neither tool has brackets in names, and nuscr has no empty label.
            let mut renamed = format!("{:?}", language(source, item))
                .replace("w[", "w_")
                .replace(r#"]\""#, r#"\""#);
            if target == Target::Nuscr {
                renamed = renamed.replace(r#"label: \"\""#, r#"label: \"m\""#);
            }
            assert_eq!(
                format!("{:?}", language(text, &read(text).items()[0])),
                renamed,
                "{text}"
            );
        }
        (Target::System, ..) => _ = read(&format!("{source}\n{text}")),
        (Target::LocalTypes | Target::Mermaid | Target::Plantuml, ..) => _ = read(text),
        _ => assert!(!text.is_empty()),
    }
}

#[test]
fn a_program_keeps_each_condition_as_a_comment() {
    let source = "protocol G = s picks least : 1..2 .
        s -> b : price(p : 1..9 where p >= least) .
        if p <= 4 then b -> s : buy(p) else if p == 9 then b -> s : complain else b -> s : quit;";
    let comments = [Target::Go, Target::Rust].map(|target| {
        let program = export(source, target);
        let lines = program
            .lines()
            .map(str::trim)
            .filter(|line| line.starts_with("// Line"));
        Vec::from_iter(lines).join("\n")
    });
    assert_eq!(comments[0], comments[1]);
    insta::assert_snapshot!(comments[0]);
}

#[test]
fn hints_and_fixes_leave_the_members_of_a_family_bare() {
    let source =
        "protocol G = w[1] -> m : a + w[2] -> m : b; def D(x : G@m) = x[w[1]]?a;";
    let fix = Document::parse(source, None)
        .check(&Options::default())
        .diagnostics
        .remove(0)
        .fix;
    assert!(
        fix.unwrap()
            .apply(source)
            .unwrap()
            .ends_with("x[w[1]]?a + x[w[2]]?b;")
    );
    let mut selection = Selection::default();
    selection.knowledge = true;
    let text = read("w[1] -> m : a").export(Target::LocalTypes, &selection).unwrap();
    assert!(text.starts_with("// w[1] in state"), "{text}");
}
