//! Automata for Graphviz, in the form that the DOT importer reads back.

use std::fmt::Write;

use crate::model::document::Model;
use crate::model::protocol::decompile::Machine;
use crate::output::layout::MergedMachine;

pub fn write(model: &Model, name: &str, machines: &[Machine]) -> String {
    let mut text =
        format!("digraph {} {{\n  rankdir=LR;\n  node [shape=circle];\n", quote(name));
    for (number, machine) in machines.iter().enumerate() {
        let merged = MergedMachine::new(model, *machine);
        let Some(owner) = machine.owner.map(|owner| machine.alphabet.name(owner)) else {
            automaton(&mut text, &merged, "", "  ");
            continue;
        };
        _ = writeln!(
            text,
            "  subgraph cluster_{number} {{\n    label={0};\n    participant={0};",
            quote(owner)
        );
        automaton(&mut text, &merged, &format!("{number}:"), "    ");
        text += "  }\n";
    }
    text + "}\n"
}

/// Writes one automaton. `prefix` keeps its nodes apart from those of the others.
fn automaton(text: &mut String, merged: &MergedMachine, prefix: &str, indent: &str) {
    let machine = merged.machine();
    let Machine { dfa, alphabet, owner, names } = machine;
    let node = |state| quote(&format!("{prefix}{}", names.of(state)));
    let mut marker = format!("{prefix}start");
    while names.0.iter().any(|name| format!("{prefix}{name}") == marker) {
        marker.push('_');
    }
    let marker = quote(&marker);
    _ = writeln!(text, "{indent}{marker} [shape=none, label=\"\", width=0, height=0];");
    for state in dfa.states() {
        let shape = if dfa.is_final(state) { ", shape=doublecircle" } else { "" };
        let class = if machine.is_idle(state) { ", class=idle" } else { "" };
        _ = writeln!(
            text,
            "{indent}{} [label={}{shape}{class}];",
            node(state),
            quote(&names.of(state))
        );
    }
    _ = writeln!(text, "{indent}{marker} -> {};", node(0));
    // In the order of the real messages, the states are numbered alike when read back.
    let mut edges = Vec::from_iter(dfa.all_edges());
    edges.sort_by_cached_key(|(from, edge)| (*from, merged.members(edge.letter)[0]));
    for (from, edge) in edges {
        // An edge for several values lists their messages, so that it can be read back.
        let members = merged.members(edge.letter).iter();
        let exact = members.map(|letter| alphabet.quoted(*letter, owner));
        let (shown, exact) =
            (alphabet.show(edge.letter, owner), Vec::from_iter(exact).join("\n"));
        let message = if shown == exact {
            String::new()
        } else {
            format!(", message={}", quote(&exact))
        };
        _ = writeln!(
            text,
            "{indent}{} -> {} [label={}{message}];",
            node(from),
            node(edge.to),
            quote(&shown)
        );
    }
}

/// Quotes a string for DOT. An `&` is escaped too, because Graphviz reads entities even
/// in plain strings.
fn quote(text: &str) -> String {
    crate::syntax::print::quote(&text.replace('&', "&amp;"))
}
