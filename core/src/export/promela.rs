//! A system for SPIN. Channels have no capacity, which is rendezvous, and final states
//! are valid end states, so SPIN's "invalid end state" is a deadlock here.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{ExportError, Exported};
use crate::prose::code;
use crate::protocol::Role;
use crate::system::System;

/// The most processes that SPIN takes, and the most channels.
const MOST: usize = 255;

/// A state of SPIN's verifier must have fewer bytes than this, unless it is compiled for
/// more.
const DEFAULT_VECTOR: usize = 1024;

pub fn write(name: &str, system: &System) -> Exported {
    let alphabet = &system.alphabet;
    let channel = |[from, to]: [Role; 2]| format!("c{}_{}", from.0, to.0);
    let channels: BTreeSet<[Role; 2]> =
        alphabet.letters().map(|it| alphabet.ends(it)).collect();
    for (number, what) in [
        (alphabet.role_count(), "processes, one for each participant"),
        (channels.len(), "channels, one from each sender to each of its receivers"),
    ] {
        if number > MOST {
            return Err(ExportError(format!(
                "{} needs {number} {what}. SPIN takes at most {MOST}.",
                code(name)
            )));
        }
    }
    let kind = if alphabet.letter_count() <= 256 { "byte" } else { "int" };
    let mut text = format!(
        "/* {}: each message is a number, on a rendezvous channel. */\n\n",
        comment(name)
    );
    let bytes = state_bytes(alphabet.role_count(), channels.len());
    if bytes >= DEFAULT_VECTOR {
        _ = writeln!(
            text,
            "/* A state takes up to {bytes} bytes, so compile the verifier with more room:\n   \
             gcc -DVECTORSZ={} -o pan pan.c */\n",
            (bytes + 1).next_multiple_of(DEFAULT_VECTOR)
        );
    }
    for ends in channels {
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
    Ok(text)
}

/// A bound on the size of the verifier's state. It has a header and a byte for each
/// channel's variable, and then a word for each channel and each process.
fn state_bytes(processes: usize, channels: usize) -> usize {
    const WORD: usize = 8;
    (WORD + channels).next_multiple_of(WORD) + WORD * (processes + channels)
}

fn comment(text: &str) -> String {
    text.replace(char::is_control, " ")
        .replace("*/", "* /")
        .replace("/*", "/ *")
}
