//! Finds the automaton that a graph's drawing shows.
//!
//! An unlabelled edge from a marker node points at the initial state. Double circles are
//! final states. In a graph without any, the states with no outgoing edges are final. The
//! edges that have a `participant` attribute make up that participant's automaton, and
//! the graph is then a system.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Attribute, Attributes, DotGraph, Edge, Mention, NodeId, Size};
use super::label::{self, Escapes};
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::prose::code;
use crate::syntax::tree::{Action, Automaton, Body, ItemKind, Name, Term};

/// What a graph shows.
pub enum Drawing {
    Item(ItemKind),
    /// One participant's automaton, with its owner if its labels name one.
    Local(Option<Name>, Body),
}

/// Where an edge may have its messages, in the order in which they are looked for.
const LABELS: [Attribute; 5] = [
    Attribute::Message,
    Attribute::Label,
    Attribute::ExternalLabel,
    Attribute::HeadLabel,
    Attribute::TailLabel,
];

pub fn item(
    graph: &DotGraph,
    size: &mut Size,
    diagnostics: &mut Vec<Diagnostic>,
) -> Fallible<Drawing> {
    let mut reader = Reader {
        graph,
        names: state_names(graph),
        size,
        diagnostics,
        owner: None,
    };
    let mut groups: Vec<(Option<Name>, Vec<&Edge>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for edge in graph.edges.iter().filter(|edge| is_visible(&edge.attributes)) {
        let owner = reader.owner(edge)?;
        let key = owner.as_ref().map(|owner| owner.text.clone());
        let at = *positions.entry(key).or_insert(groups.len());
        if at == groups.len() {
            groups.push((owner, Vec::new()));
        }
        groups[at].1.push(edge);
    }
    let mut roles = Vec::new();
    for (owner, edges) in &groups {
        if owner.is_none() && groups.len() > 1 {
            return Diagnostic::error(
                edges[0].tail.1,
                "This edge belongs to no participant.",
            )
            .fail();
        }
        let is_local = owner.is_some() || reader.looks_local(edges);
        let body = Body::Automaton(reader.automaton(edges, is_local)?);
        match owner {
            Some(owner) => roles.push((owner.clone(), body)),
            None if is_local => return Ok(Drawing::Local(reader.owner, body)),
            None => return Ok(Drawing::Item(ItemKind::Protocol(body))),
        }
    }
    if roles.is_empty() {
        let visible = if graph.edges.is_empty() { "" } else { "visible " };
        let message = format!("This graph has no {visible}edges, so it is no automaton.");
        return Diagnostic::error(graph.id.span, message).fail();
    }
    Ok(Drawing::Item(ItemKind::System { implements: None, base: None, roles }))
}

struct Reader<'a> {
    graph: &'a DotGraph,
    names: Vec<String>,
    size: &'a mut Size,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The participant whose automaton this is, if a label in Corinne's form `A B!m`
    /// tells.
    owner: Option<Name>,
}

