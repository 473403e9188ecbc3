//! Values of `int`, `string` and opaque sorts, which are checked through a window.

use fastrand::Rng;
use rendez::{
    Document, ItemReport, Method, Network, Options, RepairError, Selection, Simulator,
    Standing, Target, Verdict,
};

use crate::{check, error, export, language, read};

/// Enough for these small protocols, and quick where a search never ends.
const BUDGET: u64 = 1_000_000;

pub fn quick_check(document: &Document, network: Network) -> ItemReport {
    let mut options = Options::default();
    (options.network, options.budget) = (network, BUDGET);
    document.check(&options).items.pop().unwrap()
}

/// One letter for each network: `x` if it is refuted, `?` if unknown and `v` if it holds.
pub fn verdicts(source: &str) -> String {
    let document = read(source);
    let letter = |network: &Network| match quick_check(&document, *network).verdict {
        Verdict::Unrealizable => 'x',
        Verdict::Unknown => '?',
        Verdict::Realizable => 'v',
        other => panic!("{other:?}: {source}"),
    };
    Network::ALL.iter().map(letter).collect()
}

#[test]
fn a_window_refutes_only_what_the_written_protocol_forbids() {
    for (source, expected) in [
        ("a -> b : m(x : int) . c -> d : n(x)", "xxxx"),
        ("a -> b : m(x : int) . b -> c : m(x) . c -> a : n(x + 1)", "????"),
        // Only a value that is compared later shows the fault.
        (
            "a -> b : m(x : int) . if x > 500 then c -> d : big else c -> d : small",
            "xxxx",
        ),
        ("a -> b : m(x : int) . if x == -77 then c -> d : hit", "xxxx"),
        // What c sends fits a value of x that no window has.
        ("a -> b : m(x : int) . c -> d : n(y : int where y > 0 or x * x < 0)", "????"),
        // No value of the window fits here, and yet it is no dead end.
        ("a -> b : m(x : int) . b -> a : n(y : int where y * y == 1000000)", "????"),
        ("a -> b : m(x : int where x > 0) . c -> b : n(y : int where y > 0)", "??x?"),
        ("a -> b : m(x : int where x > 0) . a -> b : m(y : int where y > 0)", "???x"),
        ("a -> b : m(x : int where x > 0) + b -> a : n", "?xxx"),
        ("a picks x : int . if x > 9 then b -> c : yes else b -> c : no", "xxxx"),
        ("a picks x : int . a -> b : m(x) . b -> a : n(x)", "????"),
        ("a -> b : m(t : Title) . c -> d : n(t)", "xxxx"),
        ("a -> b : m(t : Title) . b -> c : m(u : Title where u != t)", "????"),
        ("a -> b : m(s : string) . if s == \"root\" then c -> d : alarm", "xxxx"),
        // The states never end, and the last numbers do not fit 64 bits.
        (
            "protocol C(k : int) = a -> b : m(k) . b -> a : ok . C(k + 1); protocol G = C(0);",
            "????",
        ),
        (
            "protocol C(k : int) = a -> b : m(k) . b -> a : ok . C(k * 99999); protocol G = C(1);",
            "????",
        ),
        (
            "protocol C(k : int) = a -> b : m(k) . C(k + 1); protocol G = C(0) || c -> d : n;",
            "????",
        ),
        (
            "protocol W = a -> b : m(x : int) . b -> a : n(x); protocol G = W . b -> c : done;",
            "????",
        ),
        (
            "protocol W = a -> b : m(x : int) . c -> d : n(x); protocol G = e -> a : go . W;",
            "xxxx",
        ),
        // These are finite after all.
        (
            "a -> b : m(x : int where 0 <= x and x < 4) . b -> c : n(y : int where y == x + 1)",
            "vvvv",
        ),
        (
            "a -> b : m(s : string where s == \"on\" or s == \"off\") . b -> c : m(s)",
            "vvvv",
        ),
        (
            "protocol C(k : int) = if k < 5 then a -> b : m(k) . b -> a : ok . C(k + 1); protocol G = C(0);",
            "vvvv",
        ),
    ] {
        assert_eq!(verdicts(source), expected, "{source}");
    }
}

#[test]
fn a_window_of_a_small_protocol_has_every_path_with_its_values() {
    for form in [
        "protocol G = (a -> b : m(x : D) . b -> a : n(x) || c -> d : k . d -> c : l) . a -> c : z;",
        "protocol G = a -> b : m(x : D) . for i in 1..2 { b -> w[i] : n(x) } . for || i in 1..2 { w[i] -> a : k }
           . for + i in 1..2 { a -> w[i] : z } . for + i in 1..0 { a -> b : never };",
        "protocol G = rec X . a -> b : { m(x : D) . (b -> a : n(x))* . b -> a : k . X, stop };",
        "protocol H = automaton { initial s; final t; s [a -> b : k] t; t [b -> a : l] s; };
         protocol R(p, q, v : D) = p -> q : { hit(v) . R(q, p, v), miss };
         protocol G = a picks x : D . H . R(a, c, x) . H;",
    ] {
        let [window, finite] = ["int", "-2..3"].map(|domain| form.replace('D', domain));
        assert!(read(&window).protocol("G").unwrap().is_partial());
        assert_eq!(language(&window, "G"), language(&finite, "G"), "{form}");
    }
}

