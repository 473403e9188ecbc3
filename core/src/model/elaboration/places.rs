//! The written terms in the form that is unfolded: a table of *places*, in which every
//! name has been looked up, and each place knows which variables can still be read there.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::Span;
use crate::base::ids::id;
use crate::syntax::operator::Operator;
use crate::syntax::scalar::Scalar;
use crate::syntax::tree::{Action, Automaton, ItemId, Joint, Name, WrittenSort};

id! {
    /// An index into [`Text::places`].
    PlaceId
}

id! {
    /// An index into [`Text::variables`]. Each binder in the document has its own.
    VariableId
}

/// All the protocols, systems and types of a document.
#[derive(Default)]
pub struct Text<'t> {
    pub places: Vec<Place<'t>>,
    pub variables: Vec<Variable<'t>>,
    /// One for each item of the tree.
    pub definitions: Vec<Definition<'t>>,
    /// The names that some domain lists, such as `red` in `{ red, green }`.
    pub words: FxHashSet<&'t str>,
}

#[derive(Default)]
pub struct Definition<'t> {
    pub parameters: Vec<(VariableId, Option<Domain<'t>>)>,
    /// A protocol or a type has one part, and a system one for each of its lines.
    pub parts: Vec<Part<'t>>,
    /// Whether it has no parameter, index, value or call, and so needs no unfolding.
    pub is_plain: bool,
    /// Whether it has a value that typing does not see.
    pub has_values: bool,
    pub is_broken: bool,
}

pub struct Part<'t> {
    /// Whose behaviour it is. A protocol and a binary type have no owner.
    pub owner: Option<Party<'t>>,
    /// The `i in 1..n` of a family.
    pub ranges: Vec<(VariableId, Domain<'t>)>,
    /// A place that reads nothing, for the errors in those two.
    pub head: PlaceId,
    pub entry: PlaceId,
}

pub struct Variable<'t> {
    pub name: &'t Name,
    pub is_read: bool,
    /// Whether it can decide who takes part in a message, or how often a `for` goes round.
    /// Erasure keeps the values of these variables, and forgets all others.
    pub is_structural: bool,
}

pub struct Place<'t> {
    pub kind: Kind<'t>,
    pub span: Span,
    /// The variables that are free in it, in order.
    pub reads: Vec<VariableId>,
    /// Whether it has a binder or a call, whose branches can meet again. It then unfolds
    /// to a graph, and otherwise to a term of the same shape.
    pub needs_graph: bool,
}

