//! Large inputs work up to the limits, and beyond them get an error that names the limit.

use rendez::limits::{MAX_DIAGNOSTICS, MAX_NESTING};
use rendez::{Document, Link, LinkError, Options, Target, Verdict};

use crate::families::family;
use crate::{check, error, export, rendez};

#[test]
fn five_thousand_messages_are_within_the_limits() {
    let strangers = (0..5000)
        .map(|at| format!("a{at} -> b{at} : m"))
        .collect::<Vec<_>>()
        .join(" . ");
    let options = (0..5000)
        .map(|at| format!("p -> q : m{at}"))
        .collect::<Vec<_>>()
        .join(" + ");
    for source in [
        family("chain", 1250),
        family("ring", 2500),
        family("workers", 833),
        family("pairs", 1667),
        strangers.replace(" . ", " || "),
        strangers,
        options,
    ] {
        assert_eq!(check(&source).verdict, Verdict::Realizable, "{}", &source[..40]);
    }
}

#[test]
fn deep_nesting_is_refused_in_every_format() {
    let openings = [
        ("", "("),
        ("", "rec X . "),
        ("", "p -> q : { a . "),
        ("process P = ", "("),
        ("process P = ", "new s : G in "),
        ("global protocol P(role A) {", "rec X {"),
        ("μ(t)", "("),
        ("s[p]: ", "q⊕m("),
        ("digraph {", "{"),
    ];
    for (start, opener) in openings {
        assert!(
            error(&(start.to_owned() + &opener.repeat(200_000)))
                .0
                .contains("nested more than 256 levels"),
            "{opener}"
        );
    }
    let calls: String = (0..1000)
        .map(|at| format!("aux global protocol P{at}(role A) {{ do P{}(A); }}", at + 1))
        .collect();
    assert!(
        error(&format!("global protocol M(role A) {{ do P0(A); }} {calls}"))
            .0
            .contains("nested more than")
    );
}

#[test]
fn nesting_up_to_the_limit_works() {
    let source =
        "p -> q : { stop, go . ".repeat(MAX_NESTING) + "end" + &" }".repeat(MAX_NESTING);
    assert_eq!(
        check(&(source.clone() + ";" + &export(&source, Target::System))).verdict,
        Verdict::Implements
    );
    assert_eq!(
        check(&(source.clone() + ";" + &export(&source, Target::Processes))).verdict,
        Verdict::WellTyped
    );
}

#[test]
fn a_huge_file_is_refused() {
    let output = rendez(&["check", "-"], " ".repeat(40 << 20));
    assert_eq!(output.status, 2);
    assert!(output.stderr.contains("larger than 8 MiB"));
    assert_eq!(
        Link::decode(&Link::new(" ".repeat(40 << 20)).encode()),
        Err(LinkError::TooLarge)
    );
}

#[test]
fn whatever_blows_up_names_its_limit() {
    let doubling: String = (1..60)
        .map(|at| format!("protocol P{at} = P{0} . P{0};", at - 1))
        .collect();
    assert!(
        error(&format!("protocol P0 = p -> q : m; {doubling}"))
            .0
            .contains("passes the limit of 500,000 states")
    );
    let shuffle = (0..30)
        .map(|at| format!("(p -> q : a{at} . p -> q : b{at} . p -> q : c{at})"))
        .collect::<Vec<_>>()
        .join(" || ");
    assert!(error(&shuffle).0.contains("the shuffle of `||` passes"));
    let subsets = format!(
        "(p -> q : {{ a, b }})* . p -> q : a{}",
        " . p -> q : { a, b }".repeat(30)
    );
    assert!(error(&subsets).0.contains("the subset construction passes"));
    let calls: String = (1..60)
        .map(|at| {
            format!(
                "aux global protocol P{at}(role A) {{ do P{0}(A); do P{0}(A); }}",
                at - 1
            )
        })
        .collect();
    assert!(
        error(&format!("global protocol M(role A) {{ do P59(A); }} aux global protocol P0(role A) {{ }} {calls}"))
            .0
            .contains("500,000 statements")
    );

    let hard = format!(
        "(p -> q : {{ a, b }})* . p -> r : go . p -> q : a{}",
        " . p -> q : { a, b }".repeat(30)
    );
    // A q that forgets will do, unless it has to know when the rest has come.
    assert_eq!(check(&hard).verdict, Verdict::Realizable);
    let projection = check(&format!("{hard} . q -> r : done"));
    assert_eq!(
        projection.summary,
        "Unknown: projecting the protocol passes the limit of 500,000 states."
    );
    let report = Document::parse(
        &format!(
            "protocol G = {hard}; def D(x : G@q) = x[p]?a; process P = new s : G in 0;"
        ),
        None,
    )
    .check(&Options::default());
    let messages: Vec<&str> = report
        .diagnostics
        .iter()
        .map(|diagnostic| &*diagnostic.label.message)
        .collect();
    assert_eq!(messages, ["Projecting `G` passes the limit of 500,000 states."; 2]);
}

