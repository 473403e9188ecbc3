//! Finds the notation of parameters among a document's tokens: participants with indices,
//! constants, and the words that are keywords only in some places. Like the rest of the
//! highlighting, it looks at neighbouring tokens, and so works on broken text.

use std::borrow::Cow;

use crate::base::diagnostic::Span;
use crate::syntax::Format;
use crate::syntax::lexer::{Kind, Lexer, Token, normalized};

/// The words that are names wherever a name could stand.
pub const SOFT_KEYWORDS: [&str; 5] = ["const", "for", "picks", "where", "with"];

/// The words after which a name may come.
const BEFORE_NAMES: &str = "protocol system implements type def process claim const \
    initial final idle rec mu μ new ν in dual if then else and or not for picks where";

/// A `const` item.
#[derive(Debug, Clone, PartialEq)]
pub struct WrittenConstant {
    pub name: String,
    pub expression: Span,
    /// Where the item ends.
    pub end: usize,
}

/// The tokens of a text, without its comments.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    pub source: &'a str,
    pub all: &'a [Token],
}

/// The tokens of a text, with those of the participants' indices set aside.
#[derive(Default)]
pub struct Lifted {
    pub tokens: Vec<Token>,
    /// Where the participants with indices start, in order. The token of one whose
    /// indices are numbers covers them too, and any other covers just the name.
    pub members: Vec<usize>,
    /// The tokens of the indices that are not numbers.
    pub indices: Vec<Token>,
}

pub fn constants(source: &str) -> Vec<WrittenConstant> {
    let is_code = |token: &Token| token.kind != Kind::Comment;
    let all = Vec::from_iter(Lexer::new(source, Format::Rdv).filter(is_code));
    let tokens = Tokens { source, all: &all };
    let constant = |at: usize| {
        let is_last = |kind| matches!(kind, Kind::Symbol(';') | Kind::End);
        let stop = (at + 3..)
            .find(|stop| is_last(tokens.kind(*stop)) || tokens.starts_item(*stop))
            .filter(|stop| *stop > at + 3 && is_last(tokens.kind(*stop)))?;
        let expression = all[at + 3].span.to(all[stop - 1].span);
        let end = all.get(stop).map_or(expression.end, |last| last.span.end);
        Some(WrittenConstant { name: tokens.word(at + 1).into(), expression, end })
    };
    (0..all.len())
        .filter(|at| tokens.word(*at) == "const" && tokens.starts_item(*at))
        .filter_map(constant)
        .collect()
}

impl<'a> Tokens<'a> {
    fn kind(self, at: usize) -> Kind {
        self.all.get(at).map_or(Kind::End, |token| token.kind)
    }

    fn before(self, at: usize) -> Kind {
        self.kind(at.wrapping_sub(1))
    }

