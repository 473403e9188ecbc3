//! A system for SPIN. Channels have no capacity, which is rendezvous, and final states
//! are valid end states, so SPIN's "invalid end state" is a deadlock here.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::protocol::Role;
use crate::system::System;

pub fn write(name: &str, system: &System) -> String {
    let alphabet = &system.alphabet;
    let channel = |[from, to]: [Role; 2]| format!("c{}_{}", from.0, to.0);
    let kind = if alphabet.letter_count() <= 256 { "byte" } else { "int" };
    let mut text = format!(
        "/* {}: each message is a number, on a rendezvous channel. */\n\n",
        comment(name)
    );
    for ends in alphabet
        .letters()
        .map(|letter| alphabet.ends(letter))
        .collect::<BTreeSet<[Role; 2]>>()
    {
        let [from, to] = ends.map(|role| comment(alphabet.name(role)));
        _ = writeln!(
            text,
            "chan {} = [0] of {{ {kind} }}; /* {from} to {to} */",
            channel(ends)
        );
    }
    for role in alphabet.roles() {
        let local = system.local(role);
        let label =
            |state| format!("{}{state}", if local.is_final(state) { "end" } else { "s" });
        let plain: String = alphabet
            .name(role)
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .take(32)
            .collect();
        _ = writeln!(text, "\nactive proctype P{}_{plain}() {{", role.0);
        for state in local.states() {
            let branches = local.edges(state).iter().map(|edge| {
                let (ends, shown) = (
                    alphabet.ends(edge.letter),
                    comment(&alphabet.show(edge.letter, Some(role))),
                );
                let sign = if ends[0] == role { '!' } else { '?' };
                format!(
                    "  :: {}{sign}{} -> goto {} /* {shown} */\n",
                    channel(ends),
                    edge.letter.0,
                    label(edge.to)
                )
            });
            match branches.collect::<String>() {
                branches if branches.is_empty() => {
                    _ = writeln!(text, "{}:\n  false;", label(state))
                }
                branches => {
                    _ = writeln!(text, "{}:\n  if\n{branches}  fi;", label(state))
                }
            }
        }
        text += "}\n";
    }
    if system.locals.is_empty() {
        text += "init { skip }\n";
    }
    text
}

fn comment(text: &str) -> String {
    text.replace(char::is_control, " ")
        .replace("*/", "* /")
        .replace("/*", "/ *")
}
