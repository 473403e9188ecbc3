//! Everything that the page shows of a document at one step of a run, as plain data.
//!
//! This module serves the page in this repository, and is not part of the library's
//! stable API.

mod graph;
mod machines;
mod text;
mod threads;
mod view;

pub use text::{TokenClass, append, highlight, keywords};
pub use view::*;

use crate::check::process::Typed;
use crate::diagnostic;
use crate::document::{Document, Meaning};
use crate::protocol::Alphabet;
pub use crate::run::chart::{Arrow, Chart, Lifeline};
use crate::{Format, Step};

/// The most moves, blocked offers, automata and chart rows in one frame.
const MOST_MOVES: usize = 60;
const MOST_AUTOMATA: usize = 12;
const MOST_ROWS: usize = 60;

/// The selected item at the requested step, if there is something to show.
pub fn frame(document: &Document, request: &Request) -> Option<Frame> {
    // An imported file may hold protocols that we cannot read beside others that we can.
    if document.has_errors() && document.format() == Format::Rdv {
        return None;
    }
    let model = &document.model;
    let item = model.select(request.item.as_deref()).or_else(|| model.select(None))?;
    let frame = match &model.meanings[item] {
        Meaning::Code => threads::frame(&Typed::new(document).ok()?, item, request),
        _ => machines::frame(model, item, request),
    };
    Some(Frame { item: model.key(item), ..frame })
}

/// What the editor needs.
pub fn outline(document: &Document) -> Outline {
    let model = &document.model;
    let processes = Typed::new(document);
    let mut diagnostics = document.all_diagnostics(&processes);
    diagnostic::finish(&mut diagnostics, document.source());

    let written = model.items().zip(&model.mentions).flat_map(|(item, all)| {
        all.iter().map(move |(letter, span)| (*span, item, *letter))
    });
    let typed = processes
        .iter()
        .flat_map(|it| it.typings.values())
        .flat_map(|typing| typing.mentions.iter().copied());
    let mentions = written.chain(typed).filter_map(|(span, item, letter)| {
        Some((span, letter_key(letter, model.alphabet(item)?)))
    });
    let mut seen = rustc_hash::FxHashSet::default();
    let roles = model
        .items()
        .filter_map(|item| model.alphabet(item))
        .flat_map(Alphabet::names);
    const MOST_MENTIONS: usize = 5_000;
    Outline {
        format: document.format(),
        diagnostics,
        items: model
            .checkable()
            .map(|item| (model.key(item), model.kind(item)))
            .collect(),
        roles: roles.filter(|role| seen.insert(*role)).map(str::to_owned).collect(),
        mentions: mentions.take(MOST_MENTIONS).collect(),
    }
}

/// What a message is known by wherever it is drawn or written.
pub fn message_key(from: &str, to: &str, label: &str) -> String {
    format!("{from}→{to}:{label}")
}

fn letter_key(letter: crate::automata::Letter, alphabet: &Alphabet) -> String {
    let message = alphabet.message(letter);
    message_key(alphabet.name(message.from), alphabet.name(message.to), &message.label)
}

impl Step {
    #[doc(hidden)]
    pub fn key(&self) -> String {
        message_key(&self.from, &self.to, &self.label)
    }
}

/// Whether `step`, perhaps from a link that names no payloads, asks for the move
/// `offered`.
fn asks_for(step: &Step, offered: &Step) -> bool {
    let core = |step: &Step| (step.action, step.variant);
    (&step.from, &step.to, &step.label, core(step))
        == (&offered.from, &offered.to, &offered.label, core(offered))
        && (step.payload.is_empty() || step.payload == offered.payload)
        && (step.session.is_none() || step.session == offered.session)
}

/// The last rows of the chart of `run`. Only the lifelines that fit, or that those rows
/// use, are kept.
fn chart<'a>(
    known: impl Iterator<Item = (Option<&'a str>, &'a str)>,
    run: &'a [Step],
) -> (Chart, usize) {
    let known: Vec<(Option<&str>, &str)> = known.take(MOST_AUTOMATA).collect();
    let mut chart = Chart::new(known.iter().copied(), run);
    let first_row = run.len().saturating_sub(MOST_ROWS);
    chart
        .arrows
        .retain(|arrow| arrow.received.is_none_or(|row| row >= first_row));
    let mut is_kept: Vec<bool> = chart
        .lifelines
        .iter()
        .map(|it| known.contains(&(it.session.as_deref(), &it.role)))
        .collect();
    chart
        .arrows
        .iter()
        .flat_map(|arrow| [arrow.from, arrow.to])
        .for_each(|column| is_kept[column] = true);
    let columns: Vec<usize> = is_kept
        .iter()
        .scan(0, |next, kept| Some(std::mem::replace(next, *next + usize::from(*kept))))
        .collect();
    chart.arrows.iter_mut().for_each(|arrow| {
        (arrow.from, arrow.to) = (columns[arrow.from], columns[arrow.to])
    });
    let mut is_kept = is_kept.into_iter();
    chart.lifelines.retain(|_| is_kept.next() == Some(true));
    (chart, first_row)
}

impl Chart {
    fn column(&self, session: Option<&str>, role: &str) -> Option<usize> {
        self.lifelines
            .iter()
            .position(|it| it.session.as_deref() == session && it.role == role)
    }
}
