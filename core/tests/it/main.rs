//! Tests through the public API and the command line.

#[path = "../frozen/api_v1.rs"]
mod api_v1;
mod builder;
mod cases;
mod cheats;
mod cli;
mod computing;
mod constants;
mod corpus;
mod diagrams;
mod dialects;
mod directives;
mod docs;
mod dot;
mod dot_generated;
mod edges;
mod equations;
mod exercises;
mod explanations;
mod exports;
mod exports_with_parameters;
mod failed_goals;
mod families;
mod fixes;
mod folders;
mod frozen;
mod grading;
mod grading_parameters;
mod habits;
mod hand_ins;
mod imports;
mod integers;
mod keeping_format;
mod latex;
mod layers;
mod library;
mod limits;
mod markdown;
mod messages;
mod misleading;
mod needs;
mod networks;
mod numbers;
mod parameters;
mod picks;
mod plantuml;
mod problem_sheets;
mod programs;
mod queued_processes;
mod repairs;
mod replacing;
mod saved_files;
mod scribble;
mod sending_early;
mod services;
mod sheets;
mod slides;
mod spin;
mod sprout;
mod synthesis;
mod textbook;
mod whole;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rendez::{Document, ItemReport, Network, Options, Selection, StateId, Target};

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

/// A protocol's minimal automaton, numbered and spelt so that it is the same for all
/// protocols with the same paths and words.
fn language(source: &str, name: &str) -> Vec<(bool, BTreeMap<String, usize>)> {
    let document = read(source);
    let automaton = document
        .protocol(name)
        .unwrap_or_else(|| panic!("no {name} in {source}"))
        .automaton()
        .unwrap();
    let row = |state: StateId, number: &mut dyn FnMut(StateId) -> usize| {
        let edges: BTreeMap<String, StateId> = automaton
            .edges(state)
            .map(|edge| (format!("{:?}", edge.message.to_step()), edge.to))
            .collect();
        (
            automaton.is_final(state),
            edges.into_iter().map(|(label, to)| (label, number(to))).collect(),
        )
    };
    let mut class = vec![0; automaton.states().len()];
    for _ in automaton.states() {
        let rows: Vec<_> = automaton
            .states()
            .map(|state| row(state, &mut |to| class[to.index()]))
            .collect();
        class = rows
            .iter()
            .map(|own| rows.iter().position(|other| other == own).unwrap())
            .collect();
    }
    let (mut order, mut rows) = (vec![automaton.initial()], Vec::new());
    while let Some(&state) = order.get(rows.len()) {
        rows.push(row(state, &mut |to| {
            let known = order
                .iter()
                .position(|known| class[known.index()] == class[to.index()]);
            known.unwrap_or_else(|| {
                order.push(to);
                order.len() - 1
            })
        }));
    }
    rows
}

/// The first error's message, and the text that it marks.
fn error(source: &str) -> (String, String) {
    let document = Document::parse(source, None);
    let label = &document
        .diagnostics()
        .iter()
        .find(|problem| problem.is_input_error())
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

/// The document in a file of the gallery. Its header is no comment in every format.
fn without_header(text: &str) -> &str {
    let header = text.split_inclusive('\n').take_while(|line| line.starts_with("//!"));
    &text[header.map(str::len).sum()..]
}
