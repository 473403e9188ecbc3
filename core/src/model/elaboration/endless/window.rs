//! Builds a window: a finite part of a term that has no finite unfolding.
//!
//! Every path of a window is a path of the term, and it ends only where the term may. It
//! lacks the other values, and it is cut off where it would grow too large.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::places::{Field, PlaceId, VariableId};
use super::super::values::{Computed, Datum, Fault, Instance};
use super::choice::Marks;
use super::walk::{Offer, Point, Walk};
use crate::base::limits::{MAX_WINDOW_ROUNDS, MAX_WINDOW_STATES};
use crate::syntax::tree::{Graph, GraphEdge, Term};

/// The passes that make up a window. Each goes breadth first from the start, until it has
/// met its share of the states. It gives each binder the values with these ranks among
/// those that are chosen for it. So narrow passes go deep, and wide ones stay shallow.
const PASSES: [(&[usize], usize); 4] = [
    (&[0, 1], MAX_WINDOW_STATES / 5),
    (&[0, 1, 2], 2 * MAX_WINDOW_STATES / 5),
    (&[0, 3, 4], MAX_WINDOW_STATES / 5),
    (&[0, 1, 2, 3, 4, 5], MAX_WINDOW_STATES / 5),
];

/// What the windows of one item have left out.
#[derive(Default)]
pub struct Losses<'t> {
    /// The values given to each binder that has others too.
    pub tried: FxHashMap<VariableId, FxHashSet<Datum<'t>>>,
    /// Whether some state was not followed up.
    pub is_cut: bool,
    /// Whether a message that no value fits is passed over. Otherwise it is an error.
    pub allows_dead_ends: bool,
    /// The first such message, if it was the only way on.
    pub dead_end: Option<PlaceId>,
}

pub struct Builder<'b, 't, 'a, 'v> {
    walk: &'b mut Walk<'t, 'a, 'v>,
    marks: &'b Marks<'t>,
    losses: &'b mut Losses<'t>,
    graph: Graph,
    /// The points from [`Graph::ENTRY`] on.
    points: Vec<Point>,
    nodes: FxHashMap<Point, u32>,
    steps: FxHashMap<(PlaceId, Instance<'t>, bool), u32>,
    edges: FxHashSet<(u32, u32, u32)>,
    expanded: FxHashSet<Point>,
}

impl<'b, 't, 'a, 'v> Builder<'b, 't, 'a, 'v> {
    pub fn new(
        walk: &'b mut Walk<'t, 'a, 'v>,
        marks: &'b Marks<'t>,
        losses: &'b mut Losses<'t>,
    ) -> Self {
        let (points, nodes, steps, edges, expanded) = Default::default();
        let graph = Graph { is_window: true, ..Graph::default() };
        Builder {
            walk,
            marks,
            losses,
            graph,
            points,
            nodes,
            steps,
            edges,
            expanded,
        }
    }

    pub fn build(mut self, entry: PlaceId) -> Computed<Graph> {
        let start = self.walk.start(entry)?;
        self.node(start)?;
        for (ranks, most) in PASSES {
            self.pass(start, ranks, most)?;
        }
        self.losses.is_cut |= self.expanded.len() < self.points.len();
        let mut graph = self.graph;
        graph.node_count = self.points.len() + 1;
        graph.edges.sort_by_cached_key(|edge| edge.from);
        let backwards = graph
            .edges
            .iter()
            .filter(|edge| (Graph::ENTRY..=edge.from).contains(&edge.to));
        graph.heads = backwards.map(|edge| (edge.to, "X".to_owned())).collect();
        graph.heads.sort_unstable();
        graph.heads.dedup();
        Ok(graph)
    }

