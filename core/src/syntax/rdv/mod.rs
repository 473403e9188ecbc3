//! The parser of Rendez's own notation. After an error it resumes at the next item, or in
//! a `system` at the next participant.

mod process;
mod term;

use rustc_hash::FxHashSet;

use super::Format;
use super::cursor::Cursor;
use super::lexer::Kind;
use super::tree::{Body, Item, ItemKind, Name, Tree};
use crate::diagnostic::{Diagnostic, Fallible, closest};
use crate::limits::MAX_DIAGNOSTICS;
pub use term::Terms;

const ITEM_KEYWORDS: [&str; 5] = ["protocol", "system", "type", "def", "process"];

pub fn parse(source: &str, diagnostics: &mut Vec<Diagnostic>) -> Tree {
    let mut cursor = Cursor::new(source, Format::Rdv);
    let declared = declared_names(&mut cursor);
    let mut parser = Parser {
        cursor,
        declared,
        tree: Tree::default(),
        diagnostics,
    };
    if !looks_like_item(&parser.cursor) {
        parser.bare_term();
    }
    while !parser.cursor.at_end() && parser.diagnostics.len() <= MAX_DIAGNOSTICS {
        parser.item();
    }
    parser.tree
}

struct Parser<'a, 'd> {
    cursor: Cursor<'a>,
    declared: FxHashSet<String>,
    tree: Tree,
    diagnostics: &'d mut Vec<Diagnostic>,
}

fn declared_names(cursor: &mut Cursor) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    while !cursor.at_end() {
        if starts_item(cursor) {
            names.insert(cursor.word(1).into_owned());
        }
        cursor.advance();
    }
    cursor.at = 0;
    names
}

/// Whether an item certainly starts here. A keyword alone is not enough, as it may be a
/// label.
fn starts_item(cursor: &Cursor) -> bool {
    let header = cursor.sees(2, '=')
        || cursor.sees(2, '{')
        || cursor.sees(2, '(')
        || cursor.word(2) == "implements";
    header && cursor.sees_name(1) && ITEM_KEYWORDS.contains(&&*cursor.word(0))
}

/// Whether the author meant an item here, perhaps with a mistake in its header.
fn looks_like_item(cursor: &Cursor) -> bool {
    let keyword = ITEM_KEYWORDS.contains(&&*cursor.word(0));
    let is_term = matches!(cursor.peek(1).kind, Kind::Arrow | Kind::BothWays)
        || cursor.sees(2, '>');
    let header = cursor.sees(1, '=')
        || (cursor.sees_name(1) && (cursor.sees(2, '=') || cursor.sees(2, '{')));
    !is_term && (keyword || (cursor.sees_name(0) && header))
}

impl Parser<'_, '_> {
    fn bare_term(&mut self) {
        let name = Name::new("Main", self.cursor.span());
        let result = self
            .body(false)
            .and_then(|body| self.terminator().map(|()| ItemKind::Protocol(body)));
        self.finish_item(name, result);
    }

    fn item(&mut self) {
        let keyword = self.cursor.word(0).into_owned();
        if !ITEM_KEYWORDS.contains(&keyword.as_str()) {
            let mut error = self
                .cursor
                .expected("`protocol`, `system`, `type`, `def` or `process`");
            error = match closest(&keyword, ITEM_KEYWORDS) {
                Some(meant) => error.hint(format!("Did you mean `{meant}`?")),
                None => error.hint("Each item starts with a keyword, as in `protocol G = p -> q : hello;`."),
            };
            self.diagnostics.push(error);
            self.cursor.advance();
            return self.skip_to_item();
        }
        self.cursor.advance();
        let name = match self.cursor.name(&format!("a name after `{keyword}`")) {
            Ok(name) => name,
            Err(error) => {
                self.diagnostics.push(*error);
                return self.skip_to_item();
            }
        };
        let result = match keyword.as_str() {
            "system" => self.system(),
            _ => self
                .definition(&keyword)
                .and_then(|kind| self.terminator().map(|()| kind)),
        };
        self.finish_item(name, result);
    }

    fn finish_item(&mut self, name: Name, result: Fallible<ItemKind>) {
        let kind = result.unwrap_or_else(|error| {
            self.diagnostics.push(*error);
            self.skip_to_item();
            ItemKind::Broken
        });
        self.tree.items.push(Item { name, kind });
    }

    fn skip_to_item(&mut self) {
        while !self.cursor.at_end() && !starts_item(&self.cursor) {
            self.cursor.advance();
        }
    }

    fn definition(&mut self, keyword: &str) -> Fallible<ItemKind> {
        let mut parameters = Vec::new();
        if keyword == "def" {
            parameters = self.cursor.bracketed(['(', ')'], |cursor| {
                let name = cursor.name("a parameter")?;
                cursor.expect(':', "and the parameter's type")?;
                Ok((name, term::sort(cursor)?))
            })?;
        }
        self.cursor.expect('=', "after the name")?;
        Ok(match keyword {
            "protocol" => ItemKind::Protocol(self.body(false)?),
            "type" => {
                let role = self.cursor.name("the participant that has this type")?;
                self.cursor.expect(
                    ':',
                    "after the participant, as in `type T = p : q!hello;`",
                )?;
                ItemKind::Type { role, body: self.body(true)? }
            }
            "def" => ItemKind::Def {
                parameters,
                body: process::guarded(&mut self.cursor, &mut self.tree.processes)?,
            },
            _ => ItemKind::Process(process::parse(
                &mut self.cursor,
                &mut self.tree.processes,
            )?),
        })
    }

    fn body(&mut self, local: bool) -> Fallible<Body> {
        Terms { local, declared: &self.declared }.body(&mut self.cursor)
    }

    /// Reads the `;` that ends an item, and catches one that was meant as "and then".
    fn terminator(&mut self) -> Fallible<()> {
        let cursor = &mut self.cursor;
        if cursor.at_end() {
            return Ok(());
        }
        if starts_item(cursor) {
            return Diagnostic::error(
                cursor.previous(),
                "This item needs a `;` at its end.",
            )
            .fail();
        }
        if !cursor.eat(';') {
            return term::explain_stop(cursor, cursor.expected("`;`")).fail();
        }
        if term::continues(cursor) {
            term::semicolon_for_sequence(cursor.previous()).fail()
        } else {
            Ok(())
        }
    }

    fn system(&mut self) -> Fallible<ItemKind> {
        let implements = match self.cursor.eat_word("implements") {
            true => Some(self.cursor.name("the protocol that it implements")?),
            false => None,
        };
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
            match self.role() {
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
        self.cursor.eat(';');
        Ok(if broken { ItemKind::Broken } else { ItemKind::System { implements, roles } })
    }

    fn role(&mut self) -> Fallible<(Name, Body)> {
        let role = self.cursor.name("a participant")?;
        self.cursor.expect('=', "after the participant")?;
        let body = self.body(true)?;
        if !self.cursor.sees(0, '}') {
            self.terminator()?;
        }
        Ok((role, body))
    }

    /// Moves to the next `role =` of this system, if there is one.
    fn skip_to_role(&mut self) -> bool {
        while !self.cursor.at_end() && !starts_item(&self.cursor) {
            if self.cursor.sees_name(0) && self.cursor.sees(1, '=') {
                return true;
            }
            self.cursor.advance();
        }
        false
    }
}
