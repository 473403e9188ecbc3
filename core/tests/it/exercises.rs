//! Each goal, and the ways in which a student might get round it.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{Grade, Network, Sheet, Status};

pub const GUESS: &str = "protocol G = p -> q : a . r -> t : a + p -> q : b . r -> t : b;";
pub const TOLD: &str =
    "protocol G = p -> q : { a . q -> r : a . r -> t : a, b . q -> r : b . r -> t : b };";

pub fn grade(goals: &[&str], start: &str, answer: &str) -> Grade {
    let header: String = goals.iter().map(|goal| format!("//! {goal}\n")).collect();
    Sheet::parse(&(header + start)).unwrap().grade(answer, DEFAULT_BUDGET)
}

/// Grades each answer, and asserts that its first reason contains the text given with it.
/// An empty text means that the answer must pass.
#[track_caller]
pub fn expect(goals: &[&str], start: &str, answers: &[(&str, &str)]) {
    for (answer, reason) in answers {
        let grade = grade(goals, start, answer);
        let status = if reason.is_empty() { Status::Holds } else { Status::Fails };
        assert_eq!(grade.status(), status, "{answer}: {:?}", grade.reasons);
        assert!(
            grade.passed || grade.reasons[0].contains(reason),
            "{answer}: {:?}",
            grade.reasons
        );
    }
}

#[test]
fn a_repair_has_to_keep_the_words() {
    let endless = TOLD.replace(" };", ", c . rec X . p -> q : more . X };");
    expect(
        &["verdict: G realizable", "extends: G"],
        GUESS,
        &[
            (TOLD, ""),
            (GUESS, "`G` has to be realizable."),
            ("", "The document is empty."),
            ("protocol G = end;", "must not end at once"),
            (&TOLD.replace('G', "H"), "still needs `G`"),
            (
                "protocol G = p -> q : a . r -> t : a;",
                "At the start, `G` no longer allows `p → q : b`",
            ),
            (
                "protocol G = p -> q : { a, b } . r -> t : { a, b };",
                "which must not happen there",
            ),
            ("system G { p = end; }", "has to be realizable"),
            (
                "//! verdict: G realizable\nprotocol G = p -> q : m;",
                "The messages that you added are left aside",
            ),
            (&format!("{GUESS}\n//! solution\n{TOLD}"), "has to be realizable"),
        ],
    );
    expect(
        &["extends: G"],
        GUESS,
        &[(&endless, "After `p → q : c`, `G` can no longer end.")],
    );
}

#[test]
fn words_are_compared_up_to_reordering_and_beyond_any_short_search() {
    let looping = "words: G = (p -> q : a . r -> t : b . q -> r : c . r -> p : d . p -> t : e . t -> q : f)* . p -> q : z . q -> r : z . r -> t : z";
    let swapped = looping
        .replace("words: G", "protocol G")
        .replace("p -> q : a . r -> t : b", "r -> t : b . p -> q : a");
    assert_ne!(grade(&[looping], "", &(swapped + ";")).status(), Status::Fails);
    expect(
        &["words: G = (p -> q : a)* . p -> q : z . (r -> t : b)*"],
        "",
        &[
            ("protocol G = (p -> q : a)* . p -> q : z || (r -> t : b)*;", ""),
            (
                "protocol G = (p -> q : a)* . p -> q : z;",
                "lacks a message that should go from r to t",
            ),
        ],
    );
    expect(
        &["words: G = rec X . p -> q : a . X"],
        "",
        &[
            ("protocol G = rec X . p -> q : a . p -> q : a . X;", ""),
            (
                "protocol G = rec X . p -> q : { a . X, b . X };",
                "allows `p → q : b`, which must not happen",
            ),
        ],
    );
    let far = format!(
        "protocol G = p -> q : a . {}p -> q : b;",
        "p -> q : new . ".repeat(1500)
    );
    expect(
        &["forbids: G p -> q : a . p -> q : b"],
        "",
        &[(&far, "must not be possible")],
    );
}

