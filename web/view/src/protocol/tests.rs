//! Checks which rows of a protocol's diagram a run marks.

use rendez::playground::{Analysis, Row};
use rendez::{Document, Network, Simulator};

use super::{Mark, chart};

/// The messages in the diagram's order, after the moves with these labels: `*` is taken,
/// `~` in flight, `!` the latest and `>` on offer.
fn marked(source: &str, network: Network, labels: &str) -> String {
    let document = Document::parse(source, None);
    let analysis = Analysis::new(&document);
    let (item, ..) = analysis.items().last().unwrap();
    let mut run = Simulator::new(analysis.system(item).unwrap(), network);
    for label in labels.split_whitespace() {
        let moves = run.moves().into_iter().filter(|next| {
            next.message().label() == label
                || next.message().to_step().message().replace(' ', "") == label
        });
        run.take(moves.max_by_key(|next| next.action()).unwrap()).unwrap();
    }
    let chart = chart(analysis.diagram(item).unwrap(), &run, &run.moves());
    let rows = chart.diagram.unwrap().rows.into_iter().zip(chart.marks);
    let shown =
        rows.filter_map(|(row, Mark { is_taken, is_in_flight, is_latest, enabled })| {
            let Row::Message(arrow) = row else { return None };
            let signs = [
                (is_taken, "*"),
                (is_in_flight, "~"),
                (is_latest, "!"),
                (enabled.is_some(), ">"),
            ];
            Some(
                signs
                    .into_iter()
                    .filter(|(is_set, _)| *is_set)
                    .fold(arrow.label, |text, (_, sign)| text + sign),
            )
        });
    shown.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_run_marks_the_rows_that_it_took() {
    let cases = [
        ("p -> q : a . (q -> p : b + q -> p : c)", "", "a> b c"),
        ("p -> q : a . (q -> p : b + q -> p : c)", "a", "a*! b> c>"),
        // One message in two branches, where those who exchange it cannot tell them
        // apart.
        ("p -> q : a . r -> t : x + p -> q : b . r -> t : x", "b", "a x b*! x>"),
        ("p -> q : a . r -> t : x + p -> q : b . r -> t : x", "x b", "a x b*! x*"),
        // A later message tells which branch it was.
        ("p -> q : a . q -> p : b + p -> q : a . q -> p : c", "a", "a*! b> a*! c>"),
        ("p -> q : a . q -> p : b + p -> q : a . q -> p : c", "a c", "a b a* c*!"),
        ("p -> q : a . r -> t : b . q -> r : c", "b", "a> b*! c"),
        ("(p -> q : a . q -> p : b)* . p -> q : c", "a b", "a*> b*! c>"),
        ("rec X . p -> q : a . q -> p : { b . X, c }", "a b a", "a*! b*> c>"),
        ("(p -> q : a . p -> q : b || p -> r : c) . p -> q : d", "a c", "a* b> c*! d"),
        ("(p -> q : a . p -> q : b || p -> r : c) . p -> q : d", "a c b", "a* b*! c* d>"),
        (
            "sequenceDiagram\nloop\np->>q: a\nbreak\nq->>p: b\nend\nq->>p: c\nend\np->>q: d",
            "a b",
            "a* b*! c d>",
        ),
        (
            "automaton { initial 0; final 1; 0 [p -> q : a || p -> q : b || p -> q : c] 1; 1 [q -> p : d] 0; }",
            "b c a",
            "a*! b* c* d>",
        ),
    ];
    for (source, labels, expected) in cases {
        assert_eq!(
            marked(source, Network::Rendezvous, labels),
            expected,
            "{source} after {labels}"
        );
    }
}

#[test]
fn a_run_that_left_the_protocol_shows_who_took_which_branch() {
    let source = "p -> q : a . r -> t : c + p -> q : b . r -> t : d";
    assert_eq!(marked(source, Network::Rendezvous, "a"), "a*! c> b d>");
    assert_eq!(marked(source, Network::Rendezvous, "a d"), "a* c b d*!");
    assert_eq!(marked(source, Network::Fifo, "a a d"), "a* c b d~!>");
}

#[test]
fn a_message_is_in_flight_between_its_halves() {
    let source = "p -> q : a . p -> q : b . q -> p : c";
    assert_eq!(marked(source, Network::Fifo, "a b"), "a~> b~! c");
    assert_eq!(marked(source, Network::Fifo, "a b a"), "a*! b~> c");
}

#[test]
fn many_parallel_sections_are_followed_one_at_a_time() {
    let pairs = (0..100).map(|pair| format!("p{pair} -> q{pair} : m{pair}"));
    let source = pairs.collect::<Vec<_>>().join(" || ");
    let marked = marked(&source, Network::Rendezvous, "m99 m1");
    assert!(
        marked.starts_with("m0> m1*! m2>") && marked.ends_with("m98> m99*"),
        "{marked}"
    );
}

#[test]
fn a_run_is_marked_in_a_term_with_variables() {
    let ring =
        "const n = 3; for i in 1..n - 1 { w[i] -> w[i + 1] : go } . w[n] -> w[1] : go";
    let gather =
        "for || i in 1..2 { m -> w[i] : task(i) . w[i] -> m : done(i) } . m -> u : all";
    let count = "protocol C(k : 0..2) = if k == 0 then p -> q : stop else p -> q : m(k) . C(k - 1);
        protocol G = C(2);";
    let cases = [
        (ring, "go", "go*!> go"),
        (ring, "go go", "go*! go>"),
        (ring, "go go go", "go* go*!"),
        (gather, "task(2)", "task*!> done> all"),
        (gather, "task(2) task(1) done(2)", "task* done*!> all"),
        (gather, "task(2) task(1) done(2) done(1)", "task* done*! all>"),
        (count, "m", "stop m*!>"),
        (count, "m m", "stop> m*!"),
        (
            "p -> q : m(x : 0..3) . if x < 2 then q -> p : low else q -> p : high",
            "m(2)",
            "m*! low high>",
        ),
        (
            "p picks x : bool . if x then p -> q : a else p -> q : b",
            "x=true",
            "picks x : bool*! a> b",
        ),
        (
            "protocol T(a) = a -> s : hi; protocol G = T(w[1]) . T(w[2]);",
            "hi",
            "hi*! hi>",
        ),
        (
            "protocol R(a, b) = a -> b : { hit . R(b, a), miss }; protocol G = R(p, q);",
            "hit miss",
            "hit* miss*!",
        ),
        (
            "protocol B = s -> c : { again . A, done }; protocol A = c -> s : ask . B;",
            "ask again",
            "ask*> again*! done",
        ),
    ];
    for (source, labels, expected) in cases {
        assert_eq!(
            marked(source, Network::Rendezvous, labels),
            expected,
            "{source} after {labels}"
        );
    }
}
