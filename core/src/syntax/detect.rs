//! Tells from a text alone which format it is written in.

use super::Format;
use super::lexer::{Kind, Lexer, normalized};
use super::sequence::{self, mermaid, plantuml};

/// How many tokens at the start of a text are looked at.
const OPENING_TOKENS: usize = 400;

/// This many tokens are enough to recognise a file of the k-MC checker, or of Sprout.
const KMC_OPENING_TOKENS: usize = 4;

impl Format {
    /// The format that the start of `source` is written in. Text that fits several is
    /// Rendez's own, unless it has mpstk's `μ(t)`.
    pub fn detect(source: &str) -> Format {
        if mermaid::starts_diagram(source) {
            return Format::Mermaid;
        }
        if plantuml::starts_diagram(source) {
            return Format::Plantuml;
        }
        if sequence::has_diagram(source) {
            return Format::Markdown;
        }
        let kmc = opening(source, Format::Kmc, KMC_OPENING_TOKENS);
        if kmc.iter().take(3).eq(["Initial", "state", ":"]) {
            return Format::Sprout;
        }
        if matches!(
            kmc.iter().map(String::as_str).collect::<Vec<_>>()[..],
            [".", "outputs", ..]
                | [_, ":", "rec" | "{" | "end", ..]
                | [_, ":", _, "!" | "?"]
        ) {
            return Format::Kmc;
        }
        let opening = |source, format| opening(source, format, OPENING_TOKENS);
        let scribble = opening(source, Format::Scribble);
        let hashed = opening(source, Format::MpstkGlobal);
        let has_hash_comment =
            opening(source, Format::Rdv).iter().any(|token| token == "#");
        let scribble: Vec<&str> = scribble.iter().map(String::as_str).collect();
        let hashed: Vec<&str> = hashed.iter().map(String::as_str).collect();
        let is_dot = |word: &str| {
            ["digraph", "graph", "strict"]
                .iter()
                .any(|keyword| word.eq_ignore_ascii_case(keyword))
        };
        match (&scribble[..], &hashed[..]) {
            (_, [_, "->" | "<->", ..])
                if !has_hash_comment && !has_mpstk_loop(&hashed) =>
            {
                Format::Rdv
            }
            (_, ["protocol", _, "(", rest @ ..]) if has_parameters(rest) => Format::Rdv,
            (
                [
                    "module" | "import" | "global" | "aux" | "explicit" | "nested"
                    | "local" | "timed" | "data" | "sig",
                    ..,
                ],
                _,
            )
            | (["type", "<", ..] | ["protocol", _, "(" | "<", ..], _) => Format::Scribble,
            (_, [first, ..]) if is_dot(first) => Format::Dot,
            (_, [_, "[", _, "]", ":", ..]) => Format::MpstkContext,
            (
                _,
                ["protocol" | "system" | "type" | "def" | "process", ..]
                | ["const", _, "=", ..]
                | ["service", _, ":", ..],
            ) => Format::Rdv,
            _ if has_hash_comment => Format::MpstkGlobal,
            _ if has_mpstk_loop(&hashed)
                && first_error_offset(source, Format::MpstkGlobal)
                    >= first_error_offset(source, Format::Rdv) =>
            {
                Format::MpstkGlobal
            }
            _ => Format::Rdv,
        }
    }
}

/// Where the first diagnostic starts when `source` is read as `format`. Lecture slides
/// write `μ(t)` as mpstk does, so the format that reads further decides between the two.
fn first_error_offset(source: &str, format: Format) -> usize {
    let mut diagnostics = Vec::new();
    super::parse(source, format, &super::Settings::default(), &mut diagnostics);
    diagnostics
        .iter()
        .map(|diagnostic| diagnostic.label.span.start)
        .min()
        .unwrap_or(usize::MAX)
}

/// Whether the tokens after `protocol G(` are Rendez's parameters, and not Scribble's
/// `role A, role B) {`.
fn has_parameters(tokens: &[&str]) -> bool {
    let after = tokens.windows(2).find(|pair| matches!(pair, [")", "=" | "{"]));
    after.map_or(!matches!(tokens, [] | ["role", ..]), |pair| pair[1] == "=")
}

fn has_mpstk_loop(tokens: &[&str]) -> bool {
    tokens
        .windows(4)
        .any(|window| matches!(window, [before, "μ" | "rec", "(", _] if *before != ":"))
        || matches!(tokens, ["μ" | "rec", "(", ..])
}

/// The first tokens of `source` when it is read as `format`.
fn opening(source: &str, format: Format, count: usize) -> Vec<String> {
    let tokens = Lexer::new(source, format)
        .filter(|token| token.kind != Kind::Comment)
        .take(count);
    let text = tokens.map(|token| match token.kind {
        Kind::Word => normalized(&source[token.span.start..token.span.end]).into_owned(),
        Kind::Symbol(symbol) => symbol.to_string(),
        Kind::Arrow => "->".to_owned(),
        Kind::BothWays => "<->".to_owned(),
        _ => String::new(),
    });
    text.collect()
}
