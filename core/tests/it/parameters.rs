//! Names in circles, parameters, families and values, through the public API.

use rendez::{Document, Network, Options, Severity, Status, Target, Verdict};

use crate::{check, check_on, error, export, files, language, read};

fn case(name: &str) -> String {
    let path = files("parameters").into_iter().find(|path| path.ends_with(name));
    std::fs::read_to_string(path.unwrap()).unwrap()
}

/// Asserts that the last protocol of `source` has the words of the plain term.
fn means(source: &str, term: &str) {
    let name = read(source).items().pop().unwrap();
    assert_eq!(language(source, &name), language(term, "Main"), "{source}");
}

fn spelt(verdict: Verdict) -> String {
    serde_json::to_value(verdict).unwrap().as_str().unwrap().to_owned()
}

/// The files are model-labelled, each by a comment on its first line.
#[test]
fn every_case_gives_its_answer() {
    let files = files("parameters");
    assert!(files.len() >= 21);
    for file in files {
        let source = std::fs::read_to_string(&file).unwrap();
        let (form, answer) = source.lines().next().unwrap().split_once(": ").unwrap();
        match form {
            "// means" => means(&source, answer),
            "// error" => {
                assert!(Document::parse(&source, None).has_errors(), "{source}")
            }
            "// expect" => {
                let verdict = spelt(check(&source).verdict);
                assert!(
                    answer.split(" or ").any(|one| one == verdict),
                    "{source}{verdict}"
                );
            }
            "// networks" => {
                for (network, verdict) in
                    answer.split(' ').filter_map(|pair| pair.split_once('='))
                {
                    let network: Network =
                        serde_json::from_value(network.into()).unwrap();
                    assert_eq!(
                        spelt(check_on(&source, network).verdict),
                        verdict,
                        "{source}{network:?}"
                    );
                }
            }
            other => panic!("{other} in {}", file.display()),
        }
    }
}

#[test]
fn each_form_means_what_it_stands_for() {
    for (source, term) in [
        (
            "const n = 2; for i in 1..n { m -> w[i] : go }",
            "m -> w[1] : go . m -> w[2] : go",
        ),
        ("protocol G = a -> b : m(n) ; const n = k * 2; const k = 3;", "a -> b : m(6)"),
        (
            "a -> b : x . for + i in 1..0 { a -> b : y } . for || i in 2..1 { a -> b : z }",
            "a -> b : x",
        ),
        (
            "for i in 0..1 { for j in i..1 { w[i][j] -> m[-j] : a } }",
            "\"w[0][0]\" -> \"m[0]\" : a . w[0][1] -> m[-1] : a . w[1][1] -> m[-1] : a",
        ),
        (
            "for c in { red, green } { a -> b : m(c) }",
            "a -> b : m(red) . a -> b : m(green)",
        ),
        (
            "a -> w[1] [int] . a -> w[1] { x, y } . a -> q [int]",
            "a -> \"w[1]\" : (int) . a -> \"w[1]\" : { x, y } . a -> q : (int)",
        ),
        (
            "a -> { b, c } : m(x : bool) . c -> d : n(not x)",
            "a -> {b, c} : m(false) . c -> d : n(true) + a -> {b, c} : m(true) . c -> d : n(false)",
        ),
        (
            "a -> b : m(x : 0..1, y : 0..1 where y >= x)",
            "a -> b : { m(0, 0), m(0, 1), m(1, 1) }",
        ),
        (
            "a -> b : m<x : 1..2> . b -> a : n<x + 1>",
            "a -> b : { m(1) . b -> a : n(2), m(2) . b -> a : n(3) }",
        ),
        (
            "a -> b : m(x : 0..1) . b -> a : n((x - 1))",
            "a -> b : { m(0) . b -> a : n(-1), m(1) . b -> a : n(0) }",
        ),
        (
            "a -> b : m(c : { red, blue }) . if c == red then b -> a : stop . b -> a : wait",
            "a -> b : { m(red) . b -> a : stop . b -> a : wait, m(blue) }",
        ),
        (
            "if 1 < 2 then a -> b : x else a -> b : y . a -> b : z + a -> b : w",
            "a -> b : { x, w }",
        ),
        (
            "a -> b : m(x : 0..1) . (b -> a : n(y : 0..1 where y > x) + b -> a : no)",
            "a -> b : { m(0) . b -> a : { n(1), no }, m(1) . b -> a : no }",
        ),
        (
            "a -> b : pin(n : int) . b -> a : hello(name : string)",
            "a -> b : pin(int) . b -> a : hello(string)",
        ),
        (
            "protocol Menu = Add + Quit; protocol Quit = c -> s : quit; protocol Add = c -> s : add . Menu; protocol G = Menu . s -> c : bye;",
            "(c -> s : add)* . c -> s : quit . s -> c : bye",
        ),
        (
            "protocol All(m, w) = for i in 1..2 { m -> w[i] : go }; protocol G = All(boss, clerk);",
            "boss -> clerk[1] : go . boss -> clerk[2] : go",
        ),
        (
            "protocol A(a, b) = automaton { initial s; final t; s [a -> b : m] s; s [b -> a : n] t; }; protocol G = A(q, p) . p -> q : z;",
            "(q -> p : m)* . p -> q : n . p -> q : z",
        ),
        // A loop of the caller does not capture a name in the protocol that it calls.
        (
            "protocol X = a -> b : x; protocol A(p) = p -> b : y . X; protocol G = rec X . A(c) . X;",
            "rec Y . c -> b : y . a -> b : x . Y",
        ),
    ] {
        means(source, term);
    }
}

