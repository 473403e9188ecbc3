//! Small pieces of English that messages share.

/// The most characters of the user's text that a message quotes.
const LONGEST_CODE: usize = 120;

/// The most characters of the user's text in an [`excerpt`].
const LONGEST_EXCERPT: usize = 80;

/// `a`, `a and b`, `a, b and c`, with `word` for "and". A long list ends in "… 3 more".
pub fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>, word: &str) -> String {
    const LONGEST: usize = 6;
    let mut items: Vec<String> =
        items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    if items.len() > LONGEST {
        let more = items.len() - (LONGEST - 1);
        items.truncate(LONGEST - 1);
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => only.clone(),
        Some((last, rest)) => format!("{} {word} {last}", rest.join(", ")),
    }
}

/// `1 message`, `2 messages`.
pub fn count(number: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        crate::base::budget::grouped(number as u64),
        if number == 1 { "" } else { "s" }
    )
}

/// The user's text between backticks, which the page sets as code.
pub fn code(text: impl std::fmt::Display) -> String {
    format!("`{}`", shorten(&text.to_string(), LONGEST_CODE))
}

/// `text`, cut to `most` characters with an ellipsis.
pub fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// The user's text on one line. If it is long, its middle is left out.
pub fn excerpt(text: &str) -> String {
    let line: Vec<char> =
        Vec::from_iter(text.split_whitespace()).join(" ").chars().collect();
    if line.len() <= LONGEST_EXCERPT {
        return String::from_iter(line);
    }
    let kept = LONGEST_EXCERPT / 2;
    let [start, end] = [&line[..kept], &line[line.len() - kept..]].map(String::from_iter);
    format!("{} … {}", start.trim_end(), end.trim_start())
}

/// A label with its payload. An empty label shows as its brackets.
pub fn message(label: &str, payload: &[String]) -> String {
    if payload.is_empty() && !label.is_empty() {
        label.to_owned()
    } else {
        format!("{label}({})", payload.join(", "))
    }
}

/// A variable with the value that is picked for it, as in `x = true`.
pub fn pick(variable: &str, value: &[String]) -> String {
    format!("{variable} = {}", value.join(", "))
}
