//! Parses `accept` and `request`. Neither word is reserved: each is a prefix only in front
//! of a name, where no other process has two names in a row.

use super::constants::Constants;
use super::expression::{index, variable};
use crate::base::diagnostic::{Diagnostic, Fallible, SERVERS_LESSON};
use crate::base::prose::code;
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::{Join, JoinWord, ProcessId};

fn is_replicated(cursor: &Cursor) -> bool {
    cursor.sees(0, '*') || cursor.sees(0, '!')
}

pub fn starts_join(cursor: &Cursor) -> bool {
    let at = usize::from(is_replicated(cursor));
    matches!(&*cursor.word(at), "accept" | "request") && cursor.sees_name(at + 1)
}

/// Reads the prefix alone. Its continuation is left for the caller to fill in.
pub fn join(cursor: &mut Cursor, constants: &Constants) -> Fallible<Join> {
    let (start, is_replicated) = (cursor.span(), is_replicated(cursor));
    if is_replicated {
        cursor.advance();
    }
    let is_accept = cursor.word(0) == "accept";
    cursor.advance();
    let word = match (is_accept, is_replicated) {
        (true, true) => JoinWord::Replicated,
        (true, false) => JoinWord::Accept,
        (false, false) => JoinWord::Request,
        (false, true) => {
            return Diagnostic::error(cursor.since(start), "Only an `accept` can be replicated.")
                .hint("A client that comes back calls a definition, as in `def Client() = request a(y) . y!(1) . Client();`.")
                .lesson(SERVERS_LESSON)
                .fail();
        }
    };
    let service = cursor.name("a service")?;
    let role = cursor.sees(0, '[').then(|| index(cursor, constants)).transpose()?;
    let example = code(format!("{}(x)", cursor.text(cursor.since(start))));
    let opener = cursor.span();
    cursor.expect('(', &format!("and a name for the new endpoint, as in {example}"))?;
    let variable = variable(cursor, "a name for the new endpoint")?;
    if cursor.sees(0, ',') {
        return Diagnostic::error(
            cursor.span(),
            "A thread that joins a session gets just one endpoint.",
        )
        .hint(format!("Write {example}, and send any values on `x`."))
        .fail();
    }
    cursor.close(')', opener)?;
    let (next, span) = (ProcessId::default(), cursor.since(start));
    Ok(Join { word, service, role, variable, next, span })
}
