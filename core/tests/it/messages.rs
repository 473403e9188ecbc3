//! Each message as the command line renders it, beside its source.

use rendez::Options;

use crate::read;
use crate::rendez;

fn rendered(preamble: &str, sources: &[&str]) -> String {
    let one = |source: &&str| {
        let output = rendez(&["check", "-"], format!("{preamble}{source}"));
        assert!(!output.stderr.is_empty(), "{source}");
        format!("=== {source}\n(exit status {})\n{}\n", output.status, output.stderr)
    };
    sources.iter().map(one).collect()
}

#[test]
fn syntax_errors() {
    insta::assert_snapshot!(rendered(
        "",
        &[
            "p -> q",
            "p - q : m",
            "p => q : m",
            "p -> q : a; q -> r : b",
            "(p -> q : a; q -> r : b)",
            "p -> q : a q -> r : b",
            "p -> q : a, b",
            "p -> q : a | p -> q : b",
            "p -> q : hello world",
            "p -> q : { tea water }",
            "p -> q : { tea + water }",
            "(p -> q : a . q -> r : b",
            "p -> q : a)",
            "p -> q : a .",
            "q!m",
            "rec . p -> q : m",
            "p -> q : \"open",
            "p -> q : m /* open",
            "protocl G = p -> q : m;",
            "G = p -> q : m;",
            "protocol G = p -> q : m\nprotocol H = q -> ;\nprotocol K = G . H;",
            "system A { p = p -> q : m; q = p?; r = end; }",
            "system A { }",
            "process P = s[p][q]m;",
            "process P = 0 + s[p][q]!m;",
            "process P = s[p][q]?m(3);",
            "def D(x : int) = D(x);",
        ]
    ));
}

#[test]
fn errors_of_meaning() {
    insta::assert_snapshot!(rendered(
        "",
        &[
            "p -> p : m",
            "type int = p : q!m;",
            "rec Loop . p -> q : m . Lopo",
            "p -> q : m . X",
            "rec X . X + p -> q : m",
            "rec X . p -> q : a . X . p -> q : b",
            "rec X . (p -> q : a . X || r -> t : b)",
            "protocol G = H + p -> q : m; protocol H = G;",
            "protocol G = end; protocol G = end;",
            "protocol G = automaton { initial a; a [p -> q : m] b; c [p -> q : m] a; };",
            "protocol G = p -> q : m(H@p, G@r);",
            "protocol Good = p -> q : m; system A implements Godo { p = end; }",
            "protocol G = p -> q : m; system A implements G { p = q!m; }",
            "system A { alice = bob!m; bbo = alice?m; }",
            "type T = p : q!m; system A { r = T; }",
        ]
    ));
}

#[test]
fn warnings_and_notes() {
    insta::assert_snapshot!(rendered(
        "",
        &[
            "Bob -> ann : a . ann -> bob : b",
            "(rec X . p -> q : m . X) . q -> p : late",
            "p -> q : m . q -> r : a + p -> q : m . q -> r : b",
            "p -> q : m(int) . p -> q : m(bool)",
            "system A { p = rec X . q!m . X; q = rec X . p?m . X; r = q?never; }",
        ]
    ));
}

#[test]
fn type_errors() {
    let preamble = "protocol G = p -> q : { ask(int) . q -> p : tell, stop };\nprotocol Give = a -> b : take(G@p);\n\
        def Q(y : G@q) = y[p]?ask(n) . y[p]!tell + y[p]?stop; def P(x : G@p) = x[q]!ask(1) . x[q]?tell + x[q]!stop;\n";
    insta::assert_snapshot!(rendered(
        preamble,
        &[
            "def D(x : G@p) = x[q]!stop;",
            "def D(y : G@q) = y[p]?stop;",
            "def D(x : G@p) = x[q]!ask(1) . x[q]?tell + x[q]!stop + x[q]!quit;",
            "def D(x : G@p) = x[q]!ask(1) . x[q]?tell + x[q]!stpo;",
            "def D(x : G@p) = x[q]!ask(1) . x[q]?tell + x[q]!stop . x[q]!stop;",
            "def D(x : G@p) = x[q]!ask(true) . x[q]?tell + x[q]!stop;",
            "def D(x : G@p) = x[q]!ask . x[q]?tell + x[q]!stop;",
            "def D(x : G@p) = x[q]!ask(1) + x[q]!stop;",
            "def D(x : G@p, g : Give@a) = g[b]!take(x) . P(x);",
            "def D(y : G@q, g : Give@a) = g[b]!take(y);",
            "def D(g : Give@a) = g[b]!take(g);",
            "def D(x : G@p, g : Give@a) = g[b]!take(x) + x[q]!stop;",
            "def D(n : int) = n[q]!stop;",
            "type Type = p : q!m; def D(x : Tpye) = x[q]!m;",
            "protocol H = p -> q : m(Int); def D(x : H@p) = x[q]!m(3);",
            "def D(x : G@p, x : int) = x[q]!stop;",
            "def D(chan : G@p) = chna[q]!stop;",
            "def D(x : G@p) = x[p][q]!stop;",
            "process M = new s : G in P(s[p]) | P(s[p]) | Q(s[q]);",
            "process M = new s : G in P(s[p]);",
            "process M = new s : G in s[q]!stop;",
            "process M = new s : G in P(s[p]) | Q(s[r]);",
            "process M = new s : G in P(t[p]) | Q(s[q]);",
            "process M = new s : Giev in 0;",
            "process M = new s : G in PP(s[p]) | Q(s[q], 1);",
            "process M = new s : G in P(s[q]) | Q(s[p]);",
            "protocol H = p -> q : m(int) . p -> q : m(bool); process M = new s : H in 0;",
            "protocol H = p -> q : m(Order); def D(x : H@p) = x[q]!m(3);",
            "type T = p : q!ask(int) . q?other + q!stop; def D(x : T) = x[q]!ask(1) . x[q]?other + x[q]!stop; process M = new s : G in D(s[p]) | Q(s[q]);",
            "protocol H = (p -> q : m)*; process M = new s : H in 0;",
        ]
    ));
}