    fn pass(&mut self, start: Point, ranks: &[usize], most: usize) -> Computed<()> {
        // For each point that has been met, the one before it and the message between.
        let mut parents = FxHashMap::from_iter([(start, None::<(Point, PlaceId)>)]);
        let mut queue = VecDeque::from([start]);
        while let Some(point) = queue.pop_front().filter(|_| parents.len() <= most) {
            let back =
                std::iter::successors(parents[&point], |(earlier, _)| parents[earlier]);
            let last = parents[&point].map(|(_, place)| place);
            if back.filter(|(_, place)| Some(*place) == last).count() > MAX_WINDOW_ROUNDS
            {
                continue;
            }
            let expanded = self.expand(point, ranks);
            for (place, next) in self.or_cut(expanded)? {
                parents.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    Some((point, place))
                });
            }
        }
        Ok(())
    }

    /// What is too large is left out of the window. Any other fault is a real one, since
    /// the term can come to it.
    fn or_cut<T: Default>(&mut self, result: Computed<T>) -> Computed<T> {
        match result {
            Err(fault) if matches!(*fault, Fault::TooLarge(_)) => {
                self.losses.is_cut = true;
                Ok(T::default())
            }
            other => other,
        }
    }

    /// The node of `point`. A new one gets the edges that need no values.
    fn node(&mut self, point: Point) -> Computed<u32> {
        if let Some(node) = self.nodes.get(&point) {
            return Ok(*node);
        }
        let from = self.points.len() as u32 + Graph::ENTRY;
        self.points.push(point);
        self.nodes.insert(point, from);
        let ways = self.walk.ways(point);
        let ways = self.or_cut(ways)?;
        let exit = GraphEdge { from, step: None, to: Graph::EXIT };
        self.graph.edges.extend(ways.may_end.then_some(exit));
        // The compiler knows `idle`, and reports any other such name.
        for name in &ways.names {
            let step = Some(self.add_step(Term::name((*name).clone())));
            self.graph.edges.push(GraphEdge { step, ..exit });
        }
        if ways.offers.is_empty() {
            self.expanded.insert(point);
        }
        Ok(from)
    }

    fn add_step(&mut self, step: Term) -> u32 {
        self.graph.steps.push(step);
        self.graph.steps.len() as u32 - 1
    }

    /// Adds the edges of `point`, and gives the place and the target of each.
    fn expand(
        &mut self,
        point: Point,
        ranks: &[usize],
    ) -> Computed<Vec<(PlaceId, Point)>> {
        let (ways, mut targets) = (self.walk.ways(point)?, Vec::new());
        let mut is_stuck = !ways.may_end && ways.names.is_empty();
        for offer in &ways.offers {
            let (instances, is_all) = self.instances(offer, ranks)?;
            is_stuck &= is_all && instances.is_empty();
            for instance in instances.into_iter().take(MAX_WINDOW_STATES) {
                let next = self.walk.after(offer, &instance, false).map(Some);
                let Some(next) = self.or_cut(next)? else { continue };
                self.add_edge(point, offer, instance, next)?;
                targets.push((offer.place, next));
            }
        }
        self.expanded.insert(point);
        if let Some(offer) = ways.offers.first().filter(|_| is_stuck) {
            self.losses.dead_end.get_or_insert(offer.place);
            if !self.losses.allows_dead_ends {
                self.walk.ends(offer)?;
                let message = self.walk.message(offer).0;
                return Err(Box::new(message.no_value(self.walk.valuation.text)));
            }
        }
        Ok(targets)
    }

    /// Some messages that `offer` can be, and whether they are all.
    fn instances(
        &mut self,
        offer: &Offer,
        ranks: &[usize],
    ) -> Computed<(Vec<Instance<'t>>, bool)> {
        let (marks, tried, mut is_all) = (self.marks, &mut self.losses.tried, true);
        let instances = self.walk.instances(offer, &mut |valuation, _, field| {
            let binder = match field {
                Field::Binder(binder) if !binder.is_just_a_type => binder,
                _ => return Ok(valuation.candidates(field)?.collect()),
            };
            let live = &valuation.text.places[offer.place].reads;
            let (chosen, are_all) = marks.choose(binder, live, valuation)?;
            let kept = Vec::from_iter(
                ranks.iter().filter_map(|rank| chosen.get(*rank).copied()),
            );
            is_all &= are_all && kept.len() == chosen.len();
            if !are_all {
                tried.entry(binder.variable).or_default().extend(&kept);
            }
            Ok(kept)
        })?;
        Ok((instances, is_all))
    }

    fn add_edge(
        &mut self,
        point: Point,
        offer: &Offer,
        instance: Instance<'t>,
        next: Point,
    ) -> Computed<()> {
        let key = (offer.place, instance, offer.is_reversed);
        let step = match self.steps.get(&key) {
            Some(step) => *step,
            None => {
                let action =
                    self.walk.action(offer, &key.1).expect("a window has values");
                let step = self.add_step(Term::action(action));
                *self.steps.entry(key).or_insert(step)
            }
        };
        let (from, to) = (self.node(point)?, self.node(next)?);
        if self.edges.insert((from, step, to)) {
            self.graph.edges.push(GraphEdge { from, step: Some(step), to });
        }
        Ok(())
    }
}
