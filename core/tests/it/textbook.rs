//! Notation from slides, binary types, merging, claims and a system's properties.

use rendez::{Document, Format, Merge, Options, Selection, Target, Verdict};

use crate::{check, error, export, language, read, rendez};

#[test]
fn slide_notation_means_what_ours_does() {
    let pairs = [
        (
            "p -> q : { a : q -> r : x, b(int) : end }",
            "p -> q : { a . q -> r : x, b(int) }",
        ),
        ("p → q { a . 0, b . 0 }", "p -> q : { a, b }"),
        (
            "p -> q : <int> . p → q : ⟨int, bool⟩ . p -> q [int] . p -> q : m<int>",
            "p -> q : (int) . p -> q : (int, bool) . p -> q : (int) . p -> q : m(int)",
        ),
        (
            "p -> {q, r} : { a . q -> r : x, b }",
            "p -> q : a . p -> r : a . q -> r : x + p -> q : b . p -> r : b",
        ),
        ("mu t . p -> q : m . t", "rec X . p -> q : m . X"),
        ("μ(t) p -> q : { a : t, b : 0 }", "(p -> q : a)* . p -> q : b"),
        (
            "μt . &{ sum : ?int . !int . t, quit : end }",
            "rec X . dual -> this : { sum . dual -> this : (int) . this -> dual : (int) . X, quit }",
        ),
        (
            "!int . dual(+{ a : !bool, b })",
            "this -> dual : (int) . dual -> this : { a . dual -> this : (bool), b }",
        ),
        // `0`, `mu`, `claim` and `use` are words of the notation, but can be names too.
        (
            "protocol 0 = p -> q : a; protocol mu = 0 . 0; protocol Main = mu . rec 0 . q -> p : b . 0;",
            "p -> q : a . p -> q : a . rec X . q -> p : b . X",
        ),
        (
            "claim . use; protocol claim = p -> q : a; protocol use = q -> p : b;",
            "p -> q : a . q -> p : b",
        ),
    ];
    for (slide, ours) in pairs {
        assert_eq!(language(slide, "Main"), language(ours, "Main"), "{slide}");
    }
    assert_eq!(Format::detect("μ(t) p -> q : m(Int) . t"), Format::MpstkGlobal);
    for slide in [
        "q ⊕ { a : q & { c : end }, b }",
        "⊕{ q!a . &{ q?c }, q!b . 0 }",
        "q +{ a . q?c, b }",
    ] {
        let source = format!(
            "type T = p : {slide}; type U = p : q!{{ a . q?c, b }}; claim A = T <: U; claim B = U <: T;"
        );
        assert!(
            read(&source)
                .check(&Options::default())
                .items
                .iter()
                .all(|item| item.verdict == Verdict::Holds),
            "{slide}"
        );
    }
}

#[test]
fn what_is_not_understood_is_shown_rewritten() {
    let pairs = [
        ("p -> q : a ; q -> r : b ; r -> p : c", "p -> q : a . q -> r : b . r -> p : c"),
        ("p => q : a . q --> r : b", "p -> q : a . q -> r : b"),
        ("p -> q : { a . end | b . end }", "p -> q : { a . end , b . end }"),
        ("p -> q : { a; b }", "p -> q : { a, b }"),
        ("(p -> q : a | r -> s : b) . end", "(p -> q : a || r -> s : b) . end"),
        ("q <- p : a", "p -> q : a"),
        ("p -> q hello q -> r : b", "p -> q : hello . q -> r : b"),
        (r"\mu t . p \to q : \{ a : t, b : end \}", "μ t . p -> q : { a : t, b : end }"),
        ("type S := !int ; ?bool;", "type S = !int . ?bool;"),
        ("def D(x : ⊕a) = x <| a . end;", "def D(x : ⊕a) = x <| a . 0;"),
    ];
    for (typed, meant) in pairs {
        let document = Document::parse(typed, None);
        let error = &document.diagnostics()[0];
        assert_eq!(
            error.fix.as_ref().and_then(|fix| fix.apply(typed)).as_deref(),
            Some(meant),
            "{error:?}"
        );
        assert!(error.hint.as_ref().unwrap().contains(meant), "{error:?}");
        read(meant);
    }
    // No rewrite is offered if it would only turn a label into a name that is not
    // defined.
    assert_eq!(Document::parse("p -> q : hello world", None).diagnostics()[0].fix, None);
}

