//! The user's names in LaTeX. They keep their characters, and the preamble gives each one
//! outside ASCII a stand-in, for when the engine or the font lacks it.

use std::fmt::Write;

use super::{Drawn, Excess};
use crate::base::normal_form::NormalForm::{Nfd, Nfkd};

/// The most characters in a name or a message.
pub const LONGEST: usize = 200;

const STAND_IN: &str = r##"
% A character that the font lacks is built from others, or shown as its code. For other
% scripts, use lualatex, and name a font that has them here with \setmainfont.
\ifPDFTeX
  \newcommand\standin[3]{\ifcsname u8:\detokenize{#1}\endcsname\else
    \DeclareUnicodeCharacter{#2}{#3}\fi}
\else
  \newcommand\standin[3]{\AtBeginDocument{\iffontchar\font"#2 \else\catcode"#2=\active
    \begingroup\lccode`\~="#2 \lowercase{\endgroup\protected\def~}{#3}\fi}}
\fi
"##;

/// The names that LaTeX has for the letters from `α` to `ω`, and from `Α` to `Ω`. A name
/// of one letter is the Latin letter of the same shape.
const GREEK: [&str; 2] = [
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi \
     rho varsigma sigma tau upsilon varphi chi psi omega",
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P S Sigma T Upsilon Phi X Psi \
     Omega",
];

const SYMBOLS: &str = "⊥bot ⊤top ⊕oplus ⊗otimes ∅emptyset ∞infty ∀forall ∃exists ∈in \
    ∧wedge ∨vee ∪cup ∩cap ≤leq ≥geq ≠neq ↔leftrightarrow ⇒Rightarrow ∥parallel ✓surd";

/// About the width of `text` in a label, in centimetres.
pub fn width(text: &str) -> f64 {
    let width = |character| if is_shown_as_code(character) { 0.75 } else { 0.17 };
    text.chars().map(width).sum()
}

/// The width of `text` in Latin Modern of 9 points, in centimetres, rounded up.
pub fn measure(text: &str) -> f64 {
    const EM: f64 = 0.326;
    let ems = |character| match character {
        'i' | 'l' | ',' | '.' | ';' | '!' | '\'' | '|' | '[' | ']' => 0.28,
        ' ' | 'f' | 'j' | '-' => 0.335,
        'r' | 's' | 't' | 'I' | '(' | ')' | ':' => 0.395,
        'c' | 'e' | 'z' => 0.445,
        'a' | 'g' | 'o' | '?' | '0'..='9' => 0.5,
        'm' => 0.835,
        'w' => 0.725,
        'a'..='z' => 0.556,
        'M' | 'W' | '→' | '%' => 1.03,
        _ if is_shown_as_code(character) => 2.3,
        _ => 0.79,
    };
    EM * text.chars().map(ems).sum::<f64>()
}

/// The length of `picture`, with each character counted as what may stand in for it.
pub fn weight(picture: &str) -> usize {
    picture
        .chars()
        .map(|character| if character.is_ascii() { 1 } else { stand_in(character).len() })
        .sum()
}

pub fn escape(text: &str) -> Drawn {
    if text.chars().count() > LONGEST {
        return Err(Excess::Text(text.to_owned()));
    }
    let escape = |character: char| match character {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        '"' => r"\textquotedbl{}".to_owned(),
        '\'' => r"\textquotesingle{}".to_owned(),
        '`' => r"\textasciigrave{}".to_owned(),
        // These would join a neighbour in a ligature.
        '-' | ',' => format!("{character}{{}}"),
        '→' => r"$\to$".to_owned(),
        'α'..='ω' => stand_in(character),
        // LuaTeX takes these for bad input.
        '\u{fffd}'..='\u{ffff}' => stand_in(character),
        _ if character.is_control() => " ".to_owned(),
        _ => character.to_string(),
    };
    Ok(text.chars().map(escape).collect())
}

/// The lines of the preamble that `body` needs for its characters.
pub fn stand_ins(body: &str) -> String {
    let mut characters: Vec<char> =
        body.chars().filter(|character| !character.is_ascii()).collect();
    characters.sort_unstable();
    characters.dedup();
    let mut text =
        if characters.is_empty() { "" } else { STAND_IN.trim_start() }.to_owned();
    for character in characters {
        _ = writeln!(
            text,
            r"\standin{{{character}}}{{{:04X}}}{{{}}}",
            character as u32,
            stand_in(character)
        );
    }
    text
}

fn is_shown_as_code(character: char) -> bool {
    character > '\u{17f}' && character != '→' && built(character).is_none()
}

fn stand_in(character: char) -> String {
    built(character)
        .unwrap_or_else(|| format!(r"{{\tiny\ttfamily[{:04X}]}}", character as u32))
}

/// `character`, made of what every LaTeX has.
fn built(character: char) -> Option<String> {
    let greek = |names: &str, first: char| {
        let name = names.split(' ').nth(character as usize - first as usize)?;
        Some(if name.len() == 1 { name.to_owned() } else { format!("$\\{name}$") })
    };
    let plain = || {
        Nfkd.of(&character.to_string())
            .chars()
            .next()
            .filter(char::is_ascii_alphanumeric)
    };
    match character {
        'α'..='ω' => greek(GREEK[0], 'α'),
        'Α'..='Ω' => greek(GREEK[1], 'Α'),
        '₀'..='ₜ' => Some(format!(r"\textsubscript{{{}}}", plain()?)),
        '⁰'..='ⁿ' => Some(format!(r"\textsuperscript{{{}}}", plain()?)),
        _ => match SYMBOLS.split(' ').find_map(|symbol| symbol.strip_prefix(character)) {
            Some(name) => Some(format!("$\\{name}$")),
            None => accented(character),
        },
    }
}

/// A Latin letter with its marks, of which Vietnamese has two at once.
fn accented(character: char) -> Option<String> {
    let decomposed = Nfd.of(&character.to_string());
    let mut parts = decomposed.chars();
    let letter = parts.next().filter(char::is_ascii_alphabetic)?;
    let (mut top, mut marks) = (letter.to_string(), Vec::new());
    // `\accent` takes a single glyph, so the marks above go on first.
    for mark in parts {
        let accent = match mark {
            '\u{300}' => "`",
            '\u{301}' => "'",
            '\u{302}' => "^",
            '\u{303}' => "~",
            '\u{304}' => "=",
            '\u{306}' => "u",
            '\u{307}' => ".",
            '\u{308}' => "\"",
            '\u{30a}' => "r",
            '\u{30c}' => "v",
            _ => {
                marks.push(mark);
                continue;
            }
        };
        top = if top.len() == 1 {
            format!(r"\{accent}{{{top}}}")
        } else {
            over(&top, &format!(r"\{accent}{{}}"), "-1.15ex")
        };
    }
    marks.into_iter().rev().try_fold(top, |base, mark| match mark {
        '\u{309}' => Some(over(&base, r"\tiny\textquoteright", "-0.5ex")),
        '\u{31b}' => {
            let rise = format!(r"\dimexpr\fontcharht\font`{letter}-0.1ex");
            Some(format!(r"{base}\kern-0.15em\raisebox{{{rise}}}{{\scriptsize,}}"))
        }
        '\u{323}' => Some(format!(r"\d{{{base}}}")),
        '\u{331}' => Some(format!(r"\b{{{base}}}")),
        _ => None,
    })
}

/// `mark` centred above `base`, and moved up by `gap`.
fn over(base: &str, mark: &str, gap: &str) -> String {
    let raised = format!(r"\raisebox{{\dimexpr\ht0{gap}}}{{\makebox[\wd0]{{{mark}}}}}");
    format!(r"{{\sbox0{{{base}}}\makebox[0pt][l]{{{raised}}}{base}}}")
}
