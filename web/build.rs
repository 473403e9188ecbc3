//! Compiles the examples, lessons and sheets into the page, in the order of their file names.

use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    let variable = |name: &str| {
        PathBuf::from(std::env::var_os(name).expect("cargo sets this variable"))
    };
    for folder in ["examples", "lessons", "sheets"] {
        let path = variable("CARGO_MANIFEST_DIR").join("../static").join(folder);
        println!("cargo::rerun-if-changed={}", path.display());
        std::fs::write(variable("OUT_DIR").join(format!("{folder}.rs")), table(&path)?)?;
    }
    Ok(())
}

/// A slice of (file stem, text), as Rust source.
fn table(folder: &Path) -> std::io::Result<String> {
    let mut files = std::fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<PathBuf>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "rdv"));
    files.sort();
    let rows = files.iter().map(|file| {
        format!("({:?}, include_str!({file:?})),", file.file_stem().unwrap_or_default())
    });
    Ok(format!("&[{}]", rows.collect::<String>()))
}
