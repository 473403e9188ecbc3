//! A graph as Graphviz builds it from statements: nodes, edges and subgraphs, with the
//! attributes that say something about an automaton.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::MAX_STATES;
use crate::base::prose::count;

/// A name or a value in DOT. Two are the same if their texts are equal, however they were
/// quoted. The text still has its entities and escapes.
#[derive(Clone, Default)]
pub struct Id {
    pub text: String,
    pub is_html: bool,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attribute {
    /// The exact message, where the label alone would be ambiguous.
    Message,
    Label,
    ExternalLabel,
    HeadLabel,
    TailLabel,
    Participant,
    Shape,
    Peripheries,
    Class,
    Style,
    Direction,
    Key,
}

#[derive(Clone, Default)]
pub struct Attributes([Option<Rc<Id>>; Attribute::Key as usize + 1]);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub usize);

/// Identifies a subgraph. The default value stands for the whole graph.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SubgraphId(usize);

pub struct Node {
    pub id: Id,
    pub attributes: Attributes,
}

/// A node, and a place where it is written.
pub type Mention = (NodeId, Span);

pub struct Edge {
    pub tail: Mention,
    pub head: Mention,
    pub attributes: Attributes,
    /// The subgraphs in which the edge is written. There are several only if `strict` or
    /// a `key` makes several statements mean one edge.
    pub subgraphs: Vec<SubgraphId>,
}

/// The attributes that new nodes and edges start with.
#[derive(Clone, Default)]
pub struct Defaults {
    pub node: Attributes,
    pub edge: Attributes,
}

#[derive(Default)]
pub struct Subgraph {
    parent: Option<SubgraphId>,
    children: Vec<SubgraphId>,
    /// The nodes that are mentioned directly in this subgraph, and not in its children.
    nodes: Vec<Mention>,
    pub attributes: Attributes,
    /// The defaults that this subgraph sets. They apply again when it is reopened.
    pub defaults: Defaults,
}

#[derive(Default)]
pub struct DotGraph {
    pub id: Id,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    is_strict: bool,
    subgraphs: Vec<Subgraph>,
    node_ids: FxHashMap<String, NodeId>,
    subgraph_ids: FxHashMap<(SubgraphId, String), SubgraphId>,
    /// The edges that a later statement can name: by their key, or in a strict graph by
    /// their ends alone.
    edge_ids: FxHashMap<(NodeId, NodeId, Option<String>), usize>,
}

/// The size of what a file expands to, in bytes. It needs a limit, since a short
/// statement can stand for many edges, each with a long text.
#[derive(Default)]
pub struct Size(usize);

impl Size {
    /// The bytes of text that count as one more edge.
    const EDGE: usize = 128;

    pub fn add(&mut self, edges: usize, bytes: usize, span: Span) -> Fallible<()> {
        self.0 = self
            .0
            .saturating_add(edges.saturating_mul(Size::EDGE))
            .saturating_add(bytes);
        if self.is_too_large() {
            let message =
                format!("This file passes the limit of {}.", count(MAX_STATES, "edge"));
            return Diagnostic::error(span, message).because(Cause::Limit).fail();
        }
        Ok(())
    }

    pub fn is_too_large(&self) -> bool {
        self.0 / Size::EDGE > MAX_STATES
    }

    /// The part of `bytes` that is not already counted in the size of the edge that has
    /// the text.
    pub fn surplus(bytes: usize) -> usize {
        bytes.saturating_sub(Size::EDGE)
    }
}

impl Attributes {
    /// The value of `attribute`, unless it is unset or empty.
    pub fn get(&self, attribute: Attribute) -> Option<&Id> {
        self.0[attribute as usize]
            .as_deref()
            .filter(|value| !value.text.is_empty())
    }

    /// Whether `attribute` is given a value, even an empty one.
    pub fn is_set(&self, attribute: Attribute) -> bool {
        self.0[attribute as usize].is_some()
    }

    pub fn text(&self, attribute: Attribute) -> &str {
        self.get(attribute).map_or("", |value| &value.text)
    }

    pub fn set(&mut self, name: &str, value: Id) {
        let attribute = match name {
            "message" => Attribute::Message,
            "label" => Attribute::Label,
            "xlabel" => Attribute::ExternalLabel,
            "headlabel" => Attribute::HeadLabel,
            "taillabel" => Attribute::TailLabel,
            "participant" => Attribute::Participant,
            "shape" => Attribute::Shape,
            "peripheries" => Attribute::Peripheries,
            "class" => Attribute::Class,
            "style" => Attribute::Style,
            "dir" => Attribute::Direction,
            "key" => Attribute::Key,
            _ => return,
        };
        self.0[attribute as usize] = Some(Rc::new(value));
    }

