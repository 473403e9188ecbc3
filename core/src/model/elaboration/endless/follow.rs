//! Follows a written protocol with the values of a run, whatever its window has.
//!
//! Where a path passes a message that is not in the run, the value is unknown unless only a
//! few are possible, and a condition that reads an unknown can go either way. Whatever
//! cannot be worked out counts as allowed. So a run that is refused is refused for certain.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::circles::Uses;
use super::super::places::{DomainKind, Field};
use super::super::resolve::resolve;
use super::super::values::{Computed, Datum, Endless, Instance, Valuation};
use super::walk::{Offer, Point, Walk};
use crate::base::automata::Letter;
use crate::base::budget::{Budget, cost};
use crate::base::limits::MAX_WINDOW_VALUES;
use crate::model::protocol::membership::{Extent, Views};
use crate::model::protocol::{Alphabet, Role};
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::{ItemId, Sort, Tree};

/// After this many messages that are not in the run, a path forgets its integers. Without
/// that, a counter in a loop of others would keep the search going for ever.
const EXACT_UNSEEN: usize = 8;

/// The most steps for one question, so that a hard one leaves some for the others.
const QUESTION_STEPS: u64 = 1_000_000;

/// How a path takes an offer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Taken {
    As(Letter),
    Unseen { forgets: bool },
}

/// The sender and the receiver of an offer. A participant that the window lacks is `None`.
type Ends = [Option<Role>; 2];

pub struct Follower<'t, 'a, 'v> {
    walk: Walk<'t, 'a, 'v>,
    alphabet: &'t Alphabet,
    aliases: &'t FxHashMap<Sort, Sort>,
    start: Point,
    /// Whether the format lets a protocol come to a point with no way on. It is then
    /// unclear what the protocol means, so nothing after such a point is refused.
    allows_dead_ends: bool,
    ends: FxHashMap<(Point, usize), Ends>,
    targets: FxHashMap<(Point, usize, Taken), Rc<[Point]>>,
}

/// Calls `work` with a follower of the protocol `item` of the `tree` as it is written.
/// Letters are those of `alphabet`, in which the `aliases` have replaced payload types.
pub fn follow<T>(
    (tree, item): (&Tree, ItemId),
    alphabet: &Alphabet,
    aliases: &FxHashMap<Sort, Sort>,
    work: impl FnOnce(&mut Follower) -> T,
) -> Option<T> {
    let uses = Uses::new(tree);
    let (text, mut budget) =
        (resolve(tree, &uses, &mut Vec::new()), Budget::new(QUESTION_STEPS));
    let (mut valuation, definition) =
        (Valuation::new(&text, &mut budget), &text.definitions[item]);
    valuation.name_participants(definition);
    let mut walk = Walk::new(tree, &uses, item, &mut valuation);
    let start = walk.start(definition.parts.first()?.entry).ok()?;
    let (ends, targets) = Default::default();
    Some(work(&mut Follower {
        walk,
        alphabet,
        aliases,
        start,
        allows_dead_ends: tree.allows_dead_ends,
        ends,
        targets,
    }))
}

impl<'t> Follower<'t, '_, '_> {
    pub fn start(&self) -> Point {
        self.start
    }

