//! Finds the diagrams that are fenced in a Markdown file.
//!
//! `pulldown-cmark` finds CommonMark's fences, in whatever quotes and lists they stand.
//! Azure DevOps's `::: mermaid` is no part of CommonMark, so it is looked for in the text
//! that is left between the blocks of code and of HTML.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::text::{Text, without_markup};
use super::{Diagram, Remarks, mermaid, plantuml};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::syntax::Format;
use crate::syntax::lexer::{Kind, Lexer};

const CODE_MARKERS: [&str; 2] = ["```", "~~~"];
const COLON_MARKER: &str = ":::";

/// A fenced block in one of the diagrams' languages.
struct Fence<'a> {
    /// The line that opens the block, from its marker on.
    opener: Text<'a>,
    language: Format,
    /// The block's lines, without the `>` of the block quotes that it stands in.
    lines: Vec<Text<'a>>,
}

/// What a Markdown file has of diagrams, in the order in which it is written.
struct Outline<'a> {
    fences: Vec<Fence<'a>>,
    /// Where each heading starts, and its text.
    headings: Vec<(usize, String)>,
}

/// Whether a diagram is fenced here, other than in a comment of Rendez's own notation.
pub fn has_diagram(source: &str) -> bool {
    let mut markers = CODE_MARKERS.iter().chain([&COLON_MARKER]);
    if !markers.any(|marker| source.contains(marker)) {
        return false;
    }
    let comments =
        Lexer::new(source, Format::Rdv).filter(|token| token.kind == Kind::Comment);
    let comments: Vec<Span> = comments.map(|token| token.span).collect();
    let is_commented = |at: usize| {
        let before = comments.partition_point(|span| span.start < at);
        comments[..before].last().is_some_and(|span| at < span.end)
    };
    outline(source)
        .fences
        .iter()
        .any(|fence| !is_commented(fence.opener.span().start))
}

pub(super) fn read(source: &str, remarks: &mut Remarks) -> Vec<Diagram> {
    let (Outline { fences, headings }, mut diagrams) = (outline(source), Vec::new());
    for Fence { opener, language, lines } in fences {
        let above = headings.partition_point(|(start, _)| *start < opener.span().start);
        let heading = headings[..above].last().map(|(_, text)| &**text);
        let titled =
            |diagram: Diagram| diagram.under(heading.filter(|text| !text.is_empty()));
        if language == Format::Plantuml {
            diagrams.extend(plantuml::read(&lines, remarks).into_iter().map(titled));
        } else if let Some(diagram) = mermaid::read(&lines, remarks) {
            diagrams.push(titled(diagram));
        } else {
            let message = "This is no sequence diagram, so it is left out.";
            remarks.report(Diagnostic::note(opener.span(), message));
        }
    }
    diagrams
}

fn outline(source: &str) -> Outline<'_> {
    let piece = |range: Range<usize>| Text::whole(source).part(&source[range]);
    let plain = with_plain_line_ends(source);
    let (mut fences, mut open, mut verbatim) = (Vec::new(), None, Vec::new());
    let (mut headings, mut heading) = (Vec::new(), None::<String>);
    let body = front_matter_length(&plain);
    for (event, range) in
        Parser::new_ext(&plain, Options::ENABLE_FOOTNOTES).into_offset_iter()
    {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                let opener = piece(range.clone()).lines().next().map(Text::trim);
                open = opener.zip(language(&info)).map(|(opener, language)| Fence {
                    opener,
                    language,
                    lines: Vec::new(),
                });
                verbatim.push(range);
            }
            Event::Start(Tag::CodeBlock(_) | Tag::HtmlBlock) => verbatim.push(range),
            Event::End(TagEnd::CodeBlock) => fences.extend(open.take()),
            Event::Start(Tag::Heading { .. }) if range.start >= body => {
                heading = Some(String::new())
            }
            Event::End(TagEnd::Heading(_)) => headings
                .extend(heading.take().map(|text| (range.start, without_markup(&text)))),
            Event::Text(text) | Event::Code(text) if heading.is_some() => {
                heading.iter_mut().for_each(|heading| heading.push_str(&text))
            }
            Event::SoftBreak => heading.iter_mut().for_each(|heading| heading.push(' ')),
            Event::Text(_) => {
                if let Some(fence) = &mut open {
                    fence.lines.extend(piece(range).lines());
                }
            }
            _ => {}
        }
    }
    fences.extend(colon_fences(Text::whole(source), &verbatim));
    fences.sort_by_cached_key(|fence| fence.opener.span());
    Outline { fences, headings }
}

