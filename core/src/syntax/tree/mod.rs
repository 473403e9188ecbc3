//! The syntax tree that every input format is read into.

mod drawing;
mod parameters;
mod process;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::drawing::{Decision, Drawing, EXIT, Outcome, Part, Participant, Telling};
pub use self::parameters::{
    Argument, Binder, Call, Const, Domain, DomainKind, Family, Field, For, Graph,
    GraphEdge, Header, If, Joint, Parameter, Party, Template,
};
pub use self::process::{
    Branch, Constant, Direction, Join, JoinWord, Process, ProcessId, ProcessKind,
    Reference, Value,
};
use crate::base::diagnostic::Span;
use crate::base::ids::id;

#[derive(Debug, Clone, Default)]
pub struct Tree {
    pub items: Vec<Item>,
    /// Every process term, children before parents. A flat table keeps long chains of
    /// prefixes off the stack.
    pub processes: Vec<Process>,
    /// Whether the document starts with `use subtyping;`.
    pub uses_subtyping: bool,
    /// Whether its first item is a protocol that is written as a bare binary type.
    pub is_binary: bool,
    pub constants: Vec<Const>,
    /// The parameters and families of the items that have any.
    pub headers: FxHashMap<ItemId, Header>,
    /// Whether it has any constant, parameter, index or value, and so has to be
    /// elaborated.
    pub has_parameters: bool,
    /// Whether it is in Rendez's notation, and some term in it has a name. Only then can
    /// its items name each other in a circle.
    pub has_names: bool,
    /// Whether a message that no value fits is passed over, even if it is the only way on.
    pub allows_dead_ends: bool,
    /// Whether each protocol gets a window, even if it has a finite unfolding.
    pub needs_windows: bool,
    /// The protocols of a Scribble file once more, with their refinements.
    pub refined: Option<Box<Tree>>,
    /// In a document of sequence diagrams, the drawing of each item that could be read.
    pub drawings: Vec<Option<Arc<Drawing>>>,
    /// Whether a diagram's participants go by the names that it draws, and not by its IDs.
    pub uses_drawn_names: bool,
}

/// The two ends of a binary type, which names no participant.
pub const BINARY_ENDS: [&str; 2] = ["this", "dual"];

/// The two ends of a session of a service with a binary type: the one that accepts, and the
/// one that requests.
pub const SERVICE_ENDS: [&str; 2] = ["server", "client"];

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Item {
    pub name: Name,
    pub kind: ItemKind,
}

#[derive(Debug, Clone)]
pub enum ItemKind {
    Protocol(Body),
    System {
        implements: Option<Name>,
        /// In `G with { … }`, the protocol or system that has the other participants.
        base: Option<Name>,
        roles: Vec<(Name, Body)>,
    },
    Type {
        role: Name,
        body: Body,
    },
    /// A binary type, written from the view of the first of its `ends`. Unless it
    /// `is_declared`, it is written inside another item, and its name is its own text.
    Binary {
        ends: [Name; 2],
        body: Body,
        is_declared: bool,
    },
    Claim {
        relation: Relation,
        types: [WrittenSort; 2],
    },
    Def {
        parameters: Vec<(Name, WrittenSort)>,
        body: ProcessId,
    },
    Process(ProcessId),
    /// A shared name, with the protocol, system or binary type of its sessions. A binary
    /// type is an item of its own, which has the [`SERVICE_ENDS`].
    Service(Name),
    /// What elaboration leaves of a protocol or a type that takes values. It has a meaning
    /// only where it is called.
    Template,
    /// An item whose error has been reported. Uses of its name cause no further errors.
    Broken,
}

/// What a claim says of two types. Two protocols can be claimed to be equal too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Subtype,
    Dual,
    Equal,
}

#[derive(Debug, Clone)]
pub enum Body {
    Term(Term),
    Automaton(Automaton),
}

#[derive(Debug, Clone)]
pub struct Automaton {
    pub initial: Name,
    pub finals: Vec<Name>,
    /// The states that have no outgoing edges and yet are not final.
    pub idle: Vec<Name>,
    /// Each edge is its source, its term and its target. Most terms are a single message.
    pub edges: Vec<(Name, Term, Name)>,
}

