//! The user's names as parts of identifiers, and as string literals.
//!
//! A user's name is never a whole identifier. It always follows a prefix that tells its
//! kind, as in `runBuyer` or `send_order`, and no keyword, library or helper has a name
//! of that form. So a name can only clash with another of its own kind, and such clashes
//! are settled here by numbering.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::normal_form::NormalForm::{Nfd, Nfkc};

/// The Latin and Greek letters that are kept once their accents are taken off.
const PLAIN_LETTERS: [RangeInclusive<char>; 3] =
    ['\u{c0}'..='\u{17f}', 'Α'..='Ω', 'α'..='ω'];

/// The letters that are kept as they are: Cyrillic, Hebrew, Arabic, kana, Chinese
/// characters and Hangul. Each compiler has its own version of Unicode, and these are
/// letters in all of them.
const WHOLE_LETTERS: [RangeInclusive<char>; 8] = [
    '\u{400}'..='\u{45f}',
    '\u{5d0}'..='\u{5ea}',
    '\u{621}'..='\u{64a}',
    '\u{3041}'..='\u{3094}',
    '\u{30a1}'..='\u{30fa}',
    '\u{30fc}'..='\u{30fc}',
    '\u{4e00}'..='\u{9fa5}',
    '\u{ac00}'..='\u{d7a3}',
];

const ACCENTS: RangeInclusive<char> = '\u{300}'..='\u{36f}';

/// What follows the prefix in an identifier.
#[derive(Clone)]
pub struct Stem {
    /// As in `TwoWords`.
    pub camel: String,
    /// As in `two_words`.
    pub snake: String,
}

/// A stem for each name, such that no two are alike in either spelling.
pub fn stems(names: impl Iterator<Item = impl AsRef<str>>) -> Vec<Stem> {
    let (mut camels, mut snakes) = (FxHashSet::default(), FxHashSet::default());
    let mut numbers: FxHashMap<String, usize> = FxHashMap::default();
    let mut stems = Vec::new();
    for name in names {
        let words = words(name.as_ref());
        let wanted = Stem {
            camel: words.iter().map(|word| capitalised(word)).collect(),
            snake: words.join("_").to_lowercase(),
        };
        let mut stem = wanted.clone();
        while camels.contains(&stem.camel) || snakes.contains(&stem.snake) {
            let number = numbers.entry(wanted.snake.clone()).or_insert(1);
            *number += 1;
            stem = Stem {
                camel: format!("{}{number}", wanted.camel),
                snake: format!("{}{number}", wanted.snake),
            };
        }
        camels.insert(stem.camel.clone());
        snakes.insert(stem.snake.clone());
        stems.push(stem);
    }
    stems
}

/// The words of a name, of which there is at least one.
fn words(name: &str) -> Vec<String> {
    let is_in = |ranges: &[RangeInclusive<char>], letter: char| {
        letter.is_alphabetic() && ranges.iter().any(|range| range.contains(&letter))
    };
    let mut spaced = String::new();
    for letter in Nfkc.of(name).chars() {
        let parts = match is_in(&WHOLE_LETTERS, letter) {
            true => letter.to_string(),
            false => Nfd.of(&letter.to_string()),
        };
        for part in parts.chars().filter(|part| !ACCENTS.contains(part)) {
            if part.is_uppercase() && spaced.ends_with(char::is_lowercase) {
                spaced.push(' ');
            }
            let is_kept = part.is_ascii_alphanumeric()
                || is_in(&PLAIN_LETTERS, part)
                || is_in(&WHOLE_LETTERS, part);
            spaced.push(if is_kept { part } else { ' ' });
        }
    }
    let spaced = if spaced.trim().is_empty() { "unnamed" } else { &spaced };
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// `text` with a space for each character that would break the line or reorder it on the
/// screen, so that it can stand in a comment or a string.
pub fn on_one_line(text: &str) -> String {
    let is_hidden = |letter: char| {
        let is_layout =
            matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        letter.is_control() || letter == '\u{feff}' || is_layout
    };
    text.replace(is_hidden, " ")
}

/// A string literal that both languages read.
pub fn literal(text: &str) -> String {
    let text = on_one_line(text).replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{text}\"")
}

/// A literal for each name. Names that would look alike are told apart by primes.
pub fn distinct_literals<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let distinct = |name: &str| {
        let mut name = name.to_owned();
        while !taken.insert(literal(&name)) {
            name.push('\'');
        }
        literal(&name)
    };
    names.map(distinct).collect()
}
