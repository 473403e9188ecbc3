//! The user's names as identifiers of another language.

use rustc_hash::FxHashSet;

use crate::unicode::Form;

#[derive(Clone, Copy)]
pub enum Case {
    /// As it is, so far as that is ASCII.
    Kept,
    /// `TwoWords`
    Upper,
    /// `twoWords`
    Lower,
    /// `two_words`
    Snake,
}

/// One scope, in which no two are alike.
pub struct Identifiers(FxHashSet<String>);

impl Identifiers {
    /// `reserved` has spaces between its words.
    pub fn new(reserved: &str) -> Self {
        Identifiers(reserved.split_whitespace().map(str::to_owned).collect())
    }

    /// `kind` stands in for a name that has no letters, and before one that starts with a
    /// digit.
    pub fn fresh(&mut self, name: &str, kind: &str, case: Case) -> String {
        let mut wanted = spelt(name, case);
        if !wanted.starts_with(|it: char| it.is_ascii_alphabetic()) {
            wanted = spelt(&format!("{kind} {wanted}"), case);
        }
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        let mut candidates = std::iter::once(wanted.clone()).chain(numbered);
        candidates.find(|it| self.0.insert(it.clone())).unwrap_or_default()
    }
}

const ACCENTS: std::ops::RangeInclusive<char> = '\u{300}'..='\u{36f}';

fn spelt(name: &str, case: Case) -> String {
    let plain: String = Form::CompatibleDecomposed
        .of(name)
        .replace(|it| ACCENTS.contains(&it), "");
    let words = plain
        .split(|it: char| !it.is_ascii_alphanumeric())
        .filter(|it| !it.is_empty());
    let changed = words.enumerate().map(|(at, word)| match case {
        Case::Kept => word.to_owned(),
        Case::Snake => word.to_ascii_lowercase(),
        Case::Lower if at == 0 => word[..1].to_ascii_lowercase() + &word[1..],
        Case::Lower | Case::Upper => word[..1].to_ascii_uppercase() + &word[1..],
    });
    changed
        .collect::<Vec<String>>()
        .join(if matches!(case, Case::Kept | Case::Snake) { "_" } else { "" })
}
