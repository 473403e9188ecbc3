//! Makes a protocol realizable by adding messages to its text.
//!
//! A plan that is sure to work, or likely to, is written into the source and checked.
//! Then every message that it can do without is dropped, starting with those to
//! participants that the counterexample does not involve. The counterexample also
//! suggests a few small plans. Whatever is offered has been checked: it is realizable,
//! has the old words once the new messages are erased, and fails without any one of them.

mod labels;
mod plans;
mod sites;
#[cfg(test)]
mod tests;

use self::labels::Labels;
use self::plans::{Addition, Plan, Planner, Purpose, Teller};
use self::sites::Sites;
use crate::analysis::check::system::Decision;
use crate::analysis::check::{self, Options};
use crate::base::budget::{Bounded, Budget};
use crate::base::diagnostic::{Edit, Fix};
use crate::base::limits::MAX_REPAIRS;
use crate::model::document::Document;
use crate::model::protocol::{Protocol, Role, erased};
use crate::model::run::Step;
use crate::syntax::print::Quoted;
use crate::syntax::tree::ItemId;
use rustc_hash::FxHashMap;

/// How many participants of the counterexample are tried as the one who tells the others.
const MOST_LEADERS: usize = 3;

/// The steps charged for reading and compiling a candidate, however short it is.
const COMPILE_COST: usize = 2_000;

/// The further steps charged for each byte of a candidate's text.
const COMPILE_COST_PER_BYTE: usize = 10;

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

/// What some of the added messages are for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reason {
    /// `ends[0]` tells `ends[1]` which branch was taken. If there is no `chooser`,
    /// `ends[0]` picks the branch itself.
    Branch {
        ends: [Role; 2],
        chooser: Option<Role>,
        is_loop: bool,
    },
    Answer([Role; 2]),
    /// `ends[0]` says that the message with this label has been sent, or has arrived.
    Progress {
        ends: [Role; 2],
        label: String,
        has_arrived: bool,
    },
    Turn {
        ends: [Role; 2],
        label: String,
    },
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
    planner: Planner<'a>,
    labels: Labels<'a>,
    culprits: Vec<Role>,
    verdicts: FxHashMap<Plan, bool>,
    budget: Budget,
    found: Vec<Plan>,
}

/// Searches for repairs of `item`, which must be a protocol in Rendez's notation.
pub fn repair(
    document: &Document,
    item: ItemId,
    protocol: &Protocol,
    options: &Options,
) -> Outcome {
    let Ok(decided) = check::system::check(&document.model, item, options).decided else {
        return Outcome::Unknown;
    };
    let culprits = match decided.on(options.network) {
        Decision::Holds(_) => return Outcome::Realizable,
        Decision::Unknown(()) => return Outcome::Unknown,
        Decision::Fails(_, found) => {
            let involved = found
                .moves
                .iter()
                .rev()
                .flat_map(|step| protocol.alphabet.ends(step.letter()));
            // A participant that stops too soon may not have moved at all.
            let silent = protocol.alphabet.roles().filter(|_| found.is_complete);
            let mut seen = rustc_hash::FxHashSet::default();
            involved
                .chain(found.waiting)
                .chain(silent)
                .filter(|role| seen.insert(*role))
                .collect()
        }
    };
    let sites = Sites::new(document.source(), &document.model, item, &protocol.alphabet);
    let mut search = RepairSearch {
        document,
        item,
        options: Options { budget: options.budget / SHARE, ..*options },
        planner: Planner {
            sites: &sites,
            protocol,
            parts: protocol.part_of_role(),
        },
        labels: Labels::new(&document.model, &sites),
        culprits,
        verdicts: Default::default(),
        budget: Budget::new(options.budget),
        found: Vec::new(),
    };
    let is_cut = search.run().is_err();
    search.found.sort_by_key(Vec::len);
    let Some(least) = search.found.first().map(Vec::len) else {
        return Outcome::None(is_cut);
    };
    let mut repairs: Vec<Found> = Vec::new();
    for found in search
        .found
        .iter()
        .filter(|plan| plan.len() <= 2 * least + 1)
        .map(|plan| search.describe(plan))
    {
        if repairs.len() < MAX_REPAIRS
            && repairs.iter().all(|repair| repair.reasons != found.reasons)
        {
            repairs.push(found);
        }
    }
    Outcome::Repairs(repairs)
}

