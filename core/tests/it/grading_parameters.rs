//! Each goal on constants, families, values and picks: honest answers, and ways round it.

use rendez::Sheet;
use rendez::limits::DEFAULT_BUDGET;

use crate::exercises::{expect, grade};

const UNTOLD: &str =
    "protocol G = p picks x : bool . if x then r -> t : a else r -> t : b;";
const BLIND: &str =
    "protocol G = s -> a : price(p : 1..4) . a -> b : share(h : 0..4 where h <= p) .
    if p - h <= 2 then b -> s : buy else b -> s : quit;";
const RETRY: &str = "protocol Retry(left : 0..2) = if left == 0 then c -> s : quit
    else c -> s : try . s -> c : { ok, no . Retry(left - 1) };
    protocol G = Retry(2);";
const TASKS: &str = "const n = 3; protocol G = for i in 1..n { m -> w[i] : task };";
const REPAIR: [&str; 2] = ["verdict: G realizable", "extends: G"];

fn refusal(header: &str, start: &str) -> String {
    Sheet::parse(&format!("//! {header}\n{start}")).unwrap_err().message
}

#[test]
fn a_pick_may_be_renamed_and_has_to_stay_free() {
    let told = UNTOLD.replace(". if", ". p -> r : tell(x) . if");
    let branches = "if x then p -> r : a . r -> t : a else p -> r : b . r -> t : b;";
    expect(
        &REPAIR,
        UNTOLD,
        &[
            (&told, ""),
            (&told.replace('x', "coin"), ""),
            (&format!("protocol G = p picks x : {{ true, false }} . {branches}"), ""),
            (&told.replace(". if", ". p picks y : bool . if"), ""),
            (UNTOLD, "has to be realizable"),
            ("protocol G = r -> t : { a, b };", "has to let p decide with `picks`"),
            (&UNTOLD.replace("p picks", "r picks"), "has to let p decide with `picks`"),
            (&told.replace("bool", "{ true }"), "no longer allows `p picks x = false`"),
            (&told.replace("if x", "if not x"), "which must not happen there"),
            (
                &UNTOLD.replace(
                    "p picks x : bool",
                    "r -> p : do(y : bool) . p picks x : { y }",
                ),
                "p must still be free to pick any value",
            ),
        ],
    );
    let two = "protocol G = p picks x : bool . p picks y : 0..1 . p -> q : m(x, y);";
    let swapped = "protocol G = p picks y : bool . p picks x : 0..1 . p -> q : m(y, x);";
    let dropped = "protocol G = p -> q : m(x : bool, y : 0..1);";
    expect(&["unchanged: G"], two, &[(swapped, ""), (dropped, "Leave `G` as it was.")]);
}

#[test]
fn a_value_may_be_passed_on_but_its_domain_must_stay() {
    let told = BLIND.replace(". a -> b", ". s -> b : price(p) . a -> b");
    expect(
        &REPAIR,
        BLIND,
        &[
            (&told, ""),
            (&BLIND.replace("s -> a", "s -> { b, a }"), ""),
            (&BLIND.replace("<= p)", "<= p, p)"), ""),
            (&BLIND.replace("share(", "share(p, "), ""),
            (&BLIND.replace("<= p)", "<= p) . a -> b : rest(p - h)"), ""),
            (&BLIND.replace("1..4", "1..2"), "no longer allows `s → a : price(3)`"),
            (&told.replace("1..4", "1..5"), "allows `s → a : price(5)`"),
            (&BLIND.replace("h <= p", "h == p"), "no longer allows"),
            (&BLIND.replace("<= 2", "<= 9"), "which must not happen there"),
            (&BLIND.replace("<= p)", "<= p, int)"), "has to be realizable"),
        ],
    );
    expect(
        &["words: G"],
        BLIND,
        &[(&BLIND.replace("<= p)", "<= p, p)"), "must not happen")],
    );
    // Without a variable in the starting text, a number is just the name of a sort.
    let plain = "protocol G = p -> q : m(1);";
    let longer = "protocol G = p -> q : m(1) . p -> q : m(2);";
    expect(
        &["extends: G"],
        plain,
        &[(longer, ""), (&plain.replace('1', "1, 2"), "must not end")],
    );
}