#[test]
fn the_new_keywords_are_still_names() {
    let names = "protocol if = picks -> where : for; protocol for = then -> else : in; protocol const = if . for + if* || for;";
    means(
        names,
        "picks -> where : for . then -> else : in + (picks -> where : for)* || then -> else : in",
    );
    means(
        "rec if . for -> const : if(where) . if",
        "rec X . for -> const : if(where) . X",
    );
    let types = "type if = !int; type for = ?int; type T = !bool; claim C = ?bool . for dual (!bool . if); process P = new x y : !int . for + T in 0;";
    assert!(!Document::parse(types, None).has_errors());
    assert_eq!(
        check("system A { const = for!if; for = const?if; }").verdict,
        Verdict::DeadlockFree
    );
}

#[test]
fn a_state_has_only_the_values_that_can_still_be_read() {
    let states = |source: &str| {
        read(source)
            .protocol("G")
            .unwrap()
            .automaton()
            .unwrap()
            .states()
            .len()
    };
    assert_eq!(states(&case("forgotten-values.rdv")), 5);
    // Forty values in scope would give 2⁴⁰ states, if each were not forgotten after its use.
    let steps =
        (0..40).map(|at| format!("p -> q : a(x{at} : bool) . q -> p : b(x{at}) . "));
    assert_eq!(states(&format!("protocol G = {} end;", steps.collect::<String>())), 121);
}

