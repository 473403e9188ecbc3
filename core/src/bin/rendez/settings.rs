//! The option `--set`, which gives a document's constants other values.

use std::num::{IntErrorKind, ParseIntError};
use std::ops::RangeInclusive;

use clap::Args;
use rendez::Document;

use crate::{Outcome, failure};

/// The most combinations of values that one `check` goes through.
const MAX_COMBINATIONS: u64 = 1_000;

/// One value for each constant that is set.
pub type Values<'a> = Vec<(&'a str, i64)>;

#[derive(Args)]
pub struct Settings {
    /// Give a `const` another value, as in `n=5`. `check` also takes a range, as in
    /// `n=2..8`, and prints a row for each value
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<Setting>,
}

#[derive(Clone)]
struct Setting {
    name: String,
    values: RangeInclusive<i64>,
    is_range: bool,
}

fn setting(text: &str) -> Result<Setting, String> {
    let (name, value) = text
        .split_once('=')
        .filter(|(name, _)| !name.trim().is_empty())
        .ok_or("Write a name, `=` and an integer, as in `n=5`.")?;
    let range = value.split_once("..");
    let (low, high) = range.unwrap_or((value, value));
    let (low, high) = (integer(low)?, integer(high)?);
    if low > high {
        return Err(format!("This range is empty. Did you mean `{high}..{low}`?"));
    }
    Ok(Setting {
        name: name.trim().to_owned(),
        values: low..=high,
        is_range: range.is_some(),
    })
}

fn integer(text: &str) -> Result<i64, &'static str> {
    text.trim()
        .parse()
        .map_err(|error: ParseIntError| match error.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                "A constant must fit in 64 bits."
            }
            _ => "The value must be an integer such as `5`, or a range such as `2..8`.",
        })
}

impl Settings {
    pub fn has_range(&self) -> bool {
        self.set.iter().any(|setting| setting.is_range)
    }

    /// Every combination of the values. The constant that is named last changes fastest.
    pub fn combinations(&self) -> Outcome<Vec<Values<'_>>> {
        let mut combinations = vec![Values::new()];
        for (at, Setting { name, values, .. }) in self.set.iter().enumerate() {
            if self.set[..at].iter().any(|earlier| earlier.name == *name) {
                return Err(failure(format!("`--set` names `{name}` twice.")));
            }
            let count = values.end().abs_diff(*values.start()).saturating_add(1);
            if count.saturating_mul(combinations.len() as u64) > MAX_COMBINATIONS {
                return Err(failure(format!(
                    "The ranges of `--set` pass the limit of {MAX_COMBINATIONS} combinations of values."
                )));
            }
            let longer = combinations.iter().flat_map(|earlier| {
                values
                    .clone()
                    .map(|value| [&earlier[..], &[(&**name, value)]].concat())
            });
            combinations = longer.collect();
        }
        Ok(combinations)
    }

    /// The values for a command that takes no range.
    pub fn values(&self) -> Outcome<Values<'_>> {
        match self.set.iter().find(|setting| setting.is_range) {
            None => Ok(self.combinations()?.swap_remove(0)),
            Some(Setting { name, values, .. }) => Err(failure(format!(
                "Only `check` takes a range. Give one value, as in `--set {name}={}`.",
                values.start()
            ))),
        }
    }
}

/// `document` with these `values`. It is `None` if the document is to be taken as it is:
/// nothing is set, or so little could be read that its own errors say more.
pub fn applied(document: &Document, values: &Values) -> Result<Option<Document>, String> {
    if values.is_empty() {
        return Ok(None);
    }
    match document.with_constants(values) {
        Ok(set) => Ok(Some(set)),
        Err(_)
            if document.has_errors()
                && document.constants().is_empty()
                && document.items().is_empty() =>
        {
            Ok(None)
        }
        Err(error) => Err(error.to_string()),
    }
}

/// As in `n = 2, m = 3`.
pub fn equations(values: &Values) -> String {
    Vec::from_iter(values.iter().map(|(name, value)| format!("{name} = {value}")))
        .join(", ")
}
