//! Parses a `system`. After an error it resumes at the next participant.

use super::Parser;
use super::lookahead::{starts_item, starts_role};
use super::term::{Terms, View};
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::limits::MAX_DIAGNOSTICS;
use crate::syntax::tree::{Body, ItemKind, Name};

impl Parser<'_, '_> {
    pub(super) fn system(&mut self) -> Fallible<ItemKind> {
        let mut implements = self.implemented()?;
        let base = self.base()?;
        let opener = self.cursor.span();
        self.cursor.expect(
            '{',
            "before the participants, as in `system A { p = q!m; q = p?m; }`",
        )?;
        let (mut roles, mut broken) = (Vec::new(), false);
        while !self.cursor.sees(0, '}')
            && !self.cursor.at_end()
            && !starts_item(&self.cursor)
        {
            match self.role(roles.len()) {
                Ok(role) => roles.push(role),
                Err(error)
                    if self.skip_to_role()
                        && self.diagnostics.len() < MAX_DIAGNOSTICS =>
                {
                    self.diagnostics.push(*error);
                    broken = true;
                }
                Err(error) => return Err(error),
            }
        }
        self.cursor.close('}', opener)?;
        if roles.is_empty() && !broken {
            return Diagnostic::error(
                self.cursor.since(opener),
                "A system needs at least one participant.",
            )
            .hint("Give each one a local type, as in `p = q!hello;`.")
            .fail();
        }
        if base.is_some() && implements.is_none() {
            implements = self.implemented()?;
        }
        self.cursor.eat(';');
        Ok(if broken {
            ItemKind::Broken
        } else {
            ItemKind::System { implements, base, roles }
        })
    }

    /// Reads `implements G`, if that comes next.
    fn implemented(&mut self) -> Fallible<Option<Name>> {
        let is_written = self.cursor.eat_word("implements");
        is_written
            .then(|| self.cursor.name("the protocol that it implements"))
            .transpose()
    }

    /// Reads `= G with`, if a system starts so.
    fn base(&mut self) -> Fallible<Option<Name>> {
        let cursor = &mut self.cursor;
        if !(cursor.sees(0, '=') && cursor.sees_name(1)) {
            return Ok(None);
        }
        cursor.advance();
        let base = cursor.name("a protocol or a system")?;
        if cursor.eat_word("with") {
            return Ok(Some(base));
        }
        let hint = match cursor.sees(0, '(') {
            true => format!("Give that instance a name first, as in `protocol Main = {}(…);`.", base.text),
            false => "A system is written `system A { p = q!m; q = p?m; }`, or `system B = G with { p = T; }` to replace some participants of `G`.".to_owned(),
        };
        cursor.expected("`with`").hint(hint).fail()
    }

    fn role(&mut self, position: usize) -> Fallible<(Name, Body)> {
        let terms = Terms { view: View::Local, names: self.names };
        let role =
            terms.owner(&mut self.cursor, "a participant", position, &mut self.header)?;
        self.cursor.expect('=', "after the participant")?;
        let body = self.body(View::Local)?;
        if !self.cursor.sees(0, '}') {
            self.terminator()?;
        }
        Ok((role, body))
    }

    /// Moves to the next `role =` of this system, if there is one.
    fn skip_to_role(&mut self) -> bool {
        while !self.cursor.at_end() && !starts_item(&self.cursor) {
            if starts_role(&self.cursor) {
                return true;
            }
            self.cursor.advance();
        }
        false
    }
}
