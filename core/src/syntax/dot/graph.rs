//! Graphviz's DOT language, read as nodes and edges with their attributes.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Fallible, Span};
use crate::limits::MAX_STATES;
use crate::prose::count;
use crate::syntax::cursor::Cursor;
use crate::syntax::lexer::Kind;
use crate::syntax::tree::Name;

/// The attributes that say something about an automaton. The rest only style it.
#[derive(Clone, Default)]
pub struct Attributes {
    pub label: Option<Name>,
    /// The exact message, where the label alone would be ambiguous.
    pub message: Option<Name>,
    pub participant: Option<Name>,
    is_double_circle: Option<bool>,
    has_two_outlines: Option<bool>,
    pub is_idle: bool,
}

pub struct Edge {
    pub from: Name,
    pub to: Name,
    pub attributes: Attributes,
}

#[derive(Default)]
pub struct Graph {
    pub name: Name,
    pub nodes: FxHashMap<String, Attributes>,
    pub edges: Vec<Edge>,
    /// The edges so far, with those that carry long texts counted several times.
    weight: usize,
}

/// The attributes that new nodes and edges start with.
#[derive(Clone, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

pub fn parse(cursor: &mut Cursor) -> Fallible<Graph> {
    eat_keyword(cursor, "strict");
    let start = cursor.span();
    if !eat_keyword(cursor, "digraph") {
        return cursor
            .expected("`digraph`")
            .hint("An automaton is a directed graph.")
            .fail();
    }
    let name =
        if cursor.sees(0, '{') { Name::new("Main", start) } else { identifier(cursor)? };
    let mut graph = Graph { name, ..Graph::default() };
    graph.block(cursor, Defaults::default())?;
    Ok(graph)
}

impl Graph {
    /// Reads `{ … }`, and gives the nodes that it mentions.
    fn block(
        &mut self,
        cursor: &mut Cursor,
        mut defaults: Defaults,
    ) -> Fallible<Vec<Name>> {
        let opener = cursor.span();
        cursor.expect('{', "to open the graph")?;
        let mut mentioned = Vec::new();
        while !cursor.sees(0, '}') && !cursor.at_end() {
            if eat_keyword(cursor, "node") {
                defaults.node.read(cursor)?;
            } else if eat_keyword(cursor, "edge") {
                defaults.edge.read(cursor)?;
            } else if eat_keyword(cursor, "graph") || cursor.sees(1, '=') {
                let mut own = Attributes::default();
                if cursor.sees(0, '[') {
                    own.read(cursor)?
                } else {
                    own.assignment(cursor)?
                }
                defaults.edge.participant = own.participant.or(defaults.edge.participant);
            } else if !cursor.eat(';') && !cursor.eat(',') {
                mentioned.extend(self.chain(cursor, &defaults)?);
            }
        }
        cursor.close('}', opener).map(|()| mentioned)
    }

    /// Reads a node or a subgraph, and any edges that lead on from it.
    fn chain(&mut self, cursor: &mut Cursor, defaults: &Defaults) -> Fallible<Vec<Name>> {
        let mut stops = vec![self.stop(cursor, defaults)?];
        while cursor.eat_kind(Kind::Arrow) {
            stops.push(self.stop(cursor, defaults)?);
        }
        let mut attributes =
            if stops.len() > 1 { defaults.edge.clone() } else { Attributes::default() };
        attributes.read(cursor)?;
        for pair in stops.windows(2) {
            let texts = [&attributes.label, &attributes.message, &attributes.participant]
                .into_iter()
                .flatten();
            let longest =
                pair.iter().flatten().map(|name| name.text.len()).max().unwrap_or(0);
            let each = 1 + (longest + texts.map(|it| it.text.len()).sum::<usize>()) / 128;
            self.weight = self.weight.saturating_add(
                pair[0].len().saturating_mul(pair[1].len()).saturating_mul(each),
            );
            if self.weight > MAX_STATES {
                let message = format!(
                    "This graph passes the limit of {}.",
                    count(MAX_STATES, "edge")
                );
                return Diagnostic::error(cursor.previous(), message).fail();
            }
            for (from, to) in pair[0]
                .iter()
                .flat_map(|from| pair[1].iter().map(move |to| (from, to)))
            {
                self.edges.push(Edge {
                    from: from.clone(),
                    to: to.clone(),
                    attributes: attributes.clone(),
                });
            }
        }
        for name in stops.iter().flatten().filter(|_| stops.len() == 1) {
            let node = self.nodes.entry(name.text.clone()).or_default();
            node.is_double_circle = attributes.is_double_circle.or(node.is_double_circle);
            node.has_two_outlines = attributes.has_two_outlines.or(node.has_two_outlines);
            node.is_idle |= attributes.is_idle;
        }
        Ok(stops.concat())
    }

