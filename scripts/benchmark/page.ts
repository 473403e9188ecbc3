// The page's latencies, over every example of the gallery.

import type { Page } from "@playwright/test";

import { gzippedSize, ids, link } from "../lib/site.ts";
import { percentile, printTable, withSite } from "./measure.ts";

const TYPING_PAUSE_MS = 150;
/** A quick tap. The benchmark keeps still meanwhile, so that it does not compete with the page. */
const KEY_DOWN_MS = 60;
/** Chromium keeps both cores busy for a while after it opens a window, even an empty one. */
const WINDOW_OPENING_MS = 1_000;
const SETTLED = '.app[data-busy="false"]';

// This runs in the page, where it is plain JavaScript. Each time ends when the page has painted a frame that
// holds the result: a message posted in an animation frame is delivered after that frame's layout and painting.
const STOPWATCH = `
  const until = (condition) => new Promise((done) => {
    const observer = new MutationObserver(() => condition() && (observer.disconnect(), done()));
    observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
  });
  const appearing = (selector) => until(() => document.querySelector(selector));
  const nextPaint = () => new Promise((done) => requestAnimationFrame(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => done(performance.now());
    port2.postMessage(null);
  }));
  const painted = (selector) => appearing(selector).then(nextPaint);
  globalThis.loading = Promise.all([painted(".verdict:not(.waiting, .stale)"), painted(".cards[style]")]);

  let pressed;
  addEventListener("keydown", () => (pressed = performance.now()), true);
  const watch = (ends) => void (globalThis.times = Promise.all(ends.map(async (end) => (await end) - pressed)));
  globalThis.watchEdit = () => watch(['[data-answered="true"]', '${SETTLED}'].map(async (selector) => {
    await appearing('[data-answered="false"]');
    return painted(selector);
  }));
  globalThis.watchStep = () => {
    const position = document.querySelector(".position");
    const before = position.textContent;
    watch([until(() => position.textContent !== before).then(nextPaint)]);
  };
`;

/** The least that a step can cost on this machine. */
const BARE_PAGE = `data:text/html,<body class="position" onkeydown="document.body.textContent = event.key">`;

/** The times from a key's press until its effects are painted. */
async function press(page: Page, key: string, watcher: "watchEdit" | "watchStep"): Promise<number[]> {
  await page.evaluate(`${watcher}()`);
  await page.keyboard.press(key, { delay: KEY_DOWN_MS });
  return page.evaluate<number[]>("times");
}

await withSite(async (browser, url) => {
  // One row of times for each sample.
  const [loads, edits]: [number[][], number[][]] = [[], []];
  const [steps, longSteps, bareSteps]: [number[][], number[][], number[][]] = [[], [], []];
  const run = Array.from({ length: 1000 }, () => ({ from: "a", to: "c", label: "retry" }));
  const longRun = link({
    source: "rec X . a -> c : { retry . X, go . c -> b : go . b -> a : done . X }",
    run,
  });
  for (const address of [...ids("examples").map((id) => `#example=${id}`), longRun]) {
    const context = await browser.newContext({ viewport: { width: 1366, height: 768 } });
    await context.addInitScript(STOPWATCH);
    const page = await context.newPage();
    await page.waitForTimeout(WINDOW_OPENING_MS);
    await page.goto(url + address);
    const load = await page.evaluate<number[]>("loading");
    await page.waitForSelector(SETTLED);
    await page.waitForTimeout(1000);
    if (address === longRun) {
      for (let count = 0; count < 50; count++) longSteps.push(await press(page, "r", "watchStep"));
      break;
    }
    loads.push(load);
    if (await page.locator(".move").count()) {
      for (const key of ["1", "ArrowLeft", "ArrowRight", "Home"])
        steps.push(await press(page, key, "watchStep"));
    }
    // Lengthening one label at a time changes the automata, so they must be laid out again.
    const label = page.locator(".cm-content .label").last();
    if (await label.count()) {
      await label.dblclick();
      await page.keyboard.press("ArrowRight");
      for (const key of ["x", "x", "Backspace", "Backspace"]) {
        const times = await press(page, key, "watchEdit");
        edits.push(times.map((time) => time - TYPING_PAUSE_MS));
      }
    }
    await page.goto(BARE_PAGE);
    for (const key of "abcd") bareSteps.push(await press(page, key, "watchStep"));
    await context.close();
  }
  const row = (name: string, samples: number[][], column = 0): string[] => {
    const times = samples.map((sample) => sample[column] ?? NaN);
    return [
      name,
      String(times.length),
      ...[0.5, 0.95, 1].map((share) => percentile(times, share).toFixed(0)),
    ];
  };
  printTable(
    ["in ms", "samples", "median", "95th percentile", "worst"],
    [
      row("cold load to first verdict", loads),
      row("cold load to first pictures", loads, 1),
      row("end of the typing pause to new verdict and pictures", edits),
      row("the same, until the check under the full budget is in", edits, 1),
      row("a step", steps),
      row("a step after 1,000 others", longSteps),
      row("for comparison, a bare page that shows the key", bareSteps),
    ],
  );
});

const size = gzippedSize("dist");
console.log(`The site is ${(size / 1e6).toFixed(2)} MB gzipped.`);
