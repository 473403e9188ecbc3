//! `system B = G with { p = T; }`.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{Network, Sheet, Status, Verdict};

use crate::{check, check_on, error, read};

const G: &str = "protocol G = p -> q : a . q -> p : b;";

#[test]
fn the_other_participants_are_those_of_the_protocol_or_system() {
    for (system, under_rendezvous, over_fifo) in [
        ("system B = G with { q = p!b . p?a; }", Verdict::Deadlocks, Verdict::DeadlockFree),
        ("system B = G with { p = q?b . q!a }", Verdict::Deadlocks, Verdict::Deadlocks),
        ("system B implements G = G with { q = p?a . p!b; }", Verdict::Implements, Verdict::Implements),
        ("system B = G with { q = p!b; } implements G;", Verdict::Violates, Verdict::Violates),
        (
            "system B = A with { p = T; } type T = p : q?b . q!a; system A = G with { q = p!b . p?a; }
             system C = B with { q = p!b . p?a; }",
            Verdict::DeadlockFree,
            Verdict::DeadlockFree,
        ),
    ] {
        let source = format!("{G} {system}");
        let verdicts = [Network::Rendezvous, Network::Fifo].map(|network| check_on(&source, network).verdict);
        assert_eq!(verdicts, [under_rendezvous, over_fifo], "{system}");
    }
}

#[test]
fn families_values_and_picks_work_there() {
    let protocol = "const n = 3;
        protocol G = for i in 1..n { boss picks x : 0..1 . boss -> w[i] : task(x) . w[i] -> boss : done };
        type Early(i : 1..n) = w[i] : boss!done . boss?task(x : 0..1);";
    for replaced in ["w[1] = Early(1);", "w[i in 2..n] = Early(i);"] {
        let source = format!("{protocol} system B = G with {{ {replaced} }}");
        assert_eq!(check(&source).verdict, Verdict::Deadlocks);
        assert_eq!(check_on(&source, Network::Fifo).verdict, Verdict::DeadlockFree);
    }
    let none =
        format!("{protocol} system B implements G = G with {{ w[i in 4..n] = end; }}");
    assert_eq!(check(&none).verdict, Verdict::Implements);
}

#[test]
fn a_receive_takes_any_payload_that_fits() {
    let verdict = |local: &str| {
        let source = format!(
            "protocol G = p -> q : a(int) . q -> p : b(int); system B = G with {{ q = {local}; }}"
        );
        assert_eq!(read(&source).diagnostics(), []);
        check(&source).verdict
    };
    assert_eq!(verdict("p?a(real) . p!b(nat)"), Verdict::DeadlockFree);
    assert_eq!(verdict("p?a(nat) . p!b(int)"), Verdict::Deadlocks);
    assert_eq!(verdict("p?a(int) . p!b(real)"), Verdict::Deadlocks);
}

#[test]
fn a_protocol_with_endless_values_leaves_the_system_unknown() {
    let source = "protocol G = p -> q : a(x : int) . q -> r : b(x + 1) . r -> t : c;
        system B = G with { t = r?c; }";
    assert_eq!(check(source).verdict, Verdict::Unknown);
}

#[test]
fn with_is_still_a_name() {
    let source =
        "protocol with = with -> q : with; system B = with with { with = q!with; }";
    assert_eq!(check(source).verdict, Verdict::DeadlockFree);
}

#[test]
fn errors_name_their_cause_and_place() {
    for (system, message, place) in [
        (
            "system B = H with { p = end; }",
            "There is no protocol or system called `H`.",
            "H",
        ),
        (
            "type T = !int; system B = T with { p = end; }",
            "There is no protocol or system called `T`.",
            "T",
        ),
        ("system B = G with { r = end; }", "`G` has no participant `r`.", "r"),
        ("system B = G with { p = r!a; }", "The system `B` does not define `r`.", "r"),
        ("system B = B with { p = end; }", "`B` is defined in terms of itself.", "B"),
        ("system B = G with { }", "A system needs at least one participant.", "{ }"),
        ("system B = G { p = end; }", "`with`", "{"),
        (
            "protocol H(k : 0..1) = G; system B = H with { p = end; }",
            "`H` takes values",
            "H",
        ),
    ] {
        let (said, marked) = error(&format!("{G} {system}"));
        assert!(
            said.contains(message) && marked == place,
            "{system}: {said} at {marked}"
        );
    }
}

#[test]
fn an_answer_may_borrow_the_projections_only_if_the_starting_text_does() {
    let answer = format!("{G} system A implements G = G with {{ p = q!a . q?b; }}");
    let grade = |start: &str| {
        let header = "//! verdict: A implements G\n//! keeps: q!a\n";
        Sheet::parse(&format!("{header}{G} {start}"))
            .unwrap()
            .grade(&answer, DEFAULT_BUDGET)
            .status()
    };
    assert_eq!(grade("system A implements G { p = q!a; q = end; }"), Status::Fails);
    assert_eq!(grade("system A implements G = G with { p = q!a; }"), Status::Holds);
}