#[test]
fn counterexamples() {
    let story = |name: &&str| {
        rendez(
            &["check", &format!("{}/tests/cases/{name}.rdv", env!("CARGO_MANIFEST_DIR"))],
            "",
        )
        .stdout
    };
    let names = [
        "protocols/split-decision",
        "protocols/exclusive-pairs",
        "protocols/concurrent-iteration",
        "protocols/endless-starved",
        "protocols/livelock",
        "systems/lazy-sender",
        "processes/crossed-sessions",
        "processes/listener-left",
    ];
    insta::assert_snapshot!(names.iter().map(story).collect::<Vec<_>>().join("\n"));
}

#[test]
fn types_that_behave_alike_are_equal() {
    let source = "type Once = p : rec X . q!m(Once) . X; type Twice = p : rec X . q!m(Twice) . q!m(Once) . X;
        system A { a = b!take(Once); b = a?take(Twice); }
        def Pass(x : Twice, g : A@a) = g[b]!take(x);";
    assert_eq!(rendez(&["check", "-"], source).status, 0);
    assert_eq!(
        rendez(
            &["check", "-"],
            source.replace("q!m(Twice) . q!m(Once)", "q!m(Twice) . q!n")
        )
        .status,
        1
    );
}

#[test]
fn types_are_equal_that_become_so_once_their_payloads_are() {
    let source = "type A = z : y!k; type B = z : y!k;
        type T = a : b!m(A) . c!x + b!m(B) . c!y; type U = a : b!m(A) . c!{ x, y };
        system S { p = q!m(T); q = p?m(U); }";
    assert_eq!(rendez(&["check", "-"], source).status, 0);
}

/// The type errors, each with the text that it marks.
fn marked_errors(source: &str) -> Vec<(String, String)> {
    let report = read(source).check(&Options::default());
    let errors = report
        .diagnostics
        .into_iter()
        .filter(|diagnostic| diagnostic.type_error)
        .map(|error| error.label);
    errors
        .map(|label| (label.message, source[label.span.start..label.span.end].to_owned()))
        .collect()
}

#[test]
fn an_idle_type_is_told_from_one_that_ends() {
    let errors = marked_errors(include_str!("../cases/processes/idle-is-not-end.rdv"));
    let expected = "This endpoint of `r` has the wrong type. After `p!go`, it stays idle, where the type that is needed ends.";
    assert_eq!(errors, [(expected.to_owned(), "s[r]".to_owned())]);
}

#[test]
fn forgotten_brackets_are_named_in_place_of_the_errors_that_they_cause() {
    let protocol = "protocol G = p -> q : { ask(int) . q -> p : { yes(int), no . p -> q : { again, quit } }, stop };";
    let cases: [(&str, &[&str]); 4] = [
        (
            "y[p]?ask(n) . y[p]!no . (y[p]?again + y[p]?quit) + y[p]!yes(n) + y[p]?stop",
            &["y[p]!no . (y[p]?again + y[p]?quit) + y[p]!yes(n)"],
        ),
        (
            "y[p]?stop + y[p]?ask(n) . y[p]!yes(n) + y[p]!no . y[p]?again + y[p]?quit",
            &["y[p]!yes(n) + y[p]!no . y[p]?again + y[p]?quit", "y[p]?again + y[p]?quit"],
        ),
        (
            "y[p]?ask(n) . (y[p]!no . y[p]?again + y[p]?quit + y[p]!yes(1)) + y[p]?stop",
            &["y[p]?again + y[p]?quit"],
        ),
        // An error that missing brackets do not explain is still reported, at its own
        // place.
        (
            "y[p]?ask(n) . y[p]!no . (y[p]?again + y[p]?quit) + y[p]!yes(true) + y[p]?stop",
            &["y[p]!no . (y[p]?again + y[p]?quit) + y[p]!yes(true)", "true"],
        ),
    ];
    for (body, expected) in cases {
        let errors = marked_errors(&format!("{protocol} def Q(y : G@q) = {body};"));
        assert_eq!(errors.iter().map(|(_, text)| text).collect::<Vec<_>>(), expected);
        for (message, text) in errors {
            assert_eq!(message == "This choice needs brackets round it.", text != "true");
        }
    }
}

#[test]
fn brackets_are_not_blamed_if_they_would_only_move_the_error() {
    let errors = marked_errors(
        "protocol G = p -> q : { a . p -> q : { a, b }, b }; def Q(y : G@q) = y[p]?a . y[p]?a + y[p]?b;",
    );
    assert_eq!(errors.len(), 1);
    assert!(errors[0].0.starts_with("There is no branch for `p?b`."), "{errors:?}");
}

#[test]
fn a_type_error_does_not_say_that_a_harmless_program_gets_stuck() {
    let source = "protocol G = p -> q : { a, b }; process M = new s : G in s[p][q]!a | s[q][p]?a + s[q][p]?b;";
    let report = read(source).check(&Options::default());
    assert_eq!(report.items[1].process.as_ref().unwrap().deadlock, Some(false));
    assert!(
        report.diagnostics[0]
            .hint
            .as_ref()
            .unwrap()
            .contains("even where that does no harm")
    );
    assert!(!rendez(&["check", "-"], source).stdout.contains("stuck"));
}
