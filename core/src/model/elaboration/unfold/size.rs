//! Keeps one item's unfolding within its limits, and says which values are to blame when
//! it passes one.

use rustc_hash::FxHashMap;

use super::super::places::{Kind, PlaceId, Text, VariableId};
use super::super::values::Computed;
use crate::base::budget::{Exhausted, grouped};
use crate::base::diagnostic::{Cause, Diagnostic};
use crate::base::limits::{MAX_COMPILE_STEPS, MAX_STATES, MAX_UNFOLDED_EDGES};
use crate::base::prose::{code, list};

#[derive(Default)]
pub struct Size {
    nodes: usize,
    messages: usize,
    edges: usize,
    /// How much each place has added to those.
    shares: FxHashMap<PlaceId, usize>,
    /// For each place, where its latest node went on afterwards. The values that are read
    /// there multiply its nodes too.
    sequels: FxHashMap<PlaceId, PlaceId>,
}

impl Size {
    pub fn add_node(&mut self, place: PlaceId, sequel: Option<PlaceId>) -> Computed<()> {
        self.nodes += 1;
        self.sequels.extend(sequel.map(|sequel| (place, sequel)));
        self.check(place)
    }

    pub fn add_message(&mut self, place: PlaceId) -> Computed<()> {
        self.messages += 1;
        self.check(place)
    }

    /// Counts an edge, or a value that was tried for one.
    pub fn add_edge(&mut self, place: PlaceId) -> Computed<()> {
        self.edges += 1;
        self.check(place)
    }

    fn check(&mut self, place: PlaceId) -> Computed<()> {
        *self.shares.entry(place).or_default() += 1;
        if self.is_passed() { Err(Exhausted::States.into()) } else { Ok(()) }
    }

    fn is_passed(&self) -> bool {
        self.nodes.max(self.messages) > MAX_STATES || self.edges > MAX_UNFOLDED_EDGES
    }

    /// The error for passing `limit` while at the place `current`. It names the values of
    /// the place that has grown most. `open` are those of the `for`s round it.
    pub fn error(
        &self,
        text: &Text,
        open: &[VariableId],
        limit: Exhausted,
        current: PlaceId,
    ) -> Diagnostic {
        let weight = |(place, share): &(&PlaceId, &usize)| {
            (**share, text.places[**place].reads.len(), **place)
        };
        let largest = self
            .shares
            .iter()
            .max_by_key(weight)
            .map_or(current, |(place, _)| *place);
        let chain = std::iter::successors(Some(largest), |place| {
            self.sequels.get(place).copied()
        });
        let reads = chain
            .take(self.sequels.len() + 1)
            .flat_map(|place| &text.places[place].reads);
        let (place, loops) = (&text.places[largest], loop_variables(text));
        let mut variables =
            [open, &place.kind.binds(), &Vec::from_iter(reads.copied())].concat();
        variables.retain(|variable| loops.binary_search(variable).is_err());
        variables.sort_unstable();
        variables.dedup();
        let cause = Cause::Exhausted(limit);
        let limit = match limit {
            Exhausted::States if self.edges > MAX_UNFOLDED_EDGES => {
                format!("the limit of {} edges", grouped(MAX_UNFOLDED_EDGES as u64))
            }
            Exhausted::States if self.messages > MAX_STATES => {
                format!("the limit of {} messages", grouped(MAX_STATES as u64))
            }
            other => other.limit(MAX_COMPILE_STEPS),
        };
        let names = variables.iter().map(|variable| text.variables[*variable].name);
        let span = names.clone().next_back().map_or(place.span, |name| name.span);
        let names: Vec<String> = names.map(|name| code(&name.text)).collect();
        let message = match &names[..] {
            [] => format!("This is too large: unfolding it passes {limit}."),
            [only] => {
                format!("{only} has too many values: unfolding them passes {limit}.")
            }
            _ => format!(
                "{} together have too many values: unfolding them passes {limit}.",
                list(&names, "and")
            ),
        };
        Diagnostic::error(span, message)
.because(cause)
            .hint("Try smaller ranges. A value counts only from where it is named to where it is last read.")
    }
}

/// The variables of `rec`, in order.
fn loop_variables(text: &Text) -> Vec<VariableId> {
    let loops = text.places.iter().filter(|place| matches!(place.kind, Kind::Rec(..)));
    let mut variables = Vec::from_iter(loops.flat_map(|place| place.kind.binds()));
    variables.sort_unstable();
    variables
}
