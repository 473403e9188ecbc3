//! Finds the files that `rendez check` takes from a folder.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use rendez::Format;

/// A file with the syntax of `.gitignore`, for what git should keep and Rendez should not check.
const IGNORE_FILE: &str = ".rendezignore";

/// A file to check, or a path with the reason why it cannot be read.
pub type Found = (PathBuf, Result<(), String>);

/// The files at any depth in `folder` whose extension stands for a format, or for `only` that
/// one, sorted by name. As git does, it takes hidden files, leaves out what is ignored, and
/// follows no symbolic link.
pub fn files(folder: &Path, only: Option<Format>) -> Vec<Found> {
    let is_in_repository = folder
        .canonicalize()
        .is_ok_and(|path| path.ancestors().any(|above| above.join(".git").exists()));
    // A copy of a repository without its `.git` still has its own rules, and none from above.
    let walk = WalkBuilder::new(folder)
        .hidden(false)
        .ignore(false)
        .require_git(is_in_repository)
        .parents(is_in_repository)
        .git_global(is_in_repository)
        .add_custom_ignore_filename(IGNORE_FILE)
        .filter_entry(|entry| entry.file_name() != ".git")
        .sort_by_file_name(Ord::cmp)
        .build();
    let shown = |path: &Path| path.strip_prefix(".").unwrap_or(path).to_owned();
    let found = walk.filter_map(|entry| match entry {
        Ok(entry) => {
            let format = Format::from_file_name(&entry.file_name().to_string_lossy())?;
            let is_file = entry.file_type().is_some_and(|kind| kind.is_file());
            (is_file && only.is_none_or(|only| only == format))
                .then(|| (shown(entry.path()), Ok(())))
        }
        // Any other error is a pattern that makes no sense, which git passes over too.
        Err(error) => {
            let (path, cause) = (path_of(&error).unwrap_or(folder), error.io_error()?);
            let problem = format!("Cannot read {}: {}.", path.display(), cause.kind());
            Some((path.to_owned(), Err(problem)))
        }
    });
    found.collect()
}

fn path_of(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => path_of(err),
        _ => None,
    }
}
