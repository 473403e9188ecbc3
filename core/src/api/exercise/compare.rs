//! Judges the goals that compare an answer with the lecturer's document. Each says where
//! the answer first differs, and leaves the student to find what is wanted there.

use rustc_hash::FxHashMap;

use super::Unmet;
use super::difference::Comparison;
use super::follow::can_follow;
use super::judge::{Finding, Judge, after, needs, unmet};
use super::livelock::{Livelock, find_livelock};
use super::runs::RunPattern;
use super::same::{Cause, Divergence, changed_code, changed_payload, divergence};
use super::shape::parsed_claim;
use super::words::{extra_word, have_same_projections};
use crate::analysis::check;
use crate::analysis::realizability::{Classified, Outcome};
use crate::base::automata::{Dfa, Edge, Letter};
use crate::base::budget::{Bounded, Budget, side_share};
use crate::base::prose::code;
use crate::model::document::{Document, Meaning, Model};
use crate::model::projection::Projected;
use crate::model::protocol::{Alphabet, Protocol, StateNames, erased};
use crate::model::run::{Network, Step};
use crate::model::types::{Declarations, Endpoint, Type};
use crate::syntax::tree::{ItemId, Sort};

/// The search for an extra word, and the one for a missing word, each get the remaining
/// budget divided by this.
const SEARCH_DIVISOR: u64 = 4;

/// The attempt to prove that a search is needless gets that search's share divided by this.
const PROOF_DIVISOR: u64 = 4;

fn leave(name: &str) -> Unmet {
    Unmet::new(format!("Leave {} as it was.", code(name)))
}

/// Finds a loop in `own` that has no way out. Comparing words misses such a loop once its
/// new messages are erased. `as_old` gives, for each letter of `own`, the same message in
/// `alphabet`, or `None` if the message is new.
fn endless_loop(
    name: &str,
    [own, target]: [&Projected; 2],
    as_old: &[Option<Letter>],
    alphabet: &Alphabet,
    budget: &mut Budget,
) -> Bounded<Option<Unmet>> {
    let (whole, old) = (own.whole()?, |letter: Letter| as_old[letter.index()]);
    let (state, fault) = match whole.endless_state().filter(|_| target.ends()) {
        Some(state) => (state, "can no longer end".to_owned()),
        None => match find_livelock(&whole, old, &*target.whole()?, alphabet, budget)? {
            None => return Ok(None),
            Some(Livelock { state, starved: None }) => (
                state,
                "only repeats new messages, and never gets back to the given ones"
                    .to_owned(),
            ),
            Some(Livelock { state, starved: Some(role) }) => {
                let role = alphabet.name(role);
                (
                    state,
                    format!(
                        "repeats new messages, and never gets back to the given ones of {role}"
                    ),
                )
            }
        },
    };
    let run = own.alphabet.steps(&whole.path_to(state));
    let reason = format!("{}, {} {fault}.", after(&run), code(name));
    Ok(Some(Unmet::new(reason).shown(name, run)))
}