    pub fn update(&mut self, newer: &Attributes) {
        for (old, new) in self.0.iter_mut().zip(&newer.0).filter(|(_, new)| new.is_some())
        {
            old.clone_from(new);
        }
    }
}

impl Defaults {
    pub fn update(&mut self, newer: &Defaults) {
        self.node.update(&newer.node);
        self.edge.update(&newer.edge);
    }
}

impl DotGraph {
    pub fn new(id: Id, is_strict: bool) -> DotGraph {
        DotGraph {
            id,
            is_strict,
            subgraphs: vec![Subgraph::default()],
            ..DotGraph::default()
        }
    }

    pub fn subgraph(&mut self, id: SubgraphId) -> &mut Subgraph {
        &mut self.subgraphs[id.0]
    }

    /// The subgraph of `parent` with this name, which is new unless it is reopened.
    pub fn open(&mut self, parent: SubgraphId, name: Option<Id>) -> SubgraphId {
        let fresh = SubgraphId(self.subgraphs.len());
        let id = name.map_or(fresh, |name| {
            *self.subgraph_ids.entry((parent, name.text)).or_insert(fresh)
        });
        if id == fresh {
            self.subgraphs
                .push(Subgraph { parent: Some(parent), ..Subgraph::default() });
            self.subgraph(parent).children.push(id);
        }
        id
    }

    /// Records that a node is mentioned, and creates it if it is new. Only a new node
    /// takes the `defaults`.
    pub fn mention(
        &mut self,
        id: Id,
        within: SubgraphId,
        defaults: &Attributes,
    ) -> Mention {
        let span = id.span;
        let node = *self.node_ids.entry(id.text.clone()).or_insert_with(|| {
            self.nodes.push(Node { id, attributes: defaults.clone() });
            NodeId(self.nodes.len() - 1)
        });
        self.subgraph(within).nodes.push((node, span));
        (node, span)
    }

    /// The nodes of a subgraph and of those in it, once each and oldest first.
    pub fn members(
        &self,
        id: SubgraphId,
        size: &mut Size,
        span: Span,
    ) -> Fallible<Vec<Mention>> {
        let (mut pending, mut members) = (vec![id], Vec::new());
        while let Some(id) = pending.pop() {
            let subgraph = &self.subgraphs[id.0];
            size.add(0, 1 + subgraph.nodes.len(), span)?;
            members.extend(&subgraph.nodes);
            pending.extend(&subgraph.children);
        }
        members.sort_unstable();
        members.dedup_by_key(|(node, _): &mut Mention| *node);
        Ok(members)
    }

    /// Adds an edge. If the statement means an edge that exists, by its key or because
    /// the graph is strict, that edge gets the `written` attributes.
    pub fn connect(
        &mut self,
        [tail, head]: [Mention; 2],
        within: SubgraphId,
        defaults: &Attributes,
        written: &Attributes,
    ) {
        let key = written.0[Attribute::Key as usize]
            .as_ref()
            .map(|key| key.text.clone());
        let (named, unnamed) = ((tail.0, head.0, key), (tail.0, head.0, None));
        let at = match self.edge_ids.get(&named) {
            Some(at) => *at,
            // A strict graph has no room for a second edge under another key.
            None if self.edge_ids.contains_key(&unnamed) => return,
            None => {
                let at = self.edges.len();
                self.edge_ids.extend(named.2.is_some().then_some((named, at)));
                self.edge_ids.extend(self.is_strict.then_some((unnamed, at)));
                let attributes = defaults.clone();
                self.edges
                    .push(Edge { tail, head, attributes, subgraphs: Vec::new() });
                at
            }
        };
        self.edges[at].attributes.update(written);
        self.edges[at].subgraphs.push(within);
    }

    /// The values of `attribute` on the innermost subgraphs round `edge` that have one.
    pub fn around(&self, edge: &Edge, attribute: Attribute) -> Vec<&Id> {
        let parent = |id: &SubgraphId| self.subgraphs[id.0].parent;
        let outwards = |from| std::iter::successors(from, parent);
        let value = |id: SubgraphId| self.subgraphs[id.0].attributes.get(attribute);
        let mut setters: Vec<SubgraphId> = edge
            .subgraphs
            .iter()
            .filter_map(|id| outwards(Some(*id)).find(|id| value(*id).is_some()))
            .collect();
        if setters.len() > 1 {
            let outer: FxHashSet<SubgraphId> =
                setters.iter().flat_map(|id| outwards(parent(id))).collect();
            setters.retain(|id| !outer.contains(id));
        }
        setters.into_iter().filter_map(value).collect()
    }
}
