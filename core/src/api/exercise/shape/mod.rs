//! A document as one uniform tree, which is the same for all spellings of it.
//!
//! Layout, comments, brackets, look-alike symbols, a needless `end`, and the order of
//! branches and threads leave no trace in it. Nor need the names of loops, sessions and
//! variables, and then a constant stands for its value. Each node remembers where it is written, so that a piece of text can be
//! turned into a pattern.

mod terms;

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Span;
use crate::model::document::Model;
use crate::syntax::tree::{
    Body, Branch, Constant, Direction, ItemId, ItemKind, Name, ProcessId, ProcessKind,
    Reference, Sort, Term, TermKind, Value, WrittenSort,
};

/// An index into [`Shape::nodes`].
pub type NodeId = usize;

#[derive(Default)]
pub struct Shape {
    /// Each node comes before its children.
    pub nodes: Vec<Node>,
    /// The node of each item.
    pub items: FxHashMap<ItemId, NodeId>,
    /// The participants that each line of a system defines. A family has several.
    pub lines: FxHashMap<NodeId, Vec<String>>,
}

pub struct Node {
    /// A text that identifies the node, apart from its children.
    pub head: String,
    pub layout: Layout,
    pub children: Vec<NodeId>,
    pub parent: Option<NodeId>,
    pub item: ItemId,
    /// Where the node's head is written. A sequence or a choice has no such place.
    pub written: Option<Span>,
    pub site: Option<Site>,
    /// A hash of the node's head and of all its descendants.
    pub digest: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Each child has its own meaning, as the parts of an `if` have.
    Fixed,
    Sequence,
    Unordered,
}

/// What a run must come to for a node to be reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
    /// The message, name, call, `if`, `for` or `end` that has this span.
    Term(Span),
    Process(ProcessId),
}

/// How loops, sessions and variables are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// They are told apart by what binds them, so that renaming changes nothing, and the
    /// same name from another binder differs.
    ByOrigin,
    /// They are told apart by their names. This suits a piece of text that lacks its
    /// binders.
    AsWritten,
}

/// A text by which types can be compared across documents. An inline type is identified
/// by the digest of its shape, so that its spelling does not matter.
pub fn parsed_sort(model: &Model, sort: &Sort) -> String {
    match inner_body(model, sort) {
        Some((_, Body::Term(Term { kind: TermKind::Name(name), .. }))) => {
            Sort::Named(name.text.clone()).to_string()
        }
        Some((item, body)) => {
            let mut builder = Builder::new(model, Naming::ByOrigin);
            builder.item = item;
            let root = builder.add(None, String::new(), Layout::Fixed, None);
            builder.body(root, body);
            format!("({:x})", builder.finish().nodes[root].digest)
        }
        None => sort.to_string(),
    }
}

/// The binary type that `sort` is, if that is written out in place.
pub fn inner_body<'a>(model: &'a Model, sort: &Sort) -> Option<(ItemId, &'a Body)> {
    let Sort::Named(name) = sort else { return None };
    let item = model.find(name)?;
    match &model.tree.items[item].kind {
        ItemKind::Binary { body, is_declared: false, .. } => Some((item, body)),
        _ => None,
    }
}

/// A text by which claims can be compared across documents, whatever their spelling.
pub fn parsed_claim(model: &Model, item: ItemId) -> Option<String> {
    let ItemKind::Claim { relation, types } = &model.tree.items[item].kind else {
        return None;
    };
    let [left, right] = types.each_ref().map(|side| parsed_sort(model, &side.sort));
    Some(format!("{left} {relation:?} {right}"))
}

impl Shape {
    pub fn new(model: &Model, naming: Naming) -> Shape {
        let mut builder = Builder::new(model, naming);
        model.items().for_each(|item| builder.item(item));
        builder.finish()
    }

    pub fn digest(&self, item: ItemId) -> Option<u64> {
        self.items.get(&item).map(|node| self.nodes[*node].digest)
    }

    /// The first site at or under `node`.
    pub fn first_site(&self, node: NodeId) -> Option<Site> {
        let first_child = |node: &NodeId| self.nodes[*node].children.first().copied();
        std::iter::successors(Some(node), first_child)
            .find_map(|node| self.nodes[node].site)
    }
}

/// A session or a variable that is in scope.
#[derive(Clone)]
struct Binding {
    /// The session's protocol, or the message or parameter that gives the variable.
    origin: String,
    /// How many bindings of the same origin were in scope before it.
    earlier: usize,
    /// Whether it is a session of two, in which a partner need not be named.
    is_pair: bool,
}

