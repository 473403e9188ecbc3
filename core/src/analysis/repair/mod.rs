//! Makes a protocol realizable by adding messages to its text.
//!
//! A plan that is sure to work, or likely to, is written into the source and checked.
//! Then every message that it can do without is dropped, starting with those to
//! participants that the counterexample does not involve. The counterexample also
//! suggests a few small plans, and `shrink` looks for smaller ones still. All of this is about
//! the text as it is written, with its families and values, and only the checks see the
//! unfolding. Whatever is offered has been checked: it is realizable,
//! has the old words once the new messages are erased, and fails without any one of them.

mod cast;
mod collect;
#[cfg(feature = "cli")]
pub mod diagram;
mod labels;
mod plans;
mod reasons;
mod shrink;
mod sites;
#[cfg(test)]
mod tests;

use self::labels::Labels;
use self::plans::{Addition, Plan, Planner, Purpose, Teller};
pub use self::reasons::{News, Participant, Reason};
use self::sites::Sites;
use crate::analysis::check::system::Decision;
use crate::analysis::check::{self, Options};
use crate::base::automata::Dfa;
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::{Edit, Fix};
use crate::base::limits::MAX_REPAIRS;
use crate::model::document::{Document, Model};
use crate::model::protocol::{Alphabet, Protocol, Role, erased};
use crate::model::run::Step;
use crate::syntax::print;
use crate::syntax::tree::ItemId;
use rustc_hash::FxHashMap;

/// How many participants of the counterexample are tried as the one who tells the others.
const MOST_LEADERS: usize = 3;

/// The steps charged for reading and compiling a candidate, however short it is.
const COMPILE_COST: usize = 2_000;

/// The further steps charged for each byte of a candidate's text.
const COMPILE_COST_PER_BYTE: usize = 10;

/// The further steps charged for each state and edge of a candidate that has to be unfolded,
/// since its text says little about its size.
const UNFOLDING_COST: usize = 20;

/// The budget for checking one candidate, as a share of the whole.
const SHARE: u64 = 25;

/// How many of the small plans are tried.
const MOST_SMALL_PLANS: usize = 120;

pub struct Found {
    pub edits: Vec<Edit>,
    /// In the order of the text.
    pub added: Vec<Step>,
    pub reasons: Vec<Reason>,
}

pub enum Outcome {
    /// The repairs, the best first. There is at least one.
    Repairs(Vec<Found>),
    Realizable,
    Unknown,
    /// No repair was found. The flag says whether the budget ran out.
    None(bool),
}

struct RepairSearch<'a> {
    document: &'a Document,
    item: ItemId,
    options: Options,
    planner: &'a Planner<'a>,
    /// Gives the text of `document` with a plan's messages in it.
    write: &'a dyn Fn(&Plan) -> String,
    verdicts: FxHashMap<Plan, bool>,
    /// How many candidates could not be decided.
    undecided: usize,
    budget: Budget,
    found: Vec<Plan>,
}

/// Writes plans in Rendez's notation.
struct Writer<'a> {
    sites: &'a Sites,
    labels: Labels<'a>,
}

/// Searches for repairs of `item`, which must be a protocol in Rendez's notation.
pub fn repair(
    document: &Document,
    item: ItemId,
    protocol: &Protocol,
    options: &Options,
) -> Outcome {
    let culprits = match culprits(&document.model, item, &protocol.alphabet, options) {
        Ok(culprits) => culprits,
        Err(outcome) => return outcome,
    };
    let sites =
        collect::sites(document.source(), &document.model, item, &protocol.alphabet);
    let [generic, particular] = [true, false]
        .map(|is_generic| Planner::new(&sites, protocol, &culprits, is_generic));
    let writer = Writer {
        sites: &sites,
        labels: Labels::new(&document.model, &sites),
    };
    let write = |plan: &Plan| {
        let fix = Fix { title: String::new(), edits: writer.edits(plan) };
        fix.apply(document.source()).unwrap_or_default()
    };
    let mut search = RepairSearch::new(document, item, options, &generic, &write);
    let mut is_cut = search.run().is_err();
    if !is_cut && search.found.is_empty() && particular.everyone != generic.everyone {
        search.planner = &particular;
        is_cut = search.run().is_err();
    }
    search.found.sort_by_cached_key(|plan| generic.size(plan));
    let Some(least) = search.found.first().map(Vec::len) else {
        return Outcome::None(is_cut);
    };
    let mut repairs: Vec<Found> = Vec::new();
    for found in search
        .found
        .iter()
        .filter(|plan| plan.len() <= 2 * least + 1)
        .map(|plan| writer.describe(plan, search.planner))
    {
        if repairs.len() < MAX_REPAIRS
            && repairs.iter().all(|repair| repair.reasons != found.reasons)
        {
            repairs.push(found);
        }
    }
    Outcome::Repairs(repairs)
}

