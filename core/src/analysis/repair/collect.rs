//! Goes through a protocol as it is written, and finds its sites.

use super::cast::{Cast, VariableId, Who};
use super::sites::{
    Binding, Branch, Fork, ForkKind, Insertion, Place, Site, Sites, Spot, WrittenExchange,
};
use crate::base::diagnostic::Span;
use crate::model::document::Model;
use crate::model::protocol::Alphabet;
use crate::syntax::tree::{
    Action, Argument, Body, Field, For, If, ItemId, Joint, Party, Sort, Term, TermKind,
};

struct SiteCollector<'a> {
    source: &'a str,
    sites: Sites,
    scope: Vec<VariableId>,
    /// The variables of the `rec`s round the term that is being read.
    loops: Vec<&'a str>,
    /// The least index into `loops` that has been jumped to, since it was last reset.
    outermost_jump: usize,
}

/// Finds the sites of `item`, and of the protocols that it uses.
pub fn sites(source: &str, model: &Model, item: ItemId, alphabet: &Alphabet) -> Sites {
    let sites = Sites {
        places: Vec::new(),
        exchanges: Vec::new(),
        forks: Vec::new(),
        bindings: Vec::new(),
        cast: Cast::new(model, item, alphabet),
        slots: Vec::new(),
    };
    let mut reader = SiteCollector {
        source,
        sites,
        scope: Vec::new(),
        loops: Vec::new(),
        outermost_jump: usize::MAX,
    };
    for item in model.with_used(item) {
        reader.scope.clear();
        let header = model.tree.headers.get(&item);
        for parameter in header.iter().flat_map(|header| &header.parameters) {
            let (cast, domain) = (&mut reader.sites.cast, parameter.domain.as_ref());
            reader
                .scope
                .push(cast.declare(&parameter.name, domain, &reader.scope));
        }
        model
            .written(item)
            .kind
            .bodies()
            .into_iter()
            .for_each(|body| reader.body(body));
    }
    reader.sites.slots.sort_by_cached_key(|(at, _)| *at);
    reader.sites
}

impl<'a> SiteCollector<'a> {
    fn body(&mut self, body: &'a Body) {
        match body {
            Body::Term(term) => _ = self.preceded(term, Spot::Other),
            Body::Automaton(written) => {
                let mut edges: Vec<_> = written.edges.iter().collect();
                edges.sort_by_cached_key(|(from, ..)| &from.text);
                for edges in edges.chunk_by(|a, b| a.0.text == b.0.text) {
                    self.alternatives(edges.iter().map(|(_, term, _)| term));
                }
            }
        }
    }

    /// Reads `term`, with a site after it if it ends in a bracket, a brace or a name. Gives
    /// the exchange that the term is certain to start with.
    fn step(&mut self, term: &'a Term) -> Option<usize> {
        let earlier = std::mem::replace(&mut self.outermost_jump, usize::MAX);
        let first = self.term(term);
        // Nothing may follow a jump.
        if self.outermost_jump >= self.loops.len()
            && let Some(end) = self.closed_end(term)
        {
            self.site(end, Insertion::After, Spot::Other);
        }
        self.outermost_jump = self.outermost_jump.min(earlier);
        first
    }