#[test]
fn a_payload_type_cannot_be_redefined() {
    let start = "type R = q : p!x; protocol G = a -> b : take(R);";
    expect(
        &["unchanged: G"],
        start,
        &[(start, ""), (&start.replace('x', "y"), "Leave `G`")],
    );
}

#[test]
fn a_projection_is_of_the_lecturers_protocol() {
    let with = |text: &str| format!("{TOLD} type T = {text};");
    expect(
        &["projection: T = G@r"],
        TOLD,
        &[
            (&with("r : q?b . t!b + q?a . t!a"), ""),
            (
                &with("r : q?a . t!a"),
                "At the start, `T` lacks a receive from q, besides what it has there.",
            ),
            (
                &with("r : q?{ a, b } . t!{ a, b }"),
                "After `q?a`, `T` must not offer `t!b`.",
            ),
            (&with("r : q?{ a, b }"), "must not end yet"),
            (&with("p : q?b . t!b + q?a . t!a"), "a type of r"),
            ("protocol G = q -> r : m; type T = r : q?m;", "must not offer `q?m`"),
            (TOLD, "still needs `T`"),
        ],
    );
    let unmet = &grade(&["projection: T = G@r"], TOLD, &with("r : q?a . t!a")).exercises
        [0]
    .unmet[0];
    let run: Vec<String> =
        unmet.run.iter().flatten().map(ToString::to_string).take(2).collect();
    assert_eq!(
        (unmet.item.as_deref(), &run[..]),
        (Some("G"), &["p → q : b", "q → r : b"].map(String::from)[..])
    );
    expect(
        &["projection: G@t"],
        GUESS,
        &[(TOLD, ""), ("protocol G = r -> t : a;", "lacks")],
    );
    expect(
        &["projection: S = !int . ?bool"],
        "",
        &[("type S = dual(?int . !bool);", ""), ("type S = !int;", "end yet")],
    );
}

#[test]
fn a_claim_cannot_be_swapped_for_another() {
    let start = "type U = +{ a : end }; type T = +{ b : end }; claim C = T <: U;";
    let solved = start.replace("b :", "a :");
    expect(
        &["verdict: C holds", "unchanged: U"],
        start,
        &[
            (&solved, ""),
            (start, "has to hold"),
            (&start.replace("<: U", "<: T"), "has to claim `T <: U`"),
            (&start.replace("a :", "b :"), "Leave `U`"),
        ],
    );
    for open in [
        "type U = !int; type T = !int",
        "type U = +{ a }; type T = +{ a } // .",
        "type U = !int; type T = U; system A { p = end; }",
    ] {
        expect(&["holds: T <: U"], "", &[(open, "")]);
    }
    let shadowed = start.to_owned() + "claim Goal = T <: T; claim Goal0 = T <: T;";
    expect(
        &["holds: T <: U"],
        "",
        &[(&solved, ""), (&shadowed, "has to hold"), ("type U = !int;", "has to hold")],
    );
    expect(
        &["fails: T <: U"],
        "",
        &[(start, ""), (&solved, "has to fail"), ("type U = !int;", "has to fail")],
    );
}

