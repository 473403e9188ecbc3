// Trunk's post-build hook. It bundles the scripts and styles around the wasm module, and puts the whole
// release into one folder named by its hash, so that no page can ever load a file of another release.

import { createHash } from "node:crypto";
import { copyFileSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { build, type BuildOptions } from "esbuild";

const site = process.env.TRUNK_STAGING_DIR;
if (site === undefined) throw new Error("Trunk runs this script. Use scripts/build.");

const folder = join(site, "RELEASE");
const bindings = join(site, "rendez-web.js");
const common: BuildOptions = { bundle: true, minify: true, target: "es2022", logLevel: "warning" };
// Built apart, so that neither waits for a chunk that they share. Graphviz and the editor are split off.
const scripts: BuildOptions = {
  ...common,
  alias: { "rendez-web": bindings },
  format: "esm",
  splitting: true,
  chunkNames: "[name]",
  // CodeMirror builds a word segmenter as it loads, which is slow, for commands that the editor does not bind.
  define: { "Intl.Segmenter": "undefined" },
  outdir: folder,
};
await build({ ...scripts, entryPoints: { page: "web/ts/page.ts" } });
await build({ ...scripts, entryPoints: { worker: "web/ts/workers/engine.ts" } });
await build({ ...common, entryPoints: ["static/styles/page.css"], outdir: folder });
rmSync(bindings);
renameSync(join(site, "rendez-web_bg.wasm"), join(folder, "rendez.wasm"));
copyFileSync("static/icon.svg", join(folder, "icon.svg"));

const page = readFileSync(join(site, "index.html"), "utf8");
const files = readdirSync(folder).sort();
const hash = files.reduce(
  (sum, file) => sum.update(readFileSync(join(folder, file))),
  createHash("sha256").update(page),
);
const release = `app-${hash.digest("hex").slice(0, 12)}`;
renameSync(folder, join(site, release));
writeFileSync(join(site, "index.html"), page.replaceAll("RELEASE", release));
await build({
  ...common,
  entryPoints: ["web/ts/workers/offline.ts"],
  define: { RELEASE: JSON.stringify(release), FILES: JSON.stringify(files) },
  outdir: site,
});