impl Reader<'_> {
    fn name(&self, (node, span): Mention) -> Name {
        Name::new(&*self.names[node.0], span)
    }

    fn owner(&mut self, edge: &Edge) -> Fallible<Option<Name>> {
        let owners = match edge.attributes.get(Attribute::Participant) {
            Some(owner) => vec![owner],
            None => self.graph.around(edge, Attribute::Participant),
        };
        let Some(first) = owners.first() else { return Ok(None) };
        let bytes = owners.len().saturating_mul(first.text.len());
        self.size.add(0, Size::surplus(bytes), first.span)?;
        if let Some(other) = owners.iter().find(|owner| owner.text != first.text) {
            return Diagnostic::error(
                span(edge),
                "This edge belongs to two participants.",
            )
            .also(first.span, "This is one.")
            .also(other.span, "This is the other.")
            .fail();
        }
        Ok(Some(Name::new(label::drawn(&first.text), first.span)))
    }

    /// Whether the first label is a send or a receive.
    fn looks_local(&self, edges: &[&Edge]) -> bool {
        let labels = edges.iter().flat_map(|edge| {
            LABELS
                .into_iter()
                .filter_map(|attribute| edge.attributes.get(attribute))
        });
        let first = labels
            .map(|id| label::drawn(&id.text))
            .find(|text| !text.trim().is_empty())
            .unwrap_or_default();
        let (line, span) =
            (first.trim().lines().next().unwrap_or_default().trim(), Span::default());
        label::action(line, span, false).is_err()
            && (label::action(line, span, true).is_ok()
                || label::owned_action(line, span).is_some())
    }

    fn automaton(&mut self, edges: &[&Edge], local: bool) -> Fallible<Automaton> {
        let (mut transitions, mut unlabelled) = (Vec::new(), Vec::new());
        for edge in edges {
            let actions = self.actions(edge, local)?;
            for [from, to] in arrows(edge) {
                let names = self.names[from.0.0].len() + self.names[to.0.0].len();
                let bytes = actions.len().saturating_mul(Size::surplus(names));
                self.size.add(actions.len(), bytes, span(edge))?;
                let is_blank = edge.attributes.is_set(Attribute::Label);
                unlabelled.extend(actions.is_empty().then_some(([from, to], is_blank)));
                transitions.extend(
                    actions.iter().map(|action| (from, Term::action(action.clone()), to)),
                );
            }
        }
        // An empty label is a silent step, unless the edge only marks the initial state.
        let mut degrees: FxHashMap<NodeId, usize> = FxHashMap::default();
        let ends = transitions
            .iter()
            .map(|(from, _, to)| [*from, *to])
            .chain(unlabelled.iter().map(|(ends, _)| *ends));
        ends.flatten()
            .for_each(|(node, _)| *degrees.entry(node).or_default() += 1);
        let is_marker = |from: Mention| degrees[&from.0] == 1;
        let (silent, unlabelled): (Vec<_>, Vec<_>) = unlabelled
            .into_iter()
            .partition(|([from, _], is_blank)| *is_blank && !is_marker(*from));
        transitions.extend(
            silent
                .into_iter()
                .map(|([from, to], _)| (from, Term::end(from.1.to(to.1)), to)),
        );
        let initial = self.initial(
            &transitions,
            &Vec::from_iter(unlabelled.into_iter().map(|(ends, _)| ends)),
        )?;

        let mut seen = FxHashSet::default();
        let states: Vec<Mention> = std::iter::once(initial)
            .chain(transitions.iter().flat_map(|(from, _, to)| [*from, *to]))
            .filter(|(node, _)| seen.insert(*node))
            .collect();
        let left: FxHashSet<NodeId> =
            transitions.iter().map(|(from, ..)| from.0).collect();
        let attributes = |node: NodeId| &self.graph.nodes[node.0].attributes;
        let select = |keep: &dyn Fn(NodeId) -> bool| -> Vec<Name> {
            states
                .iter()
                .filter(|(node, _)| keep(*node))
                .map(|state| self.name(*state))
                .collect()
        };
        let mut finals = select(&|node| is_double(attributes(node)));
        if finals.is_empty() {
            finals = select(&|node| !left.contains(&node) && !is_idle(attributes(node)));
        }
        Ok(Automaton {
            initial: self.name(initial),
            finals,
            idle: select(&|node| is_idle(attributes(node))),
            edges: transitions
                .into_iter()
                .map(|(from, term, to)| (self.name(from), term, self.name(to)))
                .collect(),
        })
    }

    /// The messages in the first of the edge's labels that is not blank.
    fn actions(&mut self, edge: &Edge, local: bool) -> Fallible<Vec<Action>> {
        let [tail, head] =
            [edge.tail, edge.head].map(|(node, _)| &*self.graph.nodes[node.0].id.text);
        let escapes = Escapes { graph: &self.graph.id.text, tail, head };
        let mut actions = Vec::new();
        for attribute in LABELS {
            let Some(label) = edge.attributes.get(attribute) else { continue };
            self.size.add(0, Size::surplus(escapes.longest(label)), label.span)?;
            let text = escapes.drawn(label);
            let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
            let owner = &mut self.owner;
            let mut read = lines.map(|line| {
                match label::owned_action(line, label.span).filter(|_| local) {
                    Some((actor, _))
                        if owner.get_or_insert(actor.clone()).text != actor.text =>
                    {
                        Diagnostic::error(
                            label.span,
                            format!(
                                "{} acts here, in another participant's automaton.",
                                code(&actor.text)
                            ),
                        )
                        .fail()
                    }
                    Some((_, action)) => Ok(action),
                    None => label::action(line, label.span, local),
                }
            });
            if actions.is_empty() {
                actions = read.collect::<Fallible<_>>()?;
            } else if attribute != Attribute::Label && read.any(|action| action.is_ok()) {
                let message =
                    "This message is left out, since the edge has another label.";
                let hint =
                    "Write all of an edge's messages in `label`, one on each line.";
                self.diagnostics
                    .push(Diagnostic::warning(label.span, message).hint(hint));
            }
        }
        Ok(actions)
    }

    fn initial(
        &mut self,
        transitions: &[(Mention, Term, Mention)],
        unlabelled: &[[Mention; 2]],
    ) -> Fallible<Mention> {
        let entered: FxHashSet<NodeId> = transitions
            .iter()
            .map(|(_, _, to)| to.0)
            .chain(unlabelled.iter().map(|[_, to]| to.0))
            .collect();
        let left: FxHashSet<NodeId> =
            transitions.iter().map(|(from, ..)| from.0).collect();
        let mut marked = None::<Mention>;
        for [from, to] in unlabelled {
            let is_marker = !entered.contains(&from.0) && !left.contains(&from.0);
            if !is_marker || marked.get_or_insert(*to).0 != to.0 {
                let hint = "Label it like `A->B:m`. Only the one edge that marks the \
                    initial state has no label.";
                return Diagnostic::error(from.1.to(to.1), "This edge has no message.")
                    .hint(hint)
                    .fail();
            }
        }
        Ok(marked.unwrap_or_else(|| {
            let mut tails = transitions.iter().map(|(from, ..)| *from);
            let first = tails
                .find(|(node, _)| !entered.contains(node))
                .unwrap_or(transitions[0].0);
            let message = format!(
                "No edge marks the initial state, so {} is taken for it.",
                code(&self.names[first.0.0])
            );
            let hint = "Add an unlabelled edge such as `s0 -> 0`.";
            self.diagnostics
                .push(Diagnostic::warning(first.1, message).hint(hint));
            first
        }))
    }
}

