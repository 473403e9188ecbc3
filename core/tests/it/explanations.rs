//! Runs whose obvious explanation is false, and what is said of them.

use rendez::Network;

use crate::check_on;

/// The summary, and then the witness's sentences.
fn says(source: &str, network: Network) -> Vec<String> {
    let report = check_on(source, network);
    [vec![report.summary], report.witness.unwrap().explanation].concat()
}

#[test]
fn a_clash_is_between_occurrences_where_every_word_has_both_messages() {
    let source = "p -> q : a . r -> t : a . p -> q : b . r -> t : b + p -> q : b . r -> t : b . p -> q : a . r -> t : a";
    assert_eq!(
        says(source, Network::Rendezvous)[1..],
        [
            "After step 1, `p → q : a`, the protocol does not allow `r → t : b` as the next step of r and t. But they cannot know of step 1."
        ]
    );
}

#[test]
fn a_step_that_clashes_only_with_two_others_together_names_both() {
    let source = "a -> b : x . (c -> d : x . e -> f : y + c -> d : y . e -> f : { x, y }) + a -> b : y . c -> d : { x, y } . e -> f : { x, y }";
    assert_eq!(
        says(source, Network::Rendezvous)[1..],
        [
            "After steps 1 and 2, the protocol does not allow `e → f : x` as the next step of e and f. But they cannot know of steps 1 and 2."
        ]
    );
}

#[test]
fn an_unfinished_protocol_names_every_message_that_would_serve() {
    assert_eq!(
        says("p -> q : a . (r -> t : x + r -> t : y) + p -> q : b", Network::Rendezvous)
            [1..],
        [
            "Every participant may stop here, but the protocol is not finished: it still needs `r → t : x` or `r → t : y`."
        ]
    );
}

#[test]
fn a_legal_start_is_blamed_only_for_stopping() {
    assert_eq!(
        says("(p -> q : a . r -> t : b)*", Network::Fifo)[1..],
        [
            "Every participant may stop here, but the protocol is not finished: it still needs `r → t : b`."
        ]
    );
}

#[test]
fn messages_that_cross_may_both_happen_in_every_run() {
    let source =
        "p -> q : a . q -> p : b . p -> q : x + q -> p : b . p -> q : a . p -> q : y";
    assert_eq!(
        says(source, Network::Fifo).last().unwrap(),
        "p's `a` and q's `b` cross, at steps 1 and 2: each is sent before the other is read. In a rendezvous, one of them would have to come first."
    );
}

#[test]
fn an_idle_participant_waits_for_nothing() {
    assert_eq!(
        says("system A { p = q!a . idle; q = p?a; }", Network::Fifo)[1..],
        ["p has nothing more to do, yet is not done."]
    );
}

#[test]
fn a_counterexample_over_queues_says_who_overtook_whom_and_who_spoke_too_soon() {
    let cases = [
        (
            "p -> q : a . r -> q : b",
            Network::Mailbox,
            "r's `b` overtakes p's `a`. At step 1 it gets into q's mailbox first, and q has to read its mail in order.",
        ),
        (
            "(p -> q : more)* . p -> q : done",
            Network::Unordered,
            "p's `done` overtakes p's `more`. q reads it at step 3, where the protocol has q read `more` from p.",
        ),
        (
            "a -> b : m + b -> c : m",
            Network::Fifo,
            "b speaks too soon. At step 2 it sends `m` to c, where the protocol has it read `m` from a.",
        ),
    ];
    for (source, network, sentence) in cases {
        assert_eq!(says(source, network).last().unwrap(), sentence);
    }
}

const ATM: &str = "rec X . client -> atm : pin(int) . atm -> bank : check(int) . bank -> atm : { ok . atm -> client : cash, wrong . X }";

#[test]
fn a_realizable_protocol_says_how_the_uninformed_learn() {
    let told = |source: &str| check_on(source, Network::Rendezvous).uninformed;
    assert_eq!(
        told(ATM),
        [
            "Nobody tells client of `bank → atm : ok`, after which it must not go on with `pin(int)`. So client offers both `atm!pin(int)` and `atm?cash`, and learns by which is taken. That needs a rendezvous, in which atm can refuse the message."
        ]
    );
    assert!(
        told("p -> q : a . r -> q : x + p -> q : b")[0]
            .contains("offers `q!x` in any case")
    );
    for informed in [
        &ATM.replace("wrong . X", "wrong . atm -> client : again . X"),
        "p -> q : a + q -> p : b",
        "p -> q : a . r -> t : { x, y }",
        "p -> q : a . r -> t : x + r -> t : y . p -> q : a",
    ] {
        assert_eq!(told(informed), [""; 0], "{informed}");
    }
}

#[test]
fn the_blame_falls_on_whom_the_repairs_tell() {
    let split = "r -> t : hello . (p -> q : a . r -> t : a + p -> q : b . r -> t : b)";
    let figure = "p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2";
    let cases = [(ATM, "client", "bank"), (split, "r", "p"), (figure, "r", "p")];
    for (source, uninformed, chooser) in cases {
        for &network in Network::ALL {
            let Some(witness) = check_on(source, network).witness else { continue };
            let (blame, said) =
                (witness.blame.unwrap().text, witness.explanation.join(" "));
            assert!(blame.starts_with(&format!("{uninformed} ")), "{network:?} {blame}");
            assert_eq!(
                witness.run[witness.lost_after.unwrap() - 1].from,
                uninformed,
                "{said}"
            );
            assert!(!said.contains(&format!("{chooser} cannot know")), "{said}");
        }
    }
    let mut options = rendez::Options::default();
    options.network = Network::Fifo;
    let repairs = crate::read(ATM).repair(None, &options).unwrap();
    assert!(repairs[0].fix.title.contains("tell client"), "{repairs:?}");
}

#[test]
fn a_deadlock_counts_those_that_it_has_no_room_to_name() {
    let ring = |n: usize| {
        format!(
            "system S {{ w[i in 0..{n} - 1] = w[(i + 1) % {n}]?a . w[(i + {n} - 1) % {n}]!a; }}"
        )
    };
    let last = |source: &str, network| says(source, network).pop().unwrap();
    for network in [Network::Rendezvous, Network::Fifo] {
        assert!(!last(&ring(4), network).contains("more"));
        assert_eq!(last(&ring(5), network), "1 more participant is stuck too.");
        assert_eq!(last(&ring(7), network), "3 more participants are stuck too.");
    }
    let clients = ["request a(y)"; 10].join(" | ");
    let program = format!("service a : end; process Main = {clients};");
    assert_eq!(last(&program, Network::Rendezvous), "2 more threads are stuck too.");
}
