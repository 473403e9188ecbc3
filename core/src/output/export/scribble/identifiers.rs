//! Fresh ASCII identifiers that look like the user's names.

use rustc_hash::FxHashSet;

use crate::base::normal_form::NormalForm::Nfkd;

const ACCENTS: std::ops::RangeInclusive<char> = '\u{300}'..='\u{36f}';

/// The identifiers of one scope, no two of which are alike.
pub struct Identifiers(FxHashSet<String>);

impl Identifiers {
    /// A scope in which the words of `reserved`, which has spaces between them, are
    /// taken.
    pub fn new(reserved: &str) -> Self {
        Identifiers(reserved.split_whitespace().map(str::to_owned).collect())
    }

    /// A new identifier that looks like `name`. `kind` stands in for a name that has no
    /// letters, and goes before one that starts with a digit.
    pub fn fresh(&mut self, name: &str, kind: &str) -> String {
        let mut wanted = spelt(name);
        if !wanted.starts_with(|first: char| first.is_ascii_alphabetic()) {
            wanted = spelt(&format!("{kind} {wanted}"));
        }
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        let mut candidates = std::iter::once(wanted.clone()).chain(numbered);
        candidates
            .find(|candidate| self.0.insert(candidate.clone()))
            .unwrap_or_default()
    }
}

/// The words of `name` without their accents, joined by underscores.
fn spelt(name: &str) -> String {
    let plain = Nfkd.of(name).replace(|character| ACCENTS.contains(&character), "");
    let words = plain.split(|character: char| !character.is_ascii_alphanumeric());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join("_")
}
