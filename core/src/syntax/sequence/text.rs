//! Slices of the source that remember their position in it, so that diagnostics can point
//! at them.

use crate::base::diagnostic::Span;
use crate::base::normal_form::NormalForm::Nfc;

#[derive(Debug, Clone, Copy)]
pub struct Text<'a> {
    text: &'a str,
    /// The offset of `text` in `joined` if there is one, and otherwise in the source.
    start: usize,
    joined: Option<&'a Joined>,
}

/// Several pieces of the source, put together as one line.
#[derive(Debug, Default)]
pub struct Joined {
    text: String,
    /// Where each piece starts, in `text` and in the source.
    seams: Vec<(usize, usize)>,
}

impl Joined {
    pub fn push(&mut self, piece: Text) {
        self.seams.push((self.text.len(), piece.span().start));
        self.text += &piece;
    }

    pub fn text(&self) -> Text<'_> {
        Text { text: &self.text, start: 0, joined: Some(self) }
    }

    /// Translates the offset `at` into one in the source, using the piece that holds the
    /// byte `within`.
    fn place(&self, at: usize, within: usize) -> usize {
        let count = self.seams.partition_point(|(start, _)| *start <= within);
        self.seams[..count]
            .last()
            .map_or(at, |(start, place)| place + at - start)
    }
}

impl<'a> Text<'a> {
    pub fn whole(text: &'a str) -> Self {
        Text { text, start: 0, joined: None }
    }

    pub fn as_str(self) -> &'a str {
        self.text
    }

    pub fn span(self) -> Span {
        let (start, end) = (self.start, self.start + self.text.len());
        let last = end.saturating_sub(1).max(start);
        self.joined.map_or(Span::new(start, end), |joined| {
            Span::new(joined.place(start, start), joined.place(end, last))
        })
    }

    /// The lines of the text, untrimmed and without their line ends.
    pub fn lines(self) -> impl Iterator<Item = Text<'a>> {
        let lines = self.text.lines().flat_map(|line| line.split('\r'));
        lines.map(move |line| self.part(line))
    }

    pub fn split<const N: usize>(self, at: [char; N]) -> impl Iterator<Item = Text<'a>> {
        self.text.split(at).map(move |piece| self.part(piece))
    }

    /// Gives `piece` its position. It must be a slice of this text.
    pub fn part(self, piece: &'a str) -> Text<'a> {
        Text {
            text: piece,
            start: self.start + (piece.as_ptr().addr() - self.text.as_ptr().addr()),
            ..self
        }
    }

    pub fn cut(self, at: usize) -> (Text<'a>, Text<'a>) {
        (self.part(&self.text[..at]), self.part(&self.text[at..]))
    }

    pub fn trim(self) -> Text<'a> {
        self.part(self.text.trim_matches(|character: char| {
            character.is_whitespace() || character == '\u{feff}'
        }))
    }

    /// Splits the text before its first character that does not satisfy `keep`.
    pub fn take_while(self, keep: impl Fn(char) -> bool) -> (Text<'a>, Text<'a>) {
        self.cut(
            self.text
                .find(|character| !keep(character))
                .unwrap_or(self.text.len()),
        )
    }

    /// The text after `prefix`, if it starts with that in upper or lower case.
    pub fn after(self, prefix: &str) -> Option<Text<'a>> {
        let start = self.text.get(..prefix.len())?;
        start.eq_ignore_ascii_case(prefix).then(|| self.cut(prefix.len()).1)
    }

    /// The first word, the same word in lower case, and the trimmed rest.
    pub fn keyword(self) -> (Text<'a>, String, Text<'a>) {
        let (word, rest) =
            self.take_while(|character| character.is_alphanumeric() || character == '_');
        (word, word.to_ascii_lowercase(), rest.trim())
    }
}

impl std::ops::Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        self.text
    }
}

/// The `lines` that are not blank, trimmed.
pub fn filled<'a>(lines: impl IntoIterator<Item = Text<'a>>) -> Vec<Text<'a>> {
    lines
        .into_iter()
        .map(Text::trim)
        .filter(|line| !line.is_empty())
        .collect()
}

/// Puts `text` on one line, composes its accents, and removes the tags that only style
/// it.
pub fn without_markup(text: &str) -> String {
    const TAGS: [&str; 13] = [
        "b", "i", "u", "s", "w", "em", "strong", "code", "font", "color", "size", "back",
        "br",
    ];
    let mut pieces = text.split('<');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let tag = piece.split_once('>').map(|(tag, rest)| {
            let name = tag.trim_start_matches('/').split([' ', ':', '/']).next();
            (name.unwrap_or_default().to_ascii_lowercase(), rest)
        });
        match tag.filter(|(name, _)| TAGS.contains(&&**name)) {
            Some((name, rest)) => {
                plain.extend([if name == "br" { " " } else { "" }, rest])
            }
            None => plain.extend(["<", piece]),
        }
    }
    Nfc.of(&plain.split_whitespace().collect::<Vec<&str>>().join(" "))
}