/// The name of each node's state, which is its ID as it is drawn. Different IDs that are
/// drawn alike get a number appended.
fn state_names(graph: &DotGraph) -> Vec<String> {
    let ids: FxHashSet<&str> = graph.nodes.iter().map(|node| &*node.id.text).collect();
    let mut taken = FxHashSet::default();
    let names = graph.nodes.iter().enumerate().map(|(number, node)| {
        let mut name = label::drawn(&node.id.text);
        while name != node.id.text
            && (ids.contains(&*name) || !taken.insert(name.clone()))
        {
            name += &format!("_{number}");
        }
        name
    });
    names.collect()
}

fn span(edge: &Edge) -> Span {
    edge.tail.1.to(edge.head.1)
}

/// The source and the target of each arrow that an edge draws, according to its `dir`.
fn arrows(edge: &Edge) -> Vec<[Mention; 2]> {
    let (forward, back) = ([edge.tail, edge.head], [edge.head, edge.tail]);
    match edge.attributes.text(Attribute::Direction) {
        "back" => vec![back],
        "both" => vec![forward, back],
        _ => vec![forward],
    }
}

fn is_visible(edge: &Attributes) -> bool {
    let mut styles = edge.text(Attribute::Style).split(',');
    !styles.any(|style| matches!(style.trim(), "invis" | "invisible"))
}

fn is_double(node: &Attributes) -> bool {
    let outlines = node.text(Attribute::Peripheries).trim_start();
    let digits = outlines
        .split(|character: char| !character.is_ascii_digit())
        .next()
        .unwrap_or_default();
    digits.parse::<u32>().map_or_else(
        |_| {
            matches!(
                node.text(Attribute::Shape),
                "doublecircle" | "doubleoctagon" | "tripleoctagon"
            )
        },
        |outlines| outlines > 1,
    )
}

fn is_idle(node: &Attributes) -> bool {
    node.text(Attribute::Class)
        .split_whitespace()
        .any(|class| class == "idle")
}
