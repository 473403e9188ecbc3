//! Checks the frames of whole documents.

use rendez::playground::Analysis;
use rendez::{Document, Network};

use crate::{Edge, Frame, Moves, Request, View};

fn frame_for(source: &str, request: &Request) -> Frame {
    crate::frame(&Analysis::new(&Document::parse(source, None)), request).unwrap()
}

pub fn frame(source: &str, view: View) -> Frame {
    frame_for(source, &Request { view, ..Request::default() })
}

#[test]
fn the_product_marks_the_states_that_are_stuck_and_not_final() {
    let source = "system S { p = q!a . q!x + q!b; q = p?a . p?y + p?b; }";
    let product = &frame(source, View::Product).globals[0];
    let marked = product.nodes.iter().map(|node| (node.is_deadlock, node.is_final));
    assert_eq!(Vec::from_iter(marked), [(false, false), (true, false), (false, true)]);
    assert_eq!(product.deadlocks.as_deref(), Some("1 deadlock"));
    assert_eq!(frame("p -> q : a", View::Product).globals[0].deadlocks, None);

    let mut request = Request { view: View::Product, ..Request::default() };
    request.options.network = Network::Fifo;
    let over_fifo = frame_for(source, &request).globals.remove(0);
    assert_eq!(over_fifo.deadlocks.as_deref(), Some("1 deadlock under rendezvous"));
}

#[test]
fn a_large_automaton_is_whole_if_it_folds_into_few_edges() {
    let shown = |step: &str, count: usize| {
        frame(&vec![step; count].join(" . "), View::Automata).globals[0]
            .nodes
            .len()
    };
    assert_eq!(shown("p -> q : a", 63), 64);
    assert_eq!(shown("p -> q : a", 64), 9);
    assert_eq!(shown("p -> q : { a, b }", 23), 24);
    assert_eq!(shown("p -> q : { a, b }", 24), 9);
}

#[test]
fn a_thread_shows_the_values_of_its_names() {
    let source = "protocol G = p -> q : a(int) . q -> p : { b, c };
        def P(x : G@p, n : int) = x[q]!a(n + 1) . (x[q]?b + x[q]?c);
        def Q(y : G@q) = y[p]?a(m) . if m < 9 then y[p]!b else y[p]!c;
        process Main = new s : G in P(s[p], 2) | Q(s[q]);";
    let lines = |frame: &Frame| {
        let lines = frame.threads.iter().flat_map(|thread| &thread.branches);
        Vec::from_iter(lines.map(|line| format!("{}|{}", line.prefix, line.rest)))
    };
    let start = frame(source, View::Automata);
    assert_eq!(
        lines(&start),
        [
            "s[p][q]!a(2 + 1)| . (s[p][q]?b + s[p][q]?c)",
            "s[q][p]?a(m)| . (if m < 9 then s[q][p]!b else s[q][p]!c)"
        ]
    );
    let request = Request {
        run: start.moves,
        position: 1,
        ..Request::default()
    };
    assert_eq!(
        lines(&frame_for(source, &request)),
        ["s[p][q]?b|", "s[p][q]?c|", "if 3 < 9|\n  then s[q][p]!b\n  else s[q][p]!c"]
    );
}

#[test]
fn a_loop_keeps_the_name_that_it_was_given() {
    let written = |source: &str| {
        let document = rendez::Document::parse(source, None);
        let request = crate::Request {
            view: crate::View::LocalTypes,
            ..Default::default()
        };
        let frame = crate::frame(&rendez::playground::Analysis::new(&document), &request)
            .unwrap();
        let lines = frame.local_types.iter().flat_map(|card| &card.written.lines);
        let text = Vec::from_iter(lines.map(ToString::to_string)).join(" ");
        Vec::from_iter(text.split_whitespace()).join(" ")
    };
    for (source, expected) in [
        ("type S = rec t . !int . t;", "μt . !int . t μt . ?int . t"),
        (
            "type S = rec t . !int . t; type T = rec u . ?int . u; claim C = S dual T;",
            "μt . !int . t μu . ?int . u",
        ),
        (
            "system A { p = rec Out . q!m . Out; q = rec In . p?m . In; }",
            "rec Out . q!m . Out rec In . p?m . In",
        ),
        (
            "protocol H = rec t . p -> q : m . t; protocol G = H;",
            "rec t . q!m . t rec t . p?m . t",
        ),
        (
            "type T = p : rec a . q!x . rec b . q?{ y . b, z . a };",
            "rec a . q!x . rec b . q?{ y . b, z . a }",
        ),
        // A loop that has no name of its own must not hide one that has.
        (
            "type T = p : rec Y . q!x . (q?y)* . q?z . Y;",
            "rec Y . q!x . rec Z . q?{ y . Z, z . Y }",
        ),
    ] {
        assert_eq!(written(source), expected);
    }
}