    fn stop(&mut self, cursor: &mut Cursor, defaults: &Defaults) -> Fallible<Vec<Name>> {
        if eat_keyword(cursor, "subgraph") || cursor.sees(0, '{') {
            if !cursor.sees(0, '{') {
                identifier(cursor)?;
            }
            return cursor.nested(|cursor| self.block(cursor, defaults.clone()));
        }
        cursor.separated(|cursor| {
            let name = identifier(cursor)?;
            while cursor.eat(':') {
                identifier(cursor)?;
            }
            self.nodes
                .entry(name.text.clone())
                .or_insert_with(|| defaults.node.clone());
            Ok(name)
        })
    }
}

impl Attributes {
    pub fn is_double(&self) -> bool {
        self.has_two_outlines.or(self.is_double_circle) == Some(true)
    }

    fn read(&mut self, cursor: &mut Cursor) -> Fallible<()> {
        while cursor.sees(0, '[') {
            let opener = cursor.advance();
            while cursor.sees_name(0) {
                self.assignment(cursor)?;
                _ = cursor.eat(',') || cursor.eat(';');
            }
            cursor.close(']', opener)?;
        }
        Ok(())
    }

    fn assignment(&mut self, cursor: &mut Cursor) -> Fallible<()> {
        let key = identifier(cursor)?;
        cursor.expect('=', "after the attribute's name")?;
        let value = identifier(cursor)?;
        match key.text.as_str() {
            "label" => self.label = Some(value),
            "message" => self.message = Some(value),
            "participant" => self.participant = Some(value),
            "shape" => self.is_double_circle = Some(value.text == "doublecircle"),
            "peripheries" => self.has_two_outlines = Some(value.text == "2"),
            "class" => self.is_idle = value.text == "idle",
            _ => {}
        }
        Ok(())
    }
}

fn eat_keyword(cursor: &mut Cursor, keyword: &str) -> bool {
    cursor.word(0).eq_ignore_ascii_case(keyword) && cursor.eat_kind(Kind::Word)
}

/// A word, a number, or quoted strings joined by `+`.
fn identifier(cursor: &mut Cursor) -> Fallible<Name> {
    let start = cursor.span();
    if cursor.sees(0, '<') {
        let error = Diagnostic::error(start, "Rendez does not support HTML-like labels.");
        return error
            .hint("Write the text in quotes, as in `label=\"A->B:m\"`.")
            .fail();
    }
    let mut text = String::new();
    for sign in ['-', '.'] {
        text.extend(cursor.eat(sign).then_some(sign));
    }
    text += &cursor.name("a name")?.text;
    loop {
        let touches = |span: Span| cursor.previous().end == span.start;
        if cursor.sees(0, '.')
            && touches(cursor.span())
            && cursor.peek(1).kind == Kind::Word
        {
            text.push('.');
        } else if !(cursor.sees(0, '+') && cursor.peek(1).kind == Kind::Quoted) {
            break;
        }
        cursor.advance();
        text += &cursor.name("a name")?.text;
    }
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&rarr;", "→"), ("&amp;", "&")];
    Ok(Name::new(
        entities
            .iter()
            .fold(text, |text, (entity, meaning)| text.replace(entity, meaning)),
        cursor.since(start),
    ))
}
