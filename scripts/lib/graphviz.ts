// Viz.js holds Graphviz as a string of bytes in its script. As a file of its own it is 45 kB smaller when
// gzipped, and needs no parsing as JavaScript.

import { readFileSync, writeFileSync } from "node:fs";
import { runInNewContext } from "node:vm";

import type { Plugin } from "esbuild";

const EMBEDDED = /return binaryDecode\(('.*?')\)\}function getBinarySync/s;

/** Writes the module, unchanged, to `file`. The script then waits for `globalThis.graphvizBytes`. */
export const separateGraphviz = (file: string): Plugin => ({
  name: "separate-graphviz",
  setup(build): void {
    build.onLoad({ filter: /viz[/\\]dist[/\\]viz\.js$/ }, ({ path }) => {
      const script = readFileSync(path, "utf8");
      const literal = EMBEDDED.exec(script)?.[1] ?? "''";
      // Emscripten writes a zero byte as any character beyond Latin-1.
      const text = (runInNewContext(literal) as string).replace(/[\u0100-\uffff]/g, "\0");
      const bytes = Buffer.from(text, "latin1");
      if (!WebAssembly.validate(bytes)) throw new Error(`${path} does not hold Graphviz as it used to.`);
      writeFileSync(file, bytes);
      return { contents: script.replace(EMBEDDED, "return globalThis.graphvizBytes}function getBinarySync") };
    });
  },
});
