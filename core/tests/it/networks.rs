//! Verdicts and counterexamples on the networks that have queues.

use rendez::{ItemReport, Limit, Method, Network, Options, Verdict, WitnessKind};

use crate::{check, check_on, files, read, rendez};

fn over_fifo(source: &str, bound: u32) -> ItemReport {
    let mut options = Options::default();
    (options.network, options.bound, options.budget) = (Network::Fifo, bound, 1_000_000);
    read(source).check(&options).items.pop().unwrap()
}

#[test]
fn a_protocol_that_works_under_rendezvous_only_says_why() {
    let cases = [
        (
            "p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2",
            "a queue takes a message that its receiver would have refused.",
        ),
        ("p -> q : m + q -> p : m", "both can send at once."),
        (
            "a -> b : m + b -> c : m",
            "a participant can speak too soon, while a message is on its way to it.",
        ),
        (
            "p -> q : a . p -> r : go . r -> q : b + p -> r : run . r -> q : b . q -> p : ok",
            "one message can overtake another.",
        ),
    ];
    for (source, cause) in cases {
        let report = over_fifo(source, 3);
        assert_eq!(
            (check(source).verdict, report.verdict),
            (Verdict::Realizable, Verdict::Unrealizable)
        );
        assert!(
            report
                .summary
                .ends_with(&format!("though it works under rendezvous: {cause}")),
            "{source}: {}",
            report.summary
        );
    }
}

#[test]
fn a_circular_wait_deadlocks_under_rendezvous_only() {
    let source = include_str!("../cases/systems/circular-wait.rdv");
    assert_eq!(
        (check(source).verdict, over_fifo(source, 1).verdict),
        (Verdict::Deadlocks, Verdict::DeadlockFree)
    );
    assert!(over_fifo(source, 1).summary.contains("Under rendezvous it deadlocks"));
}

#[test]
fn a_forbidden_run_is_found_even_if_it_ends_where_allowed_ones_do() {
    let witness = over_fifo("(p -> q : m + q -> p : m)*", 1).witness.unwrap();
    assert_eq!((witness.kind, witness.run.len()), (WitnessKind::Forbidden, 4));
}

#[test]
fn a_verdict_needs_no_bound_on_the_queues() {
    let report = over_fifo("(p -> q : more)* . p -> q : stop", 5);
    assert_eq!(
        (report.verdict, report.fifo.unwrap().exhaustive),
        (Verdict::Realizable, Some(false))
    );
    assert_eq!(
        over_fifo("system S { p = rec X . q!m . X; q = idle; }", 2).verdict,
        Verdict::DeadlockFree
    );
    // The deadlock needs five messages in one queue.
    let five = over_fifo("system S { p = q!m . q!m . q!m . q!m . q!m; q = end; }", 1);
    assert_eq!(five.witness.unwrap().run.len(), 5);
}

/// Each participant sends two messages for every one that it reads, so in every run the
/// queues grow and messages cross.
#[test]
fn the_abstraction_proves_what_no_bound_can() {
    let report = over_fifo(
        "system S { p = rec X . q!a . q!a . q?b . X; q = rec X . p!b . p!b . p?a . X; }",
        5,
    );
    assert_eq!(
        (report.verdict, report.method, report.fifo.as_ref().unwrap().exhaustive),
        (Verdict::DeadlockFree, Some(Method::QueueAbstraction), Some(false))
    );
    assert_eq!(properties(&report), [Some(true), Some(true), Some(false)]);
}

fn properties(report: &ItemReport) -> [Option<bool>; 3] {
    let found = report.properties.unwrap();
    [found.safe, found.live, found.terminating]
}

/// q reads nothing until p has stopped, and then needs as many `b` as `a`. So the queues
/// grow without end, and their lengths matter.
pub const COUNTING: &str = "
    p = rec X . q!a . r!b . X + t!go . q!stop . r!stop;
    r = rec X . p?b . q!b . X + p?stop;
    t = p?go . q!go;
    q = t?go . rec X . p?a . r?b . X + p?stop;";

