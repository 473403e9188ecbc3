//! Repairs a sequence diagram by adding whole lines to its own text.
//!
//! The plans and the search are those of the notation. Only the sites, the labels and the
//! way of writing an arrow are the diagram's. Each candidate is read back from its text, so
//! the search sees what an added line does to a `return`, or to a directive.

mod collect;
mod labels;
mod lines;

use self::labels::Labels;
use self::lines::Layout;
use super::plans::{Addition, Plan, Planner, Purpose, Teller};
use super::sites::Sites;
use super::{Found, Outcome, RepairSearch, culprits};
use crate::analysis::check::Options;
use crate::base::budget::Bounded;
use crate::model::document::{Document, ONLY_ITEM};
use crate::model::run::Step;
use crate::syntax::tree::{Drawing, ItemId};

/// Searches for a repair of the diagram `item`, and gives the best. Each of its edits adds
/// one line, and stands at the end of the line above. The source must end its lines in `\n`.
pub fn repair(
    document: &Document,
    item: ItemId,
    drawing: &Drawing,
    options: &Options,
) -> Outcome {
    let Some((model, judged)) = document.model.judged(item) else {
        return Outcome::Unknown;
    };
    let Some(protocol) = model.protocol(judged) else { return Outcome::Unknown };
    let culprits = match culprits(model, judged, &protocol.alphabet, options) {
        Ok(culprits) => culprits,
        Err(outcome) => return outcome,
    };
    let mut layout = Layout::new(document, item, drawing);
    let (sites, slots) =
        collect::sites(model, judged, &protocol.alphabet, drawing, &layout);
    layout.slots = slots;
    let Some(alone) = layout.alone() else { return Outcome::None(false) };
    let mut ids = vec![""; protocol.alphabet.role_count()];
    for one in &drawing.participants {
        if let Some(role) = protocol.alphabet.role(&one.id) {
            ids[role.index()] = &one.id;
        }
    }
    let labels = Labels::new(&sites, drawing, &protocol.alphabet);
    let arrows = |plan: &Plan| {
        let arrow = |addition: &Addition| {
            let [from, to] = [addition.from, addition.to].map(|who| ids[who].to_owned());
            (
                addition.site,
                Step {
                    from,
                    to,
                    label: labels.of(addition),
                    ..Step::default()
                },
            )
        };
        Vec::from_iter(plan.iter().map(arrow))
    };
    let write = |plan: &Plan| layout.with(&arrows(plan));
    let planner = Planner::new(&sites, protocol, &culprits, false);
    let mut search = RepairSearch::new(&alone, ONLY_ITEM, options, &planner, &write);
    let rank = |plan: &Plan| rank(plan, &planner, drawing, &ids);
    let is_cut = search.run_on_diagram(&rank).is_err();
    let Some(best) = search.found.iter().min_by_key(|plan| rank(plan)).cloned() else {
        return Outcome::None(is_cut);
    };
    let mut best = search.completed(best);
    best.retain(|addition| !layout.edits(&arrows(&vec![*addition])).is_empty());
    let arrows = arrows(&best);
    Outcome::Repairs(vec![Found {
        edits: layout.edits(&arrows),
        added: arrows.into_iter().map(|(_, arrow)| arrow).collect(),
        reasons: planner.reasons(&best),
    }])
}

impl RepairSearch<'_> {
    /// Tries the longer plans too, if each repair so far takes a decision from its decider.
    /// Single messages at every site are the last resort, since such repairs are hard to read.
    fn run_on_diagram(&mut self, rank: &dyn Fn(&Plan) -> [usize; 3]) -> Bounded<()> {
        let planner = self.planner;
        self.try_plans()?;
        let ordered = |is_answered| {
            [planner.telling(Teller::Sender, is_answered), planner.ordering()].concat()
        };
        for plan in [ordered(false), ordered(true), planner.token()] {
            if self.found.iter().map(rank).all(|[taken_over, ..]| taken_over > 0) {
                self.attempt(plan, false)?;
            }
        }
        if self.found.is_empty() { self.shrink() } else { Ok(()) }
    }

    /// `plan`, with each participant that is told of one section of a box told of the others
    /// too, wherever that works. Under rendezvous one arrow may do, but only because its
    /// receiver can then force the other section by not taking it, which no author means.
    fn completed(&mut self, mut plan: Plan) -> Plan {
        for told in plan.clone() {
            let Purpose::Tell { fork, branch } = told.purpose else { continue };
            let Sites { forks, exchanges, .. } = self.planner.sites;
            let is_at_start = forks[fork].branches[branch].start == Some(told.site);
            let mut longer = plan.clone();
            for (branch, section) in forks[fork].branches.iter().enumerate() {
                let purpose = Purpose::Tell { fork, branch };
                let is_told = plan
                    .iter()
                    .any(|other| (other.to, other.purpose) == (told.to, purpose));
                let first = section.first.filter(|_| !is_at_start);
                let after = first.map(|first| exchanges[first].after);
                let site = after.or(section.start).filter(|_| !is_told);
                longer.extend(site.map(|site| Addition { site, purpose, ..told }));
            }
            if longer != plan
                && self.works(&longer) == Ok(true)
                && self.keeps_words(&longer) == Ok(true)
            {
                plan = longer;
            }
        }
        plan
    }
}

/// What plans are ranked by, the least first. Above all, a repair should leave each decision
/// with whoever takes it. Then it should be short, and then have the deciders tell the guards.
fn rank(plan: &Plan, planner: &Planner, drawing: &Drawing, ids: &[&str]) -> [usize; 3] {
    let (mut taken_over, mut indirect) = (0, 0);
    for Addition { site, from, purpose, .. } in plan {
        let Purpose::Tell { fork, branch } = *purpose else {
            indirect += 2;
            continue;
        };
        let decider = drawing.decisions[fork].decider;
        if decider.is_none_or(|decider| {
            drawing.participants[decider].id != ids[from.0 as usize]
        }) {
            let start = planner.sites.forks[fork].branches[branch].start;
            taken_over += usize::from(start == Some(*site));
            indirect += 1;
        }
    }
    [taken_over, plan.len(), indirect]
}
