//! Holds the protocols that are written for random systems against the oracle.

use fastrand::Rng;

use crate::base::automata::Dfa;
use crate::model::protocol::Protocol;
use crate::testing::oracle::{Graph, Judge, message_of};
use crate::testing::{Tally, check, first_protocol, for_seeds, generate, read};
use crate::{Options, Selection, Target, Verdict};

/// A classical term over `roles` participants, inside this many `loops`. The receiver of a
/// choice passes it on to nobody, to one other participant or to all.
fn classical(rng: &mut Rng, roles: usize, depth: usize, mut loops: usize) -> String {
    if depth == 0 {
        return match loops > 0 && rng.u8(..3) > 0 {
            true => format!("X{}", rng.usize(..loops)),
            false => "end".to_owned(),
        };
    }
    let mut binder = String::new();
    if rng.u8(..4) == 0 {
        binder = format!("rec X{loops} . ");
        loops += 1;
    }
    let mut order = Vec::from_iter(0..roles);
    rng.shuffle(&mut order);
    let (from, to, others) = (order[0], order[1], &order[2..]);
    let labels = if rng.u8(..5) < 2 { 0..2 } else { 0..1 };
    let told = rng.choice([0, 1, others.len()]).unwrap();
    let told = &others[..if labels.len() > 1 { told } else { 0 }];
    let shared = classical(rng, roles, depth - 1, loops);
    let branches = labels.map(|label| {
        let rest = match label > 0 && rng.bool() {
            true => classical(rng, roles, depth.saturating_sub(2), loops),
            false => shared.clone(),
        };
        let tell = |rest, other| format!("p{to} -> p{other} {{ m{label} : {rest} }}");
        format!("m{label} : {}", told.iter().fold(rest, tell))
    });
    format!("{binder}p{from} -> p{to} {{ {} }}", Vec::from_iter(branches).join(", "))
}

fn edge_count(protocol: &Protocol) -> usize {
    protocol.parts.iter().map(Dfa::edge_count).sum()
}

fn graph(protocol: &Protocol) -> Graph {
    let dfa = protocol.whole().unwrap();
    let moves = |state: &u32| {
        let edges = dfa.edges(*state).iter();
        edges
            .map(|edge| (message_of(&protocol.alphabet.step(edge.letter)), edge.to))
            .collect()
    };
    Graph::explore(0, moves, |state| dfa.is_final(*state))
}

/// Exports the protocol of the system `A` in `source`, whose product is given. Asserts that
/// both the check and the oracle find it implemented, and gives its number of edges.
fn exported_edges(source: &str, product: Graph) -> usize {
    let text = read(source).export(Target::Protocol, &Selection::default()).unwrap();
    let both =
        text.clone() + &source.replace("system A ", "system A implements A_global ");
    assert_eq!(check(&both, Options::default()).verdict, Verdict::Implements, "{both}");
    let model = read(&text).model;
    let protocol = model.protocol(model.find("A_global").unwrap()).unwrap();
    let judge = Judge { protocol: &graph(protocol), product };
    assert_eq!(
        (judge.short_stray_run(), judge.short_missing_path()),
        (None, None),
        "{both}"
    );
    edge_count(protocol)
}

#[test]
fn the_projections_of_a_classical_protocol_give_one_with_at_most_twice_its_edges() {
    let mut tally = Tally::default();
    for_seeds(300, |rng| {
        let (roles, depth) = (rng.usize(3..=6), rng.usize(3..=6));
        let source = classical(rng, roles, depth, 0);
        if check(&source, Options::default()).verdict != Verdict::Realizable {
            return;
        }
        let document = read(&source);
        let original = first_protocol(&document);
        let machines = graph(original).project();
        let (system, product) =
            (generate::system_text(&machines, ""), machines.product());
        let product_edges: usize = product.edges.iter().map(|edges| edges.len()).sum();
        let most = 2 * edge_count(original);
        assert!(exported_edges(&system, product) <= most, "{source}");
        tally.add(if original.ends() { "ends" } else { "endless" });
        tally.add(if product_edges > most { "large product" } else { "small product" });
    });
    tally.require(20, &["ends", "endless", "large product"]);
}

#[test]
fn any_system_gets_a_protocol_that_it_implements_unless_it_deadlocks() {
    let mut tally = Tally::default();
    for_seeds(400, |rng| {
        let original = match rng.u8(..5) {
            0 => generate::racing(rng),
            1 => generate::commuting(rng),
            2 => generate::stalling(rng),
            _ => generate::protocol(rng),
        };
        let machines = generate::altered_projections(rng, &original);
        let (system, product) =
            (generate::system_text(&machines, ""), machines.product());
        let is_stuck = |state: usize| {
            product.edges[state].is_empty() && !product.finals.contains(&state)
        };
        if (0..product.edges.len()).any(is_stuck) {
            let refusal = read(&system).export(Target::Protocol, &Selection::default());
            assert!(refusal.unwrap_err().to_string().contains("deadlocks"), "{system}");
            return tally.add("deadlock");
        }
        tally.add(if product.ends() { "ends" } else { "endless" });
        exported_edges(&system, product);
    });
    tally.require(20, &["deadlock", "ends", "endless"]);
}