#[test]
fn a_search_that_every_bound_holds_back_says_how_far_it_got() {
    let report = over_fifo(&format!("system S {{ {COUNTING} }}"), 5);
    assert_eq!(
        (report.verdict, report.stopped_at),
        (Verdict::Unknown, Some(Limit::Budget))
    );
    assert!(
        report.summary.contains("up to 160 messages per queue"),
        "{}",
        report.summary
    );
    assert_eq!(properties(&report), [Some(true), None, Some(false)]);
}

/// The messages cross, so eager runs prove nothing, and the fault is behind 20 of them.
#[test]
fn the_search_raises_its_bound_until_it_finds_a_fault() {
    let [sends, receives] = ["@!m . ", "@?m . "].map(|step| step.repeat(20));
    let side = |other, last| format!("{sends}{receives}{last}").replace('@', other);
    let source =
        format!("system S {{ p = {}; q = {}; }}", side("q", "@!a"), side("p", "@?b"));
    let report = over_fifo(&source, 1);
    assert_eq!(report.witness.as_ref().unwrap().run.len(), 81);
    assert_eq!(properties(&report), [Some(false); 3]);
    // Another group deadlocks only if this one can finish, which no short queue shows.
    let source = format!(
        "system S {{ p = {}; q = {}; u = v?m; v = u?m; }}",
        side("q", "end"),
        side("p", "end")
    );
    assert_eq!(over_fifo(&source, 1).verdict, Verdict::Deadlocks);
}

#[test]
fn safety_asks_only_about_the_oldest_message_of_a_sender() {
    let is_safe = |source: &str, network| properties(&check_on(source, network))[0];
    let in_order = "system S { p = q!a . q!b; q = p?a . p?b; }";
    let swapped = "system S { p = q!a . q!b; q = p?b . p?a; }";
    assert_eq!(is_safe(in_order, Network::Unordered), Some(true));
    assert_eq!(is_safe(swapped, Network::Unordered), Some(false));
    assert_eq!(check_on(swapped, Network::Unordered).verdict, Verdict::DeadlockFree);
    // A message from somebody else may block a mailbox, but nobody refuses it.
    let blocked = "system S { p = q!a; r = q!b; q = p?a . r?b; }";
    assert_eq!(
        properties(&check_on(blocked, Network::Mailbox)),
        [Some(true), Some(false), Some(false)]
    );
}

#[test]
fn a_system_that_names_a_protocol_has_the_properties_too() {
    let protocol = "protocol G = p -> q : a . q -> p : b;";
    for (q, expected) in [("p?a . p!b", true), ("p?a . p!c", false)] {
        let source =
            format!("{protocol} system S implements G {{ p = q!a . q?b; q = {q}; }}");
        assert_eq!(properties(&over_fifo(&source, 3)), [Some(expected); 3], "{q}");
    }
    assert!(over_fifo(protocol, 3).properties.is_none());
}

/// p can run ahead without bound, and its messages cross q's.
#[test]
fn a_bound_is_enough_where_the_others_can_make_room() {
    let source = "system S { p = q!hi . q?hi . rec X . q!m . X; q = p!hi . p?hi . rec X . p?m . X; }";
    let report = over_fifo(source, 1);
    assert_eq!(
        (report.verdict, report.fifo.unwrap().exhaustive),
        (Verdict::DeadlockFree, Some(false))
    );
}

#[test]
fn every_case_gets_its_four_verdicts() {
    let files = files("networks");
    assert_eq!(files.len(), 10);
    for file in files {
        let source = std::fs::read_to_string(&file).unwrap();
        let line = source
            .lines()
            .find_map(|line| line.strip_prefix("// networks: "))
            .unwrap();
        assert_eq!(line.split(' ').count(), Network::ALL.len());
        for (network, verdict) in line.split(' ').filter_map(|pair| pair.split_once('='))
        {
            let output = rendez(&["check", "--json", "--network", network, "-"], &source);
            let report: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
            assert_eq!(
                report["items"][0]["verdict"],
                verdict,
                "{} {network}",
                file.display()
            );
            assert_eq!(output.status, i32::from(verdict != "realizable"));
            assert_eq!(report["items"][0]["fifo"].is_object(), network != "rendezvous");
        }
    }
}

#[test]
fn a_link_carries_the_network() {
    for (name, network) in
        [("mailbox", Network::Mailbox), ("unordered", Network::Unordered)]
    {
        let link = rendez(&["link", "-", "--network", name], "p -> q : m").stdout;
        assert_eq!(rendez::Link::decode(&link).unwrap().network, Some(network));
    }
}

