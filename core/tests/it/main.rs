//! Tests through the public API and the command line.

#[path = "../frozen/api_v1.rs"]
mod api_v1;
mod cases;
mod cli;
mod corpus;
mod dot;
mod dot_generated;
mod explanations;
mod exports;
mod families;

mod frozen;
mod imports;
mod latex;
mod layers;
mod library;
mod limits;
mod messages;
mod networks;
mod saved_files;
mod spin;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rendez::{Document, ItemReport, Network, Options, Selection, Target};

struct Output {
    status: i32,
    stdout: String,
    stderr: String,
}

fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Output {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that stops reading early closes the pipe, which is its right.
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output {
        status: output.status.code().unwrap(),
        stdout,
        stderr,
    }
}

fn rendez(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    run(Command::new(env!("CARGO_BIN_EXE_rendez")).args(arguments), input)
}

fn read(source: &str) -> Document {
    let document = Document::parse(source, None);
    assert!(!document.has_errors(), "{source}\n{:#?}", document.diagnostics());
    document
}

/// The report on the last item.
fn check(source: &str) -> ItemReport {
    check_on(source, Network::Rendezvous)
}

fn check_on(source: &str, network: Network) -> ItemReport {
    let mut options = Options::default();
    options.network = network;
    read(source).check(&options).items.pop().unwrap()
}

fn export(source: &str, target: Target) -> String {
    read(source).export(target, &Selection::default()).unwrap()
}

/// The first error's message, and the text that it marks.
fn error(source: &str) -> (String, String) {
    let document = Document::parse(source, None);
    let label = &document
        .diagnostics()
        .iter()
        .find(|it| it.is_input_error())
        .unwrap_or_else(|| panic!("no error in {source}"))
        .label;
    (label.message.clone(), source[label.span.start..label.span.end].to_owned())
}

/// Every file under `folder`, which may be relative to the tests.
fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder),
    )
    .unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let mut found: Vec<PathBuf> = paths
        .flat_map(|path| if path.is_dir() { files(path) } else { vec![path] })
        .collect();
    found.sort();
    found
}
