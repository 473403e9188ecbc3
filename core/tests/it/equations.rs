//! Claims that two protocols, or two types, are the same.

use rendez::{ItemReport, Options, Relation, Verdict, WitnessKind};

use crate::exercises::expect;
use crate::{error, read};

fn compare(first: &str, second: &str) -> ItemReport {
    let types = "type T = !int . ?bool; type U = (!int) . ?bool . end; type V = !int;";
    let source =
        format!("{types} protocol G = {first}; protocol H = {second}; claim C = G == H;");
    read(&source).claim("C").unwrap().check(&Options::default())
}

#[test]
fn the_same_runs_may_be_written_in_many_ways() {
    for (first, second) in [
        ("(p -> q : a . r -> t : b)*", "(r -> t : b . p -> q : a)*"),
        ("rec X . p -> q : a . X", "p -> q : a . rec X . p -> q : a . p -> q : a . X"),
        ("p -> q : m(x : 0..1)", "p -> q : { m(1), m(0) }"),
        ("p picks x : bool . p -> q : m(x)", "p picks y : bool . p -> q : m(y)"),
        ("for i in 1..3 { w[i] -> v[i] : m }", "for || i in 1..3 { w[i] -> v[i] : m }"),
        ("p -> q : m(T)", "p -> q : m(U)"),
    ] {
        assert_eq!(compare(first, second).verdict, Verdict::Holds, "{first} == {second}");
    }
}

#[test]
fn a_failure_has_a_run_that_only_one_has() {
    for (first, second, length, explanation) in [
        (
            "p -> q : a",
            "p -> q : { a, b }",
            1,
            "At the start, `H` allows `p → q : b`, and `G` does not.",
        ),
        (
            "p -> q : a",
            "p -> q : a . q -> p : b",
            1,
            "After `p → q : a`, `G` may end, and `H` may not.",
        ),
        (
            "(p -> q : a)*",
            "rec X . p -> q : a . X",
            0,
            "At the start, `G` may end, and `H` may not.",
        ),
        (
            "p -> q : m(T)",
            "p -> q : m(V)",
            1,
            "At the start, `G` allows `p → q : m(T)`, and `H` does not.",
        ),
        (
            "p picks x : bool . p picks y : 0..2 . p -> q : m",
            "p picks a : bool . p picks b : 0..1 . p -> q : m",
            2,
            "After `p picks x = false`, `G` allows `p picks y = 2`, and `H` does not.",
        ),
    ] {
        let report = compare(first, second);
        let witness = report.witness.unwrap();
        assert_eq!(
            (report.verdict, witness.kind),
            (Verdict::Fails, WitnessKind::Difference)
        );
        assert_eq!((witness.run.len(), &*witness.explanation[0]), (length, explanation));
    }
}

#[test]
fn an_equation_that_is_neither_proved_nor_refuted_is_unknown() {
    // Both have as many of one message as of the other, and then any more of the first.
    let source = "protocol G = (p -> q : a . r -> t : b)* . (p -> q : a)*;
        protocol H = (p -> q : a)* . (p -> q : a . r -> t : b)*; claim C = G == H;";
    let options = &mut Options::default();
    options.budget = 200_000;
    let report = read(source).claim("C").unwrap().check(options);
    assert_eq!(report.verdict, Verdict::Unknown, "{}", report.summary);
}

#[test]
fn a_window_decides_no_equation() {
    let echo = "p -> q : m(x : int) . q -> p : n(x)";
    let wrong = echo.replace("n(x)", "n(x + x / 1000)");
    assert_eq!(compare(echo, &wrong).verdict, Verdict::Unknown);
}

#[test]
fn equal_types_are_compared_with_their_payloads() {
    for (claim, verdict) in [
        ("(!(!int)) == (!(!int . end))", Verdict::Holds),
        ("(?(⊕{ a })) == (?(⊕{ a, b }))", Verdict::Fails),
        ("(⊕{ a }) == (⊕{ a, b })", Verdict::Fails),
        ("G@p ≡ (⊕a)", Verdict::Holds),
        ("G@p == G@q", Verdict::Fails),
    ] {
        let document = read(&format!("protocol G = p -> q : a; claim C = {claim};"));
        let handle = document.claim("C").unwrap();
        assert_eq!(handle.relation(), Relation::Equal);
        assert_eq!(handle.check(&Options::default()).verdict, verdict, "{claim}");
    }
}

#[test]
fn both_sides_have_to_be_of_one_kind() {
    let items = "protocol G = p -> q : a; protocol T(k : 0..1) = p -> q : m(k); system A { p = end; }";
    for (claim, message) in [
        ("G == G@p", "`G@p` is no protocol"),
        ("A == G", "`A` is no protocol"),
        ("G == Gone", "`Gone` is no protocol"),
        ("G == T", "`T` takes values"),
        ("G == T(1)", "The protocol `T` cannot be called here."),
        ("G <: G", "There is no session type called `G`."),
        ("G = G", "`<:`, `dual` or `==`"),
    ] {
        let found = format!("{:?}", error(&format!("{items} claim C = {claim};")));
        assert!(found.contains(message), "{claim}: {found}");
    }
    let document = read(&format!("{items} claim C = G == G;"));
    assert_eq!(
        document.claim("C").unwrap().types().map(|side| side.states().len()),
        [2, 2]
    );
}

#[test]
fn an_exercise_can_ask_for_an_equation() {
    let start = "protocol G = p -> q : a . r -> t : b; protocol H = end;";
    expect(
        &["holds: G == H"],
        start,
        &[
            (&start.replace("end", "r -> t : b || p -> q : a"), ""),
            (start, "has to hold"),
        ],
    );
}
