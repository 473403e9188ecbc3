//! Everything that the page shows of a document at one step of a run, as plain data.
//!
//! Protocols and systems are seen through the library's public API. Processes and the
//! editor need [`rendez::playground`].

mod binary;
mod chains;
mod chart;
mod claim;
mod data;
mod equation;
mod graph;
mod local_type;
mod lone_type;
mod merging;
mod process;
mod protocol;
mod system;
#[cfg(test)]
mod tests;
mod values;

pub use data::*;
pub use graph::MOST_STATES;
pub use local_type::{WrittenBranch, WrittenType};
pub use merging::MergeWorking;
pub use protocol::{MOST_DIAGRAM_ROWS, Mark, ProtocolChart};
use rendez::playground::{Analysis, ItemId};
use rendez::{Format, ItemKind, Message, Network, Step};
pub use values::Moves;

/// The most moves, blocked offers and automata in one frame.
const MOST_MOVES: usize = 60;
const MOST_AUTOMATA: usize = 12;
/// The most messages that are shown of one queue.
const MOST_MESSAGES: usize = 12;
/// The most messages in a local type until more are asked for.
const MOST_BRANCHES: usize = 500;
const MOST_MENTIONS: usize = 5_000;

/// The selected item at the requested step, if there is something to show.
pub fn frame(analysis: &Analysis, request: &Request) -> Option<Frame> {
    // An imported file may hold protocols that cannot be read beside others that can, so
    // its errors do not hide everything.
    if analysis.document.has_errors() && analysis.document.format() == Format::Rdv {
        return None;
    }
    if let Some((item, automaton)) = analysis.lone_type() {
        return Some(lone_type::frame(analysis.name(item), &automaton, request));
    }
    let (item, name, kind) = selected(analysis, request.item.as_deref())?;
    let is_binary = analysis.is_binary(item);
    let mut frame = match analysis.system(item) {
        Some(system) if is_binary => {
            let declared = (kind != ItemKind::Protocol).then_some(&*name);
            binary::frame(system, analysis.diagram(item), declared, request)
        }
        Some(system) => system::frame(system, analysis.diagram(item), request, false),
        None if kind == ItemKind::Claim => {
            match analysis.claim(item, request.options.network) {
                Some(types) => claim::frame(types, request),
                None => Frame {
                    is_in_step: true,
                    ..equation::frame(analysis, item, request)
                },
            }
        }
        None if kind == ItemKind::Process => process::frame(analysis, item, request)?,
        None => Frame {
            notice: Some("The projections are too large to build.".to_owned()),
            ..Frame::default()
        },
    };
    if kind == ItemKind::Protocol && !is_binary && request.view == View::LocalTypes {
        frame.can_merge = true;
        frame.merging = merging::working(analysis, item, request);
    }
    Some(Frame {
        item: name,
        network: analysis.network(item),
        is_binary,
        is_window: analysis.is_partial(item),
        notation: request.notation,
        ..frame
    })
}

/// The item of this name, or else the last that gets a verdict, or else the last binary
/// type.
pub fn selected(
    analysis: &Analysis,
    name: Option<&str>,
) -> Option<(ItemId, String, ItemKind)> {
    let named = items(analysis).into_iter().find(|(_, own, _)| Some(&**own) == name);
    named
        .or_else(|| analysis.items().last())
        .or_else(|| items(analysis).pop())
}

/// All the items that can be selected, in the order of the text.
fn items(analysis: &Analysis) -> Vec<(ItemId, String, ItemKind)> {
    let mut items: Vec<_> = analysis.items().collect();
    for item in analysis.binary_types() {
        items.push((item, analysis.name(item).to_owned(), ItemKind::System));
    }
    items.sort_by_cached_key(|(item, ..)| *item);
    items
}

/// What the editor needs to know of a document, whichever item is selected.
pub fn outline(analysis: &Analysis) -> Outline {
    let mut seen = rustc_hash::FxHashSet::default();
    // A message that is written once is mentioned for each of its values.
    let mut distinct = rustc_hash::FxHashSet::default();
    let mentions = (analysis.mentions())
        .map(|(span, message)| (span, message_key(message)))
        .filter(|(span, key)| distinct.insert((span.start, key.clone())));
    let constants = analysis
        .constants()
        .map(|(name, value)| (name.to_owned(), value.to_string()));
    let mut queued_claims = Vec::new();
    for (item, key, _) in analysis.items() {
        let networks = Network::ALL.iter().copied();
        let queued = networks.filter(|network| analysis.claim_has_queues(item, *network));
        queued_claims.extend(queued.map(|network| (key.clone(), network)));
    }
    Outline {
        queued_claims,
        format: analysis.document.format(),
        diagnostics: analysis.diagnostics(),
        items: items(analysis)
            .into_iter()
            .map(|(item, key, kind)| {
                (
                    key,
                    analysis.title(item).unwrap_or(analysis.name(item)).to_owned(),
                    kind,
                )
            })
            .collect(),
        binary_types: analysis
            .binary_types()
            .map(|item| analysis.name(item).to_owned())
            .collect(),
        template: analysis.templates().last().map(str::to_owned),
        served: analysis.served().map(str::to_owned).collect(),
        roles: analysis
            .participants()
            .filter(|role| seen.insert(*role))
            .map(str::to_owned)
            .collect(),
        aliases: analysis.aliases(),
        mentions: mentions.take(MOST_MENTIONS).collect(),
        constants: constants.collect(),
    }
}

/// What a message is known by wherever it is drawn or written.
pub fn key(from: &str, to: &str, label: &str) -> String {
    format!("{from}→{to}:{label}")
}

pub fn step_key(step: &Step) -> String {
    key(&step.from, &step.to, &step.label)
}

fn message_key(message: Message) -> String {
    key(message.sender().name(), message.receiver().name(), message.label())
}