#[test]
fn a_system_or_process_cannot_change_what_it_follows() {
    let (g, h) = ("protocol G = p -> q : { a, b };", "protocol H = p -> q : a;");
    let system = |of: &str, sends: &str| {
        format!("{g} {h} system A implements {of} {{ p = q!{sends}; q = p?{sends}; }}")
    };
    let (right, wrong) = (system("G", "{ a, b }"), system("G", "a"));
    expect(
        &["verdict: A implements", "unchanged: G"],
        &wrong,
        &[
            (&right, ""),
            (&wrong, "has to implement `G`"),
            (&system("H", "a"), "`implements G`"),
        ],
    );
    expect(&["unchanged: A"], &wrong, &[(&wrong, ""), (&right, "Leave `A`")]);
    let start =
        format!("{g} process Main = new s : G in s[p][q]!a | s[q][p]?a + s[q][p]?b;");
    let solved = start.replace("!a", "!a + s[p][q]!b");
    expect(
        &["verdict: Main well-typed", "unchanged: G", "allows: Main p -> q : a"],
        &start,
        &[
            (&solved, ""),
            (&start, "has to be well typed"),
            (&format!("use subtyping; {start}"), "without `use subtyping;`"),
            (
                &format!("{g} {h} process Main = new s : H in s[p][q]!a | s[q][p]?a;"),
                "a session of `G`",
            ),
        ],
    );
    expect(
        &["verdict: Main well-typed", "subtyping: allowed"],
        &start,
        &[(&format!("use subtyping; {start}"), "")],
    );
    expect(
        &["allows: Main p -> q : b"],
        &start,
        &[(&solved, ""), (&start, "must be possible")],
    );
    expect(
        &["unchanged: Main"],
        &start,
        &[(&start.replace(" | ", " // ;\n|"), ""), (&solved, "Leave `Main`")],
    );
}

#[test]
fn goals_may_name_a_network_or_a_merge() {
    let veto = "protocol G = p -> q : { a . r -> q : a, b . r -> q : b };";
    let goals = ["verdict: G realizable", "verdict: G unrealizable over fifo"];
    expect(&goals, "", &[(veto, ""), (TOLD, "unrealizable over FIFO")]);
    let unmet = &grade(&["network: fifo", "verdict: G realizable"], "", veto).exercises
        [0]
    .unmet[0];
    assert!(
        unmet.network == Some(Network::Fifo)
            && unmet.run.as_ref().unwrap()[0].action.is_some()
    );
    expect(
        &["merge: G full"],
        "",
        &[(TOLD, ""), (GUESS, "Full merge fails for `r`"), ("type G = !int;", "needs")],
    );
    expect(&["merge: G plain"], "", &[(TOLD, "Plain merge fails")]);
}

#[test]
fn goals_may_name_a_property_or_words_to_keep() {
    let (unsafe_, safe) = (
        "system A { p = q!{ a, b }; q = p?a; }",
        "system A { p = q!{a,b}; q = p?{ a, b }; }",
    );
    let dodged = "system A { p = q!a; q = p?a; } // p = q!{ a, b };";
    expect(
        &["merge: full", "property: A safe", "keeps: p = q!{ a, b };"],
        unsafe_,
        &[
            (safe, ""),
            (unsafe_, "has to be safe"),
            (dodged, "Leave this"),
            ("protocol A = end;", "needs the system"),
        ],
    );
}

#[test]
fn what_is_undecided_neither_passes_nor_fails() {
    for goal in [
        "verdict: G realizable",
        "extends: G",
        "forbids: G p -> q : a",
        "projection: G@t",
    ] {
        let grade = Sheet::parse(&format!("//! {goal}\n{GUESS}")).unwrap().grade(TOLD, 1);
        assert_eq!((grade.passed, grade.status()), (false, Status::Unknown), "{goal}");
    }
}