#[test]
fn errors_are_those_that_the_written_protocol_has() {
    for (source, message) in [
        (
            "a -> b : m(x : int) . b -> a : n(y : int where 0 < y and y < x)",
            "No value of `y` fits here, and there is no other way on, when x = 0.",
        ),
        ("a -> b : m(x : int) . b -> a : n(10 / x)", "This divides by zero, when x = 0."),
        (
            "a -> b : m(x : int) . b -> a : n(x) . Nope",
            "There is no protocol called `Nope`, and no `rec` for it here.",
        ),
    ] {
        assert_eq!(error(source).0, message);
    }
}

#[test]
fn nothing_is_stated_that_holds_only_of_the_window() {
    let protocol = "protocol G = a -> b : m(x : int where x > 0) . b -> a : n(x);";
    let report = check(protocol);
    assert_eq!(report.reasons[0], "Rendez tried `x in { 1..6 }`.");
    assert!(report.classes.is_empty() && report.merge.unwrap().full.is_none());
    for item in [
        "system S implements G { a = b!m(1) . b?n(1); b = a?m(1) . a!n(1); }",
        "system S { a = b!m(x : int where x > 900) . b?n(x); b = a?m(x : int) . a!n(x); }",
        "type T = !m(x : int where x > 0); type U = dual(T); claim C = T dual U;",
        "protocol H = p -> q : give(G@a);",
    ] {
        let report = check(&format!("{protocol} {item}"));
        assert_eq!((report.verdict, report.stranded), (Verdict::Unknown, None), "{item}");
    }
    let document = read(protocol);
    for target in [Target::Dot, Target::Promela, Target::LocalTypes, Target::Scribble] {
        let refusal = document.export(target, &Selection::default()).unwrap_err();
        assert!(refusal.to_string().contains("`x` has too many values"), "{refusal}");
    }
    assert_eq!(document.repair(None, &Options::default()), Err(RepairError::Partial));
    let typed = format!("{protocol}\n{}", export(protocol, Target::Processes));
    assert_eq!(check(&typed).verdict, Verdict::WellTyped);
}

#[test]
fn an_explanation_names_the_variable_that_is_not_known() {
    let source = "a -> b : v(x : int) . b -> c : v(y : int where y > x) . c -> d : v(z : int where z > x)";
    let witness = check(source).witness.unwrap();
    let blame = witness.blame.unwrap().text;
    assert!(blame.starts_with("c does not know the `x` of step 1"), "{blame}");
    let last = witness.explanation.last().unwrap();
    assert!(
        last.starts_with("Here `x = 0`, so c must not")
            && last.contains("has not learnt"),
        "{last}"
    );
}

#[test]
fn a_window_that_stops_after_a_pick_is_no_error() {
    let source = "protocol C(k : int) = a picks x : bool . a -> b : m(k) . C(k + 1); protocol G = C(0);
        system S implements G { a = b!m(0); b = a?m(0); }";
    assert_eq!(check(source).verdict, Verdict::Unknown);
}

#[test]
fn the_edge_of_a_window_is_no_deadlock() {
    let document =
        read("protocol C(k : int) = a -> b : m(k) . C(k + 1); protocol G = C(0);");
    let system = document.protocol("G").unwrap().projections().unwrap();
    let mut run = Simulator::new(system, Network::Rendezvous);
    while let Some(next) = run.moves().pop() {
        assert_eq!(run.status().standing, Standing::Running);
        run.take(next).unwrap();
    }
    assert_eq!(run.status().standing, Standing::Unknown);
    assert!(run.status().explanation[0].starts_with("The window ends here."));
}

fn comparison(rng: &mut Rng, own: &str, other: &str) -> String {
    let operator = rng.choice(["<", "<=", ">", ">=", "==", "!="]).unwrap();
    format!("{own} {operator} {other} + {}", rng.i32(-1..=1))
}

#[test]
fn a_where_that_bounds_its_binder_gives_just_the_values_that_meet_it() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let [a, b, c] = [(); 3].map(|()| {
            let own = rng
                .choice(["x", "-x", "2 * x", "1 - x * 3", "x * x", "x - x", "k"])
                .unwrap();
            let other = rng.choice(["k", "0", "x", "5"]).unwrap();
            comparison(rng, own, other)
        });
        let condition =
            format!("-7 < x and not (x > 6) and (({a}) or not (({b}) and ({c})))");
        let [endless, finite] = ["int", "-9..9"].map(|domain| {
            format!("p -> q : k(k : -2..2) . p -> q : {{ m(x : {domain} where {condition}), no }}")
        });
        assert_eq!(language(&endless, "Main"), language(&finite, "Main"), "{condition}");
    }
}

