//! The programs that are written for a system: they compile, run, and print one of its
//! runs.

mod edits;
mod names;
mod toolchains;

use rendez::{Network, Selection, Simulator, Standing, Target, Verdict};

use self::toolchains::{Batch, rustc};
use crate::{Output, check_on, files, read};

const NETWORKS: [Network; 2] = [Network::Rendezvous, Network::Fifo];

/// After how many messages a program with a loop stops, as the docs state.
const USUAL_LIMIT: usize = 20;

const DEADLOCK_STATUS: i32 = 2;

/// How often a program is run to see that nothing goes wrong.
const RUNS: usize = 8;

/// How often a program may be run until something likely happens.
const ATTEMPTS: usize = 300;

/// The sender may stop before each message.
const STAR: &str = "(p -> q : m)*";

/// Protocols that work under rendezvous. Each tests another ability of the programs'
/// runtime.
const SHAPES: [&str; 6] = [
    STAR,
    "(p -> q : <bool> . q -> p : <int>)*",
    // What `r` may send depends on what `p` has sent.
    "p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2",
    // Each sender is in a final state, but they cannot both stop.
    "q -> p : m + r -> p : n",
    // `r` is left behind in a state that is not final.
    "p -> r : go . rec X . p -> q : tick . X",
    // The choices nest deeper than the code does.
    "p -> q : { a(int, Item), b . q -> p : { c, d . p -> q : { e, f . q -> p : { g, h } } } }",
];

/// Systems that can deadlock, each with a line of the report.
const DEADLOCKS: [(&str, Network, &str); 6] = [
    (BEHIND_FINAL, Network::Rendezvous, "q waits for p → q : y."),
    (BEHIND_FINAL, Network::Fifo, "p waits for q → p : x."),
    (
        "system S { p = q!a . q?b; q = p!b . p?a; }",
        Network::Rendezvous,
        "p waits for p → q : a.",
    ),
    ("system S { p = q!a; q = p?b; }", Network::Fifo, "p → q : a is never read."),
    (
        "system S { p = q!a . idle; q = p?a; }",
        Network::Fifo,
        "p has returned without finishing.",
    ),
    (
        "p -> q : a . r -> s : a + p -> q : b . r -> s : b . s -> q : b",
        Network::Rendezvous,
        "q waits for",
    ),
];

const BEHIND_FINAL: &str =
    "system S { p = q!m . (end + q!n . q?x); q = p?m . (end + p?n . p?y); }";

fn written(source: &str, target: Target, network: Network) -> String {
    let mut selection = Selection::default();
    selection.options.network = network;
    read(source).export(target, &selection).unwrap()
}

/// The gallery's classics and the shapes, on each network where they work.
fn sound_cases() -> Vec<(String, Network)> {
    let examples = files("../../static/examples")
        .into_iter()
        .map(|path| std::fs::read_to_string(path).unwrap());
    let mut sources: Vec<String> =
        examples.filter(|text| text.contains("//! group: Classics")).collect();
    assert!(sources.len() >= 5);
    sources.extend(SHAPES.map(str::to_owned));
    // With no loop, there may be more messages than the usual limit or a block holds.
    sources.push(["p -> q : m . q -> p : n"; 26].join(" . "));
    let is_sound = |(source, network): &(String, Network)| {
        matches!(
            check_on(source, *network).verdict,
            Verdict::Realizable | Verdict::Implements | Verdict::DeadlockFree
        )
    };
    let on_each = |source: String| NETWORKS.map(|network| (source.clone(), network));
    sources.into_iter().flat_map(on_each).filter(is_sound).collect()
}

/// A system of three small automata, with mixed choices and final states anywhere.
fn random_system(random: &mut fastrand::Rng) -> String {
    const ROLES: [&str; 3] = ["p", "q", "r"];
    let mut automaton = |role: usize| {
        let mut edges = String::new();
        for (from, label) in [(0, "a"), (0, "b"), (0, "a"), (1, "a"), (1, "b")] {
            let partner = ROLES[(role + random.usize(1..ROLES.len())) % ROLES.len()];
            let (action, to) = (["!", "?"][random.usize(..2)], random.usize(..3));
            edges += &format!("s{from} [{partner}{action}{label}] s{to}; ");
        }
        let finals = ["s2", "s0, s2", "s1, s2"][random.usize(..3)];
        format!("{} = automaton {{ initial s0; final {finals}; {edges}}};", ROLES[role])
    };
    format!("system S {{ {} {} {} }}", automaton(0), automaton(1), automaton(2))
}

