//! Reads Mermaid's sequence diagrams. A statement ends at a line's end, a `;` or a `#`,
//! unless those belong to an entity such as `#59;`. Keywords may be in any case.

use super::builder::{BoxKind, Builder, Language, Style};
use super::text::{Text, filled, without_markup};
use super::{Diagram, Highlight, Remarks};
use crate::base::diagnostic::{Diagnostic, closest};
use crate::base::prose::code;
use crate::syntax::Format;
use crate::syntax::entities;
use crate::syntax::tree::Name;

pub const KEYWORDS: &[&str] = &[
    "sequenceDiagram",
    "participant",
    "actor",
    "as",
    "create",
    "destroy",
    "box",
    "rect",
    "alt",
    "else",
    "opt",
    "loop",
    "par",
    "par_over",
    "and",
    "critical",
    "option",
    "break",
    "end",
    "note",
    "over",
    "left",
    "right",
    "activate",
    "deactivate",
    "autonumber",
    "off",
    "title",
    "accTitle",
    "accDescr",
    "link",
    "links",
    "properties",
    "details",
];

const LANGUAGE: Language = Language { decode, format: Format::Mermaid };

#[derive(Clone, Copy, PartialEq)]
enum Heads {
    Right,
    Left,
    Both,
}

/// The solid arrows. Each is listed before any shorter one that it starts with, since the
/// first match counts. A second `-` only makes an arrow dotted.
const ARROWS: [(&str, Heads); 14] = [
    ("<<->>", Heads::Both),
    ("->>", Heads::Right),
    ("->", Heads::Right),
    ("-x", Heads::Right),
    ("-)", Heads::Right),
    ("-|\\", Heads::Right),
    ("-|/", Heads::Right),
    ("-\\\\", Heads::Right),
    ("-//", Heads::Right),
    ("/|-", Heads::Left),
    ("\\|-", Heads::Left),
    ("//-", Heads::Left),
    ("\\\\-", Heads::Left),
    ("-X", Heads::Right),
];

/// A diagram is detected only if its opening word is within this many bytes of the start.
const HEADER_BYTES: usize = 10_000;

pub fn starts_diagram(source: &str) -> bool {
    let head = &source[..(0..=source.len().min(HEADER_BYTES))
        .rfind(|end| source.is_char_boundary(*end))
        .unwrap_or(0)];
    header(&filled(Text::whole(head).lines()))
        .is_some_and(|(_, rest, _)| !rest.starts_with(['-', '→', '<', '↔']))
}

/// The word that opens the diagram, the rest of its line, and the lines after. Front
/// matter, comments and directives may come before it.
fn header<'a, 'l>(
    mut lines: &'l [Text<'a>],
) -> Option<(Text<'a>, Text<'a>, &'l [Text<'a>])> {
    if lines.first()?.as_str() == "---" {
        lines =
            &lines[2 + lines[1..].iter().position(|line| line.as_str() == "---")?..];
    }
    while lines.first()?.starts_with("%%") {
        let is_directive = lines[0].starts_with("%%{");
        let end = lines.iter().position(|line| !is_directive || line.contains("}%%"));
        lines = &lines[1 + end.unwrap_or(0)..];
    }
    let (word, keyword, rest) = lines[0].keyword();
    (keyword == "sequencediagram").then_some((word, rest, &lines[1..]))
}

/// Reads one diagram. There is none if the lines are not a sequence diagram.
pub(super) fn read(lines: &[Text], remarks: &mut Remarks) -> Option<Diagram> {
    let all = filled(lines.iter().copied());
    let (word, rest, lines) = header(&all)?;
    let mut builder = Builder::new(word.span(), LANGUAGE, remarks);
    for line in &all[..all.len() - lines.len()] {
        if let Some(title) = line.after("title:") {
            builder.title(title.trim().trim_matches(['"', '\'']));
        }
        comment(*line, &mut builder);
    }
    builder.mark(word, Highlight::Keyword);
    // This is the text that will close an open description or directive of several lines.
    let mut awaited: Option<&str> = None;
    for mut line in std::iter::once(rest).chain(lines.iter().copied()) {
        let (_, keyword, rest) = line.keyword();
        awaited = awaited
            .or(line.starts_with("%%{").then_some("}%%"))
            .or((keyword == "accdescr" && rest.starts_with('{')).then_some("}"));
        if awaited.is_some() || (keyword.starts_with("acc") && rest.starts_with(':')) {
            awaited = awaited.filter(|end| !line.contains(end));
            continue;
        }
        while !line.is_empty() {
            if line.starts_with(['%', '#']) && entity_length(&line).is_none() {
                builder.mark(line, Highlight::Comment);
                comment(line, &mut builder);
                break;
            }
            let (first, rest) = line.cut(statement_length(&line));
            statement(first.trim(), &mut builder);
            line = rest.after(";").unwrap_or(rest).trim();
        }
    }
    Some(Diagram::new(Name::new("", word.span()), builder))
}

