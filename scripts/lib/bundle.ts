// The last step of both scripts/build and Trunk. It bundles the scripts, styles and fonts around the wasm module,
// and puts the whole release into one folder named by its hash, so that no page can load a file of another release.

import { createHash } from "node:crypto";
import { copyFileSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

import { build, type BuildOptions } from "esbuild";

import { noticesPage } from "../notices/page.ts";
import { writeFonts } from "./fonts.ts";
import { shrink } from "./shrink.ts";

// This folder holds index.html, the module and its bindings.
const site = process.env.TRUNK_STAGING_DIR;
if (site === undefined) throw new Error("Use scripts/build or scripts/dev, which run this script.");
const isForDevelopment = process.env.TRUNK_PROFILE === "debug";

const folder = join(site, "RELEASE");
const bindings = resolve(site, "rendez-web.js");
const common: BuildOptions = {
  bundle: true,
  minify: !isForDevelopment,
  target: "es2022",
  logLevel: "warning",
};
const scripts = {
  ...common,
  alias: { "rendez-web": bindings },
  format: "esm",
  // CodeMirror builds a word segmenter as it loads, which is slow, for commands that the editor does not bind.
  define: { "Intl.Segmenter": "undefined" },
  outdir: folder,
  metafile: true,
} satisfies BuildOptions;
const workers = { worker: "web/ts/workers/plain.ts", "drawing-worker": "web/ts/workers/drawing.ts" };
const styles = ["static/styles/page.css", "static/styles/notices.css"];
const bundles = [
  // The editor is split off. A worker is one file, so that the page can keep a copy of it.
  await build({ ...scripts, entryPoints: { page: "web/ts/page.ts" }, splitting: true, chunkNames: "[name]" }),
  // Viz.js holds Graphviz's bytes in a string, which escapes would make much longer.
  await build({ ...scripts, entryPoints: workers, charset: "utf8" }),
  await build({ ...common, entryPoints: styles, outdir: folder, metafile: true }),
];
await writeFonts(folder);
rmSync(bindings);
renameSync(join(site, "rendez-web_bg.wasm"), join(folder, "rendez.wasm"));
if (!isForDevelopment) shrink(join(folder, "rendez.wasm"));
copyFileSync("static/icon.svg", join(folder, "icon.svg"));

const template = readFileSync(join(site, "index.html"), "utf8").replace(/^ *<link data-trunk .*\n/m, "");
// Trunk reloads the page with an inline script.
const page = isForDevelopment ? template.replace("script-src", "script-src 'unsafe-inline'") : template;
const notices = noticesPage(bundles.map(({ metafile }) => metafile));
const files = readdirSync(folder).sort();
const hash = files.reduce(
  (sum, file) => sum.update(readFileSync(join(folder, file))),
  createHash("sha256").update(page).update(notices),
);
const release = `app-${hash.digest("hex").slice(0, 12)}`;
renameSync(folder, join(site, release));
writeFileSync(join(site, "index.html"), page.replaceAll("RELEASE", release));
writeFileSync(join(site, "notices.html"), notices.replaceAll("./RELEASE/", `./${release}/`));
await build({
  ...common,
  entryPoints: { offline: `web/ts/workers/${isForDevelopment ? "online" : "offline"}.ts` },
  define: { RELEASE: JSON.stringify(release), FILES: JSON.stringify(files) },
  outdir: site,
});
