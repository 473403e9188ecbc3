// The page's latencies, over every example of the gallery.

import { gzippedSize, ids, link } from "../lib/site.ts";
import { percentile, printTable, withSite } from "./measure.ts";

const TYPING_PAUSE_MS = 150;
const SETTLED = '.app[data-busy="false"]';

// This runs in the page, where it is plain JavaScript. It times an event until the page holds its effect.
const STOPWATCH = `
  globalThis.until = (condition) => new Promise((done) => {
    const check = () => condition() && (observer.disconnect(), done(performance.now()));
    const observer = new MutationObserver(check);
    observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
  });
  globalThis.firstVerdict = until(() => document.querySelector(".verdict:not(.waiting, .stale)"));
  globalThis.settling = () => until(() => document.querySelector('${SETTLED}'));
  addEventListener("keydown", () => (globalThis.edited = performance.now()), true);
  globalThis.step = async (key) => {
    const [start, settled] = [performance.now(), settling()];
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
    await settled;
    document.body.getBoundingClientRect();
    const time = performance.now() - start;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done, 20)));
    return time;
  };
`;

await withSite(async (browser, url) => {
  type Times = number[];
  const [loads, answers, edits, steps, longSteps]: [Times, Times, Times, Times, Times] = [[], [], [], [], []];
  const run = Array.from({ length: 1000 }, () => ({ from: "a", to: "c", label: "retry" }));
  const longRun = link({
    source: "rec X . a -> c : { retry . X, go . c -> b : go . b -> a : done . X }",
    run,
  });
  for (const address of [...ids("examples").map((id) => `#example=${id}`), longRun]) {
    const context = await browser.newContext({ viewport: { width: 1366, height: 768 } });
    await context.addInitScript(STOPWATCH);
    const page = await context.newPage();
    await page.goto(url + address);
    const load = await page.evaluate<number>("firstVerdict");
    await page.waitForSelector(SETTLED);
    await page.waitForTimeout(1000);
    if (address === longRun) {
      for (let count = 0; count < 50; count++) longSteps.push(await page.evaluate<number>("step('r')"));
      break;
    }
    loads.push(load);
    if (await page.locator(".move").count()) {
      for (const key of ["1", "ArrowLeft", "ArrowRight", "Home"])
        steps.push(await page.evaluate<number>(`step('${key}')`));
    }
    // Lengthening one label at a time changes the automata, so they must be laid out again.
    const label = page.locator(".cm-content .label").last();
    await label.dblclick();
    await page.keyboard.press("ArrowRight");
    for (const key of ["x", "x", "Backspace", "Backspace"]) {
      await page.evaluate(
        `void (globalThis.done = [until(() => document.querySelector('[data-answered="true"]')), settling()])`,
      );
      await page.keyboard.press(key);
      const [first, last] = await page.evaluate<[number, number]>(
        "Promise.all(done.map(async (end) => (await end) - edited))",
      );
      answers.push(first - TYPING_PAUSE_MS);
      edits.push(last - TYPING_PAUSE_MS);
    }
    await context.close();
  }
  const row = (name: string, times: number[]): string[] => [
    name,
    String(times.length),
    ...[0.5, 0.95, 1].map((share) => percentile(times, share).toFixed(0)),
  ];
  printTable(
    ["in ms", "samples", "median", "95th percentile", "worst"],
    [
      row("cold load to first verdict", loads),
      row("end of the typing pause to new verdict and pictures", answers),
      row("the same, until the check under the full budget is in", edits),
      row("a step", steps),
      row("a step after 1,000 others", longSteps),
    ],
  );
});

const size = gzippedSize("dist");
console.log(`The site is ${(size / 1e6).toFixed(2)} MB gzipped.`);
