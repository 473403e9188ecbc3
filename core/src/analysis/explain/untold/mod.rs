//! Which variable a participant would have had to know. `alike` finds the value in the
//! protocol's automaton, and elaboration's table of origins gives it its name.

mod alike;
#[cfg(test)]
mod tests;

pub use self::alike::Act;
use self::alike::{Doubt, LookAlike, are_variants, differing_fields};
use super::{Explainer, Explanation, Finding, MOST_SUBJECTS, Remainder};
use crate::base::automata::Letter;
use crate::base::budget::{Bounded, Budget};
use crate::base::limits::MAX_BLAME_STEPS;
use crate::model::document::{Clue, Model};
use crate::model::elaboration::Origin;
use crate::model::network::{Move, Run};
use crate::model::projection::Projected;
use crate::model::protocol::Role;
use crate::model::protocol::membership::{Extent, Views};
use crate::syntax::tree::ItemId;

/// With `act`, the participant `role` takes the step that goes wrong, or stops too soon. No
/// path that agrees with the earlier steps allows that. The first path of `alike` is one of
/// those paths, cut off before the participant's next letter.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Untold {
    pub role: Role,
    pub act: Act,
    pub alike: LookAlike,
    /// The variables that are bound at the fork, and differ there.
    pub variables: Vec<Variable>,
    /// The step of the run that sends or picks the first path's letter at the fork.
    pub step: usize,
    /// Whether another of the run's steps gives a value to a variable of that place.
    pub is_bound_again: bool,
    /// How the act is written, if only its payload is wrong, and it is written in just one
    /// place, which reads one of the variables.
    pub requirement: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    /// Its value in each of the two paths.
    pub values: [String; 2],
}

#[derive(Clone, Copy)]
struct Finder<'a> {
    model: &'a Model,
    item: ItemId,
    protocol: &'a Projected,
    run: &'a Run<'a>,
    /// How many of the run's steps come before the act.
    length: usize,
}

/// The variable that explains `run`, if one does. There is none unless `item` is a protocol
/// and `run` is of its projections. `explanation` must be that of the run.
pub fn untold(
    model: &Model,
    item: ItemId,
    run: &Run,
    explanation: &Explanation,
) -> Option<Untold> {
    let protocol = model.protocol(item).filter(|_| !model.origins.is_empty())?;
    if !std::ptr::eq(protocol.canonical().ok()?, run.semantics.system) {
        return None;
    }
    let alphabet = &protocol.alphabet;
    let (length, act, mut suspects) =
        match (explanation.lost_after, &explanation.findings[..]) {
            (Some(number), _) => {
                let wrong = run.moves()[number - 1];
                (
                    number - 1,
                    Act::Take(wrong.letter()),
                    Vec::from_iter(wrong.actors(alphabet)),
                )
            }
            (None, [Finding::StopsEarly(Remainder::OneOf(needed))]) => {
                let roles =
                    needed.iter().flat_map(|letter| alphabet.participants(*letter));
                (run.moves().len(), Act::Stop, roles.collect())
            }
            (None, _) => return None,
        };
    suspects.truncate(MOST_SUBJECTS);
    let finder = Finder { model, item, protocol, run, length };
    let budget = &mut Budget::new(MAX_BLAME_STEPS);
    suspects
        .into_iter()
        .find_map(|role| finder.of_role(role, act, budget).ok().flatten())
}