#[test]
fn only_a_bracket_that_is_open_is_called_so() {
    let is_open = |source: &str| {
        Document::parse(source, None).diagnostics()[0]
            .related
            .iter()
            .any(|label| label.message.contains("still open"))
    };
    for closed in [
        "(p -> q : a @ b)",
        "p -> q : { a = b }",
        "p -> q : m(int bool)",
        "p -> q : m<int; bool>",
    ] {
        assert!(!is_open(closed), "{closed}");
    }
    assert!(
        is_open("((p -> q : a) . q -> p : b") && is_open("p -> q : { a . q -> p : { b }")
    );
}

#[test]
fn a_claim_holds_or_shows_the_first_difference() {
    let shop = "protocol G = c -> s : { buy . s -> c : ok, quit }; protocol H = G . s -> b : log;";
    let claims = [
        "G@c dual G@s",
        "G@c <: (⊕{ buy : &ok, quit })",
        "(⊕quit) <: G@c",
        "end <: (end)",
        "(!(?int)) dual (?(dual(!int)))",
        "G@c <: (⊕quit)",
        "(&a) <: (&{ a, b })",
        "end <: (!int)",
        "(?int) <: end",
        "(!int . ?bool) dual (?int . !int)",
        "G@c dual H@s",
        "(⊕a . (end + ⊕b)) <: (⊕a . ⊕b)",
        "(!(⊕a)) <: (!(⊕{ a, b }))",
        "(?(⊕a)) <: (?(⊕{ a, b }))",
    ];
    let texts = claims.map(|claim| {
        rendez(&["check", "-"], format!("{shop} claim C = {claim};"))
            .stdout
            .split_once("C: ")
            .unwrap()
            .1
            .to_owned()
    });
    insta::assert_snapshot!(texts.concat());
    assert_eq!(rendez(&["check", "-"], "claim C = end <: (!int);").status, 1);
    assert_eq!(
        error(&format!("{shop} claim C = G <: end;")),
        ("There is no session type called `G`.".to_owned(), "G".to_owned())
    );
}

#[test]
fn merging_prints_the_types_or_the_two_that_do_not_merge() {
    let cases = [
        ("plain", "mu t . p -> q : { more : q -> r : more . t, stop : q -> r : stop }"),
        ("full", "mu t . p -> q : { more : q -> r : more . t, stop : q -> r : stop }"),
        (
            "full",
            "p -> q : { a . rec X . q -> r : { x . X, y }, b . rec Y . q -> r : { x . Y, z } }",
        ),
        ("full", "p -> q : { a . q -> r : x . r -> p : u, b . q -> r : x . r -> p : v }"),
        ("full", "(p -> q : a)* . p -> q : b . q -> r : c"),
        ("full", "p -> q : a + r -> q : b"),
        ("full", "p -> q : a || r -> s : b"),
    ];
    let texts = cases.map(|(merge, source)| {
        let output = rendez(&["project", "-", "--merge", merge], source);
        format!(
            "=== {merge}: {source}\n(exit status {})\n{}{}",
            output.status, output.stdout, output.stderr
        )
    });
    insta::assert_snapshot!(texts.join("\n"));
}

#[test]
fn a_term_is_classical_once_its_names_and_sequences_are_pushed_in() {
    let cases = [
        ("protocol A = p -> q : a; protocol G = (A + end) . p -> q : b;", Some(true)),
        (
            "automaton { initial 0; final 1; 0 [p -> q : a] 0; 0 [p -> q : b] 1; }",
            Some(true),
        ),
        ("(rec X . p -> q : a . X) . (p -> q : b || r -> s : c)", Some(true)),
        ("(p -> q : a)*", None),
        ("p -> q : { a(int), a(bool) }", None),
    ];
    for (source, plain) in cases {
        assert_eq!(check(source).merge.unwrap().plain, plain, "{source}");
    }
}

#[test]
fn a_long_chain_of_choices_is_merged_without_doubling() {
    let source = vec!["p -> q : { a . q -> r : a, b . q -> r : b }"; 5_000].join(" . ");
    let report = check(&source).merge.unwrap();
    assert_eq!((report.plain, report.full), (Some(false), Some(true)));
    let types = read(&source)
        .project_by_merging(Merge::Full, &Selection::default())
        .unwrap();
    assert_eq!(types, export(&source, Target::LocalTypes));
}