fn comment(text: Text, builder: &mut Builder) {
    if text.starts_with('%') {
        builder.comment(text.take_while(|character| character == '%').1);
    }
}

fn entity_length(text: &str) -> Option<usize> {
    let name = text.strip_prefix('#')?;
    let length = name
        .find(|character: char| !character.is_ascii_alphanumeric() && character != '_')?;
    (length > 0 && name[length..].starts_with(';')).then_some(length + 2)
}

fn statement_length(line: &str) -> usize {
    let mut at = 0;
    while let Some(found) = line[at..].find([';', '#']) {
        match entity_length(&line[at + found..]) {
            Some(length) => at += found + length,
            None => return at + found,
        }
    }
    line.len()
}

fn decode(text: &str) -> String {
    let (plain, mut decoded) = (without_markup(text), String::new());
    let mut rest = &plain[..];
    while let Some(at) = rest.find('#') {
        let entity = entity_length(&rest[at..]).and_then(|length| {
            let name = &rest[at + 1..at + length - 1];
            let number = entities::character(&format!("#{name}"), true);
            Some((number.or_else(|| entities::character(name, true))?, length))
        });
        let (character, length) = entity.unwrap_or(('#', 1));
        decoded.extend(rest[..at].chars().chain([character]));
        rest = &rest[at + length..];
    }
    decoded + rest
}

fn statement(text: Text, builder: &mut Builder) {
    if text.is_empty() {
        return;
    }
    builder.begin(text);
    let (word, keyword, rest) = text.keyword();
    let guard = &*unwrapped(rest);
    let (head, label) = text.take_while(|character| character != ':');
    // Mermaid refuses a participant whose name is a keyword, but such a line can only
    // mean a message. A keyword with further words before the arrow starts a title.
    let is_message = |(from, ..): &(Text, Text, Heads, Text)| {
        let is_title = text.cut(word.len()).1.starts_with(char::is_whitespace)
            && from.trim().len() > word.len();
        !(is_keyword(&keyword) && is_title)
    };
    if let Some(parts) = arrow(head).filter(is_message) {
        return message(text, parts, label, builder);
    }
    match &*keyword {
        "alt" => builder.open(BoxKind::Alt, word, guard),
        "opt" => builder.open(BoxKind::Opt, word, guard),
        "loop" => {
            builder.open(BoxKind::Loop, word, guard);
            builder.note_count(rest);
        }
        "par" | "par_over" => builder.open(BoxKind::Par, word, guard),
        "critical" => builder.open(BoxKind::Critical, word, guard),
        "break" => builder.open(BoxKind::Break, word, guard),
        "rect" | "box" => builder.open(BoxKind::Group, word, guard),
        "else" => builder.divide(word, guard, &[BoxKind::Alt]),
        "and" => builder.divide(word, guard, &[BoxKind::Par]),
        "option" => builder.divide(word, guard, &[BoxKind::Critical]),
        "end" if rest.is_empty() || rest.starts_with('%') => {
            builder.close(word);
            comment(rest, builder);
        }
        "note" => builder.note(label.after(":").unwrap_or(label).trim()),
        "participant" | "actor" => declaration(rest, builder),
        "create" => declaration(rest.keyword().2, builder),
        "title" => builder.title(&rest.after(":").unwrap_or(rest)),
        "destroy" | "activate" | "deactivate" | "autonumber" | "link" | "links"
        | "properties" | "details" => {}
        _ => {
            let hint = match closest(&word, KEYWORDS.iter().copied())
                .filter(|_| !text.contains('>'))
            {
                Some(meant) => format!("Did you mean `{meant}`?"),
                None => "A message is written `a->>b: hello`.".to_owned(),
            };
            let message = format!(
                "{} is no message, and nothing else that a sequence diagram has.",
                code(&*text)
            );
            return builder.report(Diagnostic::error(text.span(), message).hint(hint));
        }
    }
    builder.mark(word, Highlight::Keyword);
}

