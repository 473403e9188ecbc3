//! Adds lines to a file's bytes, in its own encoding and with its own line ends.

use std::collections::HashMap;
use std::sync::LazyLock;

use rendez::Edit;

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Windows1252,
    Utf16 { is_big_endian: bool },
    Utf32 { is_big_endian: bool },
}

/// All that [`rendez::decode`] reads.
const ENCODINGS: [Encoding; 6] = [
    Encoding::Utf8,
    Encoding::Windows1252,
    Encoding::Utf16 { is_big_endian: false },
    Encoding::Utf16 { is_big_endian: true },
    Encoding::Utf32 { is_big_endian: false },
    Encoding::Utf32 { is_big_endian: true },
];

/// The byte of each character of Windows-1252 beyond ASCII.
static UPPER_HALF: LazyLock<HashMap<char, u8>> = LazyLock::new(|| {
    let bytes = Vec::from_iter(0x80..=u8::MAX);
    let text = rendez::decode(&bytes).map(|(text, _)| text).unwrap_or_default();
    text.chars().zip(bytes).collect()
});

/// `bytes`, which decode to `source`, with the lines that the `edits` add. Each edit is a line
/// feed and a line, at the end of a line of `source`, and they are in order. There is no
/// result if it would not read back as the edited text.
pub fn with_lines(bytes: &[u8], source: &str, edits: &[Edit]) -> Option<Vec<u8>> {
    let encoding = Encoding::of(bytes, source);
    let (lines, line_feed) = (encoding.lines(bytes), encoding.encode("\n"));
    let (mut written, mut expected) = (Vec::new(), String::new());
    let (mut edits, mut offset, mut usual_end) =
        (edits.iter().peekable(), 0, &line_feed[..]);
    for ([line, end], text) in lines.into_iter().zip(source.split('\n')) {
        written.extend(line);
        expected += text;
        offset += text.len();
        // The last line has no end of its own.
        usual_end = if end.is_empty() { usual_end } else { end };
        while let Some(edit) = edits.next_if(|edit| edit.span.start == offset) {
            written.extend(usual_end);
            written.extend(encoding.encode(edit.text.strip_prefix('\n')?));
            expected += &edit.text;
        }
        written.extend(end);
        expected.extend((!end.is_empty()).then_some('\n'));
        offset += 1;
    }
    let reads_back = rendez::decode(&written).is_ok_and(|(text, _)| text == expected);
    (reads_back && edits.peek().is_none()).then_some(written)
}

impl Encoding {
    /// The encoding in which `source` gives these `bytes`, apart from line ends and a
    /// byte-order mark. If none does, they are UTF-8 with some stray bytes.
    fn of(bytes: &[u8], source: &str) -> Encoding {
        let text = source.replace('\n', "");
        let fits = |encoding: &Encoding| {
            let lines = encoding.lines(bytes).into_iter().flat_map(|[line, _]| line);
            let (found, wanted) =
                (Vec::from_iter(lines.copied()), encoding.encode(&text));
            let marks = [encoding.encode("\u{feff}"), Encoding::Utf8.encode("\u{feff}")];
            let start = found.strip_suffix(&wanted[..]);
            start.is_some_and(|start| {
                start.is_empty() || marks.iter().any(|mark| mark == start)
            })
        };
        ENCODINGS.into_iter().find(fits).unwrap_or(Encoding::Utf8)
    }

    /// Each line and its end. The last has no end, and may be empty.
    fn lines(self, bytes: &[u8]) -> Vec<[&[u8]; 2]> {
        let ends = ["\r\n", "\r", "\n"].map(|end| self.encode(end));
        let (mut lines, mut start, mut at, unit) = (Vec::new(), 0, 0, ends[2].len());
        while at < bytes.len() {
            let Some(end) = ends.iter().find(|end| bytes[at..].starts_with(end)) else {
                at += unit;
                continue;
            };
            lines.push([&bytes[start..at], &bytes[at..at + end.len()]]);
            at += end.len();
            start = at;
        }
        lines.push([&bytes[start..], &[]]);
        lines
    }

    /// A character that the encoding lacks becomes a question mark.
    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.as_bytes().to_vec(),
            Encoding::Windows1252 => {
                let byte = |character: char| match character.is_ascii() {
                    true => character as u8,
                    false => UPPER_HALF.get(&character).copied().unwrap_or(b'?'),
                };
                text.chars().map(byte).collect()
            }
            Encoding::Utf16 { is_big_endian } => {
                let bytes =
                    if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                text.encode_utf16().flat_map(bytes).collect()
            }
            Encoding::Utf32 { is_big_endian } => {
                let bytes =
                    if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes };
                text.chars().map(u32::from).flat_map(bytes).collect()
            }
        }
    }
}
