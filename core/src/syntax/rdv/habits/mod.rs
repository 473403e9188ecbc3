//! Errors that name their cause, for what people write out of habit: the loops of
//! programming languages, the operators of regular expressions, and so on.
//!
//! The recognisers look only at an item that could not be read, and only where the parser
//! stopped. So none of their words is a keyword, and a valid document may use them all.

mod habit;
mod parameters;
mod processes;
mod terms;
mod tokens;

use rustc_hash::FxHashSet;

use self::habit::Habit;
use self::tokens::Tokens;
use super::lookahead::looks_like_item;
use super::qualifiers;
use super::rewrite::{self, FirstError, LONGEST_ITEM, applied};
use crate::base::diagnostic::{Diagnostic, Edit, Span};
use crate::base::prose::{code, excerpt};
use crate::syntax::Format;
use crate::syntax::cursor::Cursor;

/// One fix rewrites at most this many constructs.
const MOST_HABITS: usize = 8;

/// The best account of the first `error` of the `item`, with a fix if one is found.
/// `declared` has the names of the document's items.
pub fn improve(
    error: &Diagnostic,
    source: &str,
    item: Span,
    declared: &FxHashSet<String>,
    first_error: FirstError,
) -> Diagnostic {
    // Only a document's first item may be a bare term.
    let is_first = Cursor::new(&source[..item.start], Format::Rdv).at_end();
    let first_error = &|text: &str| {
        let may_stand = is_first || looks_like_item(&Cursor::new(text, Format::Rdv));
        if may_stand { first_error(text) } else { Some(0) }
    };
    let reader = Reader {
        document: Tokens::new(source),
        declared,
        first_error,
    };
    qualifiers::explain(error, source, item, first_error)
        .or_else(|| reader.explain(error, item))
        .unwrap_or_else(|| {
            let claim = reader.document.fresh("C");
            rewrite::suggest(error.clone(), source, item, &claim, first_error)
        })
}

struct Reader<'a> {
    document: Tokens<'a>,
    declared: &'a FxHashSet<String>,
    first_error: FirstError<'a>,
}

impl Reader<'_> {
    fn explain(&self, error: &Diagnostic, item: Span) -> Option<Diagnostic> {
        let written = &self.document.text[item.start..item.end];
        let stop = error.label.span.start.checked_sub(item.start)?;
        let habit = self.recognise(written, stop, "")?;
        let in_source =
            |span: Span| Span::new(item.start + span.start, item.start + span.end);
        let mut error = habit.error.clone();
        error.label.span = in_source(error.label.span);
        let Some((new_items, edit)) = self.rewrite(written, habit) else {
            return Some(error);
        };
        let title = match new_items.lines().next() {
            Some(first) => format!("Add {} and call it", code(excerpt(first))),
            None => format!("Write {}", code(excerpt(&edit.text))),
        };
        let before = Some(Edit::insert(item.start, new_items));
        let edits = before.into_iter().filter(|edit| !edit.text.is_empty());
        let edit = Edit { span: in_source(edit.span), ..edit };
        Some(error.fix(title, edits.chain([edit]).collect()))
    }

    /// The habit that stopped the parser at the offset `stop` of an item. `new_items` are
    /// those that the fix has added so far.
    fn recognise(&self, written: &str, stop: usize, new_items: &str) -> Option<Habit> {
        let item = Tokens::new(written);
        let stop = item.at_offset(stop);
        match &*item.word(0) {
            "def" | "process" if item.is_name(1) => {
                parameters::recognise(&item, stop, &self.document).or_else(|| {
                    processes::recognise(&item, stop, self.declared, new_items)
                })
            }
            _ => terms::recognise(&item, stop, self.declared),
        }
    }

    /// Rewrites `habit`, and whatever stops the parser after it, until the whole item can
    /// be read. Gives the items to add, and one edit that covers all the changes.
    fn rewrite(&self, written: &str, mut habit: Habit) -> Option<(String, Edit)> {
        let (mut text, mut new_items) = (written.to_owned(), String::new());
        // This many bytes at the start and at the end are still as they were written.
        let (mut head, mut tail) = (written.len(), written.len());
        for _ in 0..MOST_HABITS {
            head = head.min(habit.edits.first()?.span.start);
            tail = tail.min(text.len() - habit.edits.last()?.span.end);
            text = applied(&text, &habit.edits);
            if text.is_empty() || text.len() > LONGEST_ITEM {
                return None;
            }
            if let Some(item) = habit.new_item.take() {
                (self.first_error)(&item).is_none().then_some(())?;
                new_items += &format!("{item}\n\n");
            }
            let Some(stop) = (self.first_error)(&text) else {
                let span = Span::new(head, written.len() - tail);
                let text = text.get(head..text.len() - tail)?.to_owned();
                return Some((new_items, Edit { span, text }));
            };
            habit = self.recognise(&text, stop, &new_items).unwrap_or_else(|| {
                Habit::new(
                    habit.error,
                    rewrite::guess(&text, Vec::new(), self.first_error),
                )
            });
        }
        None
    }
}
