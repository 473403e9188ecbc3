//! Everything that the page shows of a document at one step of a run, as plain data.
//!
//! Protocols and systems are seen through the library's public API. Processes and the
//! editor need [`rendez::playground`].

mod chains;
mod chart;
mod data;
mod graph;
mod local_type;
mod process;
mod protocol;
mod system;
#[cfg(test)]
mod tests;

pub use data::*;
pub use graph::MOST_STATES;
pub use local_type::{WrittenBranch, WrittenType};
pub use protocol::{MOST_DIAGRAM_ROWS, Mark, ProtocolChart};
use rendez::playground::Analysis;
use rendez::{Format, ItemKind, Message, Step};

/// The most moves, blocked offers and automata in one frame.
const MOST_MOVES: usize = 60;
const MOST_AUTOMATA: usize = 12;
const MOST_MENTIONS: usize = 5_000;

/// The selected item at the requested step, if there is something to show.
pub fn frame(analysis: &Analysis, request: &Request) -> Option<Frame> {
    // An imported file may hold protocols that we cannot read beside others that we can.
    if analysis.document.has_errors() && analysis.document.format() == Format::Rdv {
        return None;
    }
    let selected = analysis
        .items()
        .find(|(_, name, _)| Some(name) == request.item.as_ref());
    let (item, name, kind) = selected.or_else(|| analysis.items().last())?;
    let frame = match analysis.system(item) {
        Some(system) => system::frame(system, analysis.diagram(item), request),
        None if kind == ItemKind::Process => process::frame(analysis, item, request)?,
        None => Frame {
            notice: Some("The projections are too large to build.".to_owned()),
            ..Frame::default()
        },
    };
    Some(Frame { item: name, notation: request.notation, ..frame })
}

/// What the editor needs.
pub fn outline(analysis: &Analysis) -> Outline {
    let mut seen = rustc_hash::FxHashSet::default();
    let mentions = analysis.mentions().take(MOST_MENTIONS);
    Outline {
        format: analysis.document.format(),
        diagnostics: analysis.diagnostics(),
        items: analysis.items().map(|(_, name, kind)| (name, kind)).collect(),
        roles: analysis
            .participants()
            .filter(|it| seen.insert(*it))
            .map(str::to_owned)
            .collect(),
        mentions: mentions.map(|(span, message)| (span, message_key(message))).collect(),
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