#[test]
fn independent_parts_need_no_shuffle() {
    let parts = (0..200)
        .map(|at| format!("(c{at} -> s{at} : ask . s{at} -> c{at} : tell)*"))
        .collect::<Vec<_>>()
        .join(" || ");
    assert_eq!(check(&parts).verdict, Verdict::Realizable);
    assert_eq!(
        check(&(parts + " || (a -> b : m . x -> y : m)*")).verdict,
        Verdict::Unrealizable
    );
}

#[test]
fn a_long_process_needs_no_stack() {
    let repeated = |step: &str| vec![step; 20_000].join(" . ");
    let source = format!(
        "protocol G = {}; process P = new s : G in {} | {};",
        repeated("p -> q : m"),
        repeated("s[p][q]!m"),
        repeated("s[q][p]?m")
    );
    let report = std::thread::Builder::new()
        .stack_size(128 << 10)
        .spawn(move || check(&source))
        .unwrap()
        .join()
        .unwrap();
    assert_eq!(
        (report.verdict, report.process.unwrap().deadlock),
        (Verdict::WellTyped, Some(false))
    );
}

#[test]
fn a_session_opened_each_round_leaves_finitely_many_states() {
    // After `skip`, r's listener is left behind, once per round.
    let report = check(
        "protocol Round = p -> q : { ask . q -> r : ask, skip };
         protocol Clock = rec X . a -> b : tick . X;
         def Loop(x : Clock@a) = x[b]!tick . new s : Round in
             s[p][q]!ask + s[p][q]!skip
           | s[q][p]?ask . s[q][r]!ask . Loop(x) + s[q][p]?skip . Loop(x)
           | s[r][q]?ask;
         def Hear(y : Clock@b) = y[a]?tick . Hear(y);
         process Main = new c : Clock in Loop(c[a]) | Hear(c[b]);",
    );
    assert_eq!(
        (report.verdict, report.process.unwrap().deadlock),
        (Verdict::WellTyped, Some(false))
    );
}

#[test]
fn diagnostics_are_capped() {
    let report = Document::parse(&"protocol G = ;\n".repeat(10_000), None)
        .check(&Options::default());
    assert_eq!(report.diagnostics.len(), MAX_DIAGNOSTICS + 1);
}

#[test]
fn a_small_file_cannot_stand_for_a_huge_one() {
    let label = "m".repeat(50_000);
    let calls: String = (1..17)
        .map(|at| {
            format!(
                "aux protocol P{at}(role A, role B) {{ do P{0}(A, B); do P{0}(A, B); }}",
                at - 1
            )
        })
        .collect();
    let first = format!(
        "global protocol M(role A, role B) {{ do P16(A, B); }} aux protocol P0(role A, role B) {{ {label}() from A to B; }}"
    );
    assert!(error(&(first + &calls)).0.contains("500,000 statements"));
    assert!(error(&format!("p -> q : {label}")).0.contains("1,000 bytes"));
    let group =
        format!("{{ {} }}", (0..100).map(|at| format!("n{at} ")).collect::<String>());
    assert!(
        error(&format!("digraph {{ {} }}", vec![group; 1000].join(" -> ")))
            .0
            .contains("500,000 edges")
    );
}