#[test]
fn a_run_can_name_members_values_and_picks() {
    let told = UNTOLD.replace(". if", ". p -> r : tell(x) . if");
    let wrong = told.replace("if x", "if not x");
    for network in ["network: rendezvous", "network: fifo", "network: mailbox"] {
        let allows = [network, "allows: G p picks x = true . r -> t : a"];
        let renamed = [told.replace('x', "y"), wrong.replace('x', "y")];
        expect(
            &allows,
            UNTOLD,
            &[(&told, ""), (&renamed[0], ""), (&wrong, "must be possible")],
        );
        let forbids = [
            network,
            "forbids: G p picks x = true . r -> t : b or r -> t : a . r -> t : a",
        ];
        expect(&forbids, UNTOLD, &[(&told, ""), (&renamed[1], "can still finish")]);
    }
    let signed = "protocol G = p picks x : -1..1 . p -> w[x] : m(x);";
    expect(&["allows: G p picks x = -1 . p -> w[-1] : m(x)"], signed, &[(signed, "")]);
    let padded = BLIND.replace("<= p)", "<= p, p)");
    let run = "G s -> a : price(4) . a -> b : share(1) . b -> s : quit";
    expect(&[&format!("allows: {run}")], BLIND, &[(BLIND, ""), (&padded, "")]);
    expect(&[&format!("forbids: {run}")], BLIND, &[(&padded, "can still finish")]);
    let backwards = TASKS.replace("w[i]", "w[n + 1 - i]");
    let order = ["allows: G m -> w[1] : task . m -> w[n] : task"];
    expect(&order, TASKS, &[(TASKS, ""), (&backwards, "must be possible")]);
    let process = "protocol G = p -> q : m(x : 0..3);
        process Main = new s : G in (s[p][q]!m(2) | s[q][p]?m(y));";
    let other = process.replace("m(2)", "m(3)");
    expect(
        &["allows: Main p -> q : m(2)"],
        process,
        &[(process, ""), (&other, "must be possible")],
    );
}

#[test]
fn a_constant_keeps_its_value_unless_it_is_set_free() {
    let fewer = TASKS.replace('3', "1");
    let by_hand = "protocol G = m -> w[1] : task . m -> w[2] : task . m -> w[3] : task;";
    expect(
        &["verdict: G realizable"],
        TASKS,
        &[
            (&fewer, "Leave `const n = 3;` as it was."),
            (&TASKS.replace('3', "1 + 2"), ""),
        ],
    );
    expect(&["constants: allowed", "verdict: G realizable"], TASKS, &[(&fewer, "")]);
    expect(
        &["unchanged: G"],
        TASKS,
        &[(by_hand, ""), (&TASKS.replace("1..n", "2..n"), "Leave `G`")],
    );
    let process = "const n = 3; process Main = new x y : !int in (x!(n) | y?(z));";
    let goals = ["constants: allowed", "unchanged: Main"];
    expect(
        &goals,
        process,
        &[(process, ""), (&process.replace('3', "4"), "Leave `Main`")],
    );
}

