//! Steps through a written term one message at a time, with no need to unfold all of it.
//! Windows are built by these steps, and runs are judged by them.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::circles::Uses;
use super::super::places::{Field, For, Kind, Message, PlaceId, Text};
use super::super::values::{Computed, Datum, Instance, Valuation};
use crate::base::budget::{Exhausted, cost};
use crate::base::ids::id;
use crate::base::limits::MAX_NESTING;
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::{Action, ItemId, ItemKind, Joint, Name, Tree};

id! {
    /// All that is left to do at some moment.
    Point
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Rest<'t> {
    Nothing,
    /// A place with the values that can still be read there, and what comes after it. In
    /// an `automaton` block that has begun, it has the `state` too.
    At {
        place: PlaceId,
        live: Vec<Datum<'t>>,
        state: Option<&'t str>,
        then: Point,
    },
    /// The operands of a `||`, or the one of a `dual`.
    Parts {
        parts: Vec<Point>,
        is_dual: bool,
        then: Point,
    },
}

/// A message that can come next, before its values are chosen.
#[derive(Clone)]
pub struct Offer {
    pub place: PlaceId,
    point: Point,
    /// The `Parts` round it, innermost first, each with the position of its own part.
    within: Vec<(Point, usize)>,
    /// Whether a `dual` turns it round.
    pub is_reversed: bool,
}

/// The ways on from a point.
#[derive(Default)]
pub struct Ways<'t> {
    pub may_end: bool,
    pub offers: Vec<Offer>,
    /// The names that come next and cannot be followed: `idle`, or a mistake.
    pub names: Vec<&'t Name>,
}

/// Gives the values to try for the field at a position, once the earlier ones are bound.
pub type Chooser<'c, 't> =
    dyn FnMut(&mut Valuation<'t, '_>, usize, &Field<'t>) -> Computed<Vec<Datum<'t>>> + 'c;

pub struct Walk<'t, 'a, 'v> {
    pub valuation: &'v mut Valuation<'t, 'a>,
    /// The place that the work has got to, for the wording of a fault.
    pub place: PlaceId,
    tree: &'t Tree,
    uses: &'v Uses<'t>,
    item: ItemId,
    points: Vec<Rest<'t>>,
    numbers: FxHashMap<Rest<'t>, Point>,
    ways: FxHashMap<Point, Rc<Ways<'t>>>,
}

const FINISHED: Point = Point(0);

impl<'t, 'a, 'v> Walk<'t, 'a, 'v> {
    pub fn new(
        tree: &'t Tree,
        uses: &'v Uses<'t>,
        item: ItemId,
        valuation: &'v mut Valuation<'t, 'a>,
    ) -> Self {
        Walk {
            valuation,
            place: PlaceId::default(),
            tree,
            uses,
            item,
            points: vec![Rest::Nothing],
            numbers: FxHashMap::default(),
            ways: FxHashMap::default(),
        }
    }

    /// The point at `entry`, with the values at hand.
    pub fn start(&mut self, entry: PlaceId) -> Computed<Point> {
        self.place = entry;
        self.at(entry, FINISHED)
    }

    fn text(&self) -> &'a Text<'t> {
        self.valuation.text
    }

    fn point(&mut self, rest: Rest<'t>) -> Computed<Point> {
        let length = match &rest {
            Rest::Nothing => 0,
            Rest::At { live, .. } => live.len(),
            Rest::Parts { parts, .. } => parts.len(),
        };
        self.valuation.budget.spend(cost::NODE + length)?;
        Ok(*self.numbers.entry(rest).or_insert_with_key(|rest| {
            self.points.push(rest.clone());
            Point(self.points.len() as u32 - 1)
        }))
    }

    fn in_state(
        &mut self,
        place: PlaceId,
        state: Option<&'t str>,
        then: Point,
    ) -> Computed<Point> {
        let reads = self.text().places[place].reads.iter();
        let live = reads.map(|variable| self.valuation.data[*variable]).collect();
        self.point(Rest::At { place, live, state, then })
    }

