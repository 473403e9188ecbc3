//! Turns the bytes of a file into text, however it was saved.

use crate::base::diagnostic::{Cause, Diagnostic, Fallible, Span};
use crate::base::limits::{MAX_FILE_BYTES, MAX_SOURCE_BYTES};

/// The text in a file's bytes, with `\n` for every line end, and a note if its encoding
/// had to be guessed.
pub fn decode(bytes: &[u8]) -> Result<(String, Option<Diagnostic>), Box<Diagnostic>> {
    if bytes.len() > MAX_FILE_BYTES {
        return too_large().fail();
    }
    let (mut note, has_zeros) = (None, bytes.contains(&0));
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        _ if has_zeros && zeros(bytes, 1) > 4 * zeros(bytes, 0) + bytes.len() / 8 => {
            utf16(bytes, u16::from_le_bytes)?
        }
        _ if has_zeros && zeros(bytes, 0) > 4 * zeros(bytes, 1) + bytes.len() / 8 => {
            utf16(bytes, u16::from_be_bytes)?
        }
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            std::str::from_utf8(bytes).map(str::to_owned).unwrap_or_else(|_| {
                let (text, guess) = guess(bytes);
                note = Some(
                    Diagnostic::note(Span::default(), guess)
                        .hint("If a name looks wrong, save the file as UTF-8."),
                );
                text
            })
        }
    };
    if text.contains('\0') {
        return Diagnostic::error(
            Span::default(),
            "This is not a text file: it contains zero bytes.",
        )
        .fail();
    }
    if text.len() > MAX_SOURCE_BYTES {
        return too_large().fail();
    }
    if !text.contains('\r') {
        return Ok((text, note));
    }
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), note))
}

pub fn too_large() -> Diagnostic {
    let limit = MAX_SOURCE_BYTES >> 20;
    Diagnostic::error(
        Span::default(),
        format!("The document is larger than {limit} MiB, which is the limit."),
    )
    .because(Cause::Limit)
}

/// Counts the zero bytes at even offsets (`parity` 0) or odd ones (1). UTF-16 without a
/// byte-order mark shows by having many at one parity only.
fn zeros(bytes: &[u8], parity: usize) -> usize {
    bytes
        .iter()
        .skip(parity)
        .step_by(2)
        .filter(|byte| **byte == 0)
        .count()
}

fn damaged(encoding: &str, offset: usize) -> Box<Diagnostic> {
    let message = format!(
        "This file starts as {encoding}, but is damaged or cut off near byte {offset}."
    );
    Box::new(Diagnostic::error(Span::default(), message).hint("Save it again as UTF-8."))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Fallible<String> {
    let (units, rest) = bytes.as_chunks::<2>();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).enumerate();
    let text = characters
        .map(|(at, character)| character.map_err(|_| damaged("UTF-16", 2 * at)))
        .collect();
    if rest.is_empty() { text } else { Err(damaged("UTF-16", bytes.len())) }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Fallible<String> {
    let (units, rest) = bytes.as_chunks::<4>();
    let characters = units.iter().map(|bytes| char::from_u32(unit(*bytes))).enumerate();
    let text = characters
        .map(|(at, character)| character.ok_or_else(|| damaged("UTF-32", 4 * at)))
        .collect();
    if rest.is_empty() { text } else { Err(damaged("UTF-32", bytes.len())) }
}

/// Decodes bytes that are not valid UTF-8, and gives a note that says how. If they are
/// mostly UTF-8, only the stray bytes are read as Windows-1252, and otherwise all are.
fn guess(bytes: &[u8]) -> (String, &'static str) {
    let wide = |chunk: std::str::Utf8Chunk| {
        chunk
            .valid()
            .chars()
            .filter(|character| !character.is_ascii())
            .count()
    };
    if bytes.utf8_chunks().map(wide).sum::<usize>()
        <= bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum()
    {
        return (
            windows_1252(bytes),
            "This file is not UTF-8, so it was read as Windows-1252.",
        );
    }
    let pieces = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().to_owned() + &windows_1252(chunk.invalid()));
    (
        pieces.collect(),
        "Some bytes of this file are not UTF-8, so they were read as Windows-1252.",
    )
}

/// Windows-1252 differs from Latin-1 only in the bytes 0x80 to 0x9F, so a short table
/// decodes it. A general decoder would add its East Asian tables to the web page.
fn windows_1252(bytes: &[u8]) -> String {
    let row: Vec<char> = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ"
        .chars()
        .collect();
    let character = |byte: u8| {
        if let 0x80..0xa0 = byte {
            row[usize::from(byte - 0x80)]
        } else {
            char::from(byte)
        }
    };
    bytes.iter().copied().map(character).collect()
}
