//! Splits text into tokens. Most formats differ only in their comments and share one set
//! of rules, while DOT's are in [`dot`]. The lexer never fails: what it cannot read
//! becomes a token that the parser reports.

pub mod dot;

use std::borrow::Cow;

use self::dot::Rules;
use super::Format;
use crate::base::diagnostic::Span;
use crate::base::normal_form::NormalForm::{Nfc, Nfkc};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An identifier, a keyword or a number.
    Word,
    Quoted,
    Comment,
    /// In Scribble, `@` and the quoted text after it.
    Annotation,
    /// Punctuation, with each pasted look-alike mapped to its ASCII form.
    Symbol(char),
    Arrow,
    BothWays,
    DoubleBar,
    UnclosedComment,
    UnclosedQuote,
    End,
}

#[derive(Debug, Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    source: &'a str,
    format: Format,
    at: usize,
    /// Whether one `/* … */` may stand inside another.
    nests_comments: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str, format: Format) -> Self {
        Lexer {
            source,
            format,
            at: 0,
            nests_comments: format == Format::Kmc,
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn skip_while(&mut self, keep: impl Fn(char) -> bool) {
        // Most text is ASCII, which needs no decoding.
        while let Some(byte) =
            self.source.as_bytes().get(self.at).filter(|byte| byte.is_ascii())
        {
            if !keep(char::from(*byte)) {
                return;
            }
            self.at += 1;
        }
        self.at = self.source.len() - self.rest().trim_start_matches(keep).len();
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.rest().chars().next().filter(|next| plain(*next) == wanted);
        self.at += found.map_or(0, char::len_utf8);
        found.is_some()
    }

    fn kind(&mut self, first: char) -> Kind {
        let has_hash_comments =
            matches!(self.format, Format::MpstkGlobal | Format::MpstkContext);
        match plain(first) {
            '/' if self.eat('/') => self.line_comment(),
            '#' if has_hash_comments => self.line_comment(),
            '-' if self.format == Format::Kmc && self.eat('-') => self.line_comment(),
            '@' if self.format == Format::Scribble && self.annotation() => {
                Kind::Annotation
            }
            '/' if self.eat('*') => self.block_comment(),
            '(' if self.format == Format::Scribble && self.eat('*') => {
                if self.eat(')') {
                    self.line_comment()
                } else {
                    self.nested_comment()
                }
            }
            '"' => self.quoted(first),
            '-' if self.eat('>') => Kind::Arrow,
            '→' => Kind::Arrow,
            '<' if self.rest().starts_with("->") => {
                self.at += 2;
                Kind::BothWays
            }
            '<' if self.eat('|') => Kind::Symbol('!'),
            '|' if self.eat('>') => Kind::Symbol('?'),
            '↔' => Kind::BothWays,
            '|' if self.eat('|') => Kind::DoubleBar,
            '∥' => Kind::DoubleBar,
            _ if starts_word(first) => {
                self.skip_while(continues_word);
                Kind::Word
            }
            symbol => Kind::Symbol(symbol),
        }
    }

    /// Reads the text of an annotation, if one follows the `@`. It stands in single or
    /// double quotes, and may span several lines.
    fn annotation(&mut self) -> bool {
        let mut characters = self.rest().trim_start().chars();
        let is_quote = |character: char| {
            if plain(character) == '"' {
                Some('"')
            } else {
                "'‘’".contains(character).then_some('\'')
            }
        };
        let quote = characters.next().and_then(is_quote);
        let is_closed =
            quote.is_some() && characters.any(|character| is_quote(character) == quote);
        if is_closed {
            self.at = self.source.len() - characters.as_str().len();
        }
        is_closed
    }

    fn line_comment(&mut self) -> Kind {
        self.skip_while(|character| !is_line_end(character));
        Kind::Comment
    }

    /// Reads the rest of a `/* … */` comment. In k-MC's files these nest. If nesting
    /// would leave one open to the end of the text, then this comment and all later ones
    /// end at their first `*/`, as in the other formats.
    fn block_comment(&mut self) -> Kind {
        let nested = self.nests_comments.then(|| nested_length(self.rest())).flatten();
        self.nests_comments = nested.is_some();
        let length = nested.or_else(|| Some(self.rest().find("*/")? + "*/".len()));
        self.at = length.map_or(self.source.len(), |length| self.at + length);
        if length.is_some() { Kind::Comment } else { Kind::UnclosedComment }
    }

    /// Reads the rest of a `(* … *)` comment of nuscr. These nest, and also hold its
    /// pragmas.
    fn nested_comment(&mut self) -> Kind {
        let mut depth = 1usize;
        while let Some(next) = self.rest().chars().next() {
            self.at += next.len_utf8();
            match next {
                '(' if self.eat('*') => depth += usize::from(!self.eat(')')),
                '*' if self.eat(')') => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                return Kind::Comment;
            }
        }
        Kind::UnclosedComment
    }

    fn quoted(&mut self, opener: char) -> Kind {
        let mut characters = self.rest().char_indices();
        while let Some((offset, character)) = characters.next() {
            if character == '\\' && self.format != Format::Scribble {
                characters.next();
            } else if character == '"' || (opener != '"' && plain(character) == '"') {
                self.at += offset + character.len_utf8();
                return Kind::Quoted;
            } else if is_line_end(character) {
                self.at += offset;
                return Kind::UnclosedQuote;
            }
        }
        self.at = self.source.len();
        Kind::UnclosedQuote
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        if self.format == Format::Dot {
            return Rules::Graphviz.token(self.source, &mut self.at);
        }
        self.skip_while(is_space);
        let start = self.at;
        let first = self.rest().chars().next()?;
        self.at += first.len_utf8();
        let kind = self.kind(first);
        Some(Token { kind, span: Span::new(start, self.at) })
    }
}

/// The length of the rest of a nesting `/* … */` comment, where `text` follows its
/// opening. There is none if the comment is never closed.
fn nested_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1usize, 0);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// The character that a pasted symbol stands for.
pub fn plain(character: char) -> char {
    match character {
        _ if character.is_ascii() && character != '&' => character,
        '⟶' | '➝' | '➔' | '⇾' => '→',
        '⟷' | '⇄' => '↔',
        '‖' => '∥',
        '∣' => '|',
        '·' | '⋅' | '∙' | '•' => '.',
        '⊕' | '◁' | '◃' | '⊲' => '!',
        '&' | '▷' | '▹' | '⊳' => '?',
        '∗' | '⋆' => '*',
        '−' | '–' | '‐' | '‑' => '-',
        '⟨' | '\u{2329}' | '\u{3008}' => '<',
        '⟩' | '\u{232a}' | '\u{3009}' => '>',
        '“' | '”' | '„' => '"',
        '∶' => ':',
        '\u{37e}' => ';',
        '！'..='～' => char::from_u32(character as u32 - 0xfee0).unwrap_or(character),
        _ => character,
    }
}