    fn at(&mut self, place: PlaceId, then: Point) -> Computed<Point> {
        self.in_state(place, None, then)
    }

    /// As `at`, for a place that is known to be reached. Whatever has only one way on is
    /// passed over, so that paths meet as early as they can.
    fn enter(&mut self, mut place: PlaceId, then: Point) -> Computed<Point> {
        let text = self.text();
        loop {
            self.place = place;
            self.valuation.budget.spend(cost::LOOKUP)?;
            place = match &text.places[place].kind {
                Kind::End => return Ok(then),
                Kind::Jump(variable) => match self.valuation.data[*variable] {
                    Datum::Loop(head) => return Ok(Point(head)),
                    _ => unreachable!("a `rec` has bound it"),
                },
                Kind::Entry(_, body) => *body,
                Kind::Call(callee, arguments) => {
                    self.valuation.pass(*callee, arguments, text.places[place].span)?;
                    text.definitions[*callee].parts[0].entry
                }
                Kind::If(condition, branches) => match self.valuation.test(condition)? {
                    Some(holds) => branches[usize::from(!holds)],
                    None => return self.at(place, then),
                },
                _ => return self.at(place, then),
            }
        }
    }

    /// Gives the variables the values that they have at `point`, and tells what follows.
    fn load(&mut self, point: Point) -> Point {
        let Rest::At { place, live, then, .. } = &self.points[point] else {
            unreachable!("only a place has values")
        };
        self.place = *place;
        for (variable, datum) in self.text().places[*place].reads.iter().zip(live) {
            self.valuation.data[*variable] = *datum;
        }
        *then
    }

