//! Verdicts and counterexamples on the networks that have queues.

use rendez::{ItemReport, Network, Options, Verdict, WitnessKind};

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
fn a_search_that_the_bound_holds_back_says_so() {
    let report = over_fifo(
        "system S { p = rec X . q!a . q!a . q?b . X; q = rec X . p!b . p!b . p?a . X; }",
        5,
    );
    assert_eq!(
        (report.verdict, report.fifo.unwrap().exhaustive),
        (Verdict::Unknown, Some(false))
    );
    assert!(report.summary.contains("up to 5 messages per queue"), "{}", report.summary);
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