/// How much of the text's start is front matter, whose last line CommonMark takes for a
/// heading.
fn front_matter_length(text: &str) -> usize {
    const RULE: &str = "---";
    let inside = text.trim_start_matches('\n').strip_prefix(RULE);
    let after = inside.and_then(|inside| inside.split_once(&format!("\n{RULE}")));
    after.map_or(0, |(_, rest)| text.len() - rest.len())
}

/// A copy of `source` with the same offsets, in which each line ends in a line feed and
/// no byte-order mark comes before the first. A no-break space after a heading's `#`, which
/// some keyboards slip in, counts as a space.
fn with_plain_line_ends(source: &str) -> String {
    let text = source.trim_start_matches('\u{feff}');
    "\n".repeat(source.len() - text.len())
        + &text
            .replace("\r\n", " \n")
            .replace('\r', "\n")
            .replace("#\u{a0}", "#  ")
}

/// The language that a fence's info string names: by its first word, or by a class among
/// Pandoc's attributes, as in `{#figure .mermaid width=80%}`.
fn language(info: &str) -> Option<Format> {
    let named = |name: &str| match &*name.to_ascii_lowercase() {
        "mermaid" => Some(Format::Mermaid),
        "plantuml" | "puml" | "uml" => Some(Format::Plantuml),
        "plantuml-svg" | "plantuml-png" | "plantuml-ascii" => Some(Format::Plantuml),
        _ => None,
    };
    let outside_quotes = info.split('"').step_by(2);
    let mut words = outside_quotes
        .flat_map(|piece| piece.split([' ', '\t', '{', '}', ',', ':']))
        .filter(|word| !word.is_empty());
    let first = words.next()?;
    let classes = words.filter(|_| info.starts_with('{'));
    let mut classes = classes.filter_map(|word| word.strip_prefix('.'));
    named(first.trim_start_matches('.')).or_else(|| classes.find_map(named))
}

/// The blocks from `::: mermaid` to `:::` that start outside the `verbatim` ranges.
fn colon_fences<'a>(source: Text<'a>, verbatim: &[Range<usize>]) -> Vec<Fence<'a>> {
    let is_verbatim = |at: usize| {
        let before = verbatim.partition_point(|range| range.start <= at);
        verbatim[..before].last().is_some_and(|range| at < range.end)
    };
    let (mut lines, mut fences) = (source.lines(), Vec::new());
    while let Some(line) = lines.next() {
        let (containers, opener) = line.trim().take_while(|character| {
            " \t>-*+.)".contains(character) || character.is_ascii_digit()
        });
        let info = opener.trim_start_matches(':').trim();
        if !opener.starts_with(COLON_MARKER)
            || language(info) != Some(Format::Mermaid)
            || is_verbatim(opener.span().start)
        {
            continue;
        }
        let quotes = containers.matches('>').count();
        let inside = lines.by_ref().map_while(|line| unquoted(line, quotes));
        let inside: Vec<Text> =
            inside.take_while(|line| !line.starts_with(COLON_MARKER)).collect();
        // Pandoc uses `:::` for a division. A block of code inside one has already been
        // found as an ordinary fence.
        let first = inside.iter().find(|line| !line.is_empty());
        let is_division = first.is_some_and(|line| {
            CODE_MARKERS.iter().any(|marker| line.starts_with(marker))
        });
        if !is_division {
            fences.push(Fence { opener, language: Format::Mermaid, lines: inside });
        }
    }
    fences
}

/// Removes the `>` of `depth` block quotes from `line`. There is no result if the line is
/// quoted less deeply.
fn unquoted(line: Text<'_>, depth: usize) -> Option<Text<'_>> {
    (0..depth).try_fold(line.trim(), |line, _| Some(line.after(">")?.trim()))
}
