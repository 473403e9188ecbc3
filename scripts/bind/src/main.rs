//! Writes the JavaScript bindings of a wasm module, for both `scripts/build` and Trunk.
//!
//! It is the small part of wasm-bindgen's command line that they use. The whole of that
//! holds a test runner and a web server too, and takes minutes to compile.

use std::error::Error;
use std::process::ExitCode;

use wasm_bindgen_cli_support::Bindgen;

const USAGE: &str =
    "usage: wasm-bindgen --target=web --out-dir=FOLDER [--out-name=NAME] MODULE";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("wasm-bindgen: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let mut bindgen = Bindgen::new();
    let (mut module, mut folder) = (None, None);
    for argument in std::env::args().skip(1) {
        match argument.split_once('=').unwrap_or((&argument, "")) {
            ("--version", "") => {
                println!("wasm-bindgen {}", wasm_bindgen_shared::version());
                return Ok(());
            }
            ("--target", "web") => _ = bindgen.web(true)?,
            ("--out-dir", path) => folder = Some(path.to_owned()),
            ("--out-name", name) => _ = bindgen.out_name(name),
            // This tool never writes TypeScript.
            ("--no-typescript", "") => {}
            _ if !argument.starts_with('-') => module = Some(argument),
            _ => return Err(format!("{argument} is not supported\n{USAGE}").into()),
        }
    }
    let (module, folder) = module.zip(folder).ok_or(USAGE)?;
    Ok(bindgen.input_path(module).generate(folder)?)
}
