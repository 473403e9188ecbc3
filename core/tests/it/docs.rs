//! The manual says what the product does. These tests take the examples out of the
//! Markdown itself, so a page and its test cannot drift apart.
//!
//! - A block marked `rdv` is a document with no input error.
//! - A quotation is the verdict on the document before it.
//! - A block with a file name after its language is saved under that name.
//! - A block marked `console` is run beside those files, and prints what it shows.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use rendez::{Document, Network, Options, Sheet, Status};

use crate::{check, files, read, run};

/// The parts of a page that make a claim.
enum Part {
    Heading(String),
    Code { language: String, file: Option<String>, text: String },
    Quotation(String),
    Link(String),
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files(root().join("docs"));
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.extend(["README.md", "CONTRIBUTING.md"].map(|name| root().join(name)));
    pages
}

fn parts(page: &Path) -> Vec<Part> {
    let markdown = fs::read_to_string(page).unwrap();
    let (mut parts, mut info, mut text) = (Vec::new(), String::new(), String::new());
    for event in Parser::new(&markdown) {
        match event {
            Event::Start(Tag::Heading { .. } | Tag::BlockQuote(_)) => text.clear(),
            Event::Start(Tag::CodeBlock(kind)) => {
                text.clear();
                info = match kind {
                    CodeBlockKind::Fenced(info) => info.into_string(),
                    CodeBlockKind::Indented => String::new(),
                };
            }
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                parts.push(Part::Link(dest_url.into_string()));
            }
            Event::Text(words) => text += &words,
            Event::Code(code) => text += &format!("`{code}`"),
            Event::SoftBreak => text.push(' '),
            Event::End(TagEnd::Heading(_)) => parts.push(Part::Heading(text.clone())),
            Event::End(TagEnd::BlockQuote(_)) => {
                parts.push(Part::Quotation(text.clone()))
            }
            Event::End(TagEnd::CodeBlock) => {
                let mut words = info.split_whitespace().map(str::to_owned);
                let (language, file) = (words.next().unwrap_or_default(), words.next());
                parts.push(Part::Code { language, file, text: text.clone() });
            }
            _ => {}
        }
    }
    parts
}

/// The texts of a page's blocks that are marked with this language.
fn blocks(page: &str, wanted: &str) -> Vec<String> {
    let texts = parts(&root().join(page)).into_iter().filter_map(|part| match part {
        Part::Code { language, text, .. } if language == wanted => Some(text),
        _ => None,
    });
    texts.collect()
}

/// Runs the commands of a `console` block, and returns what a terminal would show.
fn transcript(block: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_rendez")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shown = String::new();
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]);
        let output = run(shell.current_dir(folder).env("PATH", &path), "");
        shown += &format!("$ {command}\n{}", output.stdout);
    }
    shown
}

#[test]
fn every_example_gives_what_its_page_says() {
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        let (mut declarations, mut document) = (String::new(), String::new());
        for part in parts(&page) {
            match part {
                Part::Code { language, file, text } => {
                    if let Some(file) = file {
                        fs::write(folder.path().join(file), &text).unwrap();
                    }
                    if language == "console" {
                        assert_eq!(transcript(&text, folder.path()), text, "{page:?}");
                    } else if language == "rdv" {
                        // A block with only a process goes below the protocol before it.
                        if text.starts_with("process") {
                            document = format!("{declarations}{text}");
                        } else {
                            (declarations, document) = (text.clone(), text);
                        }
                        let parsed = Document::parse(&document, None);
                        let mut problems = parsed.diagnostics().iter();
                        let error = problems.find(|problem| problem.is_input_error());
                        assert!(error.is_none(), "{page:?}: {error:?}");
                    }
                }
                Part::Quotation(verdict) => {
                    let report =
                        Document::parse(&document, None).check(&Options::default());
                    assert_eq!(report.items.last().unwrap().summary, verdict, "{page:?}");
                }
                Part::Heading(_) | Part::Link(_) => {}
            }
        }
    }
}

#[test]
fn every_reference_page_opens_with_an_example() {
    let others = ["tutorial.md", "architecture.md", "performance.md", "CONTRIBUTING.md"];
    for page in pages() {
        if others.iter().any(|name| page.ends_with(name)) {
            continue;
        }
        let after_title = parts(&page).into_iter().skip(1);
        let mut opening =
            after_title.take_while(|part| !matches!(part, Part::Heading(_)));
        assert!(opening.any(|part| matches!(part, Part::Code { .. })), "{page:?}");
    }
}

#[test]
fn the_tutorial_fails_and_is_repaired_as_it_says() {
    let documents = blocks("docs/tutorial.md", "rdv");
    let (broken, repaired) = (&documents[1], &documents[2]);
    let counterexample = check(broken).witness.unwrap().run;
    let labels: Vec<&str> =
        counterexample.iter().map(|step| step.label.as_str()).collect();
    assert_eq!(labels, ["order", "charge", "declined", "parcel"]);

    let repairs = read(broken).repair(None, &Options::default()).unwrap();
    let results: Vec<String> = repairs
        .iter()
        .map(|repair| repair.fix.apply(broken).unwrap())
        .collect();
    assert_eq!(&results[2].replace("chose_paid", "ship"), repaired);

    let mut fifo = Options::default();
    fifo.network = Network::Fifo;
    let works_over_fifo =
        |source: &String| read(source).check(&fifo).status() == Status::Holds;
    assert_eq!(
        results.iter().map(works_over_fifo).collect::<Vec<_>>(),
        [false, false, true]
    );
}

#[test]
fn the_page_on_diagrams_has_the_gallerys_example_and_hooks_that_it_has_run() {
    let page = "docs/diagrams.md";
    let example = include_str!("../../../static/examples/64-checkout.rdv");
    assert!(blocks(page, "markdown")[0].contains(crate::without_header(example)));

    let (hooks, shown) = (
        [blocks(page, "yaml"), blocks(page, "sh")[1..].to_vec()].concat(),
        blocks(page, "console"),
    );
    assert_eq!(hooks.len(), 3);
    for hook in hooks {
        let command = hook[hook.find("rendez check").unwrap()..].lines().next().unwrap();
        assert!(shown.concat().contains(&format!("$ {command}\n")), "{hook}");
    }
}

#[test]
fn the_solutions_of_the_sample_exercises_pass() {
    for page in ["docs/homework.md", "docs/teaching.md"] {
        let mut sheets = blocks(page, "text");
        sheets.retain(|text| text.contains("\n//! solution\n"));
        let sheet = Sheet::parse(&sheets[0]).unwrap();
        let passes = |answer: &str| sheet.grade(answer, Options::default().budget).passed;
        assert!(passes(&sheets[0].replace("//! solution", "//! answer")), "{page}");
    }
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    let kept: String = heading.chars().filter(is_kept).collect();
    kept.to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        for part in parts(&page) {
            let Part::Link(link) = part else { continue };
            // The build writes `dist`, so a fresh copy of the repository lacks it.
            if link.starts_with("https://") || link.starts_with("dist/") {
                continue;
            }
            let (file, fragment) = link.split_once('#').unwrap_or((&link, ""));
            let target =
                if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{page:?} links to {link}");
            let is_target = |part: &Part| matches!(part, Part::Heading(title) if anchor(title) == fragment);
            assert!(
                fragment.is_empty() || parts(&target).iter().any(is_target),
                "{page:?} links to {link}"
            );
        }
    }
}