/// The participants that the counterexample involves, the last to move first. The error is
/// the outcome if there is no counterexample.
fn culprits(
    model: &Model,
    item: ItemId,
    alphabet: &Alphabet,
    options: &Options,
) -> Result<Vec<Role>, Outcome> {
    let Ok(decided) = check::system::check(model, item, options).decided else {
        return Err(Outcome::Unknown);
    };
    Ok(match decided.on(options.network) {
        Decision::Holds(_) => return Err(Outcome::Realizable),
        Decision::Unknown(()) => return Err(Outcome::Unknown),
        Decision::Fails(_, found) => {
            let involved =
                found.moves.iter().rev().flat_map(|step| alphabet.ends(step.letter()));
            // A participant that stops too soon may not have moved at all.
            let silent = alphabet.roles().filter(|_| found.is_complete);
            let mut seen = rustc_hash::FxHashSet::default();
            involved
                .chain(found.waiting)
                .chain(silent)
                .filter(|role| seen.insert(*role))
                .collect()
        }
    })
}

impl<'a> RepairSearch<'a> {
    fn new(
        document: &'a Document,
        item: ItemId,
        options: &Options,
        planner: &'a Planner<'a>,
        write: &'a dyn Fn(&Plan) -> String,
    ) -> Self {
        RepairSearch {
            document,
            item,
            options: Options { budget: options.budget / SHARE, ..*options },
            planner,
            write,
            verdicts: Default::default(),
            undecided: 0,
            budget: Budget::new(options.budget),
            found: Vec::new(),
        }
    }

    fn run(&mut self) -> Bounded<()> {
        self.try_plans()?;
        self.shrink()
    }

    fn try_plans(&mut self) -> Bounded<()> {
        let planner = self.planner;
        // Of two repairs of one size, that which passes on a value reads better.
        for plan in planner.passing().take(MOST_SMALL_PLANS) {
            self.attempt(plan, false)?;
        }
        let leaders = planner
            .culprits
            .iter()
            .take(MOST_LEADERS)
            .map(|who| Teller::Leader(*who));
        let tellers =
            Vec::from_iter([Teller::Receiver, Teller::Sender].into_iter().chain(leaders));
        for teller in &tellers[..2] {
            self.attempt(planner.telling(*teller, false), false)?;
        }
        if self.found.is_empty() {
            for is_answered in [false, true] {
                let told = planner.telling(Teller::Receiver, is_answered);
                self.attempt([told, planner.ordering()].concat(), false)?;
            }
        }
        if self.found.is_empty() {
            self.attempt(planner.token(), false)?;
        }
        for plan in planner.small().take(MOST_SMALL_PLANS) {
            self.attempt(plan, false)?;
        }
        for teller in tellers {
            self.attempt(planner.telling(teller, false), true)?;
        }
        Ok(())
    }