pub fn is_space(character: char) -> bool {
    character.is_whitespace() || is_invisible(character) || character == '\u{1a}'
}

fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{ad}' | '\u{200e}' | '\u{200f}'
    )
}

pub fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn starts_word(character: char) -> bool {
    character.is_alphanumeric()
        || character == '_'
        || unicode_ident::is_xid_start(character)
}

fn continues_word(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || matches!(character, '_' | '\'');
    }
    let is_mark = unicode_ident::is_xid_continue(character) && character != '·';
    is_mark || character.is_alphanumeric() || matches!(character, '′' | '’')
}

/// Whether `text` reads back as one word with this very text.
pub fn is_word(text: &str) -> bool {
    text.starts_with(starts_word)
        && text.chars().all(continues_word)
        && normalized(text) == text
}

/// A word's text in compatibility form, so that ligatures, mathematical italics and the
/// two ways to spell an accent all name the same thing.
pub fn normalized(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return Cow::Borrowed(word);
    }
    Cow::Owned(Nfkc.of(word).replace(['′', '’'], "'"))
}

/// The text between the quotes of a `Quoted` token, with escapes resolved.
pub fn unquoted(token: &str) -> String {
    let mut characters = token.chars();
    characters.next();
    characters.next_back();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        match (character, character == '\\') {
            (_, false) => text.push(character),
            (_, true) => match characters.next() {
                // Graphviz has three ways to end a line.
                Some('n' | 'l' | 'r') => text.push('\n'),
                Some(escaped) if !is_line_end(escaped) => text.push(escaped),
                _ => {}
            },
        }
    }
    composed(&text)
}

/// Composes the accents in `text` (Unicode's NFC), and turns each line end into `\n`.
pub fn composed(text: &str) -> String {
    Nfc.of(&text.replace(is_line_end, "\n"))
}