enum Visit<'a> {
    Process(NodeId, ProcessId),
    /// A name, its origin, and whether it is a session of two.
    Bind(&'a str, String, bool),
    Unbind(&'a str),
}

struct Builder<'a> {
    model: &'a Model,
    naming: Naming,
    shape: Shape,
    item: ItemId,
    /// The loops that are open, outermost first.
    loops: Vec<&'a str>,
    /// The participants that the item takes as parameters, each with its position.
    parties: FxHashMap<&'a str, usize>,
    /// The values that a term has in scope, innermost last.
    bound: Vec<&'a str>,
    scope: FxHashMap<&'a str, Vec<Binding>>,
    origins: FxHashMap<String, usize>,
    /// Processes are walked with this stack, since a chain of prefixes may be long.
    visits: Vec<Visit<'a>>,
}

impl<'a> Builder<'a> {
    fn new(model: &'a Model, naming: Naming) -> Self {
        Builder {
            model,
            naming,
            shape: Shape::default(),
            item: ItemId(0),
            loops: Vec::new(),
            parties: FxHashMap::default(),
            bound: Vec::new(),
            scope: FxHashMap::default(),
            origins: FxHashMap::default(),
            visits: Vec::new(),
        }
    }

    fn finish(mut self) -> Shape {
        let nodes = &mut self.shape.nodes;
        for at in (0..nodes.len()).rev() {
            let mut children: Vec<u64> =
                nodes[at].children.iter().map(|child| nodes[*child].digest).collect();
            if nodes[at].layout == Layout::Unordered {
                children.sort_unstable();
            }
            let mut hasher = DefaultHasher::new();
            (&nodes[at].head, children).hash(&mut hasher);
            nodes[at].digest = hasher.finish();
        }
        self.shape
    }

    fn add(
        &mut self,
        parent: Option<NodeId>,
        head: impl Into<String>,
        layout: Layout,
        written: Option<Span>,
    ) -> NodeId {
        let (nodes, head, item) = (&mut self.shape.nodes, head.into(), self.item);
        let node = nodes.len();
        let (children, site, digest) = (Vec::new(), None, 0);
        nodes.push(Node {
            head,
            layout,
            children,
            parent,
            item,
            written,
            site,
            digest,
        });
        parent
            .into_iter()
            .for_each(|parent| nodes[parent].children.push(node));
        node
    }

    fn add_fixed(&mut self, parent: NodeId, head: impl Into<String>, at: Span) -> NodeId {
        self.add(Some(parent), head, Layout::Fixed, Some(at))
    }

    /// Adds a node that only joins its children. If `parent` is already of that kind, it
    /// is used instead, since these operators are associative.
    fn joint(&mut self, parent: NodeId, head: &str, layout: Layout) -> NodeId {
        match self.shape.nodes[parent].head == head {
            true => parent,
            false => self.add(Some(parent), head, layout, None),
        }
    }

