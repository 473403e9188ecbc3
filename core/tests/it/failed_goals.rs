//! What a failed goal says, and where its run ends.

use rendez::Sheet;
use rendez::limits::DEFAULT_BUDGET;

/// The reason, and the labels of the run with the wrong one in brackets.
fn failure(goal: &str, start: &str, answer: &str) -> (String, String) {
    let sheet = Sheet::parse(&format!("//! {goal}\n{start}")).unwrap();
    let unmet = sheet
        .grade(answer, DEFAULT_BUDGET)
        .exercises
        .remove(0)
        .unmet
        .remove(0);
    let labels = (1..).zip(unmet.run.unwrap_or_default()).map(|(number, step)| {
        if unmet.wrong_step == Some(number) {
            format!("[{}]", step.label)
        } else {
            step.label
        }
    });
    (unmet.reason, Vec::from_iter(labels).join(" "))
}

#[test]
fn a_protocol_is_told_where_it_first_differs() {
    let given = "p -> q : { a . q -> p : x, b } . p -> q : z";
    let words = format!("words: G = {given}");
    let cases = [
        (
            "extends: G",
            "p -> q : { a . q -> r : new . q -> p : x, b . q -> p : x } . p -> q : z",
            "After `p → q : b`, `G` allows `q → p : x`, which must not happen there. The messages that you added are left aside here.",
            "b [x]",
        ),
        (
            "extends: G",
            "p -> q : { a . q -> p : x . p -> q : z, b }",
            "After `p → q : b`, `G` can end, but more has to follow.",
            "b",
        ),
        (
            "extends: G",
            "p -> q : a . q -> p : x . p -> q : z",
            "At the start, `G` no longer allows `p → q : b`, as it did when you got it.",
            "b",
        ),
        (
            &words,
            "p -> q : a . q -> p : x . p -> q : z",
            "At the start, `G` lets p send `a` to q, but p has to be able to send q another message there too.",
            "b",
        ),
        (
            "words: G = p -> q : a + q -> p : x",
            "p -> q : a",
            "At the start, `G` lacks a message that should go from q to p.",
            "x",
        ),
        (
            "unchanged: G",
            "p -> q : { a . q -> p : y, b } . p -> q : z",
            "Leave `G` as it was. After `p → q : a`, `G` allows `q → p : y`, which must not happen there.",
            "a [y]",
        ),
        (
            "allows: G p -> q : a . q -> p : y",
            given,
            "This run must be possible: `p → q : a . q → p : y`. After `p → q : a`, `G` cannot go on with `q → p : y`.",
            "a y",
        ),
        (
            "forbids: G p -> q : a . q -> p : x",
            given,
            "`G` can still finish with a run that includes `p → q : a . q → p : x`, which must not be possible.",
            "a [x] z",
        ),
        (
            "verdict: G realizable",
            "p -> q : a . r -> t : a + p -> q : b . r -> t : b",
            "`G` has to be realizable. r and t do not know that `p → q : a` has happened, and may go on with `b`.",
            "a [b]",
        ),
        (
            "projection: G@p = q!{ a, b }",
            "p -> q : a",
            "At the start, `G@p` lacks a send to q, besides what it has there.",
            "b",
        ),
        (
            "projection: G@p = q!a . q?z",
            "p -> q : a . q -> r : y . q -> p : x . q -> r : z",
            "After `q!a`, `G@p` must not offer `q?x`.",
            "a y [x] z",
        ),
    ];
    for (goal, answer, reason, run) in cases {
        let found = failure(
            goal,
            &format!("protocol G = {given};"),
            &format!("protocol G = {answer};"),
        );
        assert_eq!((&*found.0, &*found.1), (reason, run), "{goal}");
    }
}

#[test]
fn the_right_messages_in_too_strict_an_order_are_not_called_missing() {
    let (a, b, c) = ("p -> q : a", "r -> q : b", "t -> u : c");
    let late = "`G` allows `r → q : b` only later. It must also be able to come before `p → q : a`.";
    let (either, fixed) = (format!("{a} || {b}"), format!("{a} . {b}"));
    let cases = [
        ("extends: G", either.clone(), format!("{a} . q -> r : go . {b}"), late),
        ("unchanged: G", either.clone(), fixed.clone(), late),
        ("words: G", format!("{c} . ({either})"), format!("{a} . {c} . {b}"), late),
        (
            "words: G",
            format!("rec X . ({either}) . X"),
            format!("rec X . {fixed} . X"),
            late,
        ),
        (
            "words: G",
            format!("{a} . {b} . q -> r : x + {b} . q -> r : x . {a}"),
            format!("{fixed} . q -> r : x"),
            late,
        ),
        // The message waits for another only by way of a third participant.
        (
            "words: G",
            format!("{a} . q -> t : x . {c} + {c} . {a} . q -> t : x"),
            format!("{a} . q -> t : x . {c}"),
            "`G` allows `t → u : c` only later. It must also be able to come before `q → t : x`.",
        ),
        (
            "projection: G@q",
            either,
            fixed.clone(),
            "At the start, `G@q` allows `r?b` only later. It must also be able to come before `p?a`.",
        ),
        // Here a branch is missing, and no order would mend that.
        ("words: G", format!("{fixed} + {b}"), fixed.clone(), "no longer allows"),
        ("projection: G@q", format!("{fixed} + {b}"), fixed, "lacks a receive from r."),
    ];
    for (goal, given, answer, expected) in cases {
        let [given, answer] = [given, answer].map(|term| format!("protocol G = {term};"));
        let (reason, _) = failure(goal, &given, &answer);
        assert!(reason.contains(expected), "{given} {answer}: {reason}");
    }
}

#[test]
fn a_system_or_a_process_is_told_why() {
    let system = "system A { p = q!{ a, b }; q = p?a; }";
    let (reason, _) = failure("property: A safe", system, system);
    assert!(
        reason.starts_with("`A` has to be safe. ") && reason.contains("`b`"),
        "{reason}"
    );
    let process = "protocol G = p -> q : a; process M = new s : G in s[p]!a;";
    let (reason, _) = failure("verdict: M well-typed", process, process);
    assert!(reason.contains("No thread uses `s[q]`"), "{reason}");
}
