//! Scribble, mpstk and DOT, as they are read, and how a text's format is detected.

use rendez::{Document, Format, Options, Target, Verdict};

use crate::{check, error, export, read};

fn scribble(body: &str) -> String {
    format!("global protocol P(role A, role B, role C) {{ {body} }}")
}

/// Two protocols are the same if each one's projections implement the other.
#[track_caller]
fn assert_means(foreign: &str, term: &str) {
    let (converted, own) =
        (export(foreign, Target::Rdv), format!("protocol Expected = {term};"));
    let name = read(foreign).items().pop().unwrap();
    for system in [export(foreign, Target::System), export(&converted, Target::System)] {
        let verdict = check(
            &(own.clone()
                + &system.replacen(
                    &format!("implements {name}"),
                    "implements Expected",
                    1,
                )),
        )
        .verdict;
        assert_eq!(verdict, Verdict::Implements, "{foreign}\n{converted}");
    }
}

#[test]
fn shapes_that_trip_other_tools() {
    let shapes = [
        (
            "choice at A { rec X { a() from A to B; continue X; } } or { b() from A to B; }",
            "(rec X . A -> B : a . X) + A -> B : b",
        ),
        (
            "rec X { a() from A to B; choice at A { continue X; } or { b() from A to B; } }",
            "A -> B : a . (A -> B : a)* . A -> B : b",
        ),
        ("rec X { choice at A { continue X; } or { b() from A to B; } }", "A -> B : b"),
        (
            "rec X { a() from A to B; rec Y { choice at B { in() from B to A; continue Y; } or { out() from B to A; continue X; } or { } } }",
            "rec X . A -> B : a . (B -> A : in)* . (B -> A : out . X + end)",
        ),
        ("rec X { m() from A to B; rec Y { continue X; } }", "rec X . A -> B : m . X"),
        (
            "rec X { choice at A { go() from A to B; go() from B to C; continue X; } or { stop() from A to B; } }",
            "(A -> B : go . B -> C : go)* . A -> B : stop",
        ),
        (
            "choice at A { m() from A to B; a() from B to C; } or { m() from A to B; b() from B to C; }",
            "A -> B : m . B -> C : { a, b }",
        ),
        (
            "rec X { a() from A to B; rec X { b() from A to B; continue X; } }",
            "A -> B : a . rec X . A -> B : b . X",
        ),
        (
            "choice at A { a() from A to B; } or { } z() from A to B;",
            "(A -> B : a + end) . A -> B : z",
        ),
        ("m() from A to B, C;", "A -> B : m . A -> C : m"),
        (
            "par { a() from A to B; } and { b() from B to A; } z() from A to B;",
            "(A -> B : a || B -> A : b) . A -> B : z",
        ),
        (
            "(int) from A to B; 250d from B to A; () from A to B; m(n: int, T) from A to B;",
            "A -> B : (int) . B -> A : 250d . A -> B : () . A -> B : m(int, T)",
        ),
        (
            "choice at A { m() from A to B; do P(B, A, C); } or { z() from A to B; }",
            "rec X . A -> B : { m . B -> A : { m . X, z }, z }",
        ),
    ];
    for (body, term) in shapes {
        assert_means(&scribble(body), term);
    }
}

#[test]
fn declarations_parameters_comments_and_pragmas() {
    let source = r#"(*# CheckDirectedChoiceDisabled #*) (* a (* nested *) comment *) (*) to the end of the line
        module demo.Shop; // and /* these */
        type <java> "java.lang.String" from "rt.jar" as Text;
        data <java> "java.lang.Integer" from "rt.jar" as Count;
        sig <java> "demo.Hello" from "Hello.java" as Hello;
        aux global protocol Ask<sig Question, type Answer>(role X, role Y) { Question from X to Y; is(Answer) from Y to X; }
        global protocol Game(role U, role V) { move() from U to V; }
        protocol Main(role A, role B) {
            Hello from A to B;
            do Ask<name(Text), demo.Shop.Count>(A, B);
            do demo.Shop.Ask<Hello, Text>(A as Y, B as X);
            play(Game@U) from A to B;
        }"#;
    assert_eq!(read(source).items(), ["Game", "Main"]);
    let expected = "A -> B : Hello . A -> B : name(Text) . B -> A : is(Count) . B -> A : Hello . A -> B : is(Text) . A -> B : play(Game@U)";
    assert_means(
        source,
        &format!("Rest; protocol Game = U -> V : move; protocol Rest = {expected}"),
    );
}