fn messages_sent(output: &Output) -> usize {
    output
        .stdout
        .lines()
        .filter(|line| !line.contains(" receives "))
        .count()
}

/// Replays what a program printed in the simulator, which has to agree on how the run
/// ended: in a deadlock, complete, or cut short by the usual limit.
#[track_caller]
fn assert_is_run(source: &str, network: Network, output: &Output) {
    let context = format!("{source}\n{network:?}\n{}{}", output.stdout, output.stderr);
    let document = read(source);
    let name = document.items().pop().unwrap();
    let system = document
        .system(&name)
        .unwrap_or_else(|| document.protocol(&name).unwrap().projections().unwrap());
    let mut run = Simulator::with_bound(system, network, USUAL_LIMIT + 1);
    for line in output.stdout.lines() {
        let next = run
            .moves()
            .into_iter()
            .find(|next| next.to_step().to_string() == line);
        run.take(next.unwrap_or_else(|| panic!("{line} in\n{context}")))
            .unwrap();
    }
    let standing = run.status().standing;
    if standing == Standing::Deadlock {
        assert_eq!(output.status, DEADLOCK_STATUS, "{context}");
        assert!(output.stderr.starts_with("Deadlock"), "{context}");
    } else {
        assert_eq!((output.status, &*output.stderr), (0, ""), "{context}");
        let is_cut =
            standing == Standing::Running && messages_sent(output) == USUAL_LIMIT;
        assert!(standing == Standing::Complete || is_cut, "{context}");
    }
}

fn programs_print_runs(target: Target) {
    let (sound, random) = (sound_cases(), &mut fastrand::Rng::with_seed(1));
    let endless = "rec X . p -> q : m . X";
    let mut cases = sound.clone();
    cases.extend(DEADLOCKS.map(|(source, network, _)| (source.to_owned(), network)));
    cases.extend(NETWORKS.map(|network| (endless.to_owned(), network)));
    cases.extend(
        NETWORKS
            .repeat(4)
            .into_iter()
            .map(|network| (random_system(random), network)),
    );
    let programs = cases
        .iter()
        .map(|(source, network)| written(source, target, *network));
    let programs = Vec::from_iter(programs);
    toolchains::assert_formatted(target, &programs);
    let batch = Batch::compile(target, &programs);
    let outputs = |source: &str, network: Network, limit: Option<usize>| {
        let at = cases.iter().position(|case| (&*case.0, case.1) == (source, network));
        let batch = &batch;
        std::iter::repeat_with(move || batch.run(at.unwrap(), limit))
    };

    for case @ (source, network) in &cases {
        for output in outputs(source, *network, None).take(RUNS) {
            assert_is_run(source, *network, &output);
            if sound.contains(case) {
                assert!(output.status == 0 && messages_sent(&output) > 0, "{source}");
            }
        }
    }
    for (source, network, line) in DEADLOCKS {
        let mut attempts = outputs(source, network, None).take(ATTEMPTS);
        let output = attempts.find(|output| output.stderr.contains(line)).expect(source);
        assert_is_run(source, network, &output);
    }
    for network in NETWORKS {
        // By default, a final state with a way on sometimes stops and sometimes goes on.
        for length in [1, 2] {
            let mut attempts = outputs(STAR, network, None).take(ATTEMPTS);
            assert!(attempts.any(|output| messages_sent(&output) == length));
        }
        for (limit, sent) in [(None, USUAL_LIMIT), (Some(3), 3), (Some(0), 0)] {
            let output = outputs(endless, network, limit).next().unwrap();
            let lines = if network == Network::Fifo { 2 * sent } else { sent };
            assert_eq!((output.status, messages_sent(&output)), (0, sent));
            assert_eq!(output.stdout.lines().count(), lines);
        }
    }
}

#[test]
#[ignore = "needs Go"]
fn go_programs_are_formatted_and_print_a_run() {
    programs_print_runs(Target::Go);
}

