// The npm packages that have code or fonts in the site, and what Viz.js has compiled into itself.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import type { Metafile } from "esbuild";

import { fontPackages } from "../lib/fonts.ts";
import { packageTexts, standardText, type Component } from "./component.ts";

const VIZ = "@viz-js/viz";

interface Manifest {
  name: string;
  version: string;
  license?: string;
  repository?: string | { url: string };
}

const readJson = (...path: string[]): unknown => JSON.parse(readFileSync(join(...path), "utf8"));

function npmPackage(folder: string): Component {
  const { name, version, license = "", repository = "" } = readJson(folder, "package.json") as Manifest;
  const address = typeof repository === "string" ? repository : repository.url;
  const source = address.replace(/^git\+/, "").replace("ssh://git@", "https://");
  return { name, version, licence: license, source, remarks: [], texts: packageTexts(folder, license) };
}

export function fonts(): Component[] {
  return fontPackages().map((folder) => {
    const component = npmPackage(folder);
    // The manifests of the DejaVu fonts name another licence than the one that they ship.
    const licence = component.name.includes("dejavu") ? "Bitstream-Vera" : component.licence;
    return { ...component, licence, remarks: ["The site has only some of its characters."] };
  });
}

export function npmPackages(bundles: Metafile[]): Component[] {
  const inputs = bundles.flatMap(({ outputs }) =>
    Object.values(outputs).flatMap((it) => Object.entries(it.inputs)),
  );
  const folders = inputs
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [...new Set(folders)].sort().flatMap((folder) => {
    const component = npmPackage(folder);
    if (component.name !== VIZ) return [component];
    // Its copyright line is in its code alone.
    const remarks = readFileSync(join(folder, "dist/viz.js"), "utf8").match(/^Copyright .*/m) ?? [];
    return [{ ...component, name: `Viz.js (${VIZ})`, remarks: [...remarks] }, ...compiledIntoViz(folder)];
  });
}

/** Viz.js ships no notices for these, but it records what it was built from. */
function compiledIntoViz(folder: string): Component[] {
  const { predicate } = readJson(folder, "lib/provenance.json") as {
    predicate: { buildDefinition: { resolvedDependencies: { uri: string }[] } };
  };
  return predicate.buildDefinition.resolvedDependencies.flatMap(({ uri }) => ingredient(uri));
}

export function ingredient(address: string): Component[] {
  const [, name, version = ""] = /\/(graphviz|expat|emsdk)[-@](\d+(?:\.\d+)+)/.exec(address) ?? [];
  switch (name) {
    case "graphviz":
      return [
        {
          name: "Graphviz",
          version,
          licence: "EPL-2.0",
          source: address,
          remarks: [
            // This is the notice at the head of its source files.
            "Copyright (c) 2011 AT&T Intellectual Property. All rights reserved. Its contributors are named at https://graphviz.org.",
            "Viz.js holds Graphviz in object code form, and Rendez does not change it. Its source code is available under the Eclipse Public License 2.0, from the address above and from https://graphviz.org/download/source/.",
          ],
          texts: [standardText("EPL-2.0")],
        },
      ];
    case "expat":
      return [
        {
          name: "Expat",
          version,
          licence: "MIT",
          source: address,
          remarks: [
            "Copyright (c) 1998-2000 Thai Open Source Software Center Ltd and Clark Cooper",
            "Copyright (c) 2001-2026 Expat maintainers",
          ],
          texts: [standardText("MIT")],
        },
      ];
    case "emsdk":
      return [
        {
          name: "Emscripten's runtime",
          version,
          licence: "MIT AND Apache-2.0 WITH LLVM-exception",
          source: "https://github.com/emscripten-core/emscripten",
          remarks: [
            "Copyright (c) 2010-2014 Emscripten authors",
            "It includes the C library musl, and LLVM's libc++ and compiler-rt.",
          ],
          texts: ["MIT", "musl", "Apache-2.0", "LLVM-exception"].map(standardText),
        },
      ];
    default:
      throw new Error(`Viz.js is built from ${address}, for which scripts/notices/npm.ts has no notice.`);
  }
}