pub enum Kind<'t> {
    End,
    /// A message, and the rest of its sequence, in which its binders are in scope.
    Message(Box<Message<'t>>, Option<PlaceId>),
    /// Any other step of a sequence, and the rest.
    Then(PlaceId, PlaceId),
    Choice(Vec<PlaceId>),
    Shuffle(Vec<PlaceId>),
    Star(PlaceId),
    Dual(PlaceId),
    Rec(VariableId, PlaceId),
    Jump(VariableId),
    If(Expression<'t>, [PlaceId; 2]),
    For(Box<For<'t>>),
    /// One round of the `for` at this place, and all later rounds.
    Round(PlaceId),
    /// An `automaton` block, with a place for each of its edges.
    Automaton(&'t Automaton, Vec<PlaceId>),
    /// `idle`, or an item that is compiled on its own and then inlined.
    Name(&'t Name),
    Call(ItemId, Vec<Argument<'t>>),
    /// The start of an item, where its calls arrive.
    Entry(&'t Name, PlaceId),
}

pub struct For<'t> {
    pub joint: Joint,
    pub variable: VariableId,
    pub domain: Domain<'t>,
    pub body: PlaceId,
    pub round: PlaceId,
}

pub struct Message<'t> {
    pub written: &'t Action,
    pub ends: [Option<Party<'t>>; 2],
    pub fields: Vec<Field<'t>>,
}

pub struct Party<'t> {
    pub name: &'t str,
    pub span: Span,
    /// The parameter that the name stands for, if it is one.
    pub parameter: Option<VariableId>,
    pub indices: Vec<Expression<'t>>,
}

pub enum Field<'t> {
    Sort(&'t WrittenSort),
    /// A value that is spelt out, as in `m(2)`.
    Literal(Scalar<'t>, Span),
    Value(Expression<'t>),
    Binder(Binder<'t>),
    Endpoint(&'t Name, Party<'t>),
}

pub struct Binder<'t> {
    pub variable: VariableId,
    pub domain: Domain<'t>,
    pub condition: Option<Expression<'t>>,
    /// Whether its values need not be told apart. That is so if its domain is endless,
    /// nothing reads it, and no message with the same label has particular values.
    pub is_just_a_type: bool,
}

pub enum Argument<'t> {
    Party(Party<'t>),
    Value(Expression<'t>),
}

pub struct Domain<'t> {
    pub kind: DomainKind<'t>,
    pub span: Span,
}

pub enum DomainKind<'t> {
    Range([Expression<'t>; 2]),
    Set(Vec<Expression<'t>>),
    /// `int`, `string` or an opaque sort, by name.
    Endless(&'t str),
}

pub struct Expression<'t> {
    pub kind: ExpressionKind<'t>,
    pub span: Span,
}

pub enum ExpressionKind<'t> {
    Constant(Scalar<'t>),
    Variable(VariableId),
    Operation(Operator, Vec<Expression<'t>>),
}

impl Definition<'_> {
    pub fn takes_values(&self) -> bool {
        self.parameters.iter().any(|(_, domain)| domain.is_some())
    }
}

impl Expression<'_> {
    /// The variables that it mentions, perhaps with repeats.
    pub fn reads(&self) -> Vec<VariableId> {
        match &self.kind {
            ExpressionKind::Constant(_) => Vec::new(),
            ExpressionKind::Variable(variable) => vec![*variable],
            ExpressionKind::Operation(_, operands) => {
                operands.iter().flat_map(Expression::reads).collect()
            }
        }
    }
}

impl Domain<'_> {
    pub fn reads(&self) -> Vec<VariableId> {
        let expressions = match &self.kind {
            DomainKind::Range(bounds) => &bounds[..],
            DomainKind::Set(members) => members,
            DomainKind::Endless(_) => &[],
        };
        expressions.iter().flat_map(Expression::reads).collect()
    }
}

impl Party<'_> {
    pub fn reads(&self) -> Vec<VariableId> {
        let indices = self.indices.iter().flat_map(Expression::reads);
        self.parameter.into_iter().chain(indices).collect()
    }
}

impl Argument<'_> {
    pub fn reads(&self) -> Vec<VariableId> {
        match self {
            Argument::Party(party) => party.reads(),
            Argument::Value(expression) => expression.reads(),
        }
    }
}

impl<'t> Message<'t> {
    pub fn binders(&self) -> impl Iterator<Item = &Binder<'t>> {
        self.fields.iter().filter_map(|field| match field {
            Field::Binder(binder) => Some(binder),
            _ => None,
        })
    }

    /// The variables that it mentions, its own binders' among them.
    pub fn reads(&self) -> Vec<VariableId> {
        let of_field = |field: &Field| match field {
            Field::Sort(_) | Field::Literal(..) => Vec::new(),
            Field::Value(expression) => expression.reads(),
            Field::Endpoint(_, party) => party.reads(),
            Field::Binder(Binder { domain, condition, .. }) => {
                let condition = condition.iter().flat_map(Expression::reads);
                condition.chain(domain.reads()).collect()
            }
        };
        let ends = self.ends.iter().flatten().flat_map(Party::reads);
        ends.chain(self.fields.iter().flat_map(of_field)).collect()
    }
}

impl<'t> Kind<'t> {
    fn children(&self) -> Vec<PlaceId> {
        match self {
            Kind::End | Kind::Jump(_) | Kind::Name(_) | Kind::Call(..) => Vec::new(),
            Kind::Round(_) => Vec::new(),
            Kind::Message(_, next) => Vec::from_iter(*next),
            Kind::Then(first, rest) => vec![*first, *rest],
            Kind::Choice(places) | Kind::Shuffle(places) | Kind::Automaton(_, places) => {
                places.clone()
            }
            Kind::Star(body) | Kind::Dual(body) => vec![*body],
            Kind::Rec(_, body) | Kind::Entry(_, body) => vec![*body],
            Kind::If(_, branches) => branches.to_vec(),
            Kind::For(each) => vec![each.body],
        }
    }

    /// The variables that it mentions itself, apart from its children.
    fn mentions(&self) -> Vec<VariableId> {
        match self {
            Kind::Message(message, _) => message.reads(),
            Kind::Jump(variable) => vec![*variable],
            Kind::If(condition, _) => condition.reads(),
            Kind::For(each) => each.domain.reads(),
            Kind::Call(_, arguments) => {
                arguments.iter().flat_map(Argument::reads).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn binds(&self) -> Vec<VariableId> {
        match self {
            Kind::Message(message, _) => {
                message.binders().map(|binder| binder.variable).collect()
            }
            Kind::Rec(variable, _) => vec![*variable],
            Kind::For(each) => vec![each.variable],
            _ => Vec::new(),
        }
    }
}

impl<'t> Text<'t> {
    /// Adds a place, whose children must be there already.
    pub fn add(&mut self, kind: Kind<'t>, span: Span) -> PlaceId {
        let (children, bound, mut reads) =
            (kind.children(), kind.binds(), kind.mentions());
        reads
            .iter()
            .for_each(|variable| self.variables[*variable].is_read = true);
        reads.extend(children.iter().flat_map(|child| &self.places[*child].reads));
        reads.retain(|variable| !bound.contains(variable));
        reads.sort_unstable();
        reads.dedup();
        let needs_graph = matches!(kind, Kind::Call(..))
            || matches!(kind, Kind::Message(..)) && !bound.is_empty()
            || children.iter().any(|child| self.places[*child].needs_graph);
        self.places.push(Place { kind, span, reads, needs_graph });
        PlaceId(self.places.len() as u32 - 1)
    }

    pub fn add_variable(&mut self, name: &'t Name) -> VariableId {
        self.variables
            .push(Variable { name, is_read: false, is_structural: false });
        VariableId(self.variables.len() as u32 - 1)
    }

    /// Adds a `for`, with the place of its rounds.
    pub fn add_for(&mut self, each: For<'t>, span: Span) -> PlaceId {
        let round = PlaceId(self.places.len() as u32 + 1);
        let variable = each.variable;
        let whole = self.add(Kind::For(Box::new(For { round, ..each })), span);
        let Place { reads, needs_graph, .. } = &self.places[whole];
        // A variable is numbered after all those that are in scope at its binder.
        let reads = [&reads[..], &[variable]].concat();
        let needs_graph = *needs_graph;
        self.places
            .push(Place { kind: Kind::Round(whole), span, reads, needs_graph });
        whole
    }
}
