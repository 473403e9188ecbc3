//! One line on a terminal that says how far a long command has come.

use std::io::{IsTerminal, Write};
use std::path::Path;

use crate::render::printable;

/// The most characters of a file's name that are shown. A line that wraps could not be erased.
const LONGEST_NAME: usize = 24;

/// Goes back to the start of the line, and erases it.
const ERASE: &str = "\r\x1b[K";

pub struct Progress {
    is_shown: bool,
    total: usize,
}

impl Progress {
    /// Progress through `total` files. It is shown only if there are several, and standard
    /// error is a terminal that can erase a line.
    pub fn new(total: usize) -> Progress {
        let can_erase = std::io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb");
        Progress { is_shown: can_erase && total > 1, total }
    }

    /// Says that `file` is being checked, after `done` others.
    pub fn show(&self, done: usize, file: &Path) {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let name = printable(&String::from_iter(name.chars().take(LONGEST_NAME)));
        self.write(&format!("Checking {} of {}: {name}", done + 1, self.total));
    }

    /// Erases the line. This must come before any other output.
    pub fn clear(&self) {
        self.write("");
    }

    fn write(&self, text: &str) {
        if self.is_shown {
            _ = std::io::stderr().write_all(format!("{ERASE}{text}").as_bytes());
        }
    }
}