impl RepairSearch<'_> {
    fn run(&mut self) -> Bounded<()> {
        let tellers = [Teller::Receiver, Teller::Sender].into_iter().chain(
            self.culprits
                .iter()
                .take(MOST_LEADERS)
                .map(|role| Teller::Leader(*role)),
        );
        let tellers: Vec<Teller> = tellers.collect();
        for teller in &tellers[..2] {
            self.attempt(self.planner.telling(*teller, false), false)?;
        }
        if self.found.is_empty() {
            for is_answered in [false, true] {
                self.attempt(
                    [
                        self.planner.telling(Teller::Receiver, is_answered),
                        self.planner.ordering(),
                    ]
                    .concat(),
                    false,
                )?;
            }
        }
        if self.found.is_empty() {
            self.attempt(self.planner.token(), false)?;
        }
        for plan in self
            .planner
            .small(&self.culprits)
            .take(MOST_SMALL_PLANS)
            .collect::<Vec<Plan>>()
        {
            self.attempt(plan, false)?;
        }
        tellers.into_iter().try_for_each(|teller| {
            self.attempt(self.planner.telling(teller, false), true)
        })
    }

    /// If `plan` works, keeps what is left of it after pruning.
    fn attempt(&mut self, mut plan: Plan, is_reversed: bool) -> Bounded<()> {
        if !self.works(&plan)? {
            return Ok(());
        }
        let mut groups: Vec<_> = plan
            .iter()
            .map(|addition| (self.culprits.contains(&addition.to), addition.group()))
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
        if !self.found.contains(&plan) && self.keeps_words(&plan)? {
            self.found.push(plan);
        }
        Ok(())
    }

    fn works(&mut self, plan: &Plan) -> Bounded<bool> {
        if let Some(verdict) =
            self.verdicts.get(plan).copied().or(plan.is_empty().then_some(false))
        {
            return Ok(verdict);
        }
        let (document, options) = (self.edited(plan)?, self.options);
        let checked = document
            .model
            .protocol(self.item)
            .map(|_| check::system::check(&document.model, self.item, &options));
        let verdict = checked.map_or(Some(false), |checked| {
            checked.decided.ok()?.holds_on(options.network)
        });
        if verdict.is_none() {
            self.budget.spend(options.budget as usize)?;
        }
        self.verdicts.insert(plan.clone(), verdict == Some(true));
        Ok(verdict == Some(true))
    }

    fn edited(&mut self, plan: &Plan) -> Bounded<Document> {
        let fix = Fix { title: String::new(), edits: self.edits(plan) };
        let text = fix.apply(self.document.source()).unwrap_or_default();
        self.budget.spend(COMPILE_COST + COMPILE_COST_PER_BYTE * text.len())?;
        Ok(self.document.edited(text))
    }

    fn keeps_words(&mut self, plan: &Plan) -> Bounded<bool> {
        let (document, old) = (self.edited(plan)?, self.planner.protocol);
        let Some(new) = document
            .model
            .protocol(self.item)
            .filter(|new| new.parts.len() == old.parts.len())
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

    fn step(&self, addition: &Addition) -> Step {
        let [from, to] = [addition.from, addition.to]
            .map(|role| self.planner.protocol.alphabet.name(role).to_owned());
        Step {
            from,
            to,
            label: self.labels.of(addition.purpose),
            ..Step::default()
        }
    }

    fn edits(&self, plan: &Plan) -> Vec<Edit> {
        let write = |addition: &Addition| {
            let Step { from, to, label, .. } = self.step(addition);
            (addition.site, format!("{} -> {} : {label}", Quoted(&from), Quoted(&to)))
        };
        self.planner.sites.edits(plan.iter().map(write).collect())
    }

    fn describe(&self, plan: &Plan) -> Found {
        let (Sites { exchanges, forks, .. }, mut plan) =
            (self.planner.sites, plan.clone());
        plan.sort_by_key(|addition| addition.site);
        let mut reasons = Vec::new();
        for Addition { from, to, purpose, .. } in &plan {
            let ends = [*from, *to];
            let reason = match *purpose {
                Purpose::Tell { fork, .. } => {
                    let is_told = forks[fork].before.is_some()
                        || self.planner.is_after(fork, *from);
                    Reason::Branch {
                        ends,
                        chooser: self.planner.chooser(fork).filter(|_| is_told),
                        is_loop: forks[fork].is_loop,
                    }
                }
                Purpose::Heard { .. } => Reason::Answer(ends),
                Purpose::After(exchange) => Reason::Progress {
                    ends,
                    label: exchanges[exchange].label.clone(),
                    has_arrived: exchanges[exchange].ends[1] == *from,
                },
                Purpose::Before(exchange) => {
                    Reason::Turn { ends, label: exchanges[exchange].label.clone() }
                }
            };
            reasons.extend((!reasons.contains(&reason)).then_some(reason));
        }
        Found {
            edits: self.edits(&plan),
            added: plan.iter().map(|addition| self.step(addition)).collect(),
            reasons,
        }
    }
}