#[test]
fn errors_name_the_cause_the_place_and_the_values() {
    let sources = [
        &case("error-no-value.rdv"),
        &case("error-not-last.rdv"),
        "protocol A = B + p -> q : m; protocol B = C; protocol C = A;",
        "protocol A(k : 0..2) = p -> q : m . A(k + 1); protocol G = A(0);",
        "const n = 1; for i in 0..n - 1 { w[i] -> w[(i + 1) % n] : go }",
        "protocol A(a, b) = a -> b : m; protocol G = p -> q : go . A(p, p);",
        "p -> q : m(x : 0..2) . q -> p : n(6 / (2 - x))",
        "p -> q : m(x : 0..2) . if x then q -> p : n",
        "p -> q : m(x : 0..2) . q -> p : n(y + 1)",
        "(p -> q : m(x : 0..2) . q -> p : a) . q -> p : n(x)",
        "protocol A(a, b) = a -> b : m; protocol G = A(p);",
        "protocol A(a) = a -> b : m(a + 1);",
        "protocol A(k : 0..2) = a -> b : m(k); system S implements A { a = end; }",
        "protocol A(k : 0..2) = a -> b : m(k); protocol G = A;",
        "rec X . p -> q : m . X(1)",
        "if true then p -> q : a + p -> q : b else p -> q : c",
        "system S { p = p picks x : bool . q!m(x); q = end; }",
        "system S { w[i in 1..2] = w[i + 1]!m; }",
        "type T(k : 0..1) = p : q!m(k); system S { q = T(0); p = end; }",
        "const a = b; const b = a + 1; p -> q : m",
        "const n = 1; const n = 2; p -> q : m",
        "type red = !int; protocol G = p -> q : m(c : { red, green });",
        "for i in 1 { p -> q : m }",
        "for i in 1..2 || { p -> q : m }",
        "p -> q : m(x : 0..1) . q -> r : m(x : 0..1)",
        "for i in int { p -> q : m }",
    ];
    let shown = sources.map(|source| {
        let document = Document::parse(source, None);
        let problems = document.diagnostics().iter().map(|problem| {
            let (label, hint) = (&problem.label, problem.hint.as_deref().unwrap_or("-"));
            format!(
                "  at `{}`: {}\n    {hint}\n",
                &source[label.span.start..label.span.end],
                label.message
            )
        });
        format!("{}\n{}", source.lines().last().unwrap(), problems.collect::<String>())
    });
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn what_is_too_large_is_named() {
    for (source, names) in [
        (&*case("error-too-many.rdv"), "`x`, `y` and `z` together have too many values"),
        ("for i in 1..1000000000000 { p -> q : m }", "`i` has too many values"),
    ] {
        assert!(error(source).0.starts_with(names), "{:?}", error(source));
    }
}

#[test]
fn deep_nesting_is_unfolded_or_refused() {
    let depth = rendez::limits::MAX_NESTING - 2;
    let nested = |open: &str, close: &str| {
        format!("const n = 1; {}p -> q : m{}", open.repeat(depth), close.repeat(depth))
    };
    for (open, close) in [
        ("if n > 0 then ", ""),
        ("for i in 1..n { ", "}"),
        ("p -> q : a + end || p -> q : m(n) . (", ")*"),
    ] {
        assert!(!Document::parse(&nested(open, close), None).has_errors(), "{open}");
    }
    let chain = |link: &str| {
        let items = (0..2000)
            .map(|at| format!("protocol A{at}(k : 0..1) = {link} A{}(k);", at + 1));
        items.collect::<String>() + "protocol A2000(k : 0..1) = end; protocol G = A0(1);"
    };
    assert_eq!(check(&chain("p -> q : m .")).verdict, Verdict::Realizable);
    assert!(error(&chain("p -> q : m . end ||")).0.contains("nested more than"));
}

#[test]
fn families_of_participants_work_in_systems_types_and_processes() {
    let source = "const n = 2;
        protocol G = for i in 1..n { m -> w[i] : task(i) };
        type Worker(i : 1..n) = w[i] : m?task(i);
        system S implements G { m = for i in 1..n { w[i]!task(i) }; w[i in 1..n] = Worker(i); }
        claim C = G@w[n] <: Worker(2);
        def Last(x : G@w[n]) = x[m]?task(k);
        process P = new s : G in s[m][w[1]]!task(n) . s[m][w[n]]!task(7) | s[w[1]][m]?task(k) | Last(s[w[2]]);";
    let report = read(source).check(&Options::default());
    assert_eq!(report.status(), Status::Holds, "{report:#?}");
    let notes = report
        .diagnostics
        .iter()
        .map(|note| (note.severity, &*note.label.message));
    assert_eq!(
        Vec::from_iter(notes),
        [(Severity::Note, "Typing does not check the values of `G`, only their types.")]
    );
    assert!(export(&case("ring.rdv"), Target::System).contains("w[3]?go"));
}

#[test]
fn claims_tell_values_apart() {
    let types = "type Few = !m(x : 0..1); type Many = !m(x : 0..3); type Count(k : 0..3) = if k > 0 then !tick() . Count(k - 1);";
    for (claim, verdict) in [
        ("Few <: Many", Verdict::Holds),
        ("Many <: Few", Verdict::Fails),
        ("Count(2) dual (?tick() . ?tick())", Verdict::Holds),
        ("Count(3) dual (?tick() . ?tick())", Verdict::Fails),
    ] {
        assert_eq!(
            check(&format!("{types} claim C = {claim};")).verdict,
            verdict,
            "{claim}"
        );
    }
}

#[test]
fn skeletons_of_protocols_with_values_are_well_typed() {
    // Only the condition keeps this index in bounds, so its erasure needs the count.
    let walk = "protocol Walk(i : 0..2, left : 0..2) = if left > 0 then w[i] -> w[i + 1] : go(left) . Walk(i + 1, left - 1); protocol G = Walk(0, 2);";
    let cases = [
        "higher-lower.rdv",
        "two-buyers.rdv",
        "pick-told.rdv",
        "retries.rdv",
        "scatter-gather.rdv",
    ];
    for source in cases.map(case).into_iter().chain([walk.to_owned()]) {
        let program = export(&source, Target::Processes);
        assert_eq!(
            check(&format!("{source}\n{program}")).verdict,
            Verdict::WellTyped,
            "{program}"
        );
    }
}

#[test]
fn a_number_stays_a_sort_for_processes_that_use_it_as_one() {
    for value in ["404", "404()"] {
        let source = format!(
            "protocol G = p -> q : m(404); process P = new s : G in s[p]!m({value}) | s[q]?m(x);"
        );
        assert_eq!(check(&source).verdict, Verdict::WellTyped, "{source}");
    }
}

#[test]
fn merging_sees_names_and_families_unfolded_and_no_values() {
    let merges = |source: &str| check(source).merge.unwrap().full;
    for name in ["rally.rdv", "named-loop.rdv", "retries.rdv"] {
        assert_eq!(merges(&case(name)), Some(true), "{name}");
    }
    let untold = "protocol A = p -> q : { a . r -> t : x . A, b . r -> t : y };";
    assert_eq!(merges(untold), Some(false));
    assert_eq!(merges(&case("two-buyers.rdv")), None);
    assert_eq!(merges("p -> q : m(2)"), Some(true));
}