#[test]
fn goals_are_checked_for_every_size() {
    let start = "const n = 3; const last = n - 1; protocol G = end;";
    let goals = ["for: n in 1..4", "words: G = for i in 0..last { m -> w[i] : task }"];
    let good = start.replace("end", "for j in 1..n { m -> w[j - 1] : task }");
    let by_hand =
        start.replace("end", "m -> w[0] : task . m -> w[1] : task . m -> w[2] : task");
    expect(
        &goals,
        start,
        &[
            (&good, ""),
            (&good.replace('3', "9"), ""),
            (&by_hand, "With `n = 1`: After `m → w[0] : task`, `G` allows"),
            (&good.replace("1..n", "1..3"), "With `n = 1`"),
            (
                &good.replace("1..n", "1..k").replace("n = 3", "n = k; const k = 3"),
                "With `n = 1`",
            ),
            (&good.replace("w[j - 1]", "w[(j - 1) % 3]"), "With `n = 4`"),
            (
                &good.replace("w[j - 1]", "w[j - 1 + 0 / (n - 2)]"),
                "With `n = 2`: The text has an error.",
            ),
            (&good.replace("n - 1", "2"), "With `n = 1`: Leave `const last = n - 1;`"),
            (&by_hand.replace("const n = 3; const last = n - 1;", ""), "Keep `const n`"),
        ],
    );
    let runs =
        |answer: &str| grade(&goals, start, answer).exercises[0].unmet[0].run.is_some();
    assert!(runs(start) && !runs(&by_hand));

    let text = "//! for: n in 2..3\n//! projection: T = G@w[n]\n//! unchanged: G\n";
    let sheet =
        Sheet::parse(&format!("{text}{TASKS}\n//! solution\n//! for: n in {{ 7 }}\n"))
            .unwrap();
    let public = Sheet::parse(&sheet.for_students()).unwrap();
    let answer = format!("{TASKS} type T = w[n] : if n < 4 then m?task;");
    assert!(public.grade(&answer, DEFAULT_BUDGET).passed);
    assert!(sheet.grade(&answer, DEFAULT_BUDGET).reasons[0].starts_with("With `n = 7`"));

    for (line, message) in [
        ("for: n = 2..3", "Write this line as in"),
        ("for: n in 3..2", "Write this line as in"),
        ("for: k in 2..3", "no constant called `k`"),
        ("for: n in 1..99999999999", "more than 64 combinations"),
        ("for: n in 1..3\n//! projection: G@w[2]", "With `n = 1`"),
    ] {
        let found = refusal(&format!("unchanged: G\n//! {line}"), TASKS);
        assert!(found.contains(message), "{line}: {found}");
    }
}

#[test]
fn an_item_that_takes_values_is_protected_with_what_it_calls() {
    let (renamed, edited) = (RETRY.replace("left", "k"), RETRY.replace("left - 1", "0"));
    for goal in ["unchanged: G", "unchanged: Retry"] {
        expect(&[goal], RETRY, &[(RETRY, ""), (&renamed, ""), (&edited, "Leave `")]);
    }
    expect(
        &["unchanged: Retry"],
        RETRY,
        &[(&RETRY.replace("0..2", "0..3"), "Leave `Retry`")],
    );
    expect(
        &["words: G = Retry(1)"],
        RETRY,
        &[(&RETRY.replace("Retry(2)", "Retry(1)"), "")],
    );
    let hidden = RETRY.replace("G =", "G(k : 0..1) =");
    expect(&["verdict: G realizable"], RETRY, &[(&hidden, "`G` must not take values.")]);
    assert!(refusal("words: Retry", RETRY).contains("takes values"));
    let rally = "protocol R(a, b) = a -> b : hit;";
    expect(
        &["unchanged: R"],
        rally,
        &[(rally, ""), (&rally.replace("a, b", "b, a"), "Leave `R`")],
    );
}

#[test]
fn kept_text_follows_its_variables() {
    let renamed = BLIND
        .replace("(p ", "(cost ")
        .replace("= p", "= cost")
        .replace("if p", "if cost");
    let relayed = BLIND.replace("s -> a", "s -> { b, a }");
    let shadowed = BLIND.replace("if p", "a -> b : fake(p : 1..1) . if p");
    expect(
        &["keeps: if p - h <= 2 then"],
        BLIND,
        &[(&renamed, ""), (&relayed, ""), (&shadowed, "Leave this as it was")],
    );
    let weakened = BLIND.replace("<= p)", "<= p or true)");
    expect(
        &["keeps: where h <= p"],
        BLIND,
        &[(&renamed, ""), (&weakened, "Leave this as it was")],
    );
    let narrowed = BLIND.replace("1..4", "1..4 where p == 1");
    expect(
        &["keeps: p : 1..4"],
        BLIND,
        &[(&renamed, ""), (&narrowed, "Leave this as it was")],
    );
    let told = UNTOLD.replace(". if", ". p -> r : tell(x) . if").replace('x', "y");
    expect(
        &["keeps: p picks x : bool", "keeps: r -> t : b"],
        UNTOLD,
        &[
            (&told, ""),
            (&UNTOLD.replace("p picks", "r picks"), "Leave this as it was"),
            (&UNTOLD.replace("bool", "bool where x"), "Leave this as it was"),
            (&UNTOLD.replace("if x", "if true"), "so that a run comes to it"),
        ],
    );
    let echo = "protocol G = a -> b : go . a -> b : m(x : 0..1) . b -> a : n(x);";
    let lapsed = echo.replace("= a", "= (a").replace("1)", "1))");
    expect(
        &["keeps: b -> a : n(x)"],
        echo,
        &[(echo, ""), (&lapsed, "Leave this as it was")],
    );
    expect(
        &["keeps: for i in 1..n { m -> w[i] : task }"],
        TASKS,
        &[
            (&TASKS.replace("i in", "j in").replace("[i]", "[j]"), ""),
            (&TASKS.replace("1..n", "1..1"), "Leave this as it was"),
            (&TASKS.replace("= for", "= if n < 0 then for"), "so that a run comes to it"),
        ],
    );
}

