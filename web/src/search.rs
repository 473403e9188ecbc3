//! A search by words, as the gallery has it.

/// The words that were typed, in lower case.
#[derive(Clone, PartialEq)]
pub struct Search(Vec<String>);

impl Search {
    pub fn new(query: &str) -> Search {
        Search(query.split_whitespace().map(str::to_lowercase).collect())
    }

    /// Whether each word occurs in some of the texts. An empty search finds everything.
    pub fn finds<'a>(&self, texts: impl IntoIterator<Item = &'a str>) -> bool {
        if self.0.is_empty() {
            return true;
        }
        let texts: Vec<String> = texts.into_iter().map(str::to_lowercase).collect();
        self.0.iter().all(|word| texts.iter().any(|text| text.contains(word)))
    }
}