#[test]
fn a_message_that_overtakes_is_sent_after_the_one_that_it_passes() {
    let source = include_str!("../networks/relay-overtaken.rdv");
    let run = check_on(source, Network::Fifo).witness.unwrap().run;
    let position =
        |text: &str| run.iter().position(|step| step.to_string() == text).unwrap();
    assert!(position("v sends x to w") < position("u sends y to w"), "{run:?}");
}

#[test]
fn acknowledging_protocols_can_be_realizable() {
    let report = over_fifo(include_str!("../cases/protocols/five-party-tapes.rdv"), 2);
    let facts = report.fifo.unwrap();
    assert_eq!(
        (report.verdict, facts.immediately_acknowledging, facts.condition_x),
        (Verdict::Realizable, Some(true), Some(true))
    );
}

#[test]
fn condition_x_fails_with_its_configuration() {
    let facts = over_fifo("p <-> q : m1 . r <-> q : m1 + p <-> q : m2 . r <-> q : m2", 2)
        .fifo
        .unwrap();
    assert_eq!(
        (facts.immediately_acknowledging, facts.condition_x),
        (Some(true), Some(false))
    );
    assert_eq!(
        facts.condition_x_configuration.values().collect::<Vec<_>>(),
        ["0", "0", "0"]
    );
}

/// r can send the wrong message and wait for ever, while p and q go round: no deadlock,
/// and no complete run.
#[test]
fn a_message_that_is_never_read_is_a_counterexample() {
    let source = "p <-> q : m1 . (p <-> q : a)* . p <-> q : b . r <-> q : m1 + p <-> q : m2 . r <-> q : m2";
    let endless = format!("({source}) || rec X . u <-> v : tick . X");
    assert_eq!(check(&endless).verdict, Verdict::Realizable);
    assert_eq!(over_fifo(&endless, 3).witness.unwrap().kind, WitnessKind::Unread);
}

#[test]
fn a_missing_run_is_missing_on_any_network() {
    let report = over_fifo(
        "protocol G = p <-> q : { m, n }; system A implements G { p = q!m . q?m; q = p?m . p!m; }",
        2,
    );
    assert_eq!(
        (report.verdict, report.witness.unwrap().kind),
        (Verdict::Violates, WitnessKind::Missing)
    );
}

#[test]
fn calls_in_parallel_may_have_a_decider_and_those_who_know() {
    let diagram = |directives: &str| {
        format!(
            "sequenceDiagram
            par; a->>b: getx; b-->>a: x; and; a->>b: gety
            {directives}
            alt; b-->>a: y; c->>d: y; else; b-->>a: no; c->>d: no; end; end"
        )
    };
    let told = diagram("%% rendez: decided by b\n%% rendez: known to c");
    for network in [Network::Fifo, Network::Mailbox, Network::Unordered] {
        let report = crate::check_on(&told, network);
        assert_eq!(
            (report.verdict, report.method),
            (Verdict::Realizable, Some(Method::Threads))
        );
        let needs = crate::check_on(&diagram(""), network).needs.unwrap();
        assert_eq!(Vec::from_iter(needs.iter().map(|need| &*need.participant)), ["c"]);
    }
}

#[test]
fn one_fault_gets_one_warning() {
    let mut options = Options::default();
    options.network = Network::Fifo;
    let warnings = |more: &str| {
        let source = format!(
            "system A {{ p = q!a . rec X . r!m . r?n . X; r = rec X . p?m . p!n . X; {more} }}"
        );
        let found = read(&source).check(&options).diagnostics.into_iter();
        Vec::from_iter(found.map(|warning| {
            let opening = Vec::from_iter(warning.label.message.split(' ').take(5));
            format!("{} +{}", opening.join(" "), warning.related.len())
        }))
    };
    assert_eq!(warnings("q = p?b;"), ["This system is not safe. +1"]);
    assert_eq!(warnings("q = r?b;"), ["q never reads `a` from +1"]);
    assert_eq!(
        warnings("q = p?b; t = r?c;"),
        ["This system is not safe. +1", "`t` is not done, but +0"]
    );
}