#[test]
fn what_has_no_meaning_here_is_named() {
    let refused = [
        (
            "rec X { a() from A to B; continue X; b() from A to B; }",
            "non-tail recursion",
            "continue X",
        ),
        (
            "a() from A to B; do P(A, B, C); b() from A to B;",
            "non-tail recursion",
            "do P(A, B, C)",
        ),
        ("rec X { continue X; }", "unguarded recursion", "X { continue X"),
        ("A calls Q(B);", "nested protocols", "calls"),
        ("nested protocol Q(role X) { }", "nested protocols", "nested"),
        ("connect A to B;", "explicit connections", "connect"),
        ("m() connect A to B;", "explicit connections", "connect"),
        ("interruptible { } with { }", "interruptible", "interruptible"),
        ("do other.Module.Q(A, B);", "missing import", "other.Module.Q"),
        ("do P(A, B, D);", "The role `D` is not declared in `P`", "D"),
        ("do P(A, B);", "takes 3 roles", "do P(A, B)"),
        ("hello(int) from A to A;", "to itself", "hello(int) from A to A"),
        ("continue X;", "No `rec X`", "continue X"),
    ];
    for (body, cause, marked) in refused {
        let (message, text) = error(&scribble(body));
        assert!(
            message.contains(cause) && text == marked,
            "{body}: {message} at {text:?}"
        );
    }
    assert_eq!(error("p -> q : a . q -> q : m(int) . end").1, "q -> q : m(int)");
}

#[test]
fn errors_with_one_cause_are_reported_together() {
    let body = "a() from A to A; b() from B to B; c() from A to A;";
    let document = Document::parse(&scribble(body), None);
    let errors = document.diagnostics().iter().filter(|found| found.is_input_error());
    let errors: Vec<_> = errors.cloned().collect();
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.related.len())), [1, 0]);

    // The cause is not in the JSON, and does not keep a copy from being equal.
    let json = serde_json::to_string(&errors).unwrap();
    assert_eq!(serde_json::from_str::<Vec<rendez::Diagnostic>>(&json).unwrap(), errors);
}

#[test]
fn one_bad_protocol_does_not_hide_the_others() {
    let document = Document::parse(
        &(scribble("connect A to B;")
            + "global protocol Q(role A, role B) { m() from A to B; }"),
        None,
    );
    assert!(
        document.has_errors()
            && document.export(Target::Rdv, &Default::default()).is_err()
    );
    assert_eq!(document.check(&Options::default()).items[0].name, "Q");
}

#[test]
fn mpstk_global_types_and_contexts() {
    assert_means(
        "# a loop\nμ(t)(a→b:{ go(Int) . b->c next(Str) . t, stop() . end })",
        "(a -> b : go(int) . b -> c : next(string))* . a -> b : stop",
    );
    let context = "s[p]: q(+)give(r&m(int)) . end, t[a]: b⊕m, s[q]: p&give(r&{m(Int) . end}), t[b]: a&n";
    let verdicts = |source: &str| {
        read(source)
            .check(&Options::default())
            .items
            .into_iter()
            .map(|item| (item.name, item.verdict))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        verdicts(context),
        [("s".to_owned(), Verdict::DeadlockFree), ("t".to_owned(), Verdict::Deadlocks)]
    );
    assert_eq!(verdicts(&export(context, Target::Rdv)), verdicts(context));
    assert_eq!(check("s[p]: q⊕m").verdict, Verdict::Deadlocks);
}

