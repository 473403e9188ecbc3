//! The `rendez` command.

mod answers;
mod arguments;
mod check;
mod encoding;
mod folder;
mod grade;
mod imports;
mod progress;
mod render;
mod repair;
mod settings;
mod short;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use arguments::{Arguments, Command, Input};
use check::{Checker, Style};
use clap::Parser;
use progress::Progress;
use render::Renderer;
use rendez::limits::MAX_FILE_BYTES;
use rendez::{
    Document, Format, ItemKind, Link, Merge, MergeError, Selection, Status, Target,
};

fn main() -> ExitCode {
    let status = run(Arguments::parse().command).unwrap_or_else(|message| {
        _ = writeln!(std::io::stderr(), "{message}");
        Status::BadInput
    });
    ExitCode::from(match status {
        Status::Holds => 0,
        Status::Fails => 1,
        Status::BadInput => 2,
        Status::Unknown => 3,
    })
}

/// The result of a command. An error is the complete text to print on standard error.
type Outcome<T = Status> = Result<T, String>;

fn run(command: Command) -> Outcome {
    let text = match command {
        Command::Check {
            files,
            together,
            json,
            short,
            from,
            settings,
            checking,
        } => {
            let checker = Checker {
                options: checking.options(),
                combinations: settings.combinations()?,
                style: match (json, short, settings.has_range()) {
                    (true, ..) => Style::Json,
                    (_, true, _) => Style::Short,
                    (.., true) => Style::Table,
                    _ => Style::Full,
                },
                has_many_files: false,
                progress: Progress::new(1),
            };
            if !together {
                return checker.check_all(&files, from);
            }
            let names = Vec::from_iter(files.iter().map(|file| file.to_string_lossy()));
            return checker
                .check(Path::new(&names.join("+")), open_together(&files, from));
        }
        Command::Project { input, role, knows, merge } => {
            let mut selection = Selection::default();
            (selection.role, selection.knowledge) = (role, knows);
            return project(input, selection, merge);
        }
        Command::Export {
            input,
            to,
            role,
            projections,
            product,
            whole,
            checking,
        } => {
            let (document, mut selection) =
                (open_readable(&input, to)?, Selection::default());
            (selection.item, selection.role, selection.projections, selection.options) =
                (input.item, role, projections, checking.options());
            (selection.product, selection.whole) = (product, whole);
            document.export(to, &selection).map_err(failure)?
        }
        Command::Repair { input, keep_format: true, checking } => {
            return repair::in_own_format(&input, &checking.options());
        }
        Command::Repair { input, checking, .. } => {
            return repair::converted(&input, checking.options());
        }
        Command::Grade(grading) => return grade::grade(&grading),
        Command::Link { input, decode: true, .. } => {
            Link::decode(&input.file.to_string_lossy()).map_err(failure)?.source
        }
        Command::Link { input, base, for_students: true, .. } => {
            let sheet = grade::sheet(&input.file)?;
            format!("{base}{}\n", Link::new(sheet.for_students()).encode())
        }
        Command::Link { input, base, network, bound, .. } => {
            let document = open_input(&input)?;
            // A document with mistakes is worth sharing, but one that could not be
            // decoded has no text.
            if document.source().is_empty() {
                return Err(Renderer::for_errors(&input.file, "")
                    .diagnostics(document.diagnostics()));
            }
            if let Some(item) = input
                .item
                .as_ref()
                .filter(|item| !document.has_errors() && !document.items().contains(item))
            {
                return Err(failure(format!("There is no item called `{item}`.")));
            }
            let mut link = Link::new(&match document.format() {
                Format::Rdv => document
                    .export(Target::Rdv, &Selection::default())
                    .map_err(failure)?,
                _ => document.source().to_owned(),
            });
            link.format = Some(document.format())
                .filter(|format| *format != Format::detect(document.source()));
            (link.item, link.network, link.bound) = (input.item, network, bound);
            format!("{base}{}\n", link.encode())
        }
        Command::Turing { file } => {
            let bytes = read(&file).map_err(failure)?;
            let (source, _) = rendez::decode(&bytes).map_err(|error| {
                Renderer::for_errors(&file, "").diagnostics(&[*error])
            })?;
            rendez::turing_protocol(&source).map_err(|error| {
                Renderer::for_errors(&file, &source).diagnostics(&[*error])
            })?
        }
    };
    print(&text).map(|()| Status::Holds)
}