    /// Where a step can be appended to `term`, unless that is the same as appending it to the
    /// last of its parts.
    fn closed_end(&self, term: &Term) -> Option<usize> {
        let text = &self.source[term.span.start..term.span.end];
        match &term.kind {
            TermKind::Choice(_) | TermKind::Shuffle(_) if !is_braced(term) => {
                (!is_loose(term)).then_some(term.span.end)
            }
            TermKind::Rec(..) | TermKind::If(_) => {
                text.starts_with('(').then_some(term.span.end)
            }
            TermKind::Choice(_)
            | TermKind::For(_)
            | TermKind::Name(_)
            | TermKind::Call(_) => {
                let mut inside = text;
                while let Some(inner) =
                    inside.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))
                {
                    inside = inner.trim();
                }
                Some(term.span.start + text.rfind(inside)? + inside.len())
            }
            _ => None,
        }
    }

    fn term(&mut self, term: &'a Term) -> Option<usize> {
        match (&term.kind, actions(term)) {
            (_, Some(actions)) => self.exchange(&actions, None),
            (TermKind::Sequence(_), _) if is_braced(term) => {
                let before = self.site_before_braces(term)?;
                let first = self.labelled(term)?;
                self.sites.exchanges[first].before = Some(before);
                Some(first)
            }
            (TermKind::Sequence(steps), _) => self.scoped(|this| {
                steps.iter().map(|step| this.step(step)).collect::<Vec<_>>()[0]
            }),
            (TermKind::Rec(variable, body), _) => {
                self.loops.push(&variable.text);
                let (_, first) = self.preceded(body, Spot::Round);
                self.loops.pop();
                first
            }
            (TermKind::Choice(branches), _) if is_braced(term) => {
                let before = Some(self.site_before_braces(term)?);
                let branch = |term| Branch {
                    name: name_of(term),
                    start: None,
                    first: self.labelled(term),
                };
                let branches: Vec<Branch> = branches.iter().map(branch).collect();
                let opening = branches[0].first;
                self.add_fork(Fork { opening, branches, kind: ForkKind::Choice, before })
            }
            (TermKind::Choice(branches), _) => self.alternatives(branches.iter()),
            (TermKind::Star(body), _) => self.star(term.span, body),
            (TermKind::If(conditional), _) => self.conditional(conditional),
            (TermKind::For(each), _) => self.scoped(|this| this.for_each(each)),
            (TermKind::Name(name), _) => {
                let level = self.loops.iter().rposition(|bound| *bound == name.text);
                self.outermost_jump = self.outermost_jump.min(level?);
                None
            }
            (TermKind::Call(call), _) => {
                for argument in &call.arguments {
                    let values = match argument {
                        Argument::Party(party) => &party.indices[..],
                        Argument::Value(value) => std::slice::from_ref(value),
                    };
                    self.sites.cast.mention_all(values, &self.scope);
                }
                None
            }
            _ => {
                term.children()
                    .iter()
                    .for_each(|child| _ = self.preceded(child, Spot::Other));
                None
            }
        }
    }

    /// Reads something whose values do not outlast it.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let found = read(self);
        self.scope.truncate(outer);
        found
    }

    fn site_before_braces(&mut self, term: &Term) -> Option<Site> {
        let head = first_action(term)?.from.as_ref()?.span.start;
        Some(self.site(head, Insertion::Before, Spot::Before))
    }

    /// Records one written message, which stands for these `actions`, and returns its number.
    /// `rest` is given for a label between braces, and holds the term that follows the label,
    /// if there is one.
    fn exchange(
        &mut self,
        actions: &[&Action],
        rest: Option<Option<&'a Term>>,
    ) -> Option<usize> {
        let (first, number) = (actions[0], self.sites.exchanges.len());
        let start = first.from.as_ref()?.span.start;
        let all_ends = actions.iter().map(|action| self.ends(action));
        let all_ends = all_ends.collect::<Option<Vec<[Who; 2]>>>()?;
        let ends = [all_ends[0][0], all_ends[actions.len() - 1][1]];
        let before = rest
            .is_none()
            .then(|| self.site(start, Insertion::Before, Spot::Before));
        let after = self.sites.places.len();
        for variable in self.bind(first) {
            self.sites
                .bindings
                .push(Binding { variable, site: after, knowers: ends });
        }
        self.sites.exchanges.push(WrittenExchange {
            label: first.label.clone(),
            is_pick: first.is_pick,
            ends,
            before,
            after,
        });
        match rest.flatten() {
            Some(rest) => _ = self.preceded(rest, Spot::After(number)),
            None => _ = self.site(first.span.end, Insertion::After, Spot::After(number)),
        }
        Some(number)
    }

    fn ends(&mut self, action: &Action) -> Option<[Who; 2]> {
        let [from, to] = match &action.template {
            Some(template) => template.ends.clone(),
            None => [&action.from, &action.to].map(|end| end.clone().map(Party::plain)),
        };
        Some(self.sites.cast.meet([&from?, &to?], &self.scope))
    }

    /// Notes the values that `action` reads, and brings those that it names into scope.
    fn bind(&mut self, action: &Action) -> Vec<VariableId> {
        let (cast, scope) = (&mut self.sites.cast, &mut self.scope);
        let outer = scope.len();
        for written in &action.payload {
            if let Sort::Named(name) = &written.sort {
                cast.mention(name, scope);
            }
        }
        for field in action.template.iter().flat_map(|template| &template.fields) {
            match field {
                Field::Sort(_) => {}
                Field::Value(value) => {
                    cast.mention_all(std::slice::from_ref(value), scope)
                }
                Field::Endpoint(_, party) => cast.mention_all(&party.indices, scope),
                Field::Binder(binder) => {
                    let variable =
                        cast.declare(&binder.name, Some(&binder.domain), scope);
                    cast.mention_all(binder.condition.as_slice(), scope);
                    scope.push(variable);
                }
            }
        }
        scope[outer..].to_vec()
    }

    /// A branch between braces.
    fn labelled(&mut self, branch: &'a Term) -> Option<usize> {
        self.scoped(|this| match (actions(branch), branch.children()) {
            (Some(actions), _) => this.exchange(&actions, Some(None)),
            (None, [first, rest]) => this.exchange(&actions(first)?, Some(Some(rest))),
            _ => None,
        })
    }

    fn branch(&mut self, term: &'a Term) -> Branch {
        let (start, first) = self.preceded(term, Spot::Other);
        Branch { name: name_of(term), start: Some(start), first }
    }

    /// The exchange with this number, if it has been read.
    fn opening(&self, number: usize) -> Option<usize> {
        (number < self.sites.exchanges.len()).then_some(number)
    }

    /// A fork is not certain to start with any one exchange, so this gives `None`.
    fn add_fork(&mut self, fork: Fork) -> Option<usize> {
        for (number, branch) in fork.branches.iter().enumerate() {
            if let Some(start) = branch.start {
                self.sites.places[start].spot =
                    Spot::Branch(self.sites.forks.len(), number);
            }
        }
        self.sites.forks.push(fork);
        None
    }

    fn alternatives(&mut self, terms: impl Iterator<Item = &'a Term>) -> Option<usize> {
        let first = self.sites.exchanges.len();
        let branches: Vec<Branch> = terms.map(|term| self.branch(term)).collect();
        if branches.len() == 1 {
            return None;
        }
        let opening = self.opening(first);
        self.add_fork(Fork {
            branches,
            kind: ForkKind::Choice,
            opening,
            before: None,
        })
    }

    fn conditional(&mut self, If { condition, branches }: &'a If) -> Option<usize> {
        let (first, opener) = (self.sites.exchanges.len(), self.sites.slots.len());
        self.sites
            .cast
            .mention_all(std::slice::from_ref(condition), &self.scope);
        let (then, Span { start, end }) = (self.branch(&branches[0]), branches[1].span);
        let otherwise = if start < end {
            self.branch(&branches[1])
        } else {
            let site = self.sites.places.len();
            // Without brackets, an `if` inside the first branch could take the new `else`.
            if has_if(&branches[0]) {
                self.bracket(opener, branches[0].span, &[(site, site)]);
            }
            self.site(end, Insertion::Else, Spot::Other);
            Branch {
                name: name_of(&branches[1]),
                start: Some(site),
                first: None,
            }
        };
        self.add_fork(Fork {
            branches: vec![then, otherwise],
            kind: ForkKind::If(condition.to_string()),
            opening: self.opening(first),
            before: None,
        })
    }

    fn for_each(&mut self, each: &'a For) -> Option<usize> {
        let variable =
            self.sites
                .cast
                .declare(&each.variable, Some(&each.domain), &self.scope);
        self.scope.push(variable);
        let (number, is_choice) =
            (self.sites.exchanges.len(), each.joint == Joint::Choice);
        let spot = if each.joint == Joint::Sequence { Spot::Round } else { Spot::Other };
        let (start, first) = self.preceded(&each.body, spot);
        if is_choice {
            // The first message shows the value if its sender is the same for all values.
            // Otherwise someone has to decide it beforehand.
            let Sites { cast, exchanges, bindings, .. } = &mut self.sites;
            let WrittenExchange { ends, after, .. } = *exchanges.get(number)?;
            let is_steady = |who: &Who| !cast.members[*who].depends_on(variable);
            let site = if first.is_some() && is_steady(&ends[0]) { after } else { start };
            let knower = ends.into_iter().find(is_steady).unwrap_or_default();
            bindings.push(Binding { variable, site, knowers: [knower; 2] });
        }
        None
    }

    fn star(&mut self, span: Span, body: &'a Term) -> Option<usize> {
        let exchanges = self.sites.exchanges.len();
        let is_bracketed = self.source[body.span.start..].starts_with('(');
        // A sequence that already has brackets of its own needs no further ones.
        let inner = match &body.kind {
            TermKind::Choice(_) | TermKind::Shuffle(_) if !is_braced(body) => None,
            _ => is_bracketed.then_some(body.span.start + 1),
        };
        let opener = self.sites.slots.len();
        let again =
            self.site(inner.unwrap_or(body.span.start), Insertion::Before, Spot::Other);
        let first = self.scoped(|this| match body.kind {
            // A site after one of these would lie outside the star's brackets.
            TermKind::Rec(..) | TermKind::If(_) => this.term(body),
            _ => this.step(body),
        });
        let last = self.sites.places.len() - 1;
        if inner.is_none() && is_bracketed {
            self.bracket(opener, body.span, &[(again, again), (last, last)]);
        } else if inner.is_none() {
            self.bracket(opener, body.span, &[(again, last)]);
        }
        let end = self.source[..span.end]
            .trim_end_matches([')', ' ', '\n', '\r', '\t'])
            .len();
        let done = self.site(end, Insertion::After, Spot::Other);
        let branches = [("again", again, first), ("done", done, None)];
        let branches = branches.map(|(name, site, first)| Branch {
            name: name.to_owned(),
            start: Some(site),
            first,
        });
        self.add_fork(Fork {
            branches: branches.into(),
            kind: ForkKind::Loop,
            opening: self.opening(exchanges),
            before: None,
        })
    }

    /// Reads `term` with a site before it. What binds more loosely than `.` gets
    /// brackets.
    fn preceded(&mut self, term: &'a Term, spot: Spot) -> (Site, Option<usize>) {
        let site = self.site(term.span.start, Insertion::Before, spot);
        let opener = self.sites.slots.len();
        let first = self.scoped(|this| this.step(term));
        if is_loose(term) {
            self.bracket(opener, term.span, &[(site, site)]);
        }
        (site, first)
    }

    /// Puts brackets round `span`, whose slots are those from `opener` on, if one of the
    /// `sites` gets a message. They are given as runs, each by its first site and its last.
    fn bracket(&mut self, opener: usize, span: Span, sites: &[(Site, Site)]) {
        let sites = Vec::from_iter(sites.iter().map(|(first, last)| *first..last + 1));
        let slots = &mut self.sites.slots;
        slots.insert(opener, (span.start, Insertion::Bracket('(', sites.clone())));
        slots.push((span.end, Insertion::Bracket(')', sites)));
    }

    fn site(&mut self, offset: usize, slot: fn(Site) -> Insertion, spot: Spot) -> Site {
        let site = self.sites.places.len();
        self.sites.slots.push((offset, slot(site)));
        self.sites
            .places
            .push(Place { offset, scope: self.scope.clone(), spot });
        site
    }
}

