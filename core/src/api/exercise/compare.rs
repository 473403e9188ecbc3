//! Judges the goals that compare an answer with the lecturer's document. Each says where
//! the answer first differs, and leaves the student to find what is wanted there.

use super::Unmet;
use super::difference::{Comparison, too_late};
use super::goal::Goal;
use super::judge::{Finding, Judge, after, needs, unmet};
use super::livelock::{Livelock, find_livelock};
use super::reading::{Padding, Pairing, Reading};
use super::runs::RunPattern;
use super::same::{Cause, Divergence, changed_code, changed_payload, divergence};
use super::shape::parsed_claim;
use crate::analysis::check;
use crate::analysis::equivalence::{difference, is_realizable, relabelled};
use crate::base::automata::{Dfa, Edge, Letter};
use crate::base::budget::{Bounded, Budget, side_share};
use crate::base::prose::code;
use crate::model::document::{Document, Meaning, Model};
use crate::model::projection::Projected;
use crate::model::protocol::Alphabet;
use crate::model::run::{Network, Step};
use crate::model::types::{Declarations, Endpoint, Type};
use crate::syntax::tree::{ItemId, Sort};

/// A protocol of the answer or of the lecturer's document.
#[derive(Clone, Copy)]
struct Side<'a> {
    model: &'a Model,
    item: ItemId,
    protocol: &'a Projected,
}

impl<'a> Side<'a> {
    fn new(model: &'a Model, item: ItemId) -> Option<Self> {
        Some(Side { model, item, protocol: model.protocol(item)? })
    }
}

/// The names of an item's parameters. Their order matters to whatever calls it.
fn parameters(model: &Model, item: ItemId) -> Vec<&str> {
    let all = model
        .tree
        .headers
        .get(&item)
        .into_iter()
        .flat_map(|header| &header.parameters);
    all.map(|parameter| &*parameter.name.text).collect()
}

fn leave(name: &str) -> Unmet {
    Unmet::new(format!("Leave {} as it was.", code(name)))
}

/// Finds a loop in `own` that has no way out. Comparing words misses such a loop once its
/// new messages are erased. `theirs` is the wanted protocol, in the letters of `reading`.
fn endless_loop(
    name: &str,
    own: &Projected,
    theirs: &Dfa,
    Reading { alphabet, own: as_old, .. }: &Reading,
    budget: &mut Budget,
) -> Bounded<Option<Unmet>> {
    let (whole, old) = (own.whole()?, |letter: Letter| as_old[letter.index()]);
    let (state, fault) = match whole
        .endless_state()
        .filter(|_| theirs.endless_state().is_none())
    {
        Some(state) => (state, "can no longer end".to_owned()),
        None => match find_livelock(&whole, old, theirs, alphabet, budget)? {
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
            (Meaning::Template, _) => {
                return Ok(changed_code(model, old, wanted).map(leave));
            }
            _ if parameters(old, wanted) != parameters(model, item) => Some(leave(name)),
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
        let own = model.find(name).and_then(|item| Side::new(model, item));
        let Some((own, wanted)) = own.zip(Side::new(given, wanted)) else {
            return self.needs_item("the protocol ", name);
        };
        // The run of a goal is matched with the first values of a payload, so beside such
        // a goal the given values have to stay first.
        let has_runs = self.goals().any(|goal| matches!(goal, Goal::Runs { .. }));
        let paddings: &[Padding] = match (may_add, has_runs) {
            (false, _) => &[Padding::Nowhere],
            (true, true) => &[Padding::Nowhere, Padding::After],
            (true, false) => &[Padding::Nowhere, Padding::After, Padding::Before],
        };
        let pairing = Pairing {
            own: (model, &own.protocol.alphabet),
            wanted: (given, &wanted.protocol.alphabet),
            may_add,
        };
        let mut first = Ok(None);
        for reading in pairing.readings(paddings) {
            match self.words_as_read(name, [own, wanted], &reading, budget) {
                Ok(None) => {
                    return self.payloads(given, &wanted.protocol.alphabet, budget);
                }
                Ok(found) => {
                    first = first.map(|earlier: Option<Unmet>| earlier.or(found))
                }
                Err(limit) => first = Err(limit),
            }
        }
        first
    }

    fn words_as_read(
        &self,
        name: &str,
        [own, wanted]: [Side; 2],
        reading: &Reading,
        budget: &mut Budget,
    ) -> Finding {
        let (alphabet, adds) = (&reading.alphabet, reading.own.contains(&None));
        let (whole, target) = (own.protocol.whole()?, wanted.protocol.whole()?);
        let ours = relabelled(&whole, &reading.own, budget)?;
        let theirs = relabelled(&target, &reading.wanted, budget)?;
        let realizes = |Side { model, item, .. }| {
            let checked =
                check::system::check(model, item, &self.options(Network::Rendezvous));
            checked.decided.is_ok_and(|decision| {
                decision.holds_on(Network::Rendezvous) == Some(true)
            })
        };
        // Leaving out messages or values can make a realizable protocol unrealizable.
        let is_whole =
            own.protocol
                .alphabet
                .letters()
                .zip(&reading.own)
                .all(|(letter, old)| {
                    let payload = &own.protocol.alphabet.message(letter).payload;
                    old.is_some_and(|old| alphabet.message(old).payload == *payload)
                });
        let are_realizable = || {
            realizes(wanted)
                && match is_whole {
                    true => realizes(own),
                    false => is_realizable(&ours, alphabet, side_share(self.steps)),
                }
        };
        let found = difference([&ours, &theirs], alphabet, are_realizable, budget);
        let Ok(Some((side, word))) = found else {
            if let found @ Some(_) =
                endless_loop(name, own.protocol, &theirs, reading, budget)?
            {
                return Ok(found);
            }
            found?;
            let narrowed =
                reading.narrowed_pick(&whole, &target, &wanted.protocol.alphabet);
            return Ok(narrowed.filter(|_| adds).map(|(state, role)| {
                let run = own.protocol.alphabet.steps(&whole.path_to(state));
                let (when, role) = (after(&run), alphabet.name(role));
                let reason =
                    format!("{when}, {role} must still be free to pick any value.");
                Unmet::new(reason).shown(name, run)
            }));
        };
        if let Some(role) = reading.dropped_pick() {
            let role = alphabet.name(role);
            return unmet(format!(
                "{} has to let {role} decide with `picks`.",
                code(name)
            ));
        }
        let comparison = Comparison {
            name,
            own: own.protocol,
            alphabet,
            counted: reading.steps(&own.protocol.alphabet),
            adds,
            is_given: !self.written.is_secret
                && wanted.model.name(wanted.item).text == name,
        };
        Ok(Some(match side {
            0 => comparison.extra(word, &theirs, budget),
            _ => comparison.missing(word, [&ours, &theirs], budget),
        }))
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
            return self.needs_item("", &sort.plain());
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
            Cause::Late(letter, awaited) => {
                lacking = Some(theirs.alphabet.step(letter));
                let late = theirs.alphabet.show(letter, theirs.owner);
                too_late(&when, &shown, &late, &show(&awaited))
            }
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
        let counts =
            |step: &Step| !step.is_pick() && (step.from == role || step.to == role);
        let pattern = RunPattern {
            run: &run,
            counts_as: &|step| counts(step).then(|| step.clone()),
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
                found.at_last(|step| is_taken && counts(step))
            }
            None => Unmet { run: Some(run), ..Unmet::new(reason) },
        }))
    }
}
