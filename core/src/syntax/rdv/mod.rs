//! The parser of Rendez's own notation. After an error it resumes at the next item.

mod constants;
mod control;
mod expression;
mod habits;
mod header;
mod lookahead;
mod message;
mod precedence;
mod process;
mod qualifiers;
mod rewrite;
mod services;
mod stops;
mod systems;
mod term;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use self::constants::Constants;
pub use self::lookahead::ITEM_KEYWORDS;
use self::lookahead::{
    after_indices, looks_like_item, starts_binary, starts_item, starts_message,
    starts_option,
};
use self::process::Processes;
use super::cursor::Cursor;
use super::tree::{
    BINARY_ENDS, Body, Const, Header, Item, ItemId, ItemKind, Name, Party, Relation,
    SERVICE_ENDS, Sort, Term, TermKind, Tree, WrittenSort,
};
use super::{Format, Settings, defined_twice};
use crate::base::diagnostic::{Diagnostic, Fallible, Span, closest};
use crate::base::limits::MAX_DIAGNOSTICS;
pub use term::{Names, Terms, View};

/// A rewrite is looked for in at most this many of the items that cannot be read.
const MOST_REWRITES: usize = 5;

/// Reads an expression for another format, which has no `const`.
pub fn expression_without_constants(cursor: &mut Cursor) -> Fallible<super::tree::Value> {
    expression::parse(cursor, false, &Constants::default())
}