    /// If `plan` works, keeps what is left of it after pruning. Says whether that is a new
    /// repair.
    fn attempt(&mut self, mut plan: Plan, is_reversed: bool) -> Bounded<bool> {
        if !self.works(&plan)? {
            return Ok(false);
        }
        let mut groups: Vec<_> = plan
            .iter()
            .map(|addition| {
                (self.planner.culprits.contains(&addition.to), addition.group())
            })
            .collect();
        groups.sort_by(|a, b| {
            a.0.cmp(&b.0)
                .then(if is_reversed { a.1.cmp(&b.1) } else { b.1.cmp(&a.1) })
        });
        groups.dedup();
        let mut pending = vec![&groups[..]];
        while let Some(some) = pending.pop() {
            let fewer: Plan = plan
                .iter()
                .copied()
                .filter(|addition| {
                    some.iter().all(|(_, group)| *group != addition.group())
                })
                .collect();
            if fewer.len() == plan.len() || self.works(&fewer)? {
                plan = fewer;
            } else if some.len() > 1 {
                let (first, second) = some.split_at(some.len() / 2);
                pending.extend([second, first]);
            }
        }
        // Dropping one message can make another needless, so go round until none is.
        let (mut at, mut needed) = (0, 0);
        while needed < plan.len() {
            at %= plan.len();
            let fewer = [&plan[..at], &plan[at + 1..]].concat();
            (plan, at, needed) = if self.works(&fewer)? {
                (fewer, at, 0)
            } else {
                (plan, at + 1, needed + 1)
            };
        }
        let is_new = !self.found.contains(&plan) && self.keeps_words(&plan)?;
        self.found.extend(is_new.then_some(plan));
        Ok(is_new)
    }

    fn works(&mut self, plan: &Plan) -> Bounded<bool> {
        if let Some(verdict) =
            self.verdicts.get(plan).copied().or(plan.is_empty().then_some(false))
        {
            return Ok(verdict);
        }
        let (document, options) = (self.edited(plan)?, self.options);
        let judged = document.model.judged(self.item);
        let checked = judged
            .filter(|(model, item)| model.protocol(*item).is_some())
            .map(|(model, item)| check::system::check(model, item, &options));
        let verdict = checked.map_or(Some(false), |checked| {
            checked.decided.ok()?.holds_on(options.network)
        });
        if verdict.is_none() {
            self.undecided += 1;
            self.budget.spend(options.budget as usize)?;
        }
        self.verdicts.insert(plan.clone(), verdict == Some(true));
        Ok(verdict == Some(true))
    }

    fn edited(&mut self, plan: &Plan) -> Bounded<Document> {
        let text = (self.write)(plan);
        self.budget.spend(COMPILE_COST + COMPILE_COST_PER_BYTE * text.len())?;
        if self.document.model.is_elaborated() {
            let size: usize = self.planner.protocol.parts.iter().map(Dfa::size).sum();
            self.budget.spend(UNFOLDING_COST * size)?;
        }
        Ok(self.document.edited(text))
    }

    fn keeps_words(&mut self, plan: &Plan) -> Bounded<bool> {
        let document = self.edited(plan)?;
        let Some(old) = self.document.model.protocol(self.item) else { return Ok(false) };
        let Some(new) = document
            .model
            .protocol(self.item)
            .filter(|new| new.parts.len() == old.parts.len())
            // The range of a family may have indices that nobody had so far.
            .filter(|new| {
                new.alphabet.role_count() <= self.planner.protocol.alphabet.role_count()
            })
        else {
            return Ok(false);
        };
        for (part, before) in new.parts.iter().zip(&old.parts) {
            if erased(part, &new.alphabet, &old.alphabet, &mut self.budget)?
                != before.minimized()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Writer<'_> {
    fn step(&self, addition: &Addition) -> Step {
        let cast = &self.sites.cast;
        let [from, to] =
            [addition.from, addition.to].map(|who| cast.members[who].name.clone());
        let payload = match addition.purpose {
            Purpose::Pass(variable) => vec![cast.variables[variable].name.clone()],
            _ => Vec::new(),
        };
        Step {
            from,
            to,
            label: self.labels.of(addition.purpose),
            payload,
            ..Step::default()
        }
    }

    fn edits(&self, plan: &Plan) -> Vec<Edit> {
        let sites = self.sites;
        let write = |addition @ &Addition { site, from, to, .. }| {
            let Step { label, payload, .. } = self.step(addition);
            let message = print::message(&label, payload.iter());
            (site, sites.cast.write([from, to], &message, sites.scope(site)))
        };
        sites.edits(plan.iter().map(write).collect())
    }

    fn describe(&self, plan: &Plan, planner: &Planner) -> Found {
        let plan = planner.in_order(plan);
        Found {
            edits: self.edits(&plan),
            added: plan.iter().map(|addition| self.step(addition)).collect(),
            reasons: planner.reasons(&plan),
        }
    }
}
