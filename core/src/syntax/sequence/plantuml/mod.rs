//! Reads PlantUML's sequence diagrams. They have one statement on each line, and keywords
//! may be in any case.

mod arrow;
mod calls;
mod lines;
mod passage;
mod reader;
mod words;

use self::lines::{Line, directive};
use self::reader::Reader;
#[cfg(feature = "playground")]
pub use self::words::KEYWORDS;
pub use self::words::is_reserved;
use super::builder::{Builder, Language};
use super::text::{Text, without_markup};
use super::{Diagram, Highlight, Remarks};
use crate::base::diagnostic::Diagnostic;
use crate::base::prose::code;
use crate::syntax::Format;
use crate::syntax::entities;
use crate::syntax::tree::Name;

const LANGUAGE: Language = Language { decode, format: Format::Plantuml };

pub fn starts_diagram(source: &str) -> bool {
    let lines = Text::whole(source).lines().map(Text::trim);
    let mut lines = lines.skip_while(|line| line.is_empty() || line.starts_with('\''));
    lines.next().is_some_and(|line| directive(line, "startuml").is_some())
}

/// Reads each diagram between `@startuml` and `@enduml`. If no line starts with `@start`,
/// all the lines are one diagram.
pub(super) fn read(lines: &[Text], remarks: &mut Remarks) -> Vec<Diagram> {
    let starts = |line: &Text| directive(*line, "start").is_some();
    if !lines.iter().any(starts) {
        let first = lines.iter().map(|line| line.trim()).find(|line| !line.is_empty());
        let name = first.map(|line| Name::new("", line.span()));
        return Vec::from_iter(name.and_then(|name| diagram(name, lines, &[], remarks)));
    }
    let (mut diagrams, mut outside) = (Vec::new(), Vec::new());
    let mut blocks = lines.chunk_by(|_, next| !starts(next)).peekable();
    while let Some(block) = blocks.next() {
        if !starts(&block[0]) {
            outside = block.to_vec();
            continue;
        }
        // What stands between two diagrams belongs to the later one.
        let end = block.iter().position(|line| directive(*line, "end").is_some());
        let after = end.map_or(&[][..], |end| &block[end..]);
        let mut own = std::mem::replace(&mut outside, after.to_vec());
        own.extend(after.iter().filter(|_| blocks.peek().is_none()));
        let span = block[0].trim().span();
        let Some(title) = directive(block[0], "startuml").map(Text::trim) else {
            remarks.report(other_kind(block[0].trim()));
            continue;
        };
        let title = title
            .after("(id=")
            .map_or(title.as_str(), |id| id.as_str().trim_end_matches(')'));
        remarks.highlights.push((span, Highlight::Keyword));
        let name = Name::new(title.trim_matches('"'), span);
        diagrams.extend(diagram(name, &block[1..], &own, remarks));
    }
    diagrams
}

/// Reads one diagram. There is none if the lines are not a sequence diagram. Of the lines
/// `outside` it, only the directives count.
fn diagram(
    name: Name,
    lines: &[Text],
    outside: &[Text],
    remarks: &mut Remarks,
) -> Option<Diagram> {
    let (diagnostics, highlights) = (remarks.diagnostics.len(), remarks.highlights.len());
    let (joined, mut comments) =
        (lines::joined(&lines::body(lines, remarks)), Vec::new());
    let statements =
        lines::statements(&Vec::from_iter(joined.iter().map(Line::text)), &mut comments);
    let mut builder = Builder::new(name.span, LANGUAGE, remarks);
    comments
        .iter()
        .for_each(|comment| builder.mark(*comment, Highlight::Comment));
    let earlier = outside.partition_point(|line| line.span().start < name.span.start);
    let all = [&outside[..earlier], &comments, &outside[earlier..]].concat();
    all.into_iter()
        .filter_map(lines::remark)
        .for_each(|remark| builder.comment(remark));
    match Reader::new(builder).read(&statements) {
        Ok(builder) => Some(Diagram::new(name, builder)),
        Err(word) => {
            remarks.diagnostics.truncate(diagnostics);
            remarks.highlights.truncate(highlights);
            remarks.report(other_kind(word));
            None
        }
    }
}

fn other_kind(sign: Text) -> Diagnostic {
    let message = format!(
        "{} shows that this is no sequence diagram, so it is left out.",
        code(&*sign)
    );
    Diagnostic::note(sign.span(), message)
}

/// The text that PlantUML shows, on one line.
fn decode(text: &str) -> String {
    const SPACES: [&str; 4] = ["\\n", "\\l", "\\r", "\\t"];
    let spaced = text.split("\\\\").map(|piece| {
        SPACES
            .iter()
            .fold(piece.to_owned(), |piece, escape| piece.replace(escape, " "))
    });
    let plain = without_markup(&spaced.collect::<Vec<String>>().join("\\"));
    let mut pieces = plain.split("<U+");
    let resolve = |text: &str| entities::resolve(text, true);
    let mut decoded = resolve(pieces.next().unwrap_or_default());
    for piece in pieces {
        let code = piece.split_once('>').and_then(|(digits, rest)| {
            Some((entities::character(&format!("#x{digits}"), true)?, rest))
        });
        decoded += &code.map_or_else(
            || format!("<U+{}", resolve(piece)),
            |(character, rest)| format!("{character}{}", resolve(rest)),
        );
    }
    decoded
}
