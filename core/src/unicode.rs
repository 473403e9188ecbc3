//! Unicode's normal forms.
//!
//! The page asks the browser for them, since their tables would add 70 kB to the site.
//! Unicode promises that a character's forms never change, so the answers are the same.

#[derive(Clone, Copy)]
pub enum Form {
    Composed,
    Decomposed,
    CompatibleComposed,
    CompatibleDecomposed,
}

impl Form {
    pub fn of(self, text: &str) -> String {
        if text.is_ascii() { text.to_owned() } else { self.beyond_ascii(text) }
    }

    #[cfg(all(target_family = "wasm", feature = "playground"))]
    fn beyond_ascii(self, text: &str) -> String {
        let name = match self {
            Form::Composed => "NFC",
            Form::Decomposed => "NFD",
            Form::CompatibleComposed => "NFKC",
            Form::CompatibleDecomposed => "NFKD",
        };
        js_sys::JsString::from(text).normalize(name).into()
    }

    #[cfg(not(all(target_family = "wasm", feature = "playground")))]
    fn beyond_ascii(self, text: &str) -> String {
        use unicode_normalization::UnicodeNormalization;
        match self {
            Form::Composed => text.nfc().collect(),
            Form::Decomposed => text.nfd().collect(),
            Form::CompatibleComposed => text.nfkc().collect(),
            Form::CompatibleDecomposed => text.nfkd().collect(),
        }
    }
}