    fn sorts<'s>(&self, sorts: impl Iterator<Item = &'s WrittenSort>) -> Vec<String> {
        sorts.map(|written| parsed_sort(self.model, &written.sort)).collect()
    }

    fn item(&mut self, item: ItemId) {
        let (model, name) = (self.model, self.model.name(item));
        let kind = &model.written(item).kind;
        let header = model.tree.headers.get(&item);
        let parameters = self.parameters(header);
        let (what, layout) = match kind {
            ItemKind::Binary { is_declared: false, .. }
            | ItemKind::Template
            | ItemKind::Broken => return,
            ItemKind::Protocol(_) => ("protocol".to_owned(), Layout::Fixed),
            ItemKind::Binary { .. } => ("type".to_owned(), Layout::Fixed),
            ItemKind::Type { role, .. } => {
                (format!("type of {}", self.owner(role, header, 0)), Layout::Fixed)
            }
            ItemKind::System { implements, base, .. } => {
                let names =
                    [implements, base].map(|name| name.as_ref().map(|name| &name.text));
                (format!("system of {names:?}"), Layout::Unordered)
            }
            ItemKind::Claim { .. } => {
                (format!("claim {:?}", parsed_claim(model, item)), Layout::Fixed)
            }
            ItemKind::Def { parameters, .. } => {
                let sorts = self.sorts(parameters.iter().map(|(_, sort)| sort));
                (format!("def of {sorts:?}"), Layout::Fixed)
            }
            ItemKind::Service(system) => {
                let sort = parsed_sort(model, &Sort::Named(system.text.clone()));
                (format!("service of {sort}"), Layout::Fixed)
            }
            ItemKind::Process(_) => ("process".to_owned(), Layout::Fixed),
        };
        self.item = item;
        let head = format!("{what} {:?} {parameters:?}", name.text);
        let node = self.add(None, head, layout, Some(name.span));
        self.shape.items.insert(item, node);
        match kind {
            ItemKind::System { roles, .. } => {
                for (position, (role, body)) in roles.iter().enumerate() {
                    let owner = self.owner(role, header, position);
                    let line = self.add_fixed(node, format!("role {owner}"), role.span);
                    self.shape.lines.insert(line, members(model, item, role));
                    self.body(line, body);
                    self.unbind_to(0);
                }
            }
            ItemKind::Def { body, .. } | ItemKind::Process(body) => {
                let parameters = (kind.parameters().iter().enumerate())
                    .map(|(at, (name, _))| (name, format!("parameter {at}"), false));
                self.plan(node, *body, parameters.collect());
                self.walk();
            }
            _ => kind.bodies().into_iter().for_each(|body| self.body(node, body)),
        }
        self.unbind_to(0);
    }

    /// Plans to add `process` under `parent`, in the scope of these names.
    fn plan(
        &mut self,
        parent: NodeId,
        process: ProcessId,
        names: Vec<(&'a Name, String, bool)>,
    ) {
        self.visits
            .extend(names.iter().map(|(name, ..)| Visit::Unbind(&name.text)));
        self.visits.push(Visit::Process(parent, process));
        let binds = names.into_iter().rev();
        self.visits.extend(
            binds.map(|(name, origin, is_pair)| Visit::Bind(&name.text, origin, is_pair)),
        );
    }

    fn walk(&mut self) {
        while let Some(visit) = self.visits.pop() {
            match visit {
                Visit::Process(parent, process) => self.process(parent, process),
                Visit::Bind(name, origin, is_pair) => self.bind(name, origin, is_pair),
                Visit::Unbind(name) => self.unbind(name),
            }
        }
    }

    fn bind(&mut self, name: &'a str, origin: String, is_pair: bool) {
        let count = self.origins.entry(origin.clone()).or_default();
        let binding = Binding { origin, earlier: *count, is_pair };
        *count += 1;
        self.scope.entry(name).or_default().push(binding);
    }

    fn unbind(&mut self, name: &'a str) {
        if let Some(binding) = self.scope.entry(name).or_default().pop() {
            *self.origins.entry(binding.origin).or_insert(1) -= 1;
        }
    }

    fn process(&mut self, parent: NodeId, id: ProcessId) {
        let (model, first) = (self.model, self.shape.nodes.len());
        let span = model.tree.processes[id].span;
        match &model.tree.processes[id].kind {
            ProcessKind::Zero => {
                // The `0` that is left out after a prefix has the span of that prefix.
                let prefix = self.shape.nodes[parent].written;
                let is_implied = prefix.is_some_and(|prefix| prefix.start == span.start);
                let start = if is_implied { span.end } else { span.start };
                self.add_fixed(parent, "0", Span::new(start, span.end));
            }
            ProcessKind::Choice(branches) => {
                let node = self.add(Some(parent), "+", Layout::Unordered, None);
                branches.iter().for_each(|branch| self.prefix(node, branch));
            }
            ProcessKind::Parallel(threads) => {
                let node = self.joint(parent, "|", Layout::Unordered);
                let threads = threads.iter().rev();
                self.visits
                    .extend(threads.map(|thread| Visit::Process(node, *thread)));
            }
            ProcessKind::If { condition, branches } => {
                let node =
                    self.add_fixed(parent, "if", Span::new(span.start, span.start + 1));
                self.value(node, condition);
                let branches = branches.iter().rev();
                self.visits
                    .extend(branches.map(|branch| Visit::Process(node, *branch)));
            }
            ProcessKind::New { session, ends, system, body } => {
                let sort = parsed_sort(model, &Sort::Named(system.text.clone()));
                let alphabet =
                    model.find(&system.text).and_then(|item| model.alphabet(item));
                let is_pair = alphabet.is_some_and(|alphabet| alphabet.role_count() == 2);
                let names = match ends {
                    Some(ends) => (ends.iter().enumerate())
                        .map(|(at, end)| (end, format!("end {at} of {sort}"), false))
                        .collect(),
                    None => vec![(session, format!("session of {sort}"), is_pair)],
                };
                let node = self.add_fixed(parent, format!("new {sort}"), session.span);
                self.plan(node, *body, names);
            }
            ProcessKind::Join(join) => {
                // The service's type is part of the head, so that it cannot be changed unseen.
                let served = model
                    .find_service(&join.service.text)
                    .and_then(|service| model.served(service));
                let sort =
                    served.filter(|_| self.naming == Naming::ByOrigin).map(|served| {
                        parsed_sort(model, &Sort::Named(model.name(served).text.clone()))
                    });
                let role = join.role.as_ref().map(|role| &role.text);
                let head =
                    format!("{:?} {:?} {sort:?} {role:?}", join.word, join.service.text);
                let names = vec![(&join.variable, format!("end of {head}"), false)];
                let node = self.add_fixed(parent, head, join.span);
                self.plan(node, join.next, names);
            }
            ProcessKind::Call { name, arguments } => {
                let node =
                    self.add_fixed(parent, format!("call {:?}", name.text), name.span);
                arguments.iter().for_each(|argument| self.value(node, argument));
            }
        }
        for node in &mut self.shape.nodes[first..] {
            node.site = Some(Site::Process(id));
        }
    }

    fn prefix(&mut self, parent: NodeId, branch: &'a Branch) {
        let Branch { endpoint, peer, label, direction, .. } = branch;
        let binding = self.binding(&endpoint.name.text);
        let is_implied = binding.is_some_and(|binding| binding.is_pair);
        let peer = peer.as_ref().filter(|_| !is_implied).map(|peer| &peer.text);
        let (values, variables) = match direction {
            Direction::Send(values) => (&values[..], &[][..]),
            Direction::Receive(variables) => (&[][..], &variables[..]),
        };
        let sign = if matches!(direction, Direction::Send(_)) { '!' } else { '?' };
        let subject = self.reference(endpoint);
        let head =
            format!("{subject} {peer:?} {sign} {:?} {}", label.text, variables.len());
        let written = Span::new(branch.span.start, label.span.end);
        // Origins are hashed, or they would grow along a chain of received endpoints.
        let mut hasher = DefaultHasher::new();
        head.hash(&mut hasher);
        let names = (variables.iter().enumerate()).map(|(at, name)| {
            (name, format!("value {at} of {:x}", hasher.finish()), false)
        });
        let node = self.add_fixed(parent, head, written);
        values.iter().for_each(|value| self.value(node, value));
        self.plan(node, branch.next, names.collect());
    }

    fn value(&mut self, parent: NodeId, value: &Value) {
        match value {
            Value::Reference(reference) => {
                self.add_fixed(parent, self.reference(reference), reference.span);
            }
            Value::Constant(constant, span) => {
                self.add_fixed(parent, format!("constant {constant}"), *span);
            }
            Value::Operation(operator, operands, span) => {
                let sign =
                    (operands.len() == 1).then(|| Span::new(span.start, span.start + 1));
                let node =
                    self.add(Some(parent), format!("{operator:?}"), Layout::Fixed, sign);
                operands.iter().for_each(|operand| self.value(node, operand));
            }
        }
    }

    fn binding(&self, name: &str) -> Option<&Binding> {
        let innermost = self.scope.get(name).and_then(|bindings| bindings.last());
        innermost.filter(|_| self.naming == Naming::ByOrigin)
    }

    /// The value of the `const` that `name` stands for here.
    fn constant(&self, name: &str) -> Option<&'a Constant> {
        let is_free = self.naming == Naming::ByOrigin && self.binding(name).is_none();
        self.model.constants.get(name).filter(|_| is_free)
    }

    fn reference(&self, Reference { name, role, .. }: &Reference) -> String {
        self.named(&name.text, role.as_ref().map(|role| &*role.text))
    }

    fn named(&self, name: &str, role: Option<&str>) -> String {
        match (self.binding(name), self.constant(name)) {
            (Some(Binding { origin, earlier, .. }), _) => {
                format!("{origin} {earlier} {role:?}")
            }
            (None, Some(constant)) if role.is_none() => format!("constant {constant}"),
            (None, _) => format!("name {name:?} {role:?}"),
        }
    }
}

/// The participants of the system `item` that its line for `role` unfolds to.
fn members(model: &Model, item: ItemId, role: &Name) -> Vec<String> {
    match &model.tree.items[item].kind {
        ItemKind::System { roles, .. } if model.tree.headers.contains_key(&item) => {
            let own = roles.iter().filter(|(member, _)| member.span == role.span);
            own.map(|(member, _)| member.text.clone()).collect()
        }
        _ => vec![role.text.clone()],
    }
}
