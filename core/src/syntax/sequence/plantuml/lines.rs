//! Prepares a file's lines as PlantUML does before it reads any statement. That finds the
//! diagrams, joins each line that ends in `\` to the next, and drops the comments.

use crate::base::diagnostic::Diagnostic;
use crate::base::prose::code;
use crate::syntax::sequence::text::{Joined, Text};
use crate::syntax::sequence::{Highlight, Remarks};

pub const COMMENT_START: &str = "/'";
const COMMENT_END: &str = "'/";

/// A line of the source, or several that are continued.
pub enum Line<'a> {
    Whole(Text<'a>),
    Joined(Box<Joined>),
}

impl Line<'_> {
    pub fn text(&self) -> Text<'_> {
        match self {
            Line::Whole(text) => *text,
            Line::Joined(joined) => joined.text(),
        }
    }
}

/// What follows `@name` at the start of `line`. Doxygen writes `\` for the `@`.
pub fn directive<'a>(line: Text<'a>, name: &str) -> Option<Text<'a>> {
    let line = line.trim();
    line.after("@").or(line.after("\\"))?.after(name)
}

/// The lines up to the diagram's end, without those that are paused.
pub fn body<'a>(lines: &[Text<'a>], remarks: &mut Remarks) -> Vec<Text<'a>> {
    let (mut body, mut is_paused) = (Vec::new(), false);
    for line in lines.iter().copied() {
        if let Some(kind) = directive(line, "end") {
            remarks.highlights.push((line.trim().span(), Highlight::Keyword));
            if kind.after("uml").is_none() {
                let message = format!("{} ends the diagram.", code(&*line.trim()));
                let warning = Diagnostic::warning(line.trim().span(), message);
                remarks.report(warning.hint("Any line that starts with `@end` does."));
            }
            break;
        } else if is_paused {
            // Paused lines are a program's source, with the directives in its comments.
            // So any comment marks before a directive are skipped.
            let rest = line.take_while(|next| !next.is_alphanumeric() && next != '@').1;
            is_paused = directive(rest, "unpause").is_none();
            let appended = directive(rest, "append ").or(directive(rest, "a "));
            body.extend(appended);
        } else if directive(line, "pause").is_some() {
            is_paused = true;
        } else if line.trim().as_str() == "!exit" {
            break;
        } else {
            body.push(line);
        }
    }
    body
}

/// Joins each line that ends in a single `\` to the next line that is not a comment. A
/// comment is continued like any other line.
pub fn joined<'a>(lines: &[Text<'a>]) -> Vec<Line<'a>> {
    let goes_on = |line: &Text| line.ends_with('\\') && !line.ends_with("\\\\");
    let (mut rest, mut all) = (LineCursor::new(lines), Vec::new());
    while let Some(mut line) = rest.next_line() {
        if !goes_on(&line) {
            all.push(Line::Whole(line));
            continue;
        }
        let mut joined = Joined::default();
        while let Some(next) =
            goes_on(&line).then(|| rest.next_code(&mut |_| ())).flatten()
        {
            joined.push(line.cut(line.len() - 1).0);
            line = next;
        }
        joined.push(line);
        all.push(Line::Joined(Box::new(joined)));
    }
    all
}

/// Trims the lines, and drops comments and blank lines. A comment that is never closed
/// stays as the last line, so that the reader can report it. The lines that are all
/// comment are added to `comments`.
pub fn statements<'a>(lines: &[Text<'a>], comments: &mut Vec<Text<'a>>) -> Vec<Text<'a>> {
    let mut mark = |comment: Text<'a>| comments.push(comment);
    let mut rest = LineCursor::new(lines);
    let code = std::iter::from_fn(|| rest.next_code(&mut mark));
    code.map(Text::trim).filter(|line| !line.is_empty()).collect()
}

/// What a comment of one line says. There is nothing if `line` is no such comment.
pub fn remark(line: Text<'_>) -> Option<Text<'_>> {
    let line = line.trim();
    let enclosed = line.as_str().strip_prefix(COMMENT_START);
    let enclosed = enclosed.and_then(|rest| rest.strip_suffix(COMMENT_END));
    let rest = line.after("'").map(|rest| rest.take_while(|next| next == '\'').1);
    enclosed.map(|inside| line.part(inside)).or(rest)
}

struct LineCursor<'a, 'l> {
    lines: &'l [Text<'a>],
    /// Whether one of `lines` may still end in `'/`.
    may_close: bool,
}

impl<'a, 'l> LineCursor<'a, 'l> {
    fn new(lines: &'l [Text<'a>]) -> Self {
        LineCursor { lines, may_close: true }
    }

    fn next_line(&mut self) -> Option<Text<'a>> {
        self.lines.split_off_first().copied()
    }

    /// The next line that is more than a comment, without a comment at its start or end.
    fn next_code(&mut self, mark: &mut impl FnMut(Text<'a>)) -> Option<Text<'a>> {
        let mut line = self.next_line()?;
        loop {
            let trimmed = line.trim();
            let (opens, closes) =
                (trimmed.starts_with(COMMENT_START), trimmed.ends_with(COMMENT_END));
            if trimmed.starts_with('\'') || (opens && closes) {
                mark(trimmed);
                line = self.next_line()?;
            } else if !opens {
                let start = line.rfind(COMMENT_START).filter(|_| closes);
                return Some(line.cut(start.unwrap_or(line.len())).0);
            } else if let Some(rest) = after_comment(line) {
                line = rest;
            } else if let Some(last) = self.closing_line() {
                let (inside, later) = self.lines.split_at(last + 1);
                let rest = after_comment(inside[last]).filter(|_| !self.may_close);
                let comments = &inside[..inside.len() - usize::from(rest.is_some())];
                comments
                    .iter()
                    .chain([&line])
                    .for_each(|comment| mark(comment.trim()));
                self.lines = later;
                line = rest.or_else(|| self.next_line())?;
            } else {
                self.lines = &[];
                return Some(line);
            }
        }
    }

    /// The index of the line that ends a comment of several lines. For PlantUML, only a
    /// `'/` at the end of a line closes one. If no line ends so, a `'/` elsewhere in a
    /// line is taken as the intended end.
    fn closing_line(&mut self) -> Option<usize> {
        let closes = |line: &Text| line.trim().ends_with(COMMENT_END);
        let last = self.may_close.then(|| self.lines.iter().position(closes)).flatten();
        self.may_close = last.is_some();
        last.or_else(|| self.lines.iter().position(|line| line.contains(COMMENT_END)))
    }
}

fn after_comment(line: Text<'_>) -> Option<Text<'_>> {
    Some(line.cut(line.find(COMMENT_END)? + COMMENT_END.len()).1)
}