impl Finder<'_> {
    fn of_role(
        self,
        role: Role,
        act: Act,
        budget: &mut Budget,
    ) -> Bounded<Option<Untold>> {
        let Finder { protocol, run, length, .. } = self;
        let alphabet = &*protocol.alphabet;
        let views = run.views_in_order(|step| step < length, |_| true);
        let Some(paths) = views.find(protocol, alphabet, Extent::Prefix, budget)? else {
            return Ok(None);
        };
        let part = protocol.part_of_role()[role.index()];
        let actual = Vec::from_iter(paths[part].iter().map(|(letter, _)| *letter));
        let doubt = Doubt {
            protocol: &protocol.parts[part],
            alphabet,
            role,
            view: views.of(role),
            act,
        };
        let Some(alike) = doubt.look_alike(&actual, budget)? else { return Ok(None) };
        if self.model.partial(self.item).is_some() {
            // What a window says of the future, and of all that is due, may be false.
            let alike = LookAlike { is_for_good: false, ..alike };
            let is_certain = self.holds_as_written(doubt, &views, &alike, budget);
            return Ok(self.named(role, act, alike, false).filter(|_| is_certain));
        }
        // That was one path, and others may agree with the run too.
        let (is_allowed, is_payload_wrong) = match act {
            Act::Take(letter) => {
                let explainer = Explainer {
                    protocol: Some(protocol),
                    run,
                    works_under_rendezvous: false,
                    steps: budget.left(),
                };
                let due = explainer.due(protocol, length, role)?;
                let is_variant = |other: &Letter| are_variants(letter, *other, alphabet);
                (due.contains(&letter), !due.is_empty() && due.iter().all(is_variant))
            }
            Act::Stop => {
                let own =
                    alphabet.letters().filter(|letter| alphabet.involves(*letter, role));
                let extent = Extent::Completed { without: &Vec::from_iter(own) };
                (views.fit(protocol, alphabet, extent, budget)?, false)
            }
        };
        Ok(if is_allowed { None } else { self.named(role, act, alike, is_payload_wrong) })
    }

    /// Whether the written protocol too rules the act out, both after the run's `views` and
    /// after the fork alone. A window lacks paths, so it cannot show that none allows it.
    fn holds_as_written(
        self,
        doubt: Doubt,
        views: &Views,
        alike: &LookAlike,
        budget: &mut Budget,
    ) -> bool {
        let Doubt { alphabet, role, view, act: Act::Take(letter), .. } = doubt else {
            return false;
        };
        let start = &alike.paths[0][..=alike.fork];
        let seen = start
            .iter()
            .filter(|earlier| alphabet.involves(**earlier, role))
            .count();
        let rest = view.iter().skip(seen).chain([&letter]).map(|later| (role, *later));
        let is_ruled_out = self.model.follow(self.item, |follower| {
            let first = vec![follower.start()];
            let fork = start.iter().fold(first.clone(), |points, next| {
                follower.step(&points, *next, budget)
            });
            let questions = [
                (first, views.clone().then(role, letter)),
                (fork, Views::of_events(alphabet, rest)),
            ];
            questions.iter().all(|(points, views)| {
                !points.is_empty()
                    && follower.allows(points, views, Extent::Prefix, budget)
                        == Some(false)
            })
        });
        is_ruled_out == Some(true)
    }

    /// There is no finding unless the letter at the fork is in the run, and the text binds
    /// a variable to a value in which it differs from the other.
    fn named(
        self,
        role: Role,
        act: Act,
        alike: LookAlike,
        is_payload_wrong: bool,
    ) -> Option<Untold> {
        let (alphabet, moves) = (&*self.protocol.alphabet, self.run.moves());
        let letters = alike.paths.each_ref().map(|path| path[alike.fork]);
        let (start, sender) =
            (&alike.paths[0][..alike.fork], alphabet.ends(letters[0])[0]);
        let index = start
            .iter()
            .filter(|letter| alphabet.involves(**letter, sender))
            .count();
        let step = (0..self.length)
            .filter(|step| moves[*step].actors(alphabet).any(|actor| actor == sender))
            .nth(index)?;
        let [places, other_places] = letters.map(|letter| {
            let views = Views::of_word(alphabet, &[start, &[letter]].concat());
            self.model.occurrences(
                self.item,
                letter,
                &[Clue { views, role: sender, index }],
            )
        });
        let shared = places.iter().filter(|place| other_places.contains(place));
        let origins = shared.filter_map(|place| self.model.origins.get(place));
        let bound =
            origins.map(|origin| {
                let fields = differing_fields(letters, alphabet).into_iter();
                Vec::from_iter(fields.filter_map(|field| {
                    Some((field, origin.binds.get(field)?.as_ref()?))
                }))
            });
        let bound = bound.into_iter().find(|bound| !bound.is_empty())?;
        let reads_one = |origin: &&Origin| {
            bound.iter().any(|(_, (variable, _))| origin.reads.contains(variable))
        };
        let requirement = match act {
            Act::Take(letter) if is_payload_wrong && alphabet.ends(letter)[0] == role => {
                self.only_origin(letter)
                    .filter(reads_one)
                    .map(|origin| origin.text.clone())
            }
            Act::Take(_) | Act::Stop => None,
        };
        let variables = bound.iter().map(|(field, (_, name))| Variable {
            name: name.clone(),
            values: letters
                .map(|letter| alphabet.message(letter).payload[*field].plain()),
        });
        let binds_again = |other: usize| {
            other != step
                && !matches!(moves[other], Move::Receive(_))
                && alphabet.message(moves[other].letter()).label
                    == alphabet.message(letters[0]).label
        };
        Some(Untold {
            role,
            act,
            variables: variables.collect(),
            step,
            is_bound_again: (0..self.length).any(binds_again),
            requirement,
            alike,
        })
    }

    fn only_origin(&self, letter: Letter) -> Option<&Origin> {
        match &self.model.places_of(self.item, letter)[..] {
            [only] => self.model.origins.get(only),
            _ => None,
        }
    }
}