const GUESS: &str = "p -> q : secret(n : 0..49) . r -> q : guess(x : 0..49) .
    if x == n then q -> r : won else q -> r : lost";

fn labels(edges: &[Edge]) -> Vec<String> {
    let labels = edges.iter().flat_map(|edge| &edge.labels);
    labels.map(|label| label.step.message()).collect()
}

#[test]
fn a_large_unfolding_is_folded_and_a_small_one_is_not() {
    let folded = frame(GUESS, View::Automata).globals.remove(0);
    assert_eq!((folded.nodes.len(), folded.unfolded), (4, Some(54)));
    assert_eq!(labels(&folded.edges), ["secret(0..49)", "guess(0..49)", "won", "lost"]);
    let exact = frame("p -> q : m(x : 0..1) . r -> q : n(x)", View::Automata);
    assert_eq!(labels(&exact.globals[0].edges), ["m(0)", "m(1)", "n(0)", "n(1)"]);
    assert_eq!(exact.globals[0].unfolded, None);
}

#[test]
fn a_folded_automaton_follows_the_run_and_enables_only_what_can_happen() {
    let mut request = Request::default();
    for value in [7, 7] {
        let frame = frame_for(GUESS, &request);
        assert_eq!(frame.buttons(), [Moves { first: 0, count: 50 }]);
        request.run.push(frame.moves[value].clone());
        request.position += 1;
    }
    let frame = frame_for(GUESS, &request);
    for graph in [&frame.globals[0], &frame.locals[1]] {
        let leaving = graph.edges.iter().filter(|edge| graph.nodes[edge.from].is_current);
        let marks = leaving.flat_map(|edge| &edge.labels).map(|label| label.enabled);
        assert_eq!(Vec::from_iter(marks), [Some(Moves::one(0)), None]);
    }
    assert_eq!(labels(frame.locals[1].offered.as_slice()), ["won"]);
    request.view = View::LocalTypes;
    let written = frame_for(GUESS, &request).local_types.remove(1).written;
    assert_eq!(
        written.branches[written.current.unwrap()][0].enabled,
        Some(Moves::one(0))
    );
}

#[test]
fn many_values_crowd_out_no_other_move() {
    let frame = frame("p -> q : { m(x : 0..1999), stop }", View::Automata);
    let counts = Vec::from_iter(frame.buttons().iter().map(|moves| moves.count));
    assert_eq!((counts, frame.more_moves), (vec![1_000, 1], true));
}

#[test]
fn blocked_offers_that_differ_only_in_value_are_listed_once() {
    let blocked = frame(GUESS, View::Automata).blocked;
    let blocked = blocked.iter().map(|(step, reason)| format!("{step} ({reason})"));
    assert_eq!(Vec::from_iter(blocked), ["r → q : guess(0..49) (q refuses)"]);
}

#[test]
fn two_protocols_are_stepped_in_any_order_until_one_gives_out() {
    let source = "protocol G = p -> q : a . r -> t : b . q -> r : c;
        protocol H = r -> t : b . p -> q : a . q -> r : { c, d }; claim C = G == H;";
    let (mut request, mut offered) = (Request::default(), Vec::new());
    for _ in 0..3 {
        let frame = frame_for(source, &request);
        assert_eq!(frame.standing, crate::Standing::Running);
        offered.push(String::from_iter(frame.moves.iter().map(|step| &*step.label)));
        request.run.extend(frame.moves.last().cloned());
        request.position += 1;
    }
    assert_eq!(offered, ["ab", "a", "cd"]);
    request.run.push(request.run[0].clone());
    request.position += 1;
    let frame = frame_for(source, &request);
    assert_eq!((frame.length, frame.standing), (3, crate::Standing::Different));
    assert_eq!(
        frame.explanation,
        ["After step 2, `H` allows `q → r : d`, and `G` does not."]
    );
    assert_eq!(
        Vec::from_iter(frame.locals.iter().map(|graph| graph.differs)),
        [true, false]
    );
}