impl Judge<'_> {
    pub(super) fn unchanged(
        &self,
        name: &str,
        given: &Document,
        budget: &mut Budget,
    ) -> Finding {
        let (model, old) = (&self.answer.model, &given.model);
        let Some(wanted) = old.find(name) else {
            let mut items = old.items().filter(|item| old.name(*item).text == name);
            return Ok(items.find_map(|item| changed_code(model, old, item)).map(leave));
        };
        let Some(item) = model.find(name) else { return needs("", name) };
        let mut same_type = |sort: Sort| match old.type_of(&sort) {
            Type::Endpoint(wanted) => self.projection(&sort, old, wanted, budget),
            Type::Base(_) | Type::Unknown => Ok(Some(leave(name))),
        };
        let found = match (&old.meanings[wanted], &model.meanings[item]) {
            (Meaning::Protocol(_), _) => self.words(name, old, wanted, false, budget)?,
            (Meaning::System(before), Meaning::System(now))
                if old.name(old.specifying(wanted)).text
                    == model.name(model.specifying(item)).text
                    && before.system.locals.len() == now.system.locals.len() =>
            {
                let endpoint = |role: &str| Sort::Endpoint {
                    system: name.to_owned(),
                    role: role.to_owned(),
                };
                let mut roles = before.system.alphabet.names();
                roles
                    .find_map(|role| same_type(endpoint(role)).transpose())
                    .transpose()?
            }
            (Meaning::Type(_) | Meaning::Binary(_), _) => {
                same_type(Sort::Named(name.to_owned()))?
            }
            (Meaning::Claim, _) => {
                let is_kept = parsed_claim(old, wanted) == parsed_claim(model, item);
                (!is_kept).then(|| leave(name))
            }
            _ => Some(leave(name)),
        };
        let plea = leave(name).reason;
        Ok(found.map(|difference| match difference.run {
            Some(_) => Unmet {
                reason: format!("{plea} {}", difference.reason),
                ..difference
            },
            None => Unmet { reason: plea, ..difference },
        }))
    }

    pub(super) fn words(
        &self,
        name: &str,
        given: &Model,
        wanted: ItemId,
        may_add: bool,
        budget: &mut Budget,
    ) -> Finding {
        let model = &self.answer.model;
        let found = model.find(name).and_then(|item| Some((item, model.protocol(item)?)));
        let Some(((item, own), target)) = found.zip(given.protocol(wanted)) else {
            return needs("the protocol ", name);
        };
        let mut alphabet = Alphabet::clone(&target.alphabet);
        if !may_add {
            alphabet.absorb(&own.alphabet);
        }
        let (whole, theirs) = (own.whole()?, target.whole()?);
        let ours = erased(&whole, &own.alphabet, &alphabet, budget)?;
        let realizes = |model: &Model, item: ItemId| {
            let checked =
                check::system::check(model, item, &self.options(Network::Rendezvous));
            checked.decided.is_ok_and(|decision| {
                decision.holds_on(Network::Rendezvous) == Some(true)
            })
        };
        let old: FxHashMap<Step, Letter> = alphabet
            .letters()
            .map(|letter| (alphabet.step(letter), letter))
            .collect();
        let as_old: Vec<Option<Letter>> = (own.alphabet.letters())
            .map(|letter| old.get(&own.alphabet.step(letter)).copied())
            .collect();
        let adds = as_old.contains(&None);
        let is_alike = ours == theirs.minimized()
            || have_same_projections([&ours, &theirs], &alphabet, budget)?
                && realizes(given, wanted)
                && if adds {
                    self.is_realizable(&ours, &alphabet)
                } else {
                    realizes(model, item)
                };
        // Each direction gets its own share of the budget, since one search may never end
        // while the other finds a word.
        let share = budget.left() / SEARCH_DIVISOR;
        let [extra, missing] = [[&ours, &*theirs], [&*theirs, &ours]].map(|[a, b]| {
            let is_shown = is_alike
                || budget.slice(share / PROOF_DIVISOR, |budget| {
                    can_follow(a, b, &alphabet, budget)
                }) == Ok(true);
            match is_shown {
                true => Ok(None),
                false => {
                    budget.slice(share, |budget| extra_word(a, b, &alphabet, budget))
                }
            }
        });
        let (word, is_extra) = match (extra, missing) {
            (Ok(Some(extra)), _) => (extra, true),
            (_, Ok(Some(missing))) => (missing, false),
            (extra, missing) => {
                let found =
                    endless_loop(name, [own, target], &as_old, &alphabet, budget)?;
                if found.is_some() {
                    return Ok(found);
                }
                extra.and(missing)?;
                return self.payloads(given, &target.alphabet, budget);
            }
        };
        let comparison = Comparison {
            name,
            own,
            alphabet: &alphabet,
            adds,
            is_given: !self.written.is_secret && given.name(wanted).text == name,
        };
        Ok(Some(match is_extra {
            true => comparison.extra(word, &theirs, budget),
            false => comparison.missing(word, budget),
        }))
    }

    /// Whether a protocol with its new messages erased is known to be realizable.
    fn is_realizable(&self, dfa: &Dfa, alphabet: &Alphabet) -> bool {
        if dfa
            .states()
            .any(|state| dfa.edges(state).is_empty() && !dfa.is_final(state))
        {
            return false;
        }
        let protocol =
            Protocol::new(alphabet.clone(), vec![dfa.clone()], StateNames::default());
        let (protocol, steps) = (Projected::new(protocol), side_share(self.steps));
        protocol.canonical().is_ok_and(|system| {
            matches!(
                Classified::new(&protocol, steps).realizability(system, steps),
                Outcome::Holds(_)
            )
        })
    }

    fn payloads(
        &self,
        given: &Model,
        alphabet: &Alphabet,
        budget: &mut Budget,
    ) -> Finding {
        Ok(changed_payload(&self.answer.model, given, alphabet, budget)?
            .map(|sort| leave(&sort.plain())))
    }

    pub(super) fn projection(
        &self,
        sort: &Sort,
        given: &Model,
        wanted: Endpoint,
        budget: &mut Budget,
    ) -> Finding {
        let (model, shown) = (&self.answer.model, code(sort.plain()));
        let Type::Endpoint(endpoint) = model.type_of(sort) else {
            if let Sort::Endpoint { system, .. } = sort {
                model
                    .find(system)
                    .and_then(|item| model.protocol(item))
                    .map(|protocol| protocol.canonical())
                    .transpose()?;
            }
            return needs("", &sort.plain());
        };
        // The student writes the parts of a system, while a protocol's are computed. So
        // replacing a given system by a protocol would skip the work.
        let is_system = |model: &Model, name: &str| {
            model
                .find(name)
                .is_some_and(|item| matches!(model.meanings[item], Meaning::System(_)))
        };
        if let Sort::Endpoint { system, .. } = sort
            && is_system(&self.written.given.model, system)
            && !is_system(model, system)
        {
            return needs("the system ", system);
        }
        let (own, theirs) = (model.machine(endpoint), given.machine(wanted));
        let Some(Divergence { mut path, cause }) = divergence(own, theirs, budget)?
        else {
            return self.payloads(given, theirs.alphabet, budget);
        };
        let show = |letter: &Letter| own.alphabet.show(*letter, own.owner);
        let when = match &path[..] {
            [] => "At the start".to_owned(),
            path => format!(
                "After {}",
                code(path.iter().map(show).collect::<Vec<_>>().join(" . "))
            ),
        };
        let (mut lacking, is_extra) = (None, matches!(cause, Cause::Extra(_)));
        let reason = match cause {
            Cause::Owner if theirs.alphabet.is_binary() => {
                return unmet(format!("{shown} has to be a binary type."));
            }
            Cause::Owner => {
                return unmet(format!(
                    "{shown} has to be a type of {}.",
                    theirs.alphabet.name(wanted.role)
                ));
            }
            Cause::Extra(letter) => {
                path.push(letter);
                format!("{when}, {shown} must not offer {}.", code(show(&letter)))
            }
            Cause::Finality(true) => format!("{when}, {shown} must not end yet."),
            Cause::Finality(false) => format!("{when}, {shown} must be able to end."),
            Cause::Missing(letter) => {
                let step = lacking.insert(theirs.alphabet.step(letter));
                let (sends, is_binary) = (
                    theirs.alphabet.ends(letter)[0] == wanted.role,
                    theirs.alphabet.is_binary(),
                );
                let is_alike = |edge: &Edge| {
                    let offered = own.alphabet.step(edge.letter);
                    (&offered.from, &offered.to) == (&step.from, &step.to)
                };
                let state = own.dfa.run(endpoint.state, &path);
                let has_one =
                    state.is_some_and(|state| own.dfa.edges(state).iter().any(is_alike));
                let what = match (sends, is_binary) {
                    (true, true) => "a send".to_owned(),
                    (false, true) => "a receive".to_owned(),
                    (true, false) => format!("a send to {}", step.to),
                    (false, false) => format!("a receive from {}", step.from),
                };
                let besides = if has_one { ", besides what it has there" } else { "" };
                format!("{when}, {shown} lacks {what}{besides}.")
            }
        };
        let mut run = own.alphabet.steps(&path);
        run.extend(lacking);
        // A type has no runs of its own, so the run is shown in the protocol or system
        // that the type is meant to be a view of.
        let role = own.alphabet.name(endpoint.role);
        let stages = [model.name(endpoint.item), given.name(wanted.item)]
            .map(|name| model.select(Some(&name.text)));
        let stage = stages
            .into_iter()
            .flatten()
            .find_map(|item| Some((item, model.system(item)?)));
        let pattern = RunPattern {
            run: &run,
            counts: &|step| step.from == role || step.to == role,
            network: Network::Rendezvous,
            is_loose: false,
        };
        let played = stage.and_then(|(item, system)| {
            Some((item, pattern.in_system(system, budget).ok()?))
        });
        Ok(Some(match played {
            Some((item, attempt)) => {
                let is_taken = is_extra && attempt.matched == run.len();
                let found =
                    Unmet::new(reason).shown(&model.key(item), attempt.shown(&pattern));
                found.at_last(|step| is_taken && (pattern.counts)(step))
            }
            None => Unmet { run: Some(run), ..Unmet::new(reason) },
        }))
    }
}
