//! What the editor needs from the lexer. It looks only at neighbouring tokens, so it
//! works on broken text.

use super::notation::{Lifted, SOFT_KEYWORDS, Tokens};
use crate::base::diagnostic::Span;
use crate::syntax::Format;
use crate::syntax::lexer::{Kind, Lexer, Token, normalized};
use crate::syntax::sequence::{self, Highlight, Remarks};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenClass {
    Comment,
    Keyword,
    Role,
    Label,
    Name,
    Literal,
    Operator,
}

pub fn keywords(format: Format) -> &'static [&'static str] {
    match format {
        Format::Rdv => &[
            "protocol",
            "system",
            "implements",
            "with",
            "type",
            "def",
            "process",
            "automaton",
            "initial",
            "final",
            "idle",
            "rec",
            "μ",
            "end",
            "new",
            "ν",
            "in",
            "int",
            "bool",
            "string",
            "true",
            "false",
            "claim",
            "dual",
            "use",
            "subtyping",
            "if",
            "then",
            "else",
            "and",
            "or",
            "not",
            "mu",
            "service",
            "accept",
            "request",
            "lin",
            "const",
            "for",
            "picks",
            "where",
        ],
        Format::Scribble => &[
            "module", "import", "type", "data", "sig", "as", "global", "aux", "protocol",
            "role", "from", "to", "choice", "at", "or", "rec", "continue", "do", "par",
            "and",
        ],
        Format::MpstkGlobal | Format::MpstkContext => {
            &["rec", "μ", "end", "Int", "Bool", "Str", "Unit"]
        }
        Format::Mermaid => sequence::mermaid::KEYWORDS,
        Format::Plantuml => &sequence::plantuml::KEYWORDS,
        Format::Markdown => &[],
        Format::Kmc => &["rec", "end", "outputs", "state", "graph", "marking"],
        Format::Sprout => &[
            "Initial",
            "state",
            "register",
            "assignments",
            "Final",
            "states",
            "True",
            "False",
            "and",
            "or",
            "not",
        ],
        Format::Dot => {
            &["strict", "digraph", "subgraph", "graph", "node", "edge", "label", "shape"]
        }
    }
}

