//! Finds a diagram's sites: before and after each arrow, and at the start of each section.
//! The site for skipping a box, or for leaving a loop, is below the box.

use super::lines::{Layout, Slot};
use crate::analysis::repair::cast::{Cast, Who};
use crate::analysis::repair::sites::{
    Branch, Fork, ForkKind, Place, Site, Sites, Spot, WrittenExchange,
};
use crate::base::diagnostic::Span;
use crate::model::document::Model;
use crate::model::protocol::Alphabet;
use crate::syntax::tree::{Action, Decision, Drawing, ItemId, Outcome, Term, TermKind};

struct SiteCollector<'a> {
    alphabet: &'a Alphabet,
    drawing: &'a Drawing,
    layout: &'a Layout<'a>,
    sites: Sites,
    slots: Vec<Option<Slot>>,
    /// The section that has had nothing in it so far, if there is one.
    fresh: Option<Outcome>,
    /// The forks that have had no arrow since their keyword.
    unopened: Vec<usize>,
    latest_arrow: Option<Span>,
}

/// The sites, whose forks are numbered as the drawing's decisions are, and the slot of each
/// site. A site in the middle of a line has none.
pub fn sites(
    model: &Model,
    item: ItemId,
    alphabet: &Alphabet,
    drawing: &Drawing,
    layout: &Layout,
) -> (Sites, Vec<Option<Slot>>) {
    let fork = |decision: &Decision| Fork {
        branches: Vec::new(),
        kind: if decision.is_loop { ForkKind::Loop } else { ForkKind::Choice },
        opening: None,
        before: None,
    };
    let mut collector = SiteCollector {
        alphabet,
        drawing,
        layout,
        sites: Sites {
            places: Vec::new(),
            exchanges: Vec::new(),
            forks: drawing.decisions.iter().map(fork).collect(),
            bindings: Vec::new(),
            cast: Cast::new(model, item, alphabet),
            slots: Vec::new(),
        },
        slots: Vec::new(),
        fresh: None,
        unopened: Vec::new(),
        latest_arrow: None,
    };
    collector.term(&drawing.term);
    (collector.sites, collector.slots)
}

impl SiteCollector<'_> {
    fn term(&mut self, term: &Term) {
        match (&term.kind, term.outcome()) {
            (_, Some(outcome)) => self.section(outcome),
            _ if term.is_local_work() => {}
            (TermKind::Action(action), _) => _ = self.arrow(action),
            (TermKind::Sequence(steps), _) => {
                steps.iter().for_each(|step| self.term(step))
            }
            _ => {
                for child in term.children() {
                    self.fresh = None;
                    self.term(child);
                }
                self.fresh = None;
            }
        }
    }

    fn section(&mut self, outcome: Outcome) {
        let (fork, branch) = (outcome.decision as usize, outcome.section as usize);
        let decision = &self.drawing.decisions[fork];
        let slot = self.layout.in_section(decision, branch);
        let start = self.site(decision.borders[branch], slot, Spot::Branch(fork, branch));
        let name = self.drawing.guard(outcome).unwrap_or_default().to_owned();
        let written = Branch {
            name: name.clone(),
            start: Some(start),
            first: None,
        };
        self.sites.forks[fork].branches.push(written);
        self.unopened.extend((branch == 0).then_some(fork));
        let is_section = branch < decision.guards.len();
        self.fresh = (is_section || decision.is_picked).then_some(outcome);
        let decider = decision.decider.filter(|_| decision.is_picked);
        if let Some(who) =
            decider.and_then(|one| self.who(&self.drawing.participants[one].id))
        {
            self.add(WrittenExchange {
                label: name,
                is_pick: true,
                ends: [who; 2],
                before: None,
                after: start,
            });
        }
    }

    fn arrow(&mut self, Action { from, to, label, span, .. }: &Action) -> Option<()> {
        let ends = [self.who(&from.as_ref()?.text)?, self.who(&to.as_ref()?.text)?];
        // One line stands for several messages if it has two heads, or several receivers.
        if self.latest_arrow.replace(*span) == Some(*span) {
            self.sites.exchanges.last_mut()?.ends[1] = ends[1];
            return Some(());
        }
        let before = self.site(span.start, self.layout.above(*span), Spot::Before);
        let spot = Spot::After(self.sites.exchanges.len());
        let after = self.site(span.end, self.layout.below(*span), spot);
        let (label, before) = (label.clone(), Some(before));
        self.add(WrittenExchange { label, is_pick: false, ends, before, after });
        Some(())
    }

    fn add(&mut self, exchange: WrittenExchange) {
        let Sites { exchanges, forks, .. } = &mut self.sites;
        if let Some(Outcome { decision, section }) = self.fresh.take() {
            forks[decision as usize].branches[section as usize].first =
                Some(exchanges.len());
        }
        for fork in self.unopened.drain(..) {
            forks[fork].opening = Some(exchanges.len());
        }
        exchanges.push(exchange);
    }

    fn site(&mut self, offset: usize, slot: Option<Slot>, spot: Spot) -> Site {
        self.slots.push(slot);
        self.sites.places.push(Place { offset, scope: Vec::new(), spot });
        self.slots.len() - 1
    }

    fn who(&self, id: &str) -> Option<Who> {
        self.alphabet.role(id).map(|role| Who(role.0))
    }
}