#[test]
fn figure_1_is_realizable_and_not_safe() {
    let protocol = "protocol G = p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2;";
    let report = check(&(protocol.to_owned() + &export(protocol, Target::System)));
    assert_eq!(
        (report.verdict, report.properties.unwrap().safe),
        (Verdict::Implements, Some(false))
    );
    assert_eq!(
        report.evidence["safe"].text,
        "After `p → q : m1`, q listens to r, but would refuse `m2`, which r offers."
    );
    let warnings =
        |source: &str| read(source).check(&Options::default()).diagnostics.len();
    assert_eq!(warnings(&export(protocol, Target::LocalTypes)), 1);
    assert_eq!(warnings(&(protocol.to_owned() + &export(protocol, Target::System))), 0);
}

#[test]
fn payloads_in_a_typing_context_match_by_subtyping() {
    let context =
        |sent: &str, wanted: &str| format!("s[p]: q⊕m({sent}), s[q]: p&m({wanted})");
    for (source, is_safe) in [
        (context("r⊕{a, b}", "r⊕a"), true),
        (context("r⊕a", "r⊕{a, b}"), false),
        (context("r&a", "r&{a, b}"), true),
    ] {
        for source in [&source, &export(&source, Target::Rdv)] {
            let report = check(source);
            assert_eq!(
                (
                    report.properties.unwrap().safe,
                    report.verdict == Verdict::DeadlockFree
                ),
                (Some(is_safe), is_safe),
                "{source}"
            );
        }
    }
}

#[test]
fn an_item_without_its_keyword_is_offered_one() {
    let cases = [
        ("G = μt. A → B : {a. t, b. end}", "protocol G = μt. A → B : {a. t, b. end}"),
        (
            "S = μX.&{add: ?int.X, quit: end}; T = !int",
            "type S = μX.&{add: ?int.X, quit: end}; type T = !int",
        ),
        ("&{a:end, b:end} <: &{a:end}", "claim C = &{a:end, b:end} <: &{a:end}"),
        ("?int.end ≤ ?nat.end", "claim C = ?int.end ≤ ?nat.end"),
        ("claim &{a:end} <: &{a:end}", "claim C = &{a:end} <: &{a:end}"),
        ("type S = !int; claim C = S <= S;", "type S = !int; claim C = S <: S;"),
    ];
    for (written, meant) in cases {
        let document = rendez::Document::parse(written, None);
        let fixed = document.diagnostics()[0]
            .fix
            .as_ref()
            .and_then(|fix| fix.apply(written));
        assert_eq!(fixed.as_deref(), Some(meant));
    }
}

#[test]
fn what_slides_take_for_granted_is_explained() {
    let report = crate::check("claim C = !long.end <: !int.end;");
    let said = report.witness.unwrap().explanation.join(" ");
    assert!(said.contains("`long` is an opaque sort, which fits only itself."), "{said}");
    let source =
        "protocol G = p -> q : n(int); process Q = new s : G in s[q][p]?n(x) . p!yes;";
    let report = rendez::Document::parse(source, None).check(&rendez::Options::default());
    let error = &report.diagnostics[0];
    assert!(
        error.label.message.contains("It is a participant") && error.fix.is_none(),
        "{error:?}"
    );
    for diagram in [
        "sequenceDiagram\nloop 3 times\na->>b: m\nend",
        "@startuml\nloop 3 times\na -> b : m\nend\n@enduml",
    ] {
        assert!(
            crate::read(diagram).diagnostics()[0]
                .label
                .message
                .contains("any number of times")
        );
    }
}

#[test]
fn a_binary_session_is_shown_by_its_ends_and_keeps_its_name_in_the_json() {
    let source = "process M = new x y : !int . !int in x!(1) . x!(1 / 0) | y?(a) . y?(b) . new u v : end in 0;";
    let report = crate::check(source);
    let step = &report.witness.unwrap().run[0];
    assert_eq!(
        (step.session.as_deref(), &*step.to_string()),
        (Some("xy"), "x → y : (1)")
    );
    assert!(report.reasons[0].contains("the session `u v`"), "{:?}", report.reasons);
}
