//! Choreography automata in DOT, as Corinne writes them, and Rendez's own DOT export.
//!
//! An unlabelled edge from a marker node points at the initial state. Double circles are
//! final; in a graph that has none, the states with no way on are. Edges under a
//! `participant` attribute make up that participant's automaton, and the graph is then a
//! system.

mod graph;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Format;
use super::cursor::Cursor;
use super::rdv::Terms;
use super::tree::{Action, Automaton, Body, Item, ItemKind, Name, Sort, WrittenSort};
use crate::diagnostic::{Diagnostic, Fallible, Span};
use crate::prose::code;
use graph::{Edge, Graph};

pub fn parse(source: &str, diagnostics: &mut Vec<Diagnostic>) -> Fallible<Vec<Item>> {
    let mut cursor = Cursor::new(source, Format::Dot);
    let mut items = Vec::new();
    while items.is_empty() || !cursor.at_end() {
        let graph = graph::parse(&mut cursor)?;
        items.push(Item { kind: item(&graph, diagnostics)?, name: graph.name });
    }
    Ok(items)
}

fn item(graph: &Graph, diagnostics: &mut Vec<Diagnostic>) -> Fallible<ItemKind> {
    let mut groups: Vec<(Option<&Name>, Vec<&Edge>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for edge in &graph.edges {
        let owner = edge.attributes.participant.as_ref();
        let at = *positions
            .entry(owner.map(|owner| &owner.text))
            .or_insert(groups.len());
        if at == groups.len() {
            groups.push((owner, Vec::new()));
        }
        groups[at].1.push(edge);
    }
    let mut roles = Vec::new();
    for (owner, edges) in &groups {
        let body =
            Body::Automaton(automaton(graph, edges, owner.is_some(), diagnostics)?);
        match owner {
            Some(owner) => roles.push(((*owner).clone(), body)),
            None if groups.len() == 1 => return Ok(ItemKind::Protocol(body)),
            None => {
                return Diagnostic::error(
                    edges[0].from.span,
                    "This edge belongs to no participant.",
                )
                .fail();
            }
        }
    }
    if roles.is_empty() {
        return Diagnostic::error(
            graph.name.span,
            "This graph has no edges, so it is no automaton.",
        )
        .fail();
    }
    Ok(ItemKind::System { implements: None, roles })
}

fn automaton(
    graph: &Graph,
    edges: &[&Edge],
    local: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Fallible<Automaton> {
    let entered: FxHashSet<&str> = edges.iter().map(|edge| &*edge.to.text).collect();
    let (mut initial, mut transitions) = (None::<Name>, Vec::new());
    for edge in edges {
        let label = edge.attributes.message.as_ref().or(edge.attributes.label.as_ref());
        match label.filter(|label| !label.text.trim().is_empty()) {
            Some(label) => {
                for line in
                    label.text.lines().map(str::trim).filter(|line| !line.is_empty())
                {
                    transitions.push((
                        edge.from.clone(),
                        action(line, label.span, local)?,
                        edge.to.clone(),
                    ));
                }
            }
            None if initial.is_none() && !entered.contains(&*edge.from.text) => {
                initial = Some(edge.to.clone())
            }
            None => {
                return Diagnostic::error(edge.from.span.to(edge.to.span), "This edge has no message.")
                    .hint("Label it like `A->B:m`. Only the one edge that marks the initial state has no label.")
                    .fail();
            }
        }
    }
    let initial = initial.unwrap_or_else(|| {
        let first = edges[0].from.clone();
        let message = format!(
            "No edge marks the initial state, so {} is taken for it.",
            code(&first.text)
        );
        diagnostics.push(
            Diagnostic::warning(first.span, message)
                .hint("Add an unlabelled edge such as `s0 -> 0`."),
        );
        first
    });
    let mut seen = FxHashSet::default();
    let mentioned = transitions.iter().flat_map(|(from, _, to)| [from, to]);
    let states: Vec<&Name> = std::iter::once(&initial)
        .chain(mentioned)
        .filter(|it| seen.insert(&it.text))
        .collect();
    let left: FxHashSet<&str> =
        transitions.iter().map(|(from, _, _)| &*from.text).collect();
    let is_double = |state: &Name| graph.nodes[&state.text].is_double();
    let is_idle = |state: &Name| graph.nodes[&state.text].is_idle;
    let marks_finals = states.iter().any(|state| is_double(state));
    let is_final = |state: &Name| {
        if marks_finals {
            is_double(state)
        } else {
            !left.contains(&*state.text) && !is_idle(state)
        }
    };
    let finals = states
        .iter()
        .copied()
        .filter(|state| is_final(state))
        .cloned()
        .collect();
    let idle = states
        .iter()
        .copied()
        .filter(|state| is_idle(state))
        .cloned()
        .collect();
    Ok(Automaton { initial, finals, idle, edges: transitions })
}

/// Reads a label in Rendez's notation, or else as `sender -> receiver : any text`.
fn action(text: &str, span: Span, local: bool) -> Fallible<Action> {
    let mut cursor = Cursor::new(text, Format::Rdv);
    let strict = Terms { local, declared: &FxHashSet::default() }
        .single_action(&mut cursor)
        .ok();
    let loose = || {
        let (from, rest) = text
            .split_once("->")
            .or_else(|| text.split_once('→'))
            .filter(|_| !local)?;
        let (to, label) = rest.split_once(':')?;
        // What looks like several messages, or several participants, is not taken for one
        // with an odd name.
        if [from, to].concat().contains(['<', '>', ',', '{', '}'])
            || label.contains(['{', '}', '→'])
            || label.contains("->")
        {
            return None;
        }
        let name = |text: &str| {
            Some(Name::new(text.trim(), span)).filter(|name| !name.text.is_empty())
        };
        Some(Action {
            from: Some(name(from)?),
            to: Some(name(to)?),
            label: label.trim().to_owned(),
            payload: vec![],
            span,
        })
    };
    let Some(mut action) =
        strict.filter(|_| cursor.previous().end == text.len()).or_else(loose)
    else {
        let hint = if local {
            "Write it like `q!m` or `p?m`."
        } else {
            "Write it like `A->B:m`, with one message on each line."
        };
        return Diagnostic::error(
            span,
            format!("The label {} is not a message.", code(text)),
        )
        .hint(hint)
        .fail();
    };
    // Positions inside a label do not survive its escapes, so everything points at the
    // whole label.
    action.span = span;
    action
        .from
        .iter_mut()
        .chain(&mut action.to)
        .for_each(|name| name.span = span);
    // A graph cannot declare the protocol in `G@p`, so that is an opaque sort here.
    action
        .payload
        .iter_mut()
        .for_each(|it| *it = WrittenSort { sort: Sort::Named(it.sort.plain()), span });
    Ok(action)
}