#[test]
fn kept_text_has_to_be_reached_with_the_values_that_occur() {
    for text in
        ["s -> c : { ok, no . Retry(left - 1) }", "Retry(left - 1)", "c -> s : try"]
    {
        expect(
            &[&format!("keeps: {text}")],
            RETRY,
            &[
                (&RETRY.replace("left", "k"), ""),
                (&RETRY.replace("Retry(2)", "Retry(0)"), "so that a run comes to it"),
                (
                    &RETRY.replace("Retry(2)", "c -> s : quit"),
                    "so that a run comes to it",
                ),
            ],
        );
    }
    let family = "const n = 2; system A { m = for i in 1..n { w[i]!task(x : 0..1) };
        w[i in 1..n] = m?task(y : 0..1); }";
    let moved = family.replace("= m?task(y : 0..1);", "= end; z = m?task(y : 0..1);");
    expect(
        &["keeps: m?task(y : 0..1)"],
        family,
        &[
            (&family.replace('i', "j").replace(" jn ", " in "), ""),
            (&moved, "a run comes to it"),
        ],
    );
    let unused =
        format!("{TASKS} protocol T(k : 0..1) = p picks x : bool . p -> q : m(x);");
    expect(
        &["keeps: picks"],
        TASKS,
        &[(UNTOLD, ""), (TASKS, "Write this"), (&unused, "Put this")],
    );
    expect(&["keeps: if x then"], TASKS, &[(&UNTOLD.replace("if x", "if (x)"), "")]);
}

#[test]
fn the_new_constructs_can_be_forbidden() {
    let plain = "protocol G = p -> q : m;";
    let starred = "protocol T(k : 0..1) = (p -> q : m(x : 0..k))*; protocol G = T(1);";
    for (construct, user) in [
        ("for", TASKS),
        ("||", &TASKS.replace("for", "for ||")),
        ("if", RETRY),
        ("picks", UNTOLD),
        ("where", BLIND),
        ("name", RETRY),
        ("*", starred),
        ("rec", &starred.replace("(p", "(rec X . p").replace("))*", ") . X)")),
        (
            "G@p",
            "protocol H = w[1] -> q : m; protocol G = for i in 1..1 { p -> q : m(H@w[i]) };",
        ),
    ] {
        let goal = format!("without: G {construct}");
        expect(&[&goal], plain, &[(plain, ""), (user, "Write `G` yourself")]);
    }
    expect(&["without: G ||"], plain, &[(TASKS, "")]);
    expect(&["without: G rec"], plain, &[("protocol G = p -> q : { m . G, stop };", "")]);
}

#[test]
fn a_projection_may_be_of_a_member() {
    let system =
        |body: &str| format!("{TASKS} system A {{ m = end; w[i in 1..n] = {body}; }}");
    expect(
        &["projection: A@w[n - 1] = G@w[n - 1]"],
        TASKS,
        &[
            (&system("m?task"), ""),
            (&system("if i == 1 then m?task"), "`A@w[2]` must not end yet"),
        ],
    );
}

#[test]
fn a_projection_has_no_picks() {
    let told = "protocol G = p picks x : bool . p -> r : tell(x);";
    let typed = |body: &str| format!("{told} type T = p : {body};");
    expect(
        &["projection: T = G@p"],
        told,
        &[
            (&typed("r!tell(y : bool)"), ""),
            (&typed("r!tell(true)"), "lacks a send to r"),
        ],
    );
}
