//! Code that wraps between its words.

use yew::prelude::*;

/// Code of up to this many characters fits on a line of any pane.
const SHORT: usize = 22;

/// Sets each word as a box, which is broken only if it is wider than a whole line.
/// Browsers would otherwise break `s[p][q]?m` after any bracket or sign.
pub fn words(text: &str) -> Html {
    let word = |(at, word): (usize, &str)| {
        html! {
            <>
                if at > 0 { { " " } }
                if !word.is_empty() { <span class="word">{ breakable(word) }</span> }
            </>
        }
    };
    text.split(outside_strings(&[' '])).enumerate().map(word).collect()
}

/// Tells, of each character of some code in turn, whether it is one of `signs` and no part
/// of a string.
fn outside_strings(signs: &[char]) -> impl FnMut(char) -> bool {
    let (mut is_inside, mut is_escaped) = (false, false);
    move |character| {
        is_inside ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        !is_inside && signs.contains(&character)
    }
}

/// Lets a long word break between its tokens, where browsers would find no place.
fn breakable(word: &str) -> Html {
    if word.chars().count() <= SHORT {
        return word.into();
    }
    tokens(word)
}

/// Code that may break after each sign.
pub fn tokens(code: &str) -> Html {
    let part = |part: &str| {
        html! {
            <>
                if part.contains(' ') { <span class="word">{ part }</span> } else { { part } }
                <wbr />
            </>
        }
    };
    code.split_inclusive(outside_strings(&['(', ',', '.', '@', '!', '?']))
        .map(part)
        .collect()
}

/// Code within a sentence. It stays on one line if it can.
pub fn quoted(text: &str) -> Html {
    if text.chars().count() <= SHORT {
        html! { <code class="unbroken">{ text }</code> }
    } else {
        html! { <code class="hanging">{ words(text) }</code> }
    }
}
