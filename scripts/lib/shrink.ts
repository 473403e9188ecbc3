// Makes the wasm module of a release smaller, with Binaryen's wasm-opt.

import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";

/** These take seconds. All the passes of `-Oz` take minutes, and their result gzips no better. */
const PASSES = [
  "--duplicate-function-elimination",
  "--coalesce-locals",
  "--reorder-locals",
  // gzip looks back only 32 kB, and this puts the copies of a generic function side by side.
  "--reorder-functions-by-name",
  // The functions' names are a sixth of the module, and serve only stack traces.
  "--strip-debug",
  "--strip-producers",
];

export function shrink(module: string): void {
  const tool = createRequire(import.meta.url).resolve("binaryen/bin/wasm-opt");
  execFileSync(process.execPath, [tool, module, ...PASSES, "--output", module], { stdio: "inherit" });
}
