//! Processes over queues: their verdicts, what the reports say, and how they are graded.

use rendez::limits::DEFAULT_BUDGET;
use rendez::{Network, Options, Reducer, Sheet, Standing, Status};

use crate::{check_on, read};

/// A letter for the status on each network: it holds, is unknown, or fails.
fn statuses(source: &str) -> String {
    let (document, mut options) = (read(source), Options::default());
    options.budget = 1_000_000;
    let letter = |network: &Network| {
        options.network = *network;
        match document.check(&options).items.pop().unwrap().status() {
            Status::Holds => 'h',
            Status::Unknown => '?',
            Status::Fails | Status::BadInput => 'f',
        }
    };
    Network::ALL.iter().map(letter).collect()
}

const CROSSED: &str =
    "process P = new a b : (!int) in new c d : (!int) in a!(1) . d?(x) | c!(1) . b?(y);";
const TWO_SENDERS: &str = "protocol G = p -> q : a . r -> q : b;
    process P = new s : G in s[p][q]!a | s[r][q]!b | s[q][p]?a . s[q][r]?b;";

#[test]
fn each_network_has_its_own_verdict() {
    let burst = |own: &str, other: &str| {
        format!(
            "{}{}0",
            format!("{own}!(1) . ").repeat(20),
            format!("{other}?(n) . ").repeat(20)
        )
    };
    let long = format!(
        "type S = {}end; process P = new a b : S in new c d : S in {} | {};",
        "!int . ".repeat(20),
        burst("a", "d"),
        burst("c", "b")
    );
    let stream = "type S = rec t . ⊕{ more : !int . t, done };
        def Feed(x : S) = x!more . x!(1) . Feed(x) + x!done;
        def Eat(y : dual(S)) = y?more . y?(n) . Eat(y) + y?done;
        process P = new x y : S in Feed(x) | Eat(y);";
    let pipeline = "type S = rec t . !int . t;
        def Count(x : S, n : int) = x!(n) . Count(x, n + 1);
        def Pass(y : dual(S), x : S) = y?(n) . x!(n) . Pass(y, x);
        def Drop(y : dual(S)) = y?(n) . Drop(y);
        process P = new a b : S in new c d : S in Count(a, 0) | Pass(b, c) | Drop(d);";
    let reordered = "process P = new x y : !int . !int in x!(0) . x!(1) | y?(a) . y?(b) . if a / b == 0 then 0 else 0;";
    for (source, expected) in [
        (CROSSED, "fhhh"),
        (&long, "fhhh"),
        (TWO_SENDERS, "hhfh"),
        (stream, "hhhf"),
        (pipeline, "hhhh"),
        (reordered, "hhhf"),
    ] {
        assert_eq!(statuses(source), expected, "{source}");
    }
}

#[test]
fn a_deadlock_names_the_message_in_the_way_and_can_be_replayed() {
    let report = check_on(TWO_SENDERS, Network::Mailbox);
    assert_eq!(report.summary, "Well typed, and yet it can deadlock over mailboxes.");
    assert!(report.reasons[0].ends_with("`G` itself can deadlock over mailboxes."));
    let witness = report.witness.unwrap();
    assert_eq!(
        witness.explanation,
        [
            "Thread 3 waits for `a` from `s[p]` (`b` from `s[r]` comes first).",
            "`s[q]` never reads `b` from `s[r]`."
        ]
    );
    let document = read(TWO_SENDERS);
    let mut run = Reducer::on(document.process("P").unwrap(), Network::Mailbox);
    witness.run.iter().for_each(|step| run.take_step(step).unwrap());
    assert_eq!((run.standing(), run.in_flight().len()), (Standing::Deadlock, 2));
    assert_eq!(witness.run[0].to_string(), "s: r sends b to q");
}

#[test]
fn a_message_that_is_left_is_a_deadlock_and_beside_a_loop_a_warning() {
    let main = "process P = new x y : ⊕a + &b in x!a + x?b | y?a + y!b";
    let witness = check_on(main, Network::Fifo).witness.unwrap();
    assert_eq!(witness.explanation.len(), 2);
    assert!(
        witness
            .explanation
            .contains(&"`y` never reads `a` from `x`.".to_owned())
    );
    let clock = "type T = rec t . ⊕tick . t; def Tick(c : T) = c!tick . Tick(c); def Tock(d : dual(T)) = d?tick . Tock(d);";
    let report = check_on(
        &format!("{clock} {main} | new c d : T in Tick(c) | Tock(d);"),
        Network::Fifo,
    );
    assert_eq!(report.status(), Status::Holds);
    let stranding = report.stranded.unwrap();
    assert!(
        stranding.exhaustive
            && stranding.found.iter().all(|found| found.unread.is_some())
    );
    assert_eq!(stranding.found.len(), 2);
}

#[test]
fn progress_is_not_claimed_where_one_value_can_pass_for_another() {
    let source = "process P = new x y : !int . !bool in x!(1) . x!(true) | y?(n) . y?(b) . if b then 0 else 0;";
    assert!(check_on(source, Network::Fifo).process.unwrap().progress);
    let report = check_on(source, Network::Unordered);
    assert_eq!(
        report.summary,
        "Well typed, and yet a value of the wrong kind can arrive over unordered delivery."
    );
    assert!(report.reasons[0].contains("values of other types"), "{:?}", report.reasons);
}

#[test]
fn goals_on_a_process_are_judged_on_the_exercise_s_network() {
    let passes = |header: &str, source: &str| {
        let sheet = Sheet::parse(&format!("//! title: T\n{header}\n{source}")).unwrap();
        sheet.grade(source, DEFAULT_BUDGET).status() == Status::Holds
    };
    assert!(passes("//! verdict: P well-typed", TWO_SENDERS));
    assert!(!passes("//! network: mailbox\n//! verdict: P well-typed", TWO_SENDERS));
    assert!(!passes(
        "//! network: fifo\n//! verdict: P well-typed over rendezvous",
        CROSSED
    ));
    let run = "P r -> q : b . p -> q : a";
    assert!(passes(&format!("//! forbids: {run}"), TWO_SENDERS));
    assert!(!passes(&format!("//! network: fifo\n//! forbids: {run}"), TWO_SENDERS));
    assert!(passes(&format!("//! network: fifo\n//! allows: {run}"), TWO_SENDERS));
}
