//! The errors for a term or a process that stops too soon, with the likely reason.

use super::lookahead::{starts_item, starts_message, starts_role};
use crate::base::diagnostic::{Diagnostic, Fallible, Span};
use crate::base::prose::code;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;

/// Whether more of a term or a process comes next.
pub fn continues(cursor: &Cursor) -> bool {
    let ends_here = cursor.peek(1).kind == Kind::End || cursor.sees(1, ';');
    let is_prefix = cursor.sees_name(0) && cursor.sees(1, '[');
    let is_keyword =
        matches!(&*cursor.word(0), "rec" | "μ") || (cursor.word(0) == "end" && ends_here);
    let is_for = cursor.word(0) == "for" && cursor.word(2) == "in";
    // In a system, a name before `=` is the next participant's, even if it is a keyword.
    starts_message(cursor)
        || (is_prefix || is_keyword || is_for) && !starts_role(cursor)
        || matches!(cursor.kind(), Kind::Symbol('(' | '!' | '?'))
}

/// Reads the bracket that closes the one at `opener`, or else explains why the term
/// stopped before it.
pub fn close(cursor: &mut Cursor, symbol: char, opener: Span) -> Fallible<()> {
    if cursor.eat(symbol) {
        return Ok(());
    }
    let stop = cursor.at;
    if cursor.eat(';') && !cursor.at_end() && !starts_item(cursor) && !starts_role(cursor)
    {
        return semicolon_for_sequence(cursor.previous()).fail();
    }
    cursor.at = stop;
    explain_stop(cursor, cursor.unclosed(symbol, opener)).fail()
}

pub fn semicolon_for_sequence(span: Span) -> Diagnostic {
    Diagnostic::error(span, "This `;` ends the item, but more follows.")
        .hint("Write `.` for \"and then\", as in `p -> q : a . q -> r : b`.")
}

/// Adds the likely reason why a term stopped at the next token.
pub fn explain_stop(cursor: &Cursor, error: Diagnostic) -> Diagnostic {
    match cursor.kind() {
        _ if continues(cursor) => {
            error.hint("Write `.` between steps in a row, or `+` between alternatives.")
        }
        Kind::Symbol('|') => {
            error.hint("Write `+` for a choice, or `||` for parts that run side by side.")
        }
        Kind::Symbol(',') => {
            error.hint("Write `+` for a choice, or put the labels in braces: `p -> q : { a, b }`.")
        }
        Kind::Symbol(closer @ (')' | '}' | ']')) if error.related.is_empty() => {
            error.hint(format!("This {} has no opening bracket.", code(closer)))
        }
        Kind::Word if !starts_item(cursor) => {
            error.hint("A name is one word. Put a name with spaces in quotes, or write `.` between steps.")
        }
        _ => error,
    }
}