/// `text` without the `wrap:` or `nowrap:` that may start it.
fn unwrapped(text: Text) -> Text {
    let marker = text.after(":").unwrap_or(text);
    marker.after("wrap:").or(marker.after("nowrap:")).unwrap_or(text)
}

/// Reads `a`, `a as Name`, or either with settings such as `@{ "alias": "Name" }` after the ID.
fn declaration(text: Text, builder: &mut Builder) {
    let settings = text.find("@{").zip(text.find('}')).filter(|(start, end)| start < end);
    let is_spaced = |at: usize| {
        text[..at].ends_with(char::is_whitespace)
            && text
                .cut(at)
                .1
                .after("as")
                .is_some_and(|rest| rest.starts_with(char::is_whitespace))
    };
    let mut offsets = text.match_indices(['a', 'A']).map(|(at, _)| at);
    let alias = offsets.find(|at| {
        is_spaced(*at) && settings.is_none_or(|(start, end)| !(start..end).contains(at))
    });
    let (head, tail) = text.cut(alias.unwrap_or(text.len()));
    let (id, settings) = head.cut(head.find("@{").unwrap_or(head.len()));
    let inline = settings
        .as_str()
        .split('"')
        .skip_while(|piece| *piece != "alias")
        .nth(2);
    let name = tail
        .after("as")
        .map(|name| unwrapped(name.trim()).as_str().trim_matches('"'));
    if !id.trim().is_empty() {
        builder.declare(id.trim(), name.or(inline));
    }
}

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// Splits `head` at its arrow, into the text before, the arrow, its heads, and the text
/// after. A name may contain `-x`, so any other arrow is preferred to that one.
fn arrow(head: Text) -> Option<(Text, Text, Heads, Text)> {
    let found = head.match_indices(['-', '<', '/', '\\']).filter_map(|(at, _)| {
        ARROWS.iter().find_map(|(solid, heads)| {
            let (before, after) = solid.split_once('-')?;
            let rest = head[at..].strip_prefix(before)?.strip_prefix('-')?;
            let rest = rest.strip_prefix('-').unwrap_or(rest).strip_prefix(after)?;
            Some((at, head.len() - rest.len(), *heads, after.eq_ignore_ascii_case("x")))
        })
    });
    let (start, end, heads, _) =
        found.min_by_key(|(start, .., is_cross)| (*is_cross, *start))?;
    let (before, after) = head.cut(end);
    let (from, arrow) = before.cut(start);
    Some((from, arrow, heads, after))
}

fn message(
    text: Text,
    (left, arrow, heads, right): (Text, Text, Heads, Text),
    label: Text,
    builder: &mut Builder,
) {
    // Activations and central connections only change the picture.
    let left = left.part(left.trim().as_str().trim_end_matches("()")).trim();
    let right = right
        .part(
            right
                .trim()
                .as_str()
                .trim_start_matches(['+', '-'])
                .trim_start_matches("()"),
        )
        .trim();
    let is_name = |side: Text| !side.is_empty() && !side.contains(['<', '>', ',']);
    let Some(label) = label.after(":").filter(|_| is_name(left) && is_name(right)) else {
        let error = Diagnostic::error(
            text.span(),
            "A message needs one participant on each side, and then a `:`.",
        );
        return builder.report(error.hint("It is written `a->>b: hello`."));
    };
    let label = label.after("wrap:").or(label.after("nowrap:")).unwrap_or(label);
    builder.mark(arrow, Highlight::Arrow);
    let [left, right] = [left, right].map(|side| builder.participant(side));
    let ends = if heads == Heads::Left { [&right, &left] } else { [&left, &right] };
    let style = Style {
        returns: heads == Heads::Both,
        is_dashed: arrow.contains("--"),
    };
    builder.message(ends, style, label.trim(), text.span());
}
