//! The command `rendez repair`. It prints the repaired document, and says on standard error
//! what was done or why nothing was.

use std::io::Write;

use rendez::{
    Document, Format, Options, RepairError, Selection, Status, Target, command_line,
};

use crate::arguments::Input;
use crate::render::printable;
use crate::{Outcome, encoding, failure, open_readable, print, read, readable};

/// Prints the document in Rendez's notation, into which any other format is converted first.
pub fn converted(input: &Input, mut options: Options) -> Outcome {
    let original = open_readable(input, Target::LocalTypes)?;
    let converted =
        original.export(Target::Rdv, &Selection::default()).map_err(failure)?;
    let is_diagram = command_line::is_for_diagrams(original.format());
    let name = input.item.clone().or(original.items().pop()).filter(|_| is_diagram);
    let drawn = name.and_then(|name| original.check_item(&name, &options).items.pop());
    if let Some(network) = drawn.as_ref().and_then(|drawn| drawn.network) {
        options.network = network;
    }
    let item = drawn
        .as_ref()
        .map(|drawn| &*drawn.name)
        .filter(|_| input.item.is_some());
    let document = Document::parse(&converted, Some(Format::Rdv));
    let outcome = document.repair(item.or(input.item.as_deref()), &options);
    if drawn.is_some_and(|drawn| drawn.status() == Status::Holds)
        && outcome != Err(RepairError::Realizable)
    {
        remark(
            "The diagram itself is realizable. What follows is about its translation, which has no directives, and `||` for each `par`.",
        );
    }
    match outcome {
        Ok(repairs) => {
            remark(&repairs[0].fix.title);
            print(repairs[0].fix.apply(&converted).unwrap_or_default())
                .map(|()| Status::Holds)
        }
        Err(error) => {
            let status = status_of(&error)?;
            remark(&error.to_string());
            print(if status == Status::Holds { &converted } else { "" }).map(|()| status)
        }
    }
}

/// Prints the file itself, with arrows added to each diagram that needs them. It prints
/// nothing unless all are then realizable.
pub fn in_own_format(input: &Input, options: &Options) -> Outcome {
    let bytes = read(&input.file).map_err(failure)?;
    let format = input
        .from
        .or_else(|| Format::from_file_name(&input.file.to_string_lossy()));
    let document =
        readable(Document::from_bytes(&bytes, format), input, Target::LocalTypes)?;
    if !command_line::is_for_diagrams(document.format()) {
        return Err(failure(
            "`--keep-format` is for Mermaid, PlantUML and Markdown. Without it, `repair` keeps the layout of Rendez's own notation, and converts any other.",
        ));
    }
    let repairs =
        command_line::repair_diagrams(&document, input.item.as_deref(), options);
    if let Some(item) = input.item.as_ref().filter(|_| repairs.is_empty()) {
        return Err(failure(format!(
            "There is no diagram called `{item}` that can be read."
        )));
    }
    let (mut worst, mut edits) = (Status::Holds, Vec::new());
    for (name, outcome) in repairs {
        let said = match outcome {
            Ok(repair) => {
                edits.extend(repair.fix.edits);
                repair.fix.title
            }
            Err(error) => {
                worst = worst.max(status_of(&error)?);
                match error {
                    RepairError::NotFound => {
                        "No repair was found that only adds lines.".to_owned()
                    }
                    other => other.to_string(),
                }
            }
        };
        remark(&format!("{name}: {said}"));
    }
    if worst != Status::Holds {
        if !edits.is_empty() {
            remark(
                "Nothing is printed. `--item NAME` repairs one diagram, and leaves the others as they are.",
            );
        }
        return Ok(worst);
    }
    let repaired = encoding::with_lines(&bytes, document.source(), &edits).ok_or_else(|| {
        failure("The new lines cannot be written in this file's encoding. Save it as UTF-8.")
    })?;
    print(repaired).map(|()| Status::Holds)
}

/// The status for a search that gave no repair, unless the call itself was wrong.
fn status_of(error: &RepairError) -> Outcome {
    match error {
        RepairError::Realizable => Ok(Status::Holds),
        RepairError::NotFound => Ok(Status::Fails),
        RepairError::Unknown | RepairError::Exhausted(_) | RepairError::Partial => {
            Ok(Status::Unknown)
        }
        _ => Err(failure(error)),
    }
}

fn remark(text: &str) {
    _ = writeln!(std::io::stderr(), "{}", printable(text));
}
