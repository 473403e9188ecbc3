//! What the command line needs beyond the public API. None of it is stable, and the page
//! links none of it.

use crate::analysis::check::Options;
use crate::analysis::repair;
use crate::base::diagnostic::{Cause, Lines};
use crate::model::document::Document;
use crate::output::report::Status;
use crate::output::report::repair::{Repair, RepairError, offered};
use crate::syntax::Format;
use crate::syntax::tree::ItemId;

/// Whether `format` is one for sequence diagrams.
pub fn is_for_diagrams(format: Format) -> bool {
    format.is_for_diagrams()
}

/// Whether the document is in a format for sequence diagrams, but has none, or only such as
/// are to be ignored.
pub fn has_nothing_to_check(document: &Document) -> bool {
    let mut errors = document
        .diagnostics()
        .iter()
        .filter(|problem| problem.is_input_error());
    is_for_diagrams(document.format())
        && document.model.tree.items.is_empty()
        && errors.all(|error| error.cause() == Some(&Cause::NoDiagram))
}

/// The name of each item that gets a verdict, with the line and the column where it starts.
pub fn places(document: &Document) -> Vec<(&str, [usize; 2])> {
    let (model, source) = (&document.model, document.source());
    let lines = Lines::of(source);
    let place = |item: ItemId| {
        let name = model.name(item);
        let column = lines.before(name.span.start, source).chars().count() + 1;
        (&*name.text, [lines.line(name.span.start), column])
    };
    model.checkable().map(place).collect()
}

/// For each sequence diagram, or only for the one called `item`, what it is known by and its
/// repair. Each edit of a repair adds one line, and stands at the end of the line above.
pub fn repair_diagrams(
    document: &Document,
    item: Option<&str>,
    options: &Options,
) -> Vec<(String, Result<Repair, RepairError>)> {
    let model = &document.model;
    let items: Vec<ItemId> = match item {
        Some(_) => Vec::from_iter(model.select(item)),
        None => model.checkable().collect(),
    };
    let named = |item: ItemId| {
        let name = model.title(item).unwrap_or(&model.name(item).text);
        (name.to_owned(), repair_diagram(document, item, options))
    };
    items.into_iter().map(named).collect()
}

fn repair_diagram(
    document: &Document,
    item: ItemId,
    options: &Options,
) -> Result<Repair, RepairError> {
    let drawing = document.model.drawing(item).ok_or(RepairError::NoProtocol)?;
    let options = &options.for_diagram(drawing);
    let outcome = repair::diagram::repair(document, item, drawing, options);
    let best = offered(outcome, options)?.swap_remove(0);
    // The search has read the diagram alone, and the user gets it in its document.
    let repaired = best.fix.apply(document.source()).map(|text| document.edited(text));
    let report = repaired
        .filter(|repaired| repaired.items() == document.items())
        .and_then(|repaired| repaired.report_on(item, options));
    match report.map(|report| report.status()) {
        Some(Status::Holds) => Ok(best),
        _ => Err(RepairError::NotFound),
    }
}