#[test]
fn choreography_automata_in_dot() {
    let corinne = "digraph loop { s0 [label=\"\" height=0 width=0]\n s0 -> \"0,0\"\n \"0,0\" -> 1.5 [label=\"A->B:go on\"]\n 1.5 -> \"0,0\" [label=\"B->A:ok\"]\n \"0,0\" -> 2 [label=\"A->B:stop\"] }";
    assert_means(corinne, "(A -> B : \"go on\" . B -> A : ok)* . A -> B : stop");
    let styled = "/* drawn */ strict DiGraph { rankdir=LR; node [shape=doublecircle]; a, c; node [shape=circle]; edge [label=\"p → q : m\"]; i [shape=point]; i -> a [label=\"\"]; a -> b:n -> c; }";
    assert_means(styled, "end + p -> q : m . p -> q : m");
    assert_eq!(
        error("digraph { s -> 0; 0 -> 1 [label=\"hello\"] }"),
        ("The label `hello` is not a message.".to_owned(), "\"hello\"".to_owned())
    );
    assert_eq!(error("digraph { s -> 0; 0 -> 1 }").0, "This edge has no message.");
}

#[test]
fn the_content_tells_the_format() {
    let formats = [
        ("p -> q : m", Format::Rdv),
        ("module -> data : global", Format::Rdv),
        ("// #1\nprotocol G = p -> q : rec(int);", Format::Rdv),
        ("type T = p : end;", Format::Rdv),
        ("(* nuscr *) protocol P(role A) { }", Format::Scribble),
        ("type <java> \"x\" from \"y\" as Z;", Format::Scribble),
        ("a→b:m . rec(t) a→b:m . t", Format::MpstkGlobal),
        ("# it's a context\ns[p]: end", Format::MpstkContext),
        ("# comment\ndigraph { }", Format::Dot),
    ];
    for (source, format) in formats {
        assert_eq!(Format::detect(source), format, "{source}");
    }
}

#[test]
fn dot_is_read_as_graphviz_draws_it() {
    for style in [
        "peripheries=2, shape=circle",
        "shape=circle, peripheries=2",
        "shape=doublecircle",
    ] {
        let graph = format!(
            "digraph {{ s -> a; a [{style}]; a -> b [label=\"p->q:m\"]; b [shape=doublecircle] }}"
        );
        assert_means(&graph, "end + p -> q : m");
    }
    for end in [r"\n", r"\l", r"\r"] {
        assert_means(
            &format!("digraph {{ s -> a; a -> b [label=\"p->q:m{end}q->p:n{end}\"] }}"),
            "p -> q : m + q -> p : n",
        );
    }
    for label in ["p<->q:n", "p->q,r:n", "p->q:{m,n}", "p->q:m, r->t:n"] {
        assert!(
            error(&format!("digraph {{ s -> a; a -> b [label=\"{label}\"] }}"))
                .0
                .ends_with("is not a message."),
            "{label}"
        );
    }
}

#[test]
fn any_number_of_session_payloads_match_by_behaviour() {
    let side = |step: &str| vec![step; 300].join(" . ");
    assert_eq!(
        check(&format!("s[p]: {}, s[q]: {}", side("q⊕m(r⊕x)"), side("p&m(r⊕x)"))).verdict,
        Verdict::DeadlockFree
    );
    for context in ["s[p]: μ(t) q⊕m(t) . t", "s[p]: μ(t) q⊕m(r⊕x . t) . t"] {
        assert_eq!(
            error(context),
            (
                "Rendez does not support a recursion variable inside a payload."
                    .to_owned(),
                "t".to_owned()
            )
        );
    }
    assert_eq!(
        check("s[p]: μ(t) q⊕m(μ(t) r⊕x . t) . t, s[q]: μ(u) p&m(μ(v) r⊕x . r⊕x . v) . u")
            .verdict,
        Verdict::DeadlockFree
    );
}

#[test]
fn a_role_declared_twice_is_an_error() {
    assert_eq!(
        error("global protocol P(role A, role A, role B) { }").0,
        "`A` is defined twice."
    );
}
