// The page's entry point: it hands the shims to the wasm module and starts it.

import initialize, { start } from "rendez-web";

import { makeMovable, wantWidth } from "./borders.ts";
import { chooseFile, download, onFileDrop } from "./files.ts";
import { followRun, keepInView } from "./follow.ts";
import { fetchFonts } from "./fonts.ts";
import { pinHeads } from "./heads.ts";
import { watchKeyboard } from "./keyboard.ts";
import { cueCards, cuePicture } from "./overflow.ts";
import { pictureTitles, savePicture } from "./pictures.ts";
import { copyWorkers, prepareWorker, startWorker } from "./spawn.ts";
import { holdHeight, releaseHeight } from "./stepper.ts";
import { enableTips } from "./tips.ts";
import { enablePanning } from "./viewport.ts";

const beside = (name: string): URL => new URL(name, import.meta.url);

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(beside("rendez.wasm"));
  // Not every static server knows the type that streaming needs.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

/** Keeps the site for offline use, and calls back when a new release has replaced this one. */
function keepOffline(onUpdate: () => void): void {
  void copyWorkers();
  try {
    let isControlled = navigator.serviceWorker.controller !== null;
    navigator.serviceWorker.addEventListener("controllerchange", () => {
      if (isControlled) onUpdate();
      isControlled = true;
    });
    navigator.serviceWorker.register(beside("../offline.js")).catch(() => undefined);
  } catch {
    // Plain HTTP and some embeddings have no service workers. The page works without.
  }
}

let hasAskedToPersist = false;

/** Asks the browser, once a visit, not to clear the site's storage. It may refuse, or not know how. */
function persistStorage(): void {
  if (hasAskedToPersist) return;
  hasAskedToPersist = true;
  Promise.resolve()
    .then(() => navigator.storage.persist())
    .catch(() => undefined);
}

function setFullScreen(on: boolean): void {
  if (!document.fullscreenEnabled || on === (document.fullscreenElement !== null)) return;
  (on ? document.documentElement.requestFullscreen() : document.exitFullscreen()).catch(() => undefined);
}

function copy(text: string, onDone: (copied: boolean) => void): void {
  Promise.resolve()
    .then(() => navigator.clipboard.writeText(text))
    .then(
      () => onDone(true),
      () => onDone(false),
    );
}

try {
  prepareWorker(false);
  // The page and the worker that checks take a core each. Without a third, loading Graphviz would hold up the verdict.
  if (navigator.hardwareConcurrency > 2) prepareWorker(true);
  const useFonts = fetchFonts();
  // The editor is a file of its own, so that the workers and the module need not wait for it.
  const [module, { Editor }] = await Promise.all([compile(), import("./editor.ts")]);
  const pictures = { cueCards, cuePicture, followRun, keepInView, pictureTitles, savePicture, wantWidth };
  const files = { chooseFile, download, onFileDrop, persistStorage };
  const shims = { ...files, Editor, copy, keepOffline, makeMovable, setFullScreen };
  Object.assign(globalThis, {
    rendez: { ...shims, ...pictures, holdHeight, releaseHeight, startWorker: startWorker.bind(null, module) },
  });
  enablePanning();
  pinHeads();
  enableTips();
  watchKeyboard();
  await Promise.all([initialize({ module_or_path: module }), useFonts()]);
  start();
} catch (error) {
  document.querySelector(".loading")?.replaceChildren(`Rendez could not start: ${String(error)}`);
}