    pub fn ways(&mut self, point: Point) -> Computed<Rc<Ways<'t>>> {
        self.ways_at_depth(point, 0)
    }

    fn ways_at_depth(&mut self, start: Point, depth: usize) -> Computed<Rc<Ways<'t>>> {
        if let Some(known) = self.ways.get(&start) {
            return Ok(known.clone());
        } else if depth > MAX_NESTING {
            return Err(Exhausted::States.into());
        }
        let (mut ways, mut seen, mut pending) =
            (Ways::default(), FxHashSet::default(), vec![start]);
        while let Some(point) = pending.pop() {
            if !seen.insert(point) {
                continue;
            }
            match self.points[point].clone() {
                Rest::Nothing => ways.may_end = true,
                Rest::At { place, state, .. } => {
                    let next = self.silent(point, place, state, &mut ways)?;
                    pending.extend(next.into_iter().rev());
                }
                Rest::Parts { parts, is_dual, then } => {
                    let mut may_end = true;
                    for (position, part) in parts.into_iter().enumerate() {
                        let inner = self.ways_at_depth(part, depth + 1)?;
                        self.valuation
                            .budget
                            .spend(cost::EDGE * (1 + inner.offers.len()))?;
                        may_end &= inner.may_end;
                        ways.names.extend(&inner.names);
                        for mut offer in inner.offers.iter().cloned() {
                            offer.within.push((point, position));
                            offer.is_reversed ^= is_dual;
                            ways.offers.push(offer);
                        }
                    }
                    pending.extend(may_end.then_some(then));
                }
            }
        }
        let ways = Rc::new(ways);
        self.ways.insert(start, ways.clone());
        Ok(ways)
    }

    /// Where `point`, which is at `place`, leads without a message. What else it can do is
    /// added to `ways`.
    fn silent(
        &mut self,
        point: Point,
        place: PlaceId,
        state: Option<&'t str>,
        ways: &mut Ways<'t>,
    ) -> Computed<Vec<Point>> {
        let (text, then) = (self.text(), self.load(point));
        let only = match &text.places[place].kind {
            Kind::Message(..) => {
                ways.offers.push(Offer {
                    place,
                    point,
                    within: Vec::new(),
                    is_reversed: false,
                });
                return Ok(Vec::new());
            }
            Kind::End | Kind::Jump(_) | Kind::Entry(..) | Kind::Call(..) => {
                self.enter(place, then)?
            }
            Kind::If(condition, branches) => match self.valuation.test(condition)? {
                Some(_) => self.enter(place, then)?,
                None => return self.all(branches, then),
            },
            Kind::Choice(branches) => return self.all(branches, then),
            Kind::Then(first, rest) => {
                let rest = self.at(*rest, then)?;
                self.at(*first, rest)?
            }
            Kind::Star(body) => return Ok(vec![self.at(*body, point)?, then]),
            Kind::Rec(variable, body) => {
                self.valuation.data[*variable] = Datum::Loop(point.0);
                self.at(*body, then)?
            }
            Kind::Shuffle(operands) => {
                let parts = self.all(operands, FINISHED)?;
                self.point(Rest::Parts { parts, is_dual: false, then })?
            }
            Kind::Dual(body) => {
                let parts = vec![self.at(*body, FINISHED)?];
                self.point(Rest::Parts { parts, is_dual: true, then })?
            }
            Kind::For(each) => return self.for_each(each, then),
            Kind::Round(whole) => self.round(*whole, then)?,
            Kind::Automaton(written, edges) => {
                let state = state.unwrap_or(&written.initial.text);
                self.valuation.budget.spend(edges.len())?;
                let is_final = written.finals.iter().any(|name| name.text == state);
                let mut next = Vec::from_iter(is_final.then_some(then));
                for ((from, _, to), edge) in written.edges.iter().zip(edges) {
                    if from.text == state {
                        let target = self.in_state(place, Some(&to.text), then)?;
                        next.push(self.at(*edge, target)?);
                    }
                }
                return Ok(next);
            }
            Kind::Name(name) => {
                let Some(callee) = self.inlined(name) else {
                    ways.names.push(name);
                    return Ok(Vec::new());
                };
                self.valuation.pass(callee, &[], name.span)?;
                self.at(text.definitions[callee].parts[0].entry, then)?
            }
        };
        Ok(vec![only])
    }

    fn all(&mut self, places: &[PlaceId], then: Point) -> Computed<Vec<Point>> {
        places.iter().map(|place| self.at(*place, then)).collect()
    }

    /// The item that `name` stands for, if it is of a kind that can stand here.
    fn inlined(&self, name: &Name) -> Option<ItemId> {
        let callee = self.uses.find(&name.text)?;
        let fits = matches!(
            (&self.tree.items[self.item].kind, &self.tree.items[callee].kind),
            (ItemKind::Protocol(_), ItemKind::Protocol(_))
                | (ItemKind::Binary { .. }, ItemKind::Binary { .. })
                | (
                    ItemKind::Type { .. } | ItemKind::System { .. },
                    ItemKind::Type { .. }
                )
        );
        fits.then_some(callee)
    }

    fn for_each(&mut self, each: &For<'t>, then: Point) -> Computed<Vec<Point>> {
        let (start, count, after) = match each.joint {
            Joint::Sequence => (each.round, 1, then),
            Joint::Choice => (each.body, usize::MAX, then),
            Joint::Shuffle => (each.body, usize::MAX, FINISHED),
        };
        let mut parts = Vec::new();
        for datum in self.valuation.values(&each.domain)?.take(count) {
            self.valuation.data[each.variable] = datum;
            parts.push(self.at(start, after)?);
        }
        if each.joint == Joint::Shuffle || parts.is_empty() {
            return Ok(vec![self.point(Rest::Parts { parts, is_dual: false, then })?]);
        }
        Ok(parts)
    }

    fn round(&mut self, whole: PlaceId, mut then: Point) -> Computed<Point> {
        let Kind::For(each) = &self.text().places[whole].kind else {
            unreachable!("it has rounds")
        };
        let own = self.valuation.data[each.variable];
        // Nobody can say how many rounds come after one that has been forgotten.
        if matches!(own, Datum::Unknown(_)) {
            return Err(Exhausted::States.into());
        }
        if let Some(next) = self.valuation.values(&each.domain)?.after(own) {
            self.valuation.data[each.variable] = next;
            then = self.at(each.round, then)?;
            self.valuation.data[each.variable] = own;
        }
        self.at(each.body, then)
    }

    /// The written message of `offer`, and the rest of its sequence.
    pub fn message(&self, offer: &Offer) -> (&'a Message<'t>, Option<PlaceId>) {
        match &self.text().places[offer.place].kind {
            Kind::Message(message, next) => (message, *next),
            _ => unreachable!("only a message is offered"),
        }
    }

    /// The sender and the receiver of `offer`.
    pub fn ends(&mut self, offer: &Offer) -> Computed<Instance<'t>> {
        self.load(offer.point);
        self.valuation.ends(self.message(offer).0)
    }

    /// Gives the variables the values that they have after the start of an `instance`.
    fn bind(&mut self, offer: &Offer, instance: &Instance<'t>) -> Point {
        let then = self.load(offer.point);
        for (field, datum) in self.message(offer).0.fields.iter().zip(&instance[2..]) {
            if let Field::Binder(binder) = field {
                self.valuation.data[binder.variable] = *datum;
            }
        }
        then
    }

    /// The messages that `offer` can be with the values that `choose` gives.
    pub fn instances(
        &mut self,
        offer: &Offer,
        choose: &mut Chooser<'_, 't>,
    ) -> Computed<Vec<Instance<'t>>> {
        let mut instances = vec![self.ends(offer)?];
        for (position, field) in self.message(offer).0.fields.iter().enumerate() {
            for start in std::mem::take(&mut instances) {
                self.bind(offer, &start);
                for datum in choose(self.valuation, position, field)? {
                    self.valuation.budget.spend(cost::EDGE + start.len())?;
                    let is_allowed = match field {
                        Field::Binder(binder) => {
                            self.valuation.may_bind(binder, datum)?
                        }
                        _ => true,
                    };
                    instances.extend(is_allowed.then(|| [&start[..], &[datum]].concat()));
                }
            }
        }
        Ok(instances)
    }

    pub fn action(&self, offer: &Offer, instance: &Instance<'t>) -> Option<Action> {
        let mut action = self.valuation.action(self.message(offer).0, instance)?;
        if offer.is_reversed {
            std::mem::swap(&mut action.from, &mut action.to);
        }
        Some(action)
    }

    /// The point after an `instance` of `offer`. If it `forgets`, each integer there
    /// becomes unknown, unless it can decide who takes part in a message.
    pub fn after(
        &mut self,
        offer: &Offer,
        instance: &Instance<'t>,
        forgets: bool,
    ) -> Computed<Point> {
        let (text, then) = (self.text(), self.bind(offer, instance));
        let mut point = match self.message(offer).1 {
            Some(next) => self.enter(next, then)?,
            None => then,
        };
        if forgets
            && let Rest::At { place, mut live, state, then } = self.points[point].clone()
        {
            for (variable, datum) in text.places[place].reads.iter().zip(&mut live) {
                let is_integer = matches!(datum, Datum::Scalar(Scalar::Int(_)));
                if is_integer && !text.variables[*variable].is_structural {
                    *datum = Datum::Unknown("int");
                }
            }
            point = self.point(Rest::At { place, live, state, then })?;
        }
        for (whole, position) in &offer.within {
            let mut rest = self.points[*whole].clone();
            if let Rest::Parts { parts, .. } = &mut rest {
                parts[*position] = point;
            }
            point = self.point(rest)?;
        }
        Ok(point)
    }
}