#[derive(Debug, Clone)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum TermKind {
    End,
    Action(Box<Action>),
    Sequence(Vec<Term>),
    Choice(Vec<Term>),
    Shuffle(Vec<Term>),
    Star(Box<Term>),
    Rec(Name, Box<Term>),
    /// The dual of a binary type, in which each send is a receive and each receive a
    /// send.
    Dual(Box<Term>),
    /// A recursion variable, another item, or `idle`.
    Name(Name),
    /// A `Label` marks a place, and a `Jump` goes there and abandons whatever would have
    /// followed. Only sequence diagrams have them.
    Label(Name),
    Jump(Name),
    /// These three are only in a term as it is written. Elaboration takes them out.
    For(Box<For>),
    If(Box<If>),
    Call(Box<Call>),
    /// Only elaboration makes this.
    Graph(Box<Graph>),
}

/// One message. In a local type, the owner's side is `None`.
#[derive(Debug, Clone, Default)]
pub struct Action {
    pub from: Option<Name>,
    pub to: Option<Name>,
    pub label: String,
    pub payload: Vec<WrittenSort>,
    pub span: Span,
    /// Its indices, expressions and binders, if it is written with any. The fields above
    /// then have their text, which is only fit to be shown.
    pub template: Option<Box<Template>>,
    /// Whether it is `p picks x : D`. That is from `p` to `p`, and its label is `x`.
    pub is_pick: bool,
    /// Whether elaboration has put the value of a variable or an expression in its payload.
    pub has_values: bool,
    /// In a sequence diagram, the outcome of a box that this hidden step picks or tells.
    pub outcome: Option<Outcome>,
}

#[derive(Debug, Clone)]
pub struct WrittenSort {
    pub sort: Sort,
    pub span: Span,
}

/// The type of a payload or a parameter.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    /// `int`, `bool`, `string`, a `type` item, or an opaque sort.
    Named(String),
    /// A participant's initial state in a protocol or system.
    Endpoint { system: String, role: String },
}

id! {
    /// An index into [`Tree::items`].
    ItemId
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Name {
        Name { text: text.into(), span }
    }
}

impl ItemKind {
    pub fn parameters(&self) -> &[(Name, WrittenSort)] {
        if let ItemKind::Def { parameters, .. } = self { parameters } else { &[] }
    }

    /// Whether the item is declared with the keyword `type`.
    pub fn is_type(&self) -> bool {
        matches!(self, ItemKind::Type { .. } | ItemKind::Binary { is_declared: true, .. })
    }

    pub fn bodies(&self) -> Vec<&Body> {
        match self {
            ItemKind::Protocol(body)
            | ItemKind::Type { body, .. }
            | ItemKind::Binary { body, .. } => vec![body],
            ItemKind::System { roles, .. } => {
                roles.iter().map(|(_, body)| body).collect()
            }
            ItemKind::Claim { .. }
            | ItemKind::Def { .. }
            | ItemKind::Process(_)
            | ItemKind::Service(_)
            | ItemKind::Template
            | ItemKind::Broken => Vec::new(),
        }
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let bodies = match self {
            ItemKind::Protocol(body)
            | ItemKind::Type { body, .. }
            | ItemKind::Binary { body, .. } => vec![body],
            ItemKind::System { roles, .. } => {
                roles.iter_mut().map(|(_, body)| body).collect()
            }
            ItemKind::Claim { .. }
            | ItemKind::Def { .. }
            | ItemKind::Process(_)
            | ItemKind::Service(_)
            | ItemKind::Template
            | ItemKind::Broken => Vec::new(),
        };
        let terms = bodies.into_iter().flat_map(|body| match body {
            Body::Term(term) => vec![term],
            Body::Automaton(written) => {
                written.edges.iter_mut().map(|(_, term, _)| term).collect()
            }
        });
        terms.collect()
    }

    /// The names that the item uses and no `rec` binds. The protocol that a system
    /// implements comes first.
    pub fn uses(&self) -> Vec<&Name> {
        fn free<'t>(term: &'t Term, bound: &mut Vec<&'t str>, found: &mut Vec<&'t Name>) {
            let depth = bound.len();
            match &term.kind {
                TermKind::Name(name) if !bound.contains(&&*name.text) => found.push(name),
                TermKind::Call(call) => found.push(&call.name),
                TermKind::Rec(variable, _) => bound.push(&variable.text),
                _ => {}
            }
            term.children().iter().for_each(|child| free(child, bound, found));
            bound.truncate(depth);
        }
        let mut found = Vec::new();
        if let ItemKind::System { implements, base, .. } = self {
            found.extend(implements.iter().chain(base));
        }
        for term in self.bodies().into_iter().flat_map(Body::terms) {
            free(term, &mut Vec::new(), &mut found);
        }
        found
    }
}