/// A protocol that sends x and y, with `D` for their domain. Each `where` has another branch
/// beside it, so that no range leaves a dead end.
fn random_protocol(rng: &mut Rng) -> String {
    let [first, second, third, fourth] = [(); 4].map(|()| {
        let mut roles = ["a", "b", "c", "d"];
        let count = rng.usize(2..=4);
        rng.shuffle(&mut roles[..count]);
        format!("{} -> {}", roles[0], roles[1])
    });
    let (bound, test) = (comparison(rng, "y", "x"), rng.choice(["x", "y"]).unwrap());
    let test = comparison(rng, test, "1");
    let again = rng.choice(["", "", " . G"]).unwrap();
    let last = match rng.u8(0..4) {
        0 => format!("if {test} then {third} : yes{again} else {fourth} : no"),
        1 => format!("if {test} then {third} : yes"),
        2 => format!("{third} : m(y){again}"),
        _ => format!("({third} : m(x) || {fourth} : k)"),
    };
    let start = if rng.u8(0..5) == 0 {
        "a picks x : D".to_owned()
    } else {
        format!("{first} : m(x : D)")
    };
    format!(
        "protocol G = {start} . {second} : {{ m(y : D where {bound}) . {last}, stop }};"
    )
}

/// The exact checkers are the oracle, on a range that is much wider than the values of any
/// counterexample. Its projections must have the run, and it must forbid that too.
#[test]
fn a_refutation_by_a_window_holds_for_a_wide_range() {
    let (mut refuted, mut unknown) = (0, 0);
    for seed in 0..60 {
        let form = random_protocol(&mut Rng::with_seed(seed));
        let [window, wide] =
            ["int", "-7..8"].map(|domain| read(&form.replace('D', domain)));
        let network = Network::ALL[seed as usize % Network::ALL.len()];
        let report = quick_check(&window, network);
        let Some(witness) = report.witness else {
            assert_eq!(report.verdict, Verdict::Unknown, "{form}");
            unknown += 1;
            continue;
        };
        refuted += 1;
        assert_eq!(report.method, Some(Method::Window));
        for document in [&window, &wide] {
            let system = document.protocol("G").unwrap().projections().unwrap();
            let mut run = Simulator::new(system, network);
            witness
                .run
                .iter()
                .for_each(|step| _ = run.take_step(step).expect(&form));
            let status = run.status();
            let stops_early =
                witness.lost_after.is_none() && status.standing == Standing::Forbidden;
            // A message that is only out of place in a mailbox shows once it is read.
            let is_lost = status.lost_after.is_some()
                || network == Network::Mailbox
                    && quick_check(&wide, network).witness.is_some();
            assert!(stops_early || is_lost, "{network:?} {form}\n{witness:?}");
        }
    }
    assert!(refuted >= 15 && unknown >= 5, "{refuted} and {unknown}");
}

#[test]
fn scribble_s_refinements_count_where_they_show_a_fault() {
    let nuscr = |sender: &str| {
        format!(
            "global protocol G(role A, role B, role C) {{
               rec L [n<A, B>: int{{n >= 0}} = 0] {{
                 m(x: int{{x > n}}) from A to B; k() from B to C; j() from C to B;
                 choice at {sender} {{ r(y: int{{y = x}}) from {sender} to A; continue L [n + 1]; }}
               }} }}"
        )
    };
    let star = |told: &str, condition: &str| {
        format!(
            "global protocol G(role A, role B, role C) {{ m(n0: int) from A to {told}; do Aux(B, C); @'B[n0]' }}
             aux global protocol Aux(role B, role C) @'B[n: int = 0]' {{
               go() from B to C; guess(x: int) from C to B;
               choice at B {{ no() from B to C; @\"!(x = n)\" do Aux(B, C); @'B[n]' }}
               or {{ yes() from B to C; @\"{condition}\" }} }}"
        )
    };
    for (source, verdict) in [
        (nuscr("B"), Verdict::Realizable),
        (nuscr("C"), Verdict::Unrealizable),
        (star("B", "x = n"), Verdict::Realizable),
        (star("C", "x = n"), Verdict::Unrealizable),
        // A refinement that cannot be read might be what makes the others harmless.
        (star("C", "f(x) = n"), Verdict::Realizable),
        // A run that the refinements leave with no way on shows nothing.
        (
            "global protocol G(role A, role B, role C, role D) { m(x: int) from A to B;
               n(y: int{x = 2 * y}) from B to A; k() from C to D; }"
                .to_owned(),
            Verdict::Realizable,
        ),
    ] {
        let document = read(&source);
        let report = quick_check(&document, Network::Fifo);
        assert_eq!(report.verdict, verdict, "{source}");
        assert!(document.diagnostics()[0].label.message.contains("refinements"));
        let system = document.protocol("G").unwrap().projections().unwrap();
        let mut run = Simulator::new(system, Network::Fifo);
        assert!(
            report
                .witness
                .iter()
                .flat_map(|witness| &witness.run)
                .all(|step| run.take_step(step).is_ok())
        );
    }
}