fn project(input: Input, mut selection: Selection, merge: Option<Merge>) -> Outcome {
    let document = open_readable(&input, Target::LocalTypes)?;
    let protocols = document.items_of(ItemKind::Protocol);
    let names = match input.item.is_some() || protocols.is_empty() {
        true => vec![input.item],
        false => protocols.into_iter().map(Some).collect(),
    };
    let (mut texts, mut refusals, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    for name in names {
        selection.item = name;
        let exact = || {
            document
                .export(Target::LocalTypes, &selection)
                .map_err(MergeError::Selection)
        };
        match merge
            .map_or_else(exact, |merge| document.project_by_merging(merge, &selection))
        {
            Ok(text) => texts.push(text),
            Err(MergeError::Fails(error)) => failures.push(*error),
            Err(error) => refusals.push(failure(error)),
        }
    }
    // A participant need not be in every protocol.
    let is_found = selection.role.is_some() && texts.len() + failures.len() > 0;
    if let Some(refusal) = refusals.into_iter().find(|_| !is_found) {
        return Err(refusal);
    }
    print(texts.join("\n"))?;
    if failures.is_empty() {
        return Ok(Status::Holds);
    }
    let renderer = Renderer::for_errors(&input.file, document.source());
    _ = writeln!(std::io::stderr(), "{}", renderer.diagnostics(&failures));
    Ok(Status::Fails)
}

fn wants_colour(is_terminal: bool) -> bool {
    is_terminal && std::env::var_os("NO_COLOR").is_none()
}

fn failure(cause: impl std::fmt::Display) -> String {
    format!("error: {}", render::printable(&cause.to_string()))
}

/// Reads a file, or standard input for `-`. It stops one byte past the size limit, which
/// is enough to tell that a file is too large.
fn read(file: &Path) -> Result<Vec<u8>, String> {
    let input: std::io::Result<Box<dyn Read>> = match file.to_str() {
        Some("-") => Ok(Box::new(std::io::stdin())),
        _ => std::fs::File::open(file).map(|file| Box::new(file) as Box<dyn Read>),
    };
    let mut bytes = Vec::new();
    let outcome = input
        .and_then(|input| input.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    outcome
        .map(|_| bytes)
        .map_err(|error| format!("Cannot read {}: {error}.", file.display()))
}

fn open(file: &Path, format: Option<Format>) -> Result<Document, String> {
    let format = format.or_else(|| Format::from_file_name(&file.to_string_lossy()));
    let document = Document::from_bytes(&read(file)?, format);
    Ok(imports::followed(&document, file).unwrap_or(document))
}

/// Opens a command's one document, with the values of `--set`.
fn open_input(input: &Input) -> Outcome<Document> {
    let values = input.settings.values()?;
    let document = open(&input.file, input.from).map_err(failure)?;
    Ok(settings::applied(&document, &values)
        .map_err(failure)?
        .unwrap_or(document))
}

/// Reads the files as one document, in the first file's format unless `format` is given.
fn open_together(files: &[PathBuf], format: Option<Format>) -> Result<Document, String> {
    let mut texts = Vec::new();
    for file in files {
        let decoded = rendez::decode(&read(file)?);
        texts.push(
            decoded
                .map_err(|error| {
                    format!("Cannot read {}. {}", file.display(), error.label.message)
                })?
                .0,
        );
    }
    let format = format.or_else(|| Format::from_file_name(&files[0].to_string_lossy()));
    Ok(Document::parse(&texts.join("\n"), format))
}

/// Opens a document for a command that needs it to be readable. Any error stops a command
/// that takes the whole document or its last item, since that item may be the one that
/// could not be read. With `--item`, only that item's own errors stop it.
fn open_readable(input: &Input, target: Target) -> Outcome<Document> {
    readable(open_input(input)?, input, target)
}

fn readable(document: Document, input: &Input, target: Target) -> Outcome<Document> {
    let problems = Renderer::for_errors(&input.file, document.source())
        .diagnostics(document.diagnostics());
    if document.has_errors() && (input.item.is_none() || target == Target::Rdv) {
        return Err(if target == Target::Rdv || document.items().is_empty() {
            problems
        } else {
            format!("{problems}\nhelp: `--item NAME` picks an item that has no error.")
        });
    }
    if !problems.is_empty() {
        _ = writeln!(std::io::stderr(), "{problems}");
    }
    Ok(document)
}

/// Writes to standard output. It is no error if the reader has closed the pipe, as `head`
/// does.
fn print(text: impl AsRef<[u8]>) -> Outcome<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(failure(format!("Cannot write the output: {error}.")))
        }
        _ => Ok(()),
    }
}
