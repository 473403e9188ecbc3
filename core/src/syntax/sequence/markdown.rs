//! The diagrams that are fenced in a Markdown file.

use super::text::Text;
use super::{Diagram, Remarks, mermaid, plantuml};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits::MAX_DIAGNOSTICS;
use crate::syntax::Format;
use crate::syntax::lexer::{Kind, Lexer};

/// A fence's marker and language, if the line opens or closes one.
fn fence(line: Text<'_>) -> Option<(Text<'_>, Option<Format>, bool)> {
    let mark = line.chars().next().filter(|it| "`~".contains(*it))?;
    let (marker, info) = line.take_while(|it| it == mark);
    let language = match &*info
        .part(info.as_str().trim_start_matches([' ', '{', '.']))
        .keyword()
        .1
    {
        "mermaid" => Some(Format::Mermaid),
        "plantuml" | "puml" | "uml" => Some(Format::Plantuml),
        _ => None,
    };
    (marker.len() >= 3 && !info.contains('`')).then_some((
        marker,
        language,
        info.is_empty(),
    ))
}

/// A line without the marks of the quotes and the list item that it stands in.
fn unquoted(line: Text<'_>) -> Text<'_> {
    let line = line.take_while(|it| it == '>' || it.is_whitespace()).1;
    let (bullet, rest) =
        line.take_while(|it| "-*+.)".contains(it) || it.is_ascii_digit());
    if !bullet.is_empty() && fence(rest.trim()).is_some() { rest.trim() } else { line }
}

/// Whether a diagram is fenced here, other than in a comment of Rendez's own notation.
pub fn has_diagram(source: &str) -> bool {
    if !source.contains("```") && !source.contains("~~~") {
        return false;
    }
    let comments =
        Lexer::new(source, Format::Rdv).filter(|token| token.kind == Kind::Comment);
    let comments: Vec<Span> = comments.map(|token| token.span).collect();
    let is_commented = |at: usize| {
        let before = comments.partition_point(|span| span.start < at);
        comments[..before].last().is_some_and(|span| at < span.end)
    };
    let mut fences = Text::whole(source)
        .lines()
        .into_iter()
        .filter_map(|it| fence(unquoted(it)));
    fences.any(|(marker, language, _)| {
        language.is_some() && !is_commented(marker.span().start)
    })
}

pub(super) fn read(lines: &[Text], remarks: &mut Remarks) -> Vec<Diagram> {
    let (mut lines, mut diagrams) = (lines.iter().copied().map(unquoted), Vec::new());
    while let Some(line) = lines.next() {
        let Some((marker, language, _)) = fence(line) else { continue };
        let closes = |it: &Text| {
            fence(*it)
                .is_some_and(|(end, _, is_bare)| is_bare && end.starts_with(&*marker))
        };
        let inside: Vec<Text> = lines
            .by_ref()
            .take_while(|it| !closes(it))
            .filter(|it| !it.is_empty())
            .collect();
        match language {
            Some(Format::Plantuml) => diagrams.extend(plantuml::read(&inside, remarks)),
            Some(_) => match mermaid::read(&inside, remarks) {
                Some(diagram) => diagrams.push(diagram),
                None if remarks.diagnostics.len() > MAX_DIAGNOSTICS => {}
                None => {
                    let message = "This is no sequence diagram, so it is left out.";
                    remarks.diagnostics.push(Diagnostic::note(line.span(), message));
                }
            },
            None => {}
        }
    }
    diagrams
}