#[test]
#[ignore = "is slow"]
fn rust_programs_are_formatted_and_print_a_run() {
    programs_print_runs(Target::Rust);
}

/// Each case with families or values, and one whose condition would end a comment or reorder it.
fn programs_of_erasures_run(target: Target) {
    let odd = "p -> q : m(x : { \"a\\nb */\", \"\u{202e}\" }) . if x == \"a\\nb */\" then q -> w[-1] : a else q -> w[1] : b";
    let cases = crate::exports_with_parameters::cases().map(|(_, source)| source);
    let cases = cases.filter(|source| !source.contains("claim "));
    let sources = Vec::from_iter(cases.chain([odd.to_owned()]));
    let programs = Vec::from_iter(
        sources
            .iter()
            .map(|source| written(source, target, Network::Rendezvous)),
    );
    toolchains::assert_formatted(target, &programs);
    let batch = Batch::compile(target, &programs);
    for (at, source) in sources.iter().enumerate() {
        let (output, is_plain) =
            (batch.run(at, None), !programs[at].contains("// Line "));
        assert!(messages_sent(&output) > 0, "{source}\n{}", output.stderr);
        assert!(
            [0, DEADLOCK_STATUS].contains(&output.status),
            "{source}\n{}",
            output.stderr
        );
        if is_plain {
            assert_is_run(source, Network::Rendezvous, &output);
        }
    }
}

#[test]
#[ignore = "needs Go"]
fn go_programs_with_families_and_values_run() {
    programs_of_erasures_run(Target::Go);
}

#[test]
#[ignore = "is slow"]
fn rust_programs_with_families_and_values_run() {
    programs_of_erasures_run(Target::Rust);
}

#[test]
#[ignore = "is slow"]
fn a_send_out_of_turn_or_twice_does_not_compile() {
    let source = "p -> q : ask(int) . q -> p : tell . p -> q : { bye, again }";
    let mut code = written(source, Target::Rust, Network::Rendezvous);
    let uses = [
        ("me.send_ask(1).receive_tell().send_bye().finish();", None),
        ("_ = me.send_ask(1).send_bye();", Some("E0599")),
        ("_ = me.send_ask(1); _ = me.send_ask(2);", Some("E0382")),
        ("_ = me.send_ask(true);", Some("E0308")),
        ("me.send_ask(1).finish();", Some("E0599")),
    ];
    let first_line = code.lines().count() + 1;
    for (at, (body, _)) in uses.iter().enumerate() {
        code += &format!("fn client{at}(me: protocol::role_p::S0) {{ {body} }}\n");
    }
    let folder = tempfile::tempdir().unwrap();
    let errors =
        rustc(&folder, &code, &["--emit=metadata", "--error-format=short"]).stderr;
    for ((body, error), number) in uses.into_iter().zip(first_line..) {
        let found = errors
            .lines()
            .find(|line| line.starts_with(&format!("main.rs:{number}:")));
        let found = found.and_then(|line| line.split(['[', ']']).nth(1));
        assert_eq!(found, error, "{body}\n{errors}");
    }
}

#[test]
fn the_part_to_edit_reads_well() {
    let source = "rec Round . seller -> bidder : price(int) . bidder -> seller : {
        haggle . Round, buy . seller -> bank : invoice(int, Item) . (bank -> seller : remind)* }";
    let parts = [Target::Go, Target::Rust].map(|target| {
        let code = written(source, target, Network::Rendezvous);
        code.split_once("// The rest needs no editing.").unwrap().0.to_owned()
    });
    insta::assert_snapshot!(parts.concat());
}

#[test]
fn what_cannot_be_a_program_is_refused_with_the_reason() {
    let cases = [
        (
            "protocol H = a -> b : x; protocol G = p -> q : m(H@a);",
            Network::Rendezvous,
            "delegates an endpoint",
        ),
        ("p -> q : m", Network::Mailbox, "no other network"),
        ("end", Network::Rendezvous, "no messages"),
    ];
    for (source, network, reason) in cases {
        let mut selection = Selection::default();
        selection.options.network = network;
        for target in [Target::Go, Target::Rust] {
            assert!(
                read(source)
                    .export(target, &selection)
                    .unwrap_err()
                    .to_string()
                    .contains(reason)
            );
        }
    }
}
