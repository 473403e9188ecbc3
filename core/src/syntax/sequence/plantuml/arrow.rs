//! Parses one line of PlantUML as an arrow. The line has a participant, a head, a shaft,
//! a head and a participant, and then the arrow's activations, colours and text.

use crate::syntax::sequence::text::Text;

/// Each of these characters stands for the picture's edge, in place of a participant.
const EDGES: [char; 3] = ['[', ']', '?'];

const QUOTES: [char; 3] = ['"', '“', '”'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heads {
    Right,
    Left,
    Both,
}

pub struct Arrow<'a> {
    /// A side has no participant if the arrow comes from or goes to the picture's edge.
    pub left: Option<Text<'a>>,
    pub right: Option<Text<'a>>,
    /// Further receivers, each after a `&`.
    pub also: Vec<Text<'a>>,
    /// The IDs that it introduces with `as`, each with the name that is drawn for it.
    pub aliases: Vec<[Text<'a>; 2]>,
    pub shaft: Text<'a>,
    pub heads: Heads,
    pub is_dotted: bool,
    pub is_hidden: bool,
    /// Whether the arrow ends in a cross, which marks a lost message.
    pub is_lost: bool,
    /// The signs after the receiver that change activations, such as `++` and `--`.
    pub change: Text<'a>,
    pub label: Text<'a>,
}

pub fn parse<'a>(line: Text<'a>) -> Option<Arrow<'a>> {
    let mut aliases = Vec::new();
    let mut participant = |text: Text<'a>| {
        let (id, name, rest) = participant(text)?;
        aliases.extend(name.map(|name| [id, name]));
        Some((id, rest))
    };
    let (left, rest) = match without_anchor(line) {
        line if line.starts_with(EDGES) => (None, line.cut(1).1),
        line if line.starts_with(['-', '<', '/', '\\']) => (None, line),
        line => {
            participant(line).map(|(name, rest)| (Some(name), without_anchor(rest)))?
        }
    };
    let start = rest.trim();
    let (left_mark, rest) = start.take_while(|character| "oxOX".contains(character));
    let (left_head, rest) =
        without_slant(rest).take_while(|character| "</\\_".contains(character));
    let (dashes, rest) = rest.take_while(|character| character == '-');
    let (style, rest) = match rest.after("[").zip(rest.find(']')) {
        Some((_, end)) => rest.cut(end + 1),
        None => rest.cut(0),
    };
    let (more_dashes, rest) = rest.take_while(|character| character == '-');
    let (right_head, rest) = rest.take_while(|character| ">/\\_".contains(character));
    let rest = without_slant(rest);
    // An `x` or an `o` belongs to the head only if it is not the receiver's name or its
    // start.
    let is_marked = rest.starts_with(['o', 'x', 'O', 'X'])
        && rest[1..]
            .starts_with(|next| EDGES.contains(&next) || next == ' ' || next == '\t')
        && !rest.cut(1).1.trim().starts_with([':', '+', '-']);
    let (right_mark, rest) = rest.cut(usize::from(is_marked));
    let heads = match (left_head.is_empty(), right_head.is_empty()) {
        _ if dashes.is_empty() && more_dashes.is_empty() || left_mark.len() > 1 => {
            return None;
        }
        (false, false) => Heads::Both,
        (false, true) => Heads::Left,
        (true, false) => Heads::Right,
        (true, true)
            if [left_mark, right_mark]
                .iter()
                .any(|mark| mark.eq_ignore_ascii_case("x")) =>
        {
            Heads::Right
        }
        (true, true) => return None,
    };
    let shaft = start.cut(start.len() - rest.len()).0;

    let (right, mut rest) = match rest.trim() {
        rest if rest.starts_with(EDGES) && !rest.starts_with("[[") => {
            (None, rest.cut(1).1)
        }
        rest if rest.is_empty() || rest.starts_with([':', '+', '-', '#', '[']) => {
            (None, rest)
        }
        rest => participant(rest).map(|(name, rest)| (Some(name), rest))?,
    };
    let mut also = Vec::new();
    while let Some((name, after)) =
        rest.trim().after("&").and_then(|tail| participant(tail.trim()))
    {
        also.push(name);
        rest = after;
    }
    let (change, rest) = without_anchor(rest)
        .trim()
        .take_while(|character| "+-*!".contains(character));
    let mut rest = rest.trim();
    for (opener, closer) in [("#", " "), ("<<", ">>"), ("[[", "]]")] {
        if rest.starts_with(opener) {
            let end = if opener == "#" {
                rest.find([' ', ':'])
            } else {
                rest.find(closer).map(|at| at + 2)
            };
            rest = rest.cut(end.unwrap_or(rest.len())).1.trim();
        }
    }
    let label = if rest.is_empty() { rest } else { rest.after(":")?.trim() };
    let style = style.to_ascii_lowercase();
    let has_style = |name: &str| style.split(['[', ',', ']']).any(|part| part == name);
    let tip = if heads == Heads::Left { left_mark } else { right_mark };
    (left.is_some() || right.is_some()).then_some(Arrow {
        left,
        right,
        also,
        aliases,
        shaft,
        heads,
        is_dotted: !has_style("hidden")
            && (dashes.len() + more_dashes.len() > 1
                || has_style("dotted")
                || has_style("dashed")),
        is_hidden: has_style("hidden"),
        is_lost: tip.eq_ignore_ascii_case("x"),
        change,
        label,
    })
}

/// The ID in `a`, `"A b"`, `"A b" as a` or `a as "A b"`, any other name that it is given,
/// and what follows.
fn participant(text: Text) -> Option<(Text, Option<Text>, Text)> {
    let (first, is_quoted, rest) = name(text)?;
    let alias = rest
        .trim()
        .after("as")
        .filter(|tail| tail.starts_with([' ', '\t', '"']));
    Some(match alias.and_then(|tail| name(tail.trim())) {
        Some((second, _, rest)) if is_quoted => (second, Some(first), rest),
        Some((second, _, rest)) => (first, Some(second), rest),
        None => (first, None, rest),
    })
}

/// The ID in what follows `participant`, and any other name that it is given. Of two names
/// without quotes, the second is the ID here.
pub fn declaration(text: Text) -> Option<(Text, Option<Text>)> {
    let (id, name, rest) = participant(text)?;
    let declared = text.cut(text.len() - rest.len()).0;
    Some(match name {
        Some(second) if !declared.contains(QUOTES) => (second, Some(id)),
        _ => (id, name),
    })
}

/// A name, whether it is in quotes, and what follows.
pub fn name(text: Text) -> Option<(Text, bool, Text)> {
    let (name, is_quoted, rest) = match text.as_str().strip_prefix(QUOTES) {
        Some(inside) => {
            let (name, rest) = inside.split_once(QUOTES)?;
            (text.part(name), true, text.part(rest))
        }
        None => {
            let is_inside = |character: char| {
                character.is_alphanumeric()
                    || "_.@".contains(character)
                    || unicode_ident::is_xid_continue(character)
            };
            let (name, rest) = text.take_while(is_inside);
            (name, false, rest)
        }
    };
    (!name.is_empty()).then_some((name, is_quoted, rest))
}

fn without_anchor(text: Text) -> Text {
    match text.trim().after("{").zip(text.find('}')) {
        Some((_, end)) => text.cut(end + 1).1.trim(),
        None => text,
    }
}

/// Drops the `(10)` that makes an arrow slant.
fn without_slant(text: Text) -> Text {
    let digits = text
        .after("(")
        .map(|inside| inside.take_while(|character| character.is_ascii_digit()).1);
    digits.and_then(|tail| tail.after(")")).unwrap_or(text)
}