#[test]
fn an_extension_must_not_spin_on_new_messages() {
    let relay =
        "protocol G = rec X . p -> q : { a . r -> t : a . X, b . r -> t : b . X };";
    let told = |more: &str| {
        format!(
            "protocol G = rec X . p -> q : {{ a . q -> r : a . r -> t : a . X, b . q -> r : b . r -> t : b . X{more} }};"
        )
    };
    expect(
        &["verdict: G realizable", "extends: G"],
        relay,
        &[
            (&told(""), ""),
            (&told(", wait . X"), ""),
            (
                &told(", quit . rec Y . p -> q : spin . Y"),
                "After `p → q : quit`, `G` only repeats new messages",
            ),
        ],
    );
    // One part spins while another goes on.
    let two = |first: &str| {
        format!("protocol G = (rec X . {first}) || (rec Z . r -> t : b . Z);")
    };
    let spin = "(rec Y . p -> q : spin . Y)";
    expect(
        &["extends: G"],
        &two("p -> q : a . X"),
        &[
            (&two("p -> q : a . q -> p : ok . X"), ""),
            (
                &two(&format!("p -> q : {{ a . X, quit . {spin} }}")),
                "the given ones of p",
            ),
        ],
    );
    expect(
        &["extends: G"],
        &two("p -> q : a"),
        &[(&two("p -> q : a . (q -> p : ok)*"), "")],
    );
}

#[test]
fn independent_messages_may_be_swapped_inside_a_loop() {
    let start = "protocol G = (p -> q : job . r -> t : log)* . p -> q : stop;";
    let with = |round: &str| format!("protocol G = ({round})* . p -> q : stop;");
    expect(
        &["extends: G"],
        start,
        &[
            (&with("r -> t : log . p -> q : job"), ""),
            (&with("r -> t : log . t -> p : go . p -> q : job"), ""),
            // Each participant sees the same as before, but the counts no longer agree.
            (&with("r -> t : log + p -> q : job"), "more has to follow"),
        ],
    );
    // Here a message moves past any number of others, so the comparison has to use the
    // projections.
    expect(
        &["extends: G"],
        "protocol G = (p -> q : a)* . p -> q : z . (r -> t : b)* . r -> t : z;",
        &[(
            "protocol G = (r -> t : b)* . r -> t : z . t -> p : go . (p -> q : a)* . p -> q : z;",
            "",
        )],
    );
}

#[test]
fn runs_are_on_the_exercises_network() {
    let start = "protocol G = p -> q : a . r -> t : b;";
    let with = |go: &str| format!("protocol G = p -> q : a . {go} . r -> t : b;");
    let forbids = "forbids: G r -> t : b . p -> q : a";
    expect(&[forbids], start, &[(&with("r -> q : go"), "")]);
    expect(
        &["network: fifo", forbids],
        start,
        &[
            (&with("q -> r : go"), ""),
            (&with("r -> q : go"), "must not be possible over FIFO channels"),
        ],
    );
    expect(&["network: mailbox", forbids], start, &[(&with("r -> q : go"), "")]);
    let crossing = "system A { p = q!a . q?b; q = p!b . p?a; }";
    let allows = "allows: A p -> q : a . q -> p : b";
    expect(&[allows], "", &[(crossing, "must be possible")]);
    expect(&["network: fifo", allows], "", &[(crossing, "")]);
    // The queue can grow without bound, but need not.
    let stream = "system A { p = (q!x)* . q!a . q?b; q = (p?x)* . p?a . p!b; }";
    expect(&["network: fifo", "forbids: A q -> p : b . p -> q : a"], "", &[(stream, "")]);
}

#[test]
fn terms_are_compared_as_parsed() {
    let start = "type T = ⊕{ a }; claim C = T <: (⊕{ a, b });
        protocol G = p -> q : take(⊕{ a, b : ?int });
        def D(x : T) = x!a . 0;
        process Main = new x y : T in D(x) | y?a;";
    let respelt = "type T = +{ a }; claim C = T ≤ (+{ b, a : end });
        protocol G = p → q : take<+{b:?int.end,a}>;
        def D(z : T) = z ◁ a;
        process Main = (νu v : T) (v?{ a : 0 } || D(u));";
    for goal in [
        "verdict: C holds",
        "unchanged: C",
        "unchanged: G",
        "extends: G",
        "projection: G@q",
        "allows: G p -> q : take(⊕{ a, b : ?int })",
        "unchanged: Main",
    ] {
        expect(&[goal], start, &[(respelt, "")]);
    }
    expect(
        &["verdict: C holds"],
        start,
        &[(&respelt.replace("b, a", "c, a"), "has to claim")],
    );
    expect(&["unchanged: G"], start, &[(&respelt.replace("?int", "!int"), "Leave `G`")]);
    expect(
        &["unchanged: Main"],
        start,
        &[
            (&respelt.replace("◁ a", "◁ b"), "Leave `D`"),
            (&respelt.replace("νu v", "νv u"), "Leave `Main`"),
        ],
    );
}