pub fn parse(
    source: &str,
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Tree {
    let mut cursor = Cursor::new(source, Format::Rdv);
    let names = declarations(&mut cursor, settings);
    let (mut tree, failures) = Parser::read(cursor, &names, diagnostics);
    let mut firsts = FxHashMap::default();
    for Const { name, .. } in &tree.constants {
        let first = *firsts.entry(&name.text).or_insert(name.span);
        diagnostics.extend((first != name.span).then(|| defined_twice(name, first)));
    }
    (tree.has_parameters, tree.has_names) =
        (names.has_parameters.get(), names.has_names.get());
    let mut seen = FxHashSet::default();
    tree.items.extend(
        names
            .inner
            .take()
            .into_iter()
            .filter(|item| seen.insert(item.name.text.clone())),
    );
    if names.has_zero.get() && tree.items.iter().all(|item| item.name.text != "0") {
        tree.items
            .iter_mut()
            .flat_map(|item| item.kind.terms_mut())
            .for_each(term::end_at_zero);
    }
    let first_error = |text: &str| {
        let mut errors = Vec::new();
        let (tree, _) = Parser::read(Cursor::new(text, Format::Rdv), &names, &mut errors);
        let is_known = |name: &&Name| {
            names.declared.contains(&name.text) || ["0", "idle"].contains(&&*name.text)
        };
        let is_closed =
            tree.items.iter().all(|item| item.kind.uses().iter().all(is_known));
        errors
            .first()
            .map(|error| error.label.span.start)
            .or((!is_closed).then_some(text.len()))
    };
    for (error, item) in failures.into_iter().take(MOST_REWRITES) {
        let error = &mut diagnostics[error];
        *error = habits::improve(error, source, item, &names.declared, &first_error);
    }
    precedence::warn(&tree, source, diagnostics);
    tree
}

struct Parser<'a, 'd> {
    cursor: Cursor<'a>,
    names: &'d Names,
    tree: Tree,
    /// The header of the item that is being read.
    header: Header,
    diagnostics: &'d mut Vec<Diagnostic>,
}

/// Collects what the document declares, since an item may use a name before its
/// declaration. An error in a constant is reported when its turn comes. The cursor is back
/// at the start afterwards.
fn declarations(cursor: &mut Cursor, settings: &Settings) -> Names {
    let (mut names, mut constants) = (Names::default(), Vec::new());
    while !cursor.at_end() {
        let keyword = starts_item(cursor).then(|| cursor.word(0));
        cursor.advance();
        let name_at = cursor.at;
        match keyword.as_deref() {
            None | Some("service") => continue,
            Some("const") => constants.extend(header::constant(cursor, &names.constants)),
            Some(keyword) => {
                names.declared.insert(cursor.word(0).into_owned());
                if keyword == "type" {
                    names.types.extend(cursor.name("a type").map(|name| name.text));
                }
            }
        }
        cursor.at = name_at;
    }
    cursor.at = 0;
    Names {
        constants: Constants::new(&constants, settings),
        ..names
    }
}

/// Turns a binary type into a protocol, by naming its owner in each of its messages.
fn make_global(term: &mut Term) {
    if let TermKind::Action(action) = &mut term.kind {
        for end in [&mut action.from, &mut action.to] {
            end.get_or_insert_with(|| Name::new(BINARY_ENDS[0], action.span));
        }
        for end in action.template.iter_mut().flat_map(|template| &mut template.ends) {
            end.get_or_insert_with(|| {
                Party::plain(Name::new(BINARY_ENDS[0], action.span))
            });
        }
    }
    term.children_mut().iter_mut().for_each(make_global);
}

impl<'a, 'd> Parser<'a, 'd> {
    /// Parses all the items. Besides the tree, it gives a pair for each item with errors:
    /// the index of its first diagnostic, and the item's span.
    fn read(
        cursor: Cursor<'a>,
        names: &'d Names,
        diagnostics: &'d mut Vec<Diagnostic>,
    ) -> (Tree, Vec<(usize, Span)>) {
        let mut parser = Parser {
            cursor,
            names,
            tree: Tree::default(),
            header: Header::default(),
            diagnostics,
        };
        if starts_option(&parser.cursor) {
            parser.option();
        }
        while starts_item(&parser.cursor) && parser.cursor.word(0) == "const" {
            parser.constant();
        }
        let (mut failures, mut is_bare) = (Vec::new(), !looks_like_item(&parser.cursor));
        while !parser.cursor.at_end() && parser.diagnostics.len() <= MAX_DIAGNOSTICS {
            let (errors, start) = (parser.diagnostics.len(), parser.cursor.span());
            if std::mem::take(&mut is_bare) {
                parser.bare_term()
            } else {
                parser.item()
            }
            failures.extend(
                (parser.diagnostics.len() > errors)
                    .then(|| (errors, parser.cursor.since(start))),
            );
        }
        (parser.tree, failures)
    }

    /// Reads `use subtyping;`.
    fn option(&mut self) {
        let (is_first, start) = (self.cursor.at == 0, self.cursor.advance());
        let read = self.cursor.expect_word("subtyping", "after `use`");
        let error = read
            .and_then(|()| self.cursor.expect(';', "after `use subtyping`"))
            .err()
            .map(|error| *error);
        let is_late = || {
            Diagnostic::error(
                self.cursor.since(start),
                "This line must come before all the items.",
            )
        };
        self.tree.uses_subtyping = true;
        if let Some(error) = error.or_else(|| (!is_first).then(is_late)) {
            self.diagnostics.push(error);
            self.skip_to_item();
        }
    }

    /// Reads `const n = 3;`.
    fn constant(&mut self) {
        self.cursor.advance();
        self.names.has_parameters.set(true);
        let known = &self.names.constants;
        let read = header::constant(&mut self.cursor, known).and_then(|(name, value)| {
            // A bare term may follow, so the `;` cannot have been meant as "and then".
            if !self.cursor.eat(';') {
                self.terminator()?;
            }
            Ok((name, value))
        });
        let (name, value) = match read {
            Ok(read) => read,
            Err(error) => {
                self.diagnostics.push(*error);
                return self.skip_to_item();
            }
        };
        match known.of_item(&name, &value) {
            Ok(number) => self.tree.constants.push(Const {
                name,
                value: number,
                span: value.span(),
            }),
            Err(error) => self.diagnostics.push(*error),
        }
    }

    fn bare_term(&mut self) {
        let name = Name::new("Main", self.cursor.span());
        self.tree.is_binary = starts_binary(&self.cursor);
        let mut result = self
            .body(if self.tree.is_binary { View::Binary } else { View::Global })
            .and_then(|body| self.terminator().map(|()| ItemKind::Protocol(body)));
        if self.tree.is_binary {
            result.iter_mut().flat_map(ItemKind::terms_mut).for_each(make_global);
        }
        self.finish_item(name, result);
    }

    fn item(&mut self) {
        if starts_option(&self.cursor) {
            return self.option();
        }
        let keyword = self.cursor.word(0).into_owned();
        if keyword == "const" {
            return self.constant();
        }
        if !ITEM_KEYWORDS.contains(&keyword.as_str()) {
            let mut error = self
                .cursor
                .expected("`protocol`, `system`, `type`, `def`, `process` or `claim`");
            error = match closest(&keyword, ITEM_KEYWORDS) {
                Some(meant) => error
                    .hint(format!("Did you mean `{meant}`?"))
                    .respell(&keyword, meant),
                None => {
                    error.hint("Each item starts with a keyword, as in `protocol G = p -> q : hello;`.")
                }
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
            "service" => {
                self.service(&name).and_then(|kind| self.terminator().map(|()| kind))
            }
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
        let header = std::mem::take(&mut self.header);
        if !header.is_empty() && !matches!(kind, ItemKind::Broken) {
            self.tree.headers.insert(ItemId(self.tree.items.len() as u32), header);
        }
        self.tree.items.push(Item { name, kind });
    }

    fn skip_to_item(&mut self) {
        while !self.cursor.at_end() && !starts_item(&self.cursor) {
            self.cursor.advance();
        }
    }

    fn definition(&mut self, keyword: &str) -> Fallible<ItemKind> {
        let (mut parameters, terms) =
            (Vec::new(), Terms { view: View::Binary, names: self.names });
        if keyword == "def" {
            parameters = self.cursor.bracketed(['(', ')'], |cursor| {
                let name = cursor.name("a parameter")?;
                cursor.expect(':', "and the parameter's type")?;
                Ok((name, terms.sort(cursor)?))
            })?;
        } else if matches!(keyword, "protocol" | "type") {
            self.header.parameters =
                self.cursor.bracketed(['(', ')'], |cursor| terms.parameter(cursor))?;
        }
        self.cursor.expect('=', "after the name")?;
        Ok(match keyword {
            "protocol" => ItemKind::Protocol(self.body(View::Global)?),
            "claim" => self.claim()?,
            "type" if !self.starts_owner(terms) => ItemKind::Binary {
                ends: BINARY_ENDS.map(|end| Name::new(end, self.cursor.span())),
                body: self.body(View::Binary)?,
                is_declared: true,
            },
            "type" => {
                let role = terms.owner(
                    &mut self.cursor,
                    "the participant that has this type",
                    0,
                    &mut self.header,
                )?;
                self.cursor.expect(
                    ':',
                    "after the participant, as in `type T = p : q!hello;`",
                )?;
                ItemKind::Type { role, body: self.body(View::Local)? }
            }
            "def" => ItemKind::Def {
                parameters,
                body: Processes::new(self.names, &mut self.tree.processes)
                    .guarded(&mut self.cursor)?,
            },
            _ => ItemKind::Process(
                Processes::new(self.names, &mut self.tree.processes)
                    .parse(&mut self.cursor)?,
            ),
        })
    }

    /// Reads what follows the name of a service: a protocol, a system or a binary type.
    fn service(&mut self, name: &Name) -> Fallible<ItemKind> {
        self.cursor
            .expect(':', "after the name, as in `service adder : Sum;`")?;
        let terms = Terms { view: View::Binary, names: self.names };
        Ok(ItemKind::Service(match terms.term(&mut self.cursor)? {
            Term { kind: TermKind::Name(system), .. }
                if !self.names.types.contains(&system.text) =>
            {
                system
            }
            binary => {
                let ends = SERVICE_ENDS.map(|end| Name::new(end, name.span));
                terms.inner_type(&self.cursor, name.span, ends, binary)
            }
        }))
    }

    /// Whether a participant's type was meant, even if its `p :` is missing or mistyped.
    fn starts_owner(&self, terms: Terms) -> bool {
        let cursor = &self.cursor;
        let goes_on = cursor.sees(after_indices(cursor, 1), ':')
            || cursor.sees_name(1)
            || starts_message(cursor);
        cursor.sees_name(0)
            && goes_on
            && !terms.starts_lin(cursor)
            && !terms.starts_loop(cursor)
            && !terms.starts_control(cursor)
    }

    fn claim(&mut self) -> Fallible<ItemKind> {
        let left = self.claimed_type()?;
        let cursor = &mut self.cursor;
        let relation = if cursor.eat_word("dual") {
            Relation::Dual
        } else if cursor.eat('≤')
            || cursor.eat('⩽')
            || cursor.sees(1, ':') && cursor.eat('<') && cursor.eat(':')
        {
            Relation::Subtype
        } else if cursor.eat('≡')
            || cursor.sees(1, '=') && cursor.eat('=') && cursor.eat('=')
        {
            Relation::Equal
        } else {
            return cursor
                .expected("`<:`, `dual` or `==`")
                .hint("A claim is written `T <: U`, `T dual U` or `G == H`.")
                .fail();
        };
        Ok(ItemKind::Claim { relation, types: [left, self.claimed_type()?] })
    }

    fn claimed_type(&mut self) -> Fallible<WrittenSort> {
        let (terms, start) =
            (Terms { view: View::Binary, names: self.names }, self.cursor.span());
        if self.names.declared.contains("end") || !self.cursor.eat_word("end") {
            return terms.sort(&mut self.cursor);
        }
        // As a payload, `end` is an opaque sort. So the finished type in a claim gets
        // another name, `(end)`.
        let (name, ends) =
            (Name::new("(end)", start), BINARY_ENDS.map(|end| Name::new(end, start)));
        let kind = ItemKind::Binary {
            ends,
            body: Body::Term(Term::end(start)),
            is_declared: false,
        };
        self.names.inner.borrow_mut().push(Item { name: name.clone(), kind });
        Ok(WrittenSort { sort: Sort::Named(name.text), span: start })
    }

    fn body(&mut self, view: View) -> Fallible<Body> {
        Terms { view, names: self.names }.body(&mut self.cursor)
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
            return stops::explain_stop(cursor, cursor.expected("`;`")).fail();
        }
        if stops::continues(cursor) {
            stops::semicolon_for_sequence(cursor.previous()).fail()
        } else {
            Ok(())
        }
    }
}
