//! Unicode's normal forms.
//!
//! Their tables would take the site past its limit on weight, so the page uses those of
//! the browser. Unicode never changes the forms of a character, so the answers agree.

#[derive(Clone, Copy)]
pub enum NormalForm {
    /// An accent is joined to its letter.
    Nfc,
    /// An accent follows its letter.
    Nfd,
    /// As `Nfc`, with plain letters for ligatures, mathematical italics and the like.
    Nfkc,
    /// As `Nfd`, with plain letters for the same.
    Nfkd,
}

impl NormalForm {
    pub fn of(self, text: &str) -> String {
        if text.is_ascii() { text.to_owned() } else { self.beyond_ascii(text) }
    }

    #[cfg(not(all(target_family = "wasm", feature = "playground")))]
    fn beyond_ascii(self, text: &str) -> String {
        use unicode_normalization::UnicodeNormalization;
        match self {
            NormalForm::Nfc => text.nfc().collect(),
            NormalForm::Nfd => text.nfd().collect(),
            NormalForm::Nfkc => text.nfkc().collect(),
            NormalForm::Nfkd => text.nfkd().collect(),
        }
    }

    #[cfg(all(target_family = "wasm", feature = "playground"))]
    fn beyond_ascii(self, text: &str) -> String {
        let name = match self {
            NormalForm::Nfc => "NFC",
            NormalForm::Nfd => "NFD",
            NormalForm::Nfkc => "NFKC",
            NormalForm::Nfkd => "NFKD",
        };
        js_sys::JsString::from(text).normalize(name).into()
    }
}
