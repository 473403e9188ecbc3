//! The protocol that is written for a system.

use rendez::{Document, Format, ItemKind, Options, Selection, Target, Verdict};

use crate::{check, export, files, read, rendez};

/// The protocol of a system with these participants, on one line. The check must find that
/// the system implements it.
fn protocol_of(participants: &str) -> String {
    let text = export(&format!("system A {{ {participants} }}"), Target::Protocol);
    let both = format!("{text} system A implements A_global {{ {participants} }}");
    assert_eq!(check(&both).verdict, Verdict::Implements, "{both}");
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn refusal(source: &str, selection: &Selection) -> String {
    read(source)
        .export(Target::Protocol, selection)
        .unwrap_err()
        .to_string()
}

#[test]
fn each_shape_of_system_gets_the_protocol_that_a_person_would_write() {
    let cases = [
        ("p = end;", "end"),
        (
            "p = q!a . r!b; q = p?a . t!c; r = p?b; t = q?c;",
            "p -> q : a . p -> r : b . q -> t : c",
        ),
        // Groups that never meet.
        ("p = q!a; q = p?a; r = t!b; t = r?b;", "p -> q : a || r -> t : b"),
        // A race, of which neither order may be lost.
        (
            "p = r!a; q = r!b; r = p?a . q?b + q?b . p?a;",
            "p -> r : a . q -> r : b + q -> r : b . p -> r : a",
        ),
        // The first sender may stop without a word.
        (
            "p = q!go . (q!a)*; q = p?go . r!go . (p?a)*; r = q?go . t!b; t = r?b;",
            "p -> q : go . q -> r : go . r -> t : b . rec X . p -> q : a . X + end",
        ),
        // Neither endless loop may crowd out the other.
        (
            "p = r!go . rec X . q!a . X; q = rec X . p?a . X;
             r = p?go . rec X . t!b . X; t = rec X . r?b . X;",
            "p -> r : go . rec X . p -> q : a . X + r -> t : b . X",
        ),
        // One group is stuck, but the system is not.
        (
            "p = rec X . q!a . X; q = rec X . p?a . X; r = t!b . t!c; t = r?b;",
            "r -> t : b . rec X . p -> q : a . X",
        ),
    ];
    for (participants, protocol) in cases {
        assert_eq!(protocol_of(participants), format!("protocol A_global = {protocol};"));
    }
}

#[test]
fn a_system_with_an_exponential_product_gets_a_linear_protocol() {
    let source =
        "protocol G = rec X . m -> w[0] : task . for i in 1..20 { m -> w[i] : task } .
        for i in 0..20 { w[i] -> h[i] : work . h[i] -> w[i] : done } .
        for i in 0..20 { w[i] -> m : result } . X;";
    let text = export(&export(source, Target::LocalTypes), Target::Protocol);
    assert_eq!(text.matches("->").count(), 4 * 21, "{text}");
}

#[test]
fn what_has_no_protocol_is_told_why() {
    let usual = Selection::default();
    assert_eq!(
        refusal("system A { p = q!a . q!b; q = p?a . p?c; }", &usual),
        "`A` deadlocks under rendezvous, so it implements no protocol: p and q can get stuck after `p → q : a`."
    );
    for source in ["protocol A = p -> q : a;", "type A = !int;", "process A = 0;"] {
        assert_eq!(
            refusal(source, &Selection::item("A")),
            "`A` is not a system. Choose a system for this export."
        );
    }
    let mut options = Options::default();
    options.budget = 10;
    assert_eq!(
        refusal(
            "system A { p = q!a . q!b; q = p?a . p?b; }",
            &usual.with_options(options)
        ),
        "Finding the protocol of `A` passes the budget of 10 steps."
    );
}

#[test]
fn the_last_system_is_taken_and_the_name_is_fresh() {
    let source = "system A { p = q!a; q = p?a; } protocol A_global = p -> q : b;";
    let output = rendez(&["export", "-", "--to", "protocol"], source);
    assert_eq!(
        (output.status, &*output.stdout),
        (0, "protocol A_global' = p -> q : a;\n")
    );
}

#[test]
fn systems_in_other_formats_implement_their_protocols() {
    let mut formats = Vec::new();
    for file in ["cases", "dialects", "parameters"].into_iter().flat_map(files) {
        let Ok(source) = std::fs::read_to_string(&file) else { continue };
        let document =
            Document::parse(&source, Format::from_file_name(&file.to_string_lossy()));
        let system = document.items_of(ItemKind::System).pop();
        let Some(name) = system.filter(|_| !document.has_errors()) else { continue };
        let written = match document.export(Target::Protocol, &Selection::default()) {
            Ok(written) => written,
            Err(error) => {
                assert!(error.to_string().contains("deadlocks"), "{file:?}: {error}");
                continue;
            }
        };
        let converted = document.export(Target::Rdv, &Selection::default()).unwrap();
        let locals =
            document.export(Target::LocalTypes, &Selection::item(&name)).unwrap();
        let claim = locals.replacen(" {", &format!(" implements {name}_global {{"), 1);
        let both = format!("{converted}\n{written}\n{claim}");
        assert_eq!(check(&both).verdict, Verdict::Implements, "{both}");
        formats.push(document.format());
    }
    for format in [Format::Kmc, Format::MpstkContext, Format::Rdv] {
        assert!(formats.contains(&format), "{formats:?}");
    }
}