    /// Points that the protocol may be at, if `letter` is its next message at one of
    /// `points`.
    pub fn step(
        &mut self,
        points: &[Point],
        letter: Letter,
        budget: &mut Budget,
    ) -> Vec<Point> {
        let found = self.question(budget, |this| {
            let mut found = Vec::new();
            for point in points {
                for (index, offer) in this.walk.ways(*point)?.offers.iter().enumerate() {
                    found.extend(&*this.take(*point, index, offer, Taken::As(letter))?);
                }
            }
            Ok(found)
        });
        let mut found = found.unwrap_or_default();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether a path from one of `points` may have these `views`, as the whole of an
    /// accepted word or as a start of it. Gives `None` if that cannot be worked out.
    pub fn allows(
        &mut self,
        points: &[Point],
        views: &Views,
        extent: Extent,
        budget: &mut Budget,
    ) -> Option<bool> {
        let roles = self.alphabet.roles();
        let seen = roles.map(|role| views.of(role));
        let arrived = self.alphabet.roles().map(|role| views.arrivals(role));
        let columns = Vec::from_iter(seen.chain(arrived));
        self.question(budget, |this| this.may_fit(points, &columns, extent))
    }

    fn question<T>(
        &mut self,
        budget: &mut Budget,
        work: impl FnOnce(&mut Self) -> Computed<T>,
    ) -> Option<T> {
        budget.slice(QUESTION_STEPS, |slice| {
            std::mem::swap(slice, self.walk.valuation.budget);
            self.walk.valuation.endless = Endless::bounded();
            let answer = work(self).ok();
            std::mem::swap(slice, self.walk.valuation.budget);
            answer
        })
    }

    /// The `columns` are each participant's view, and then what reaches each mailbox.
    fn may_fit(
        &mut self,
        points: &[Point],
        columns: &[&[Letter]],
        extent: Extent,
    ) -> Computed<bool> {
        let starts = points.iter().map(|point| (*point, vec![0; columns.len()], 0));
        let (mut queue, mut met) = (VecDeque::from_iter(starts), FxHashSet::default());
        while let Some((point, positions, unseen)) = queue.pop_front() {
            self.walk.valuation.budget.spend(cost::NODE + columns.len())?;
            let next = |column: usize| columns[column].get(positions[column]).copied();
            let is_matched = (0..columns.len()).all(|column| next(column).is_none());
            if is_matched && extent != Extent::Whole {
                return Ok(true);
            } else if !met.insert((point, positions.clone())) {
                continue;
            }
            let ways = self.walk.ways(point)?;
            if is_matched && ways.may_end
                || !ways.names.is_empty()
                || self.allows_dead_ends && self.is_dead_end(point)?
            {
                return Ok(true);
            }
            for (index, offer) in ways.offers.iter().enumerate() {
                let [from, to] =
                    self.ends(point, index, offer)?.map(|end| end.map(Role::index));
                let mailbox = to.filter(|_| from != to).map(|to| columns.len() / 2 + to);
                let own =
                    [from, to.filter(|_| from != to), mailbox].into_iter().flatten();
                let mut due = own.clone().filter_map(next);
                let (taken, mut positions) = (due.next(), positions.clone());
                own.for_each(|column| {
                    positions[column] += usize::from(next(column).is_some())
                });
                match taken {
                    Some(letter) if due.all(|other| other == letter) => {
                        for target in
                            &*self.take(point, index, offer, Taken::As(letter))?
                        {
                            queue.push_front((*target, positions.clone(), unseen));
                        }
                    }
                    None if extent != Extent::Whole => {
                        let taken = Taken::Unseen { forgets: unseen >= EXACT_UNSEEN };
                        for target in &*self.take(point, index, offer, taken)? {
                            queue.push_back((*target, positions.clone(), unseen + 1));
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(false)
    }

    fn is_dead_end(&mut self, point: Point) -> Computed<bool> {
        let ways = self.walk.ways(point)?;
        for (index, offer) in ways.offers.iter().enumerate() {
            if !self
                .take(point, index, offer, Taken::Unseen { forgets: false })?
                .is_empty()
            {
                return Ok(false);
            }
        }
        Ok(!ways.may_end)
    }

    fn ends(&mut self, point: Point, index: usize, offer: &Offer) -> Computed<Ends> {
        self.walk.valuation.budget.spend(cost::LOOKUP)?;
        if let Some(known) = self.ends.get(&(point, index)) {
            return Ok(*known);
        }
        let both = self.walk.ends(offer)?;
        let ends =
            [0, 1].map(|side| self.alphabet.role(&self.walk.valuation.plain(both[side])));
        self.ends.insert((point, index), ends);
        Ok(ends)
    }

    /// Where the offer at `index` among those of `point` can lead.
    fn take(
        &mut self,
        point: Point,
        index: usize,
        offer: &Offer,
        taken: Taken,
    ) -> Computed<Rc<[Point]>> {
        self.walk.valuation.budget.spend(cost::LOOKUP)?;
        if let Some(known) = self.targets.get(&(point, index, taken)) {
            return Ok(known.clone());
        }
        let instances = match taken {
            Taken::As(letter)
                if self.ends(point, index, offer)?
                    != self.alphabet.ends(letter).map(Some) =>
            {
                Vec::new()
            }
            Taken::As(letter) => self.matching(offer, letter)?,
            Taken::Unseen { .. } => {
                self.walk.instances(offer, &mut |valuation, _, field| {
                    let Field::Binder(binder) = field else {
                        return Ok(vec![Datum::Unknown("")]);
                    };
                    let few =
                        valuation.few_values(binder, MAX_WINDOW_VALUES).ok().flatten();
                    Ok(few.unwrap_or(vec![valuation.unknown(&binder.domain)?]))
                })?
            }
        };
        let forgets = taken == Taken::Unseen { forgets: true };
        let targets = instances
            .iter()
            .map(|instance| self.walk.after(offer, instance, forgets));
        let targets: Rc<[Point]> = targets.collect::<Computed<Vec<Point>>>()?.into();
        self.targets.insert((point, index, taken), targets.clone());
        Ok(targets)
    }

    /// The instance of `offer` that is `letter`, if it has one. Their ends must agree.
    fn matching(&mut self, offer: &Offer, letter: Letter) -> Computed<Vec<Instance<'t>>> {
        let (wanted, written) =
            (self.alphabet.message(letter), self.walk.message(offer).0);
        if wanted.label != written.written.label
            || wanted.payload.len() != written.fields.len()
        {
            return Ok(Vec::new());
        }
        let mut instances =
            self.walk.instances(offer, &mut |valuation, position, field| {
                let Sort::Named(text) = &wanted.payload[position] else {
                    let own = (!matches!(field, Field::Binder(_)))
                        .then(|| valuation.candidates(field));
                    return Ok(own.transpose()?.into_iter().flatten().collect());
                };
                match field {
                    Field::Binder(binder) if !binder.is_just_a_type => {
                        let datum = read(text, &binder.domain.kind);
                        Ok(Vec::from_iter(
                            valuation.admits(&binder.domain, datum)?.then_some(datum),
                        ))
                    }
                    Field::Value(expression) => {
                        Ok(vec![match valuation.evaluate(expression)? {
                            Datum::Unknown(_) => Datum::Unknown(text),
                            known => known,
                        }])
                    }
                    _ => Ok(valuation.candidates(field)?.collect()),
                }
            })?;
        instances.retain(|instance| {
            let payload = self
                .walk
                .action(offer, instance)
                .into_iter()
                .flat_map(|action| action.payload);
            payload.zip(&wanted.payload).all(|(own, wanted)| {
                self.aliases.get(&own.sort).unwrap_or(&own.sort) == wanted
            })
        });
        Ok(instances)
    }
}

/// The value that a payload's `text` is, if it is one of this domain at all.
fn read<'t>(text: &'t str, domain: &DomainKind<'t>) -> Datum<'t> {
    let literal = Scalar::of_literal(text)
        .filter(|_| !matches!(domain, DomainKind::Endless("string")));
    Datum::of_sample(text)
        .unwrap_or(Datum::Scalar(literal.unwrap_or(Scalar::String(text))))
}
