//! A system for SPIN. Each queue is a channel, and under rendezvous each pair has one
//! with no capacity. Final states are valid end states, so SPIN's "invalid end state" is
//! a deadlock here. A pick needs no channel: it assigns its number to SPIN's write-only
//! variable `_`. A `skip` would not do, since SPIN refuses one that loops to itself.

use std::fmt::Write;

use super::{ExportError, Exported};
use crate::base::automata::Letter;
use crate::base::prose::code;
use crate::model::network::{Queue, Semantics};

/// SPIN takes at most this many processes, this many channels, and this many messages in
/// one channel.
const SPIN_LIMIT: usize = 255;

/// A state of SPIN's verifier must have fewer bytes than this, unless it is compiled for
/// more.
const DEFAULT_VECTOR: usize = 1024;

pub fn write(name: &str, semantics: Semantics) -> Exported {
    let (system, alphabet) = (semantics.system, semantics.alphabet());
    let queue = |letter: Letter| {
        semantics
            .queue(letter)
            .unwrap_or(Queue::Channel(alphabet.ends(letter)))
    };
    let channel = |letter: Letter| match queue(letter) {
        Queue::Channel([from, to]) => format!("c{}_{}", from.0, to.0),
        Queue::Mailbox(to) => format!("box{}", to.0),
        Queue::Own(letter) => format!("m{}", letter.0),
        Queue::Hidden(decision, to) => format!("h{decision}_{}", to.0),
    };
    let messages = alphabet.letters().filter(|letter| !alphabet.is_pick(*letter));
    let mut channels: Vec<(Queue, Letter)> =
        messages.map(|letter| (queue(letter), letter)).collect();
    channels.sort_unstable();
    channels.dedup_by_key(|(queue, _)| *queue);
    let capacity = if semantics.network.has_queues() { semantics.bound } else { 0 };
    for (number, what) in [
        (alphabet.role_count(), "processes, one for each participant"),
        (channels.len(), "channels"),
        (capacity, "places in each channel"),
    ] {
        if number > SPIN_LIMIT {
            return Err(ExportError(format!(
                "{} needs {number} {what}. SPIN takes at most {SPIN_LIMIT}.",
                code(name)
            )));
        }
    }
    let (kind, width) =
        if alphabet.letter_count() <= 256 { ("byte", 1) } else { ("int", 4) };
    let mut text = match capacity {
        0 => format!(
            "/* {}: each message is a number, on a rendezvous channel. */\n\n",
            comment(name)
        ),
        _ => format!(
            "/* {}: each message is a number, on a channel that holds {capacity}.\n   Run pan -q, so that a message left unread is an invalid end state too.\n   So is a send that waits for room, though that is no deadlock. */\n\n",
            comment(name)
        ),
    };
    let bytes =
        state_bytes(alphabet.role_count(), channels.len(), capacity.max(1) * width);
    if bytes >= DEFAULT_VECTOR {
        _ = writeln!(
            text,
            "/* A state takes up to {bytes} bytes, so compile the verifier with more room:\n   \
             gcc -DVECTORSZ={} -o pan pan.c */\n",
            (bytes + 1).next_multiple_of(DEFAULT_VECTOR)
        );
    }
    for (queue, letter) in channels {
        let [from, to] = alphabet.ends(letter).map(|role| alphabet.name(role));
        let carries = comment(&match queue {
            Queue::Channel(_) | Queue::Hidden(..) => format!("{from} to {to}"),
            Queue::Mailbox(_) => format!("to {to}"),
            Queue::Own(_) => alphabet.show(letter, None),
        });
        _ = writeln!(
            text,
            "chan {} = [{capacity}] of {{ {kind} }}; /* {carries} */",
            channel(letter)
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
                let head = match ends {
                    [from, to] if from == to => "_ = ".to_owned(),
                    [from, _] if from == role => channel(edge.letter) + "!",
                    _ => channel(edge.letter) + "?",
                };
                format!(
                    "  :: {head}{} -> goto {} /* {shown} */\n",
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
/// channel's variable, then a word for each process, and for each channel its `contents`
/// after half a word.
fn state_bytes(processes: usize, channels: usize, contents: usize) -> usize {
    const WORD: usize = 8;
    (WORD + channels).next_multiple_of(WORD)
        + WORD * processes
        + channels * (WORD / 2 + contents).next_multiple_of(WORD)
}

fn comment(text: &str) -> String {
    text.replace(char::is_control, " ")
        .replace("*/", "* /")
        .replace("/*", "/ *")
}
