//! Parses `const` items, and the participants that a system or a type is about.

use super::constants::Constants;
use super::expression;
use super::term::Terms;
use super::values::shown;
use crate::base::diagnostic::Fallible;
use crate::syntax::cursor::Cursor;
use crate::syntax::tree::{Family, Header, Name, Party, Reference, Value};

/// Reads the `n = 3` of a `const`.
pub fn constant(cursor: &mut Cursor, known: &Constants) -> Fallible<(Name, Value)> {
    let name = expression::variable(cursor, "a name after `const`")?;
    cursor.expect('=', "after the name")?;
    Ok((name, expression::parse(cursor, false, known)?))
}

impl Terms<'_> {
    /// Reads the participant at `position` in an item, such as `p`, `w[0]` or
    /// `w[i in 1..n]`. If it has an index, it is also added to the `header`.
    pub(super) fn owner(
        &self,
        cursor: &mut Cursor,
        what: &str,
        position: usize,
        header: &mut Header,
    ) -> Fallible<Name> {
        let (mut party, mut ranges) = (Party::plain(cursor.name(what)?), Vec::new());
        while cursor.sees(0, '[') {
            let opener = cursor.advance();
            if cursor.sees_name(0) && cursor.word(1) == "in" {
                let name = self.variable(cursor)?;
                cursor.advance();
                ranges.push((name.clone(), self.domain(cursor, false)?));
                let span = name.span;
                party.indices.push(Value::Reference(Reference {
                    name,
                    role: None,
                    span,
                }));
            } else {
                party.indices.push(self.expression(cursor, false)?);
            }
            cursor.close(']', opener)?;
            party.name.span = cursor.since(party.name.span);
        }
        if !party.indices.is_empty() {
            self.names.has_parameters.set(true);
            header
                .families
                .push(Family { position, party: party.clone(), ranges });
        }
        Ok(shown(party))
    }
}
