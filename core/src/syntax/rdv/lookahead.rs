//! Tells what comes next at the cursor, without moving it.

use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;

pub const ITEM_KEYWORDS: [&str; 8] =
    ["protocol", "system", "type", "def", "process", "claim", "const", "service"];

/// Whether an item certainly starts here. A keyword alone is not enough, since the same
/// word may be a label.
pub fn starts_item(cursor: &Cursor) -> bool {
    // This is asked of every token, and two names in a row are rare.
    cursor.kind() == Kind::Word && cursor.sees_name(1) && has_item_header(cursor)
}

fn has_item_header(cursor: &Cursor) -> bool {
    if cursor.word(0) == "service" {
        return starts_service(cursor);
    }
    let header = cursor.sees(2, '=')
        || cursor.sees(2, '{')
        || cursor.sees(2, '(')
        || cursor.word(2) == "implements";
    let keyword = cursor.word(0);
    let is_header = if is_late_keyword(&keyword) { cursor.sees(2, '=') } else { header };
    is_header && ITEM_KEYWORDS.contains(&&*keyword)
}

/// Whether documents could use `keyword` as a name before it started items. It then
/// starts one only in front of a name and `=`, or for a service a name and `:`.
fn is_late_keyword(keyword: &str) -> bool {
    matches!(keyword, "claim" | "const" | "service")
}

/// Whether `service a :` comes next. After `new`, those are the two ends of a session.
fn starts_service(cursor: &Cursor) -> bool {
    let follows_new = matches!(cursor.text(cursor.previous()), "new" | "ν");
    cursor.word(0) == "service"
        && cursor.sees_name(1)
        && cursor.sees(2, ':')
        && !follows_new
}

/// Whether the word `at` tokens further on stands in front of a session type.
pub fn precedes_type(cursor: &Cursor, at: usize) -> bool {
    match cursor.peek(at + 1).kind {
        Kind::Symbol('!') => !cursor.sees(at + 2, '='),
        Kind::Symbol('?' | '(') | Kind::Quoted => true,
        Kind::Symbol('+') => cursor.sees(at + 2, '{'),
        // These words can follow a name, at the end of a type or in an expression.
        Kind::Word => match &*cursor.word(at + 1) {
            "in" | "then" | "else" | "where" | "and" | "or" | "picks" => false,
            "dual" => cursor.sees(at + 2, '('),
            _ => true,
        },
        _ => false,
    }
}

/// Where the indices, such as `[i][j + 1]`, that start `at` tokens further on end. If
/// none starts there, that is `at`.
pub fn after_indices(cursor: &Cursor, mut at: usize) -> usize {
    while let Some(end) = after_index(cursor, at) {
        at = end;
    }
    at
}

pub fn after_index(cursor: &Cursor, at: usize) -> Option<usize> {
    if !cursor.sees(at, '[') {
        return None;
    }
    let stops = |at: &usize| {
        matches!(cursor.peek(*at).kind, Kind::End | Kind::Symbol('[' | ']' | ';'))
    };
    (at + 1..)
        .find(stops)
        .filter(|stop| cursor.sees(*stop, ']'))
        .map(|stop| stop + 1)
}

/// Whether a binary type starts here, which shows by its first message having no
/// participant before the sign.
pub fn starts_binary(cursor: &Cursor) -> bool {
    let stop = (0..).find(|at| match cursor.peek(*at).kind {
        Kind::Symbol('+') => cursor.sees(at + 1, '{'),
        Kind::Word | Kind::Quoted | Kind::Symbol('(' | ')' | '.') => false,
        _ => true,
    });
    stop.is_some_and(|at| {
        matches!(cursor.peek(at).kind, Kind::Symbol('!' | '?' | '+'))
            && (at == 0 || !cursor.sees_name(at - 1) || cursor.word(at - 1) == "lin")
    })
}

pub fn starts_option(cursor: &Cursor) -> bool {
    cursor.word(0) == "use" && cursor.sees_name(1)
}

/// Whether the author meant an item here, perhaps with a mistake in its header.
pub fn looks_like_item(cursor: &Cursor) -> bool {
    let keyword =
        ITEM_KEYWORDS.contains(&&*cursor.word(0)) && !is_late_keyword(&cursor.word(0));
    let is_term = matches!(cursor.peek(1).kind, Kind::Arrow | Kind::BothWays)
        || cursor.sees(2, '>');
    // `if n = 1 then …` is a term too.
    let is_term = is_term || cursor.word(0) == "if" && cursor.sees_name(1);
    let header = cursor.sees(1, '=')
        || (cursor.sees_name(1) && (cursor.sees(2, '=') || cursor.sees(2, '{')));
    !is_term && (keyword || starts_service(cursor) || (cursor.sees_name(0) && header))
}

/// The brackets of the payload that comes next, if one does.
pub fn brackets(cursor: &Cursor) -> Option<[char; 2]> {
    [['(', ')'], ['<', '>'], ['[', ']']]
        .into_iter()
        .find(|[open, _]| cursor.sees(0, *open))
}

pub fn starts_message(cursor: &Cursor) -> bool {
    cursor.sees_name(0)
        && matches!(
            cursor.peek(after_indices(cursor, 1)).kind,
            Kind::Arrow | Kind::BothWays | Kind::Symbol('!' | '?')
        )
}

/// Whether `p =` or `w[i in 1..n] =` comes next, and no comparison such as `if x == 1`.
pub fn starts_role(cursor: &Cursor) -> bool {
    let at = after_indices(cursor, 1);
    cursor.sees_name(0) && cursor.sees(at, '=') && !cursor.sees(at + 1, '=')
}