#[test]
fn kept_text_must_be_reached_where_it_was() {
    let (changed, moved) = ("Leave this as it was", "Leave this where it was");
    let system = |p: &str, more: &str| {
        format!("system A {{ p = {p}; q = p?go . p?{{ a, b }}; {more} }}")
    };
    expect(
        &["keeps: q!{ a, b }"],
        &system("q!go . q!{ a, b }", ""),
        &[
            (&system("q!go . (q!b + q!a) . end", ""), ""),
            (
                &system("q!go . T", "")
                    .replace("system", "type T = p : q ⊕ { a, b }; system"),
                "",
            ),
            (&system("q!go . q!{ a, b, c }", ""), changed),
            (&system("q!go . q!a + q!never . q!{ a, b }", ""), moved),
            (&system("q!go . (q!a + q!go . q!{ a, b })", ""), moved),
            (&system("q!go . q!a", "r = q!{ a, b };"), moved),
        ],
    );
    let start = "protocol G = rec X . p -> q : a . q -> p : b . X;";
    expect(
        &["keeps: p -> q : a . q -> p : b"],
        start,
        &[
            (
                "protocol G = p -> q : hi . (p <-> q : hi || p -> q : { a . q -> p : b . p -> q : c });",
                "",
            ),
            ("protocol G = p -> q : a . q -> p : b*;", changed),
            ("protocol G = (rec X . p -> q : c . X) . p -> q : a . q -> p : b;", moved),
            (
                "protocol G = automaton { initial s; final s; t [p -> q : a . q -> p : b] s; };",
                moved,
            ),
        ],
    );
    // Part of a message is compared word by word.
    expect(
        &["keeps: p -> q"],
        start,
        &[
            ("protocol G = p → q : c;", ""),
            ("protocol G = end; protocol H = p -> q : c;", moved),
        ],
    );
    // The text may also be one that the student has to write.
    expect(
        &["verdict: G realizable", "keeps: q -> p : { yes, no }", "keeps: order(int)"],
        "",
        &[
            ("protocol G = p -> q : order(int) . (q -> p : no + q -> p : yes);", ""),
            (
                "protocol G = p -> q : order(int); protocol H = q -> p : { yes, no };",
                "Put this where a run comes to it",
            ),
        ],
    );
    let test = |condition: &str| {
        format!(
            "process Main = new x y : !int in x!(1) | y?(n) . if {condition} then 0 else 0;"
        )
    };
    expect(
        &["keeps: if n < 3 then"],
        &test("n < 3"),
        &[
            (&test("(n) < 3").replace("else 0", "else if true then 0 else 0"), ""),
            (&test("n < 3 + 1"), changed),
        ],
    );
}

#[test]
fn a_construct_can_be_forbidden() {
    let g = "protocol G = p -> q : a;";
    let def = |sort: &str| format!("{g} type T = p : q!a; def D(x : {sort}) = x[q]!a;");
    let main = "process Main = new s : G in D(s[p]) | s[q][p]?a;";
    expect(
        &["without: Main G@p"],
        "",
        &[
            (&(def("T") + main), ""),
            (
                &(def("G@p") + main),
                "Write `Main` yourself, without a projection such as `G@p`.",
            ),
            (g, "still needs `Main`"),
        ],
    );
    for (construct, user) in [
        ("dual(...)", "type T = !(dual(?int));"),
        ("G@p", "claim C = G@p <: G@p;"),
        ("rec", "type T = μX . !int . X;"),
        ("*", "protocol H = G*;"),
        ("||", "protocol H = G ∥ G;"),
        ("automaton", "system A { p = automaton { initial s; final s; }; }"),
        ("if", "process P = if true then 0 else 0;"),
        ("def", &(def("T").replace(g, "") + main)),
    ] {
        let answers = [(g, ""), (&format!("{g} {user}"), "Write your answer without")];
        expect(&[&format!("without: {construct}")], "", &answers);
    }
}