pub fn highlight(source: &str, format: Format) -> Vec<(Span, TokenClass)> {
    if format.is_for_diagrams() {
        return highlight_diagrams(source, format);
    }
    let (comments, tokens): (Vec<Token>, Vec<Token>) = Lexer::new(source, format)
        .partition(|token| matches!(token.kind, Kind::Comment | Kind::UnclosedComment));
    let mut classes: Vec<(Span, TokenClass)> = comments
        .iter()
        .map(|token| (token.span, TokenClass::Comment))
        .collect();
    let Lifted { tokens, members, indices } = match format {
        Format::Rdv => Tokens { source, all: &tokens }.lift_indices(),
        _ => Lifted { tokens, ..Lifted::default() },
    };
    classes.extend(indices.iter().filter_map(|token| index_class(source, token)));
    let is_soft_keyword = |at: usize| {
        format == Format::Rdv && Tokens { source, all: &tokens }.is_soft_keyword(at)
    };
    // Whether each open brace holds a list of labels.
    let mut braces: Vec<bool> = Vec::new();
    // Whether this is within the braces of `p -> {q, r} : m`, and where the last ones
    // closed.
    let (mut lists_receivers, mut receivers_end) = (false, None);
    for (at, token) in tokens.iter().enumerate() {
        let near =
            |offset: isize| at.checked_add_signed(offset).and_then(|at| tokens.get(at));
        let kind = |offset: isize| near(offset).map_or(Kind::End, |token| token.kind);
        let word = |offset: isize| {
            near(offset).map_or_else(Default::default, |neighbour| {
                normalized(&source[neighbour.span.start..neighbour.span.end])
            })
        };
        let is_arrow =
            |offset: isize| matches!(kind(offset), Kind::Arrow | Kind::BothWays);
        let is_sort = matches!(&*word(0), "int" | "bool" | "string" | "nat" | "real")
            && (!matches!(kind(-2), Kind::Word | Kind::Symbol(']')) || word(-2) == "lin");
        let starts_label = matches!(kind(-1), Kind::Symbol('!' | '?')) && !is_sort
            || (kind(-1) == Kind::Symbol(':')
                && (is_arrow(-3) || receivers_end.is_some_and(|end| end + 2 == at)));
        let is_keyword = keywords(format).iter().any(|keyword| match format {
            Format::Dot => word(0).eq_ignore_ascii_case(keyword),
            _ => word(0) == *keyword && !SOFT_KEYWORDS.contains(keyword),
        });
        let is_late = matches!(&*word(0), "service" | "accept" | "request" | "lin");
        let is_spaced = near(1).is_some_and(|next| next.span.start > token.span.end);
        let precedes_its_operand = match (&*word(0), kind(1)) {
            ("lin", Kind::Word | Kind::Symbol('!' | '?' | '+' | '(')) => is_spaced,
            (_, Kind::Word | Kind::Quoted) => {
                matches!(kind(2), Kind::Symbol(':' | '(' | '['))
                    && !matches!(&*word(1), "else" | "in")
            }
            _ => false,
        };
        let class = match (token.kind, format) {
            (Kind::Symbol('{'), _) => {
                lists_receivers = format == Format::Rdv && is_arrow(-1);
                braces
                    .push(starts_label || is_arrow(-2) || kind(-1) == Kind::Symbol('+'));
                continue;
            }
            (Kind::Symbol('}'), _) => {
                receivers_end = std::mem::take(&mut lists_receivers).then_some(at);
                braces.pop();
                continue;
            }
            (Kind::Symbol('(' | ')' | '[' | ']' | ',' | ';'), _) => continue,
            (Kind::Quoted | Kind::UnclosedQuote | Kind::Annotation, _) => {
                TokenClass::Literal
            }
            (Kind::Word, Format::Scribble | Format::Dot) if is_keyword => {
                TokenClass::Keyword
            }
            (Kind::Word, Format::Dot) => TokenClass::Name,
            (Kind::Word, Format::Scribble)
                if matches!(&*word(-1), "from" | "to" | "at" | "role") =>
            {
                TokenClass::Role
            }
            (Kind::Word, Format::Scribble)
                if matches!(kind(-1), Kind::Symbol('{' | '}' | ';')) =>
            {
                TokenClass::Label
            }
            // These words are keywords only in front of a name, or for `lin` a type.
            (Kind::Word, Format::Rdv) if is_late && precedes_its_operand => {
                TokenClass::Keyword
            }
            (Kind::Word, _) if lists_receivers => TokenClass::Role,
            (Kind::Word, _) if members.binary_search(&token.span.start).is_ok() => {
                TokenClass::Role
            }
            (Kind::Word, _) if starts_label => TokenClass::Label,
            (Kind::Word, _) if is_soft_keyword(at) => TokenClass::Keyword,
            (Kind::Word, _) if word(1) == "picks" && is_soft_keyword(at + 1) => {
                TokenClass::Role
            }
            (Kind::Word, _)
                if braces.last() == Some(&true)
                    && !matches!(kind(1), Kind::Symbol('!' | '?'))
                    && matches!(kind(-1), Kind::Symbol('{' | ',')) =>
            {
                TokenClass::Label
            }
            (Kind::Word, _)
                if is_arrow(1)
                    || is_arrow(-1)
                    || matches!(kind(1), Kind::Symbol('!' | '?'))
                        && kind(2) != Kind::Symbol('=')
                        && !matches!(&*word(0), "then" | "else" | "in") =>
            {
                TokenClass::Role
            }
            (Kind::Word, _)
                if kind(-1) == Kind::Symbol('@')
                    || (kind(-1), kind(1)) == (Kind::Symbol('['), Kind::Symbol(']')) =>
            {
                TokenClass::Role
            }
            (Kind::Word, _)
                if !braces.is_empty()
                    && kind(1) == Kind::Symbol('=')
                    && kind(2) != Kind::Symbol('=') =>
            {
                TokenClass::Role
            }
            (Kind::Word, _) if is_keyword && !is_late => TokenClass::Keyword,
            (Kind::Word, _) if word(0).bytes().all(|byte| byte.is_ascii_digit()) => {
                TokenClass::Literal
            }
            (Kind::Word, _) => TokenClass::Name,
            _ => TokenClass::Operator,
        };
        classes.push((token.span, class));
    }
    classes.sort_by_cached_key(|(span, _)| *span);
    classes
}

/// The class of a token in an index, such as that of `w[i in 1..n]`.
fn index_class(source: &str, token: &Token) -> Option<(Span, TokenClass)> {
    let class = match (token.kind, &source[token.span.start..token.span.end]) {
        (Kind::Symbol('(' | ')' | '[' | ']'), _) => return None,
        (Kind::Word, "in") => TokenClass::Keyword,
        (Kind::Word, word) if word.parse::<u64>().is_ok() => TokenClass::Literal,
        (Kind::Word, _) => TokenClass::Name,
        _ => TokenClass::Operator,
    };
    Some((token.span, class))
}

