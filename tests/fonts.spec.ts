// The site's own fonts: what they hold, where they are used, and how they are loaded.

import { readFileSync } from "node:fs";

import type { Page } from "@playwright/test";

import { sourceText } from "../scripts/lib/fonts.ts";
import { expect, link, test } from "./playground.ts";

/** The sources have these only to recognise them in a user's text, or to test with. */
const NEVER_SHOWN = /[ƒˆ˜\uff00-\uffef\u{10000}-\u{10ffff}\p{Script=Han}\p{Script=Cyrillic}]/u;

/** The fonts that draw any of the page's text, in shadow roots too. The system's are marked as such. */
async function fontsInUse(page: Page): Promise<string[]> {
  const session = await page.context().newCDPSession(page);
  await session.send("DOM.enable");
  await session.send("CSS.enable");
  const pending = [(await session.send("DOM.getDocument", { depth: -1, pierce: true })).root];
  const names = new Set<string>();
  for (const { nodeId, children = [], shadowRoots = [] } of pending) {
    pending.push(...children, ...shadowRoots);
    if (!children.some(({ nodeName }) => nodeName === "#text")) continue;
    const { fonts } = await session.send("CSS.getPlatformFontsForNode", { nodeId });
    for (const { isCustomFont, familyName } of fonts)
      names.add(isCustomFont ? familyName.replace(" Variable", "") : `the system's ${familyName}`);
  }
  return [...names].sort();
}

test("the site's fonts draw the whole page and every symbol of the sources, offline too", async ({
  app,
  context,
}) => {
  await app.open();
  await app.page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  await context.setOffline(true);
  await app.open("#example=split-decision");
  await app.press("s", "End");
  expect(await fontsInUse(app.page)).toEqual(["DejaVu Sans Mono", "Inter"]);

  const characters = [...new Set(sourceText().match(/[^\0-\x7f]/gu))].filter((one) => !NEVER_SHOWN.test(one));
  expect(characters).toEqual(expect.arrayContaining([..."→⊕μν⊢∥⋮✗↾"]));
  const show = (text: string) =>
    app.page.evaluate((textContent) => {
      for (const tag of ["p", "code"])
        document.body.append(Object.assign(document.createElement(tag), { textContent }));
      return document.body.offsetHeight;
    }, text);
  await show(characters.join(" "));
  expect(await fontsInUse(app.page)).toEqual(["DejaVu Sans", "DejaVu Sans Mono", "Inter"]);
  await show("Жук");
  expect(await fontsInUse(app.page)).toContainEqual(expect.stringContaining("the system's"));
});

test("a label fills the room that is reserved for it, and a saved picture holds its fonts", async ({
  app,
  browser,
}) => {
  await app.open(link({ source: 'p -> q : "Wide ⊕ μ → ✓ ⩽"' }));
  const [backing, text] = await app.page
    .locator(".exchange")
    .locator(".backing, text")
    .evaluateAll((parts: SVGGraphicsElement[]) => parts.map((part) => part.getBBox().width));
  expect(text).toBeLessThan(backing ?? NaN);
  expect(text).toBeGreaterThan(0.85 * (backing ?? NaN));

  await app.click("Export");
  const download = app.page.waitForEvent("download");
  await app.button("Save Protocol as SVG").click();
  const svg = readFileSync(await (await download).path(), "base64");
  const viewer = await browser.newPage();
  await viewer.goto(`data:image/svg+xml;base64,${svg}`);
  await viewer.evaluate(() => document.fonts.ready);
  expect(await fontsInUse(viewer)).toEqual(["DejaVu Sans", "DejaVu Sans Mono"]);
  await viewer.close();
});

test("fonts that come late hold up no verdict, and move nothing", async ({ app }) => {
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await app.page.route("**/*.woff2", (route) => released.then(() => route.continue()));
  await app.page.goto(app.url, { waitUntil: "commit" });
  await expect(app.verdict).toContainText(/realizable/i);
  await app.settled();
  const places = () =>
    app.page
      .locator("button")
      .evaluateAll((buttons) => buttons.map((button) => button.getBoundingClientRect().x));
  const before = await places();
  release();
  await app.page.waitForLoadState("networkidle");
  expect(await places()).toEqual(before);
});