#[test]
fn any_piece_of_a_text_is_kept_by_that_text() {
    let text = "protocol G = rec X . p -> q : { a(int) . X, b } + (q -> p : c)* . end;
        system A { p = q!{ a, b } . q?c; q = p?a . p!c + p?b . p!c; }
        type T = &{ x : !int . ?(⊕{ y }), z };
        process Main = new x y : !int in x!(-1 + 2) | y?(n) . 0;";
    let words: Vec<&str> = text.split_whitespace().collect();
    let pieces = [1, 2, 3, 5, 8].into_iter().flat_map(|length| words.windows(length));
    let goals: Vec<String> =
        pieces.map(|piece| format!("keeps: {}", piece.join(" "))).collect();
    let goals: Vec<&str> = goals.iter().map(String::as_str).collect();
    for start in [text, ""] {
        assert_eq!(grade(&goals, start, text).reasons, [""; 0]);
    }
}

#[test]
fn a_clock_does_not_make_a_stuck_answer_deadlock_free() {
    let clock = "c = rec X . d!tick . d?tock . X; d = rec X . c?tick . c!tock . X;";
    let system = |lines: &str| format!("system A {{ {lines} {clock} }}");
    let (stuck, right) = (
        system("p = q?a . q!b; q = p?b . p!a;"),
        system("p = q!b . q?a; q = p?b . p!a;"),
    );
    for network in ["rendezvous", "fifo", "mailbox", "unordered"] {
        let goal = format!("verdict: A deadlock-free over {network}");
        expect(
            &[&goal],
            "",
            &[(&right, ""), (&stuck, "`p` is not done, but can never move again")],
        );
    }
    let over_fifo = ["network: fifo", "verdict: A deadlock-free"];
    expect(&over_fifo, "", &[(&system("p = q!a; q = end;"), "q never reads `a` from p")]);
    let program = |second: &str| {
        format!(
            "type T = rec X . !int . X; def Say(x : T) = x!(0) . Say(x); def Hear(y : dual(T)) = y?(n) . Hear(y);
            process Main = new x y : T in new a b : !int in new c d : !int in Say(x) | Hear(y) | a!(1) . c!(2) | {second};"
        )
    };
    expect(
        &["verdict: Main well-typed"],
        "",
        &[
            (&program("b?(m) . d?(n)"), ""),
            (
                &program("d?(n) . b?(m)"),
                "Nothing in `Main` may be left waiting for ever.",
            ),
        ],
    );
}

#[test]
fn deadlock_freedom_is_undecided_while_stranding_is() {
    let graded = |locals: &str| {
        let clock = "c = rec X . d!tick . X; d = rec X . c?tick . X;";
        let answer = format!("system A {{ {locals} {clock} }}");
        grade(&["verdict: A deadlock-free over fifo"], "", &answer)
    };
    // q waits until its queue is longer than the bound, so the search has to raise that.
    let late = "p = q!a . q!a . q!a . q!a . q!a . r!go; r = p?go . q!go;
        q = r?go . p?a . p?a . p?a . p?a . p?a . p?never;";
    assert_eq!(graded(late).status(), Status::Fails);
    let found = graded(crate::networks::COUNTING);
    assert_eq!(found.status(), Status::Unknown, "{:?}", found.reasons);
    assert!(found.reasons[0].contains("left waiting for ever"), "{:?}", found.reasons);
}
