// What is linked into the wasm module: the crates, and the standard library.

import { execFileSync } from "node:child_process";
import { dirname } from "node:path";

import { packageTexts, standardText, type Component } from "./component.ts";

const TARGET = "wasm32-unknown-unknown";

interface Crate {
  name: string;
  version: string;
  license: string | null;
  authors: string[];
  repository: string | null;
  /** The workspace's own crates have none. */
  source: string | null;
  manifest_path: string;
}

const run = (command: string, words: string): string =>
  execFileSync(command, words.split(" "), { encoding: "utf8", maxBuffer: 1 << 28 });

export function crates(): Component[] {
  // The metadata alone would also count macros, build scripts and the command line's features.
  const tree = `tree --locked --package rendez-web --target ${TARGET} --edges normal,no-proc-macro --prefix none`;
  const linked = new Set(run("cargo", `${tree} --color never`).match(/^\S+ v\S+/gm));
  const metadata = run("cargo", `metadata --locked --format-version 1 --filter-platform ${TARGET}`);
  return (JSON.parse(metadata) as { packages: Crate[] }).packages
    .filter(({ name, version, source }) => source !== null && linked.has(`${name} v${version}`))
    .map(({ name, version, license, authors, repository, manifest_path }) => ({
      name,
      version,
      licence: license ?? "",
      source: repository ?? "",
      remarks: authors.length > 0 ? [`By ${authors.map((it) => it.replace(/\s*<.*/, "")).join(", ")}.`] : [],
      texts: packageTexts(dirname(manifest_path), license ?? ""),
    }));
}

/** Toolchains ship these notices in different forms or not at all. A browser test holds them against the module. */
export function standardLibrary(): Component {
  return {
    name: "Rust's standard library",
    version: run("rustc", "--version").split(" ")[1] ?? "",
    licence: "(MIT OR Apache-2.0) AND Unicode-3.0 AND MIT AND Apache-2.0 WITH LLVM-exception",
    source: "https://github.com/rust-lang/rust",
    remarks: [
      "Copyright (c) The Rust Project Contributors",
      "Its Unicode tables: Copyright (c) 1991-2024 Unicode, Inc.",
      "Its crates cfg-if, dlmalloc and rustc-demangle: Copyright (c) 2014 Alex Crichton",
      "Its crate hashbrown: Copyright (c) 2016 Amanieu d'Antras",
      "Its crates compiler_builtins and libm derive from LLVM's compiler-rt and from musl.",
    ],
    texts: ["MIT", "Apache-2.0", "Unicode-3.0", "LLVM-exception", "musl"].map(standardText),
  };
}