impl Body {
    /// The body's term, or the terms on the edges of its automaton.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Body::Term(term) => vec![term],
            Body::Automaton(written) => {
                written.edges.iter().map(|(_, term, _)| term).collect()
            }
        }
    }

    /// The messages, in the order in which they are written.
    pub fn actions(&self) -> Vec<&Action> {
        let (mut pending, mut actions) = (self.terms(), Vec::new());
        pending.reverse();
        while let Some(term) = pending.pop() {
            pending.extend(term.children().iter().rev());
            if let TermKind::Action(action) = &term.kind {
                actions.push(&**action);
            }
        }
        actions
    }
}

impl Action {
    /// The values that it gives a name to, as it is written.
    pub fn binders(&self) -> impl Iterator<Item = &Binder> {
        let fields = self.template.iter().flat_map(|template| &template.fields);
        fields.filter_map(|field| match field {
            Field::Binder(binder) => Some(&**binder),
            _ => None,
        })
    }
}

impl Term {
    pub fn end(span: Span) -> Term {
        Term { kind: TermKind::End, span }
    }

    pub fn action(action: Action) -> Term {
        Term {
            span: action.span,
            kind: TermKind::Action(Box::new(action)),
        }
    }

    pub fn name(name: Name) -> Term {
        Term { span: name.span, kind: TermKind::Name(name) }
    }

    pub fn rec(variable: Name, body: Term) -> Term {
        Term {
            span: variable.span.to(body.span),
            kind: TermKind::Rec(variable, Box::new(body)),
        }
    }

    /// Joins `terms` with an operator. One term stands for itself, and none for `end`.
    pub fn join(operator: fn(Vec<Term>) -> TermKind, mut terms: Vec<Term>) -> Term {
        match terms.as_slice() {
            [] => Term::end(Span::default()),
            [_] => terms.swap_remove(0),
            [first, .., last] => {
                let span = first.span.to(last.span);
                // A long protocol has many short lists, whose spare room adds up.
                terms.shrink_to_fit();
                Term { span, kind: operator(terms) }
            }
        }
    }

    /// Joins `terms` in sequence, flattening sequences among them and dropping each
    /// `end`.
    pub fn sequence(terms: impl IntoIterator<Item = Term>) -> Term {
        let mut flat = Vec::new();
        for term in terms {
            match term.kind {
                TermKind::End => {}
                TermKind::Sequence(inner) => flat.extend(inner),
                _ => flat.push(term),
            }
        }
        Term::join(TermKind::Sequence, flat)
    }

    /// Whether the term has a label or a `dual`, which a protocol in Rendez's notation
    /// cannot have.
    pub fn is_foreign(&self) -> bool {
        matches!(self.kind, TermKind::Label(_) | TermKind::Dual(_))
            || self.children().iter().any(Term::is_foreign)
    }

    pub fn children(&self) -> &[Term] {
        match &self.kind {
            TermKind::End
            | TermKind::Action(_)
            | TermKind::Name(_)
            | TermKind::Label(_)
            | TermKind::Jump(_)
            | TermKind::Call(_) => &[],
            TermKind::For(each) => std::slice::from_ref(&each.body),
            TermKind::If(conditional) => &conditional.branches,
            TermKind::Graph(graph) => &graph.steps,
            TermKind::Sequence(terms)
            | TermKind::Choice(terms)
            | TermKind::Shuffle(terms) => terms,
            TermKind::Star(body) | TermKind::Rec(_, body) | TermKind::Dual(body) => {
                std::slice::from_ref(body)
            }
        }
    }

    pub fn children_mut(&mut self) -> &mut [Term] {
        match &mut self.kind {
            TermKind::End
            | TermKind::Action(_)
            | TermKind::Name(_)
            | TermKind::Label(_)
            | TermKind::Jump(_)
            | TermKind::Call(_) => &mut [],
            TermKind::For(each) => std::slice::from_mut(&mut each.body),
            TermKind::If(conditional) => &mut conditional.branches,
            TermKind::Graph(graph) => &mut graph.steps,
            TermKind::Sequence(terms)
            | TermKind::Choice(terms)
            | TermKind::Shuffle(terms) => terms,
            TermKind::Star(body) | TermKind::Rec(_, body) | TermKind::Dual(body) => {
                std::slice::from_mut(body)
            }
        }
    }
}

impl Sort {
    /// The sort as it is displayed, but without quotes round its names.
    pub fn plain(&self) -> String {
        match self {
            Sort::Named(name) => name.clone(),
            Sort::Endpoint { system, role } => format!("{system}@{role}"),
        }
    }
}