    fn word(self, at: usize) -> Cow<'a, str> {
        let text = |token: &Token| &self.source[token.span.start..token.span.end];
        normalized(self.all.get(at).map_or("", text))
    }

    fn is_name(self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Word | Kind::Quoted)
    }

    fn starts_item(self, at: usize) -> bool {
        let is_head = match &*self.word(at) {
            "const" | "claim" => self.kind(at + 2) == Kind::Symbol('='),
            word => matches!(word, "protocol" | "system" | "type" | "def" | "process"),
        };
        is_head && self.is_name(at + 1)
    }

    /// Whether the token at `at` is one of [`SOFT_KEYWORDS`], and is a keyword there.
    pub fn is_soft_keyword(self, at: usize) -> bool {
        let follows_operand = || match self.before(at) {
            Kind::Word => !BEFORE_NAMES.split(' ').any(|word| word == self.word(at - 1)),
            kind => matches!(kind, Kind::Quoted | Kind::Symbol(')' | '}')),
        };
        match &*self.word(at) {
            "const" => self.starts_item(at),
            "for" => {
                let has_joint =
                    matches!(self.kind(at + 1), Kind::DoubleBar | Kind::Symbol('+'));
                let variable = at + 1 + usize::from(has_joint);
                self.is_name(variable) && self.word(variable + 1) == "in"
            }
            "picks" => {
                self.is_name(at.wrapping_sub(1))
                    && self.is_name(at + 1)
                    && self.kind(at + 2) == Kind::Symbol(':')
            }
            "with" => {
                self.is_name(at.wrapping_sub(1))
                    && self.before(at - 1) == Kind::Symbol('=')
                    && self.kind(at + 1) == Kind::Symbol('{')
            }
            "where" => {
                let starts_expression = self.is_name(at + 1)
                    || matches!(self.kind(at + 1), Kind::Symbol('(' | '-' | '¬'));
                follows_operand() && starts_expression
            }
            _ => false,
        }
    }

    /// Sets the indices aside, so that `w[i]` has the neighbours that `w` would have.
    pub fn lift_indices(self) -> Lifted {
        let (mut lifted, mut at) = (Lifted::default(), 0);
        // In a process, `s[p]` is an endpoint.
        let mut is_process = false;
        // For each open bracket, whether it holds arguments or receivers.
        let mut lists: Vec<bool> = Vec::new();
        while let Some(&token) = self.all.get(at) {
            if self.starts_item(at) {
                is_process = matches!(&*self.word(at), "def" | "process");
            }
            is_process |= matches!(&*self.word(at), "new" | "ν") && self.is_name(at + 1);
            match token.kind {
                Kind::Symbol('(') => lists.push(true),
                Kind::Symbol('{') => lists.push(self.before(at) == Kind::Arrow),
                Kind::Symbol(')' | '}') => _ = lists.pop(),
                _ => {}
            }
            let end = self.after_indices(at + 1);
            let is_member = end > at + 1
                && self.is_name(at)
                && (matches!(self.before(at), Kind::Symbol('[' | '@'))
                    || !is_process
                        && self.is_party(at, end, lists.last() == Some(&true)));
            lifted.tokens.push(token);
            if is_member {
                self.lift(at, end, &mut lifted);
            }
            at = if is_member { end } else { at + 1 };
        }
        lifted
    }

    fn lift(self, name: usize, end: usize, lifted: &mut Lifted) {
        let is_number = |at: usize| {
            matches!(self.kind(at), Kind::Symbol('[' | ']'))
                || self.word(at).bytes().all(|byte| byte.is_ascii_digit())
        };
        lifted.members.push(self.all[name].span.start);
        match lifted.tokens.last_mut().filter(|_| (name + 1..end).all(is_number)) {
            Some(token) => token.span.end = self.all[end - 1].span.end,
            None => lifted.indices.extend(&self.all[name + 1..end]),
        }
    }

    /// Whether the name at `at`, whose brackets go on until `end`, is a participant.
    /// Otherwise it has a payload, as in `p -> q [int]` or `m[int]`.
    fn is_party(self, at: usize, end: usize, is_listed: bool) -> bool {
        match (self.before(at), self.kind(end)) {
            (_, Kind::Arrow | Kind::BothWays | Kind::Symbol('!' | '?' | '=')) => true,
            (Kind::Arrow | Kind::BothWays, next) => {
                matches!(next, Kind::Symbol(':' | '{' | '(' | '<'))
            }
            (Kind::Symbol('='), Kind::Symbol(':')) => true,
            (_, Kind::Symbol('+')) => self.kind(end + 1) == Kind::Symbol('{'),
            (Kind::Symbol('(' | '{' | ','), Kind::Symbol(',' | ')' | '}')) => is_listed,
            _ => self.word(end) == "picks",
        }
    }

    /// Where the indices that start at `at` end.
    fn after_indices(self, mut at: usize) -> usize {
        let stops = |at: &usize| {
            matches!(self.kind(*at), Kind::End | Kind::Symbol('[' | ']' | ';'))
        };
        while self.kind(at) == Kind::Symbol('[') {
            match (at + 1..).find(stops) {
                Some(stop) if self.kind(stop) == Kind::Symbol(']') => at = stop + 1,
                _ => break,
            }
        }
        at
    }
}

#[test]
fn each_constant_is_found_with_its_expression() {
    let source = "const n = 3; // const m = 1;\nprotocol const = p -> q : const;
        const = 1; const e = ; const f = 1 const k = n * 2";
    let found =
        constants(source)
            .into_iter()
            .map(|WrittenConstant { name, expression, end }| {
                format!(
                    "{name}|{}|{}",
                    &source[expression.start..expression.end],
                    end - expression.end
                )
            });
    assert_eq!(Vec::from_iter(found), ["n|3|1", "k|n * 2|0"]);
}