/// The messages of a term that is written as one.
fn actions(term: &Term) -> Option<Vec<&Action>> {
    let steps = match &term.kind {
        TermKind::Sequence(steps) => &steps[..],
        _ => std::slice::from_ref(term),
    };
    let own = steps.iter().map(|step| match &step.kind {
        TermKind::Action(action) if step.span == steps[0].span => Some(&**action),
        _ => None,
    });
    own.collect()
}

/// Whether it is a `+` or a `||` with no brackets round it.
fn is_loose(term: &Term) -> bool {
    matches!(
        &term.kind,
        TermKind::Choice(parts) | TermKind::Shuffle(parts)
            if parts[0].span.start == term.span.start
    )
}

fn has_if(term: &Term) -> bool {
    matches!(term.kind, TermKind::If(_)) || term.children().last().is_some_and(has_if)
}

fn first_action(term: &Term) -> Option<&Action> {
    match &term.kind {
        TermKind::Action(action) => Some(action),
        _ => first_action(term.children().first()?),
    }
}

/// Whether it is `p -> q : { … }` itself, where a label stands apart from its sender.
fn is_braced(term: &Term) -> bool {
    let Some(child) = term.children().first() else { return false };
    let leader = if actions(child).is_some() || matches!(term.kind, TermKind::Sequence(_))
    {
        Some(child)
    } else {
        child.children().first()
    };
    let action = leader.and_then(actions).map(|actions| actions[0]);
    // The term that has the braces is the first that reaches back to the sender.
    action.is_some_and(|action| {
        action.from.as_ref().is_some_and(|from| {
            from.span.start < child.span.start && term.span.start <= from.span.start
        })
    })
}

fn name_of(term: &Term) -> String {
    match (&term.kind, first_action(term)) {
        (_, Some(action)) => action.label.clone(),
        (TermKind::Name(name), _) => name.text.to_lowercase(),
        (TermKind::Call(call), _) => call.name.text.to_lowercase(),
        _ => "stop".to_owned(),
    }
}