/// What a word means in a diagram depends on its line, so its reader says.
fn highlight_diagrams(source: &str, format: Format) -> Vec<(Span, TokenClass)> {
    let mut remarks = Remarks::default();
    sequence::parse(source, format, &mut remarks);
    remarks.highlights.retain(|(span, _)| span.start < span.end);
    remarks.highlights.sort_by_cached_key(|(span, _)| *span);
    remarks.highlights.dedup();
    let class = |part: Highlight| match part {
        Highlight::Comment => TokenClass::Comment,
        Highlight::Keyword => TokenClass::Keyword,
        Highlight::Participant => TokenClass::Role,
        Highlight::Arrow => TokenClass::Operator,
        Highlight::Label => TokenClass::Label,
    };
    remarks
        .highlights
        .into_iter()
        .map(|(span, part)| (span, class(part)))
        .collect()
}

/// `source` with more items after it. Its last `;`, which was optional, is supplied.
pub fn append(source: &str, items: &str) -> String {
    let last = Lexer::new(source, Format::Rdv)
        .filter(|token| token.kind != Kind::Comment)
        .last();
    let (code, comments) =
        source.trim_end().split_at(last.map_or(0, |token| token.span.end));
    let is_closed = last.is_none_or(|token| token.kind == Kind::Symbol(';'));
    format!("{code}{}{comments}\n\n{items}", if is_closed { "" } else { ";" })
}

#[test]
fn dot_is_highlighted_by_its_own_tokens() {
    use TokenClass::{Comment, Keyword, Literal, Name, Operator};
    let source = "DiGraph { ⊥ -> -.5 [label=<<b>\"</b>>] # a\n \"open";
    let classes = highlight(source, Format::Dot).into_iter();
    let (texts, classes): (Vec<&str>, Vec<TokenClass>) = classes
        .map(|(span, class)| (&source[span.start..span.end], class))
        .unzip();
    assert_eq!(texts.join("|"), "DiGraph|⊥|->|-.5|label|=|<<b>\"</b>>|# a|\"open");
    assert_eq!(
        classes,
        [Keyword, Name, Operator, Name, Keyword, Operator, Literal, Comment, Literal]
    );
}

#[test]
fn words_are_highlighted_by_where_they_stand() {
    let words = |source: &'static str, wanted: TokenClass| {
        let tokens = highlight(source, Format::Rdv)
            .into_iter()
            .filter(|token| token.1 == wanted);
        Vec::from_iter(tokens.map(|(span, _)| &source[span.start..span.end])).join(" ")
    };
    for (source, keywords, roles, labels) in [
        ("mu t . p -> {q, r} : m . t", "mu", "p q r", "m"),
        ("p -> q { a : end, b : 0 }", "end", "p q", "a b"),
        ("type S = &{ add : ?int . ⊕{ ok : end } };", "type int end", "", "add ok"),
        ("service a : lin ?int;", "service lin int", "", ""),
        ("!accept a(x) . x?accept | request a[p](y)", "accept request", "x p", "accept"),
        ("service -> lin : request(accept)", "", "service lin", "request"),
        ("claim C = S dual T;", "claim dual", "", ""),
        ("claim C = G == H;", "claim", "", ""),
        ("if n < 3 then x ◁ low else x ◁ high", "if then else", "x x", "low high"),
        (
            "const n = 2; for || i in 1..n { w[i] -> w[0] : m }",
            "const for in",
            "w w[0]",
            "m",
        ),
        (
            "w[1] picks x : bool . p -> q : m(y : 0..3 where y > 1)",
            "picks bool where",
            "w[1] p q",
            "m",
        ),
        (
            "system A { w[i in 1..n] = if i == 1 then m[i]!a; }",
            "system in if then",
            "w m",
            "a",
        ),
        ("R(w[1], p) . p -> { w[2] } : m", "", "w[1] p w[2]", "m"),
        ("process P = s[w[1]][m]!go", "process", "w[1] m", "go"),
        (
            "protocol const = for -> where : picks . for . where . rec where . const",
            "protocol rec",
            "for where",
            "picks",
        ),
    ] {
        let found = [TokenClass::Keyword, TokenClass::Role, TokenClass::Label]
            .map(|class| words(source, class));
        assert_eq!(found, [keywords, roles, labels], "{source}");
    }
}
