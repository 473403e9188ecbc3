// The workers start early and work ahead of the user. None of that may show, except as speed.

import type { Page } from "@playwright/test";

import { expect, link, test, type Playground } from "./playground.ts";

// It counts the messages to and from the workers, and can keep jobs from them.
const SPY = `
  globalThis.asked = globalThis.answered = 0;
  globalThis.Worker = class extends Worker {
    constructor(...details) {
      super(...details);
      this.addEventListener("message", () => answered++);
    }
    postMessage(message) {
      if (globalThis.isCutOff) return;
      asked++;
      super.postMessage(message);
    }
  };
`;

/** Waits until the page has no more guesses to ask for. */
const quiet = (page: Page) =>
  expect
    .poll(async () => {
      const before = await page.evaluate<number>("asked");
      await page.waitForTimeout(200);
      return page.evaluate<boolean>(`answered === ${String(before)} && asked === answered`);
    })
    .toBe(true);

const shown = (app: Playground) =>
  app.page.evaluate(() => [
    ...[...document.querySelectorAll("svg[data-title]")].map((it) => it.getAttribute("aria-label")),
    ...[...document.querySelectorAll(".stepper, .cards, .taken, .enabled")].map((it) => it.textContent),
  ]);

test.beforeEach(({ context }) => context.addInitScript(SPY));

test("what is found while typing is shown only at the pause, and only for the last text", async ({ app }) => {
  await app.page.clock.install();
  await app.open(link({ source: "p -> q : a" }));
  await app.editor.click();
  await app.press("ControlOrMeta+End");
  await quiet(app.page);
  await app.page.clock.pauseAt(Date.now() + 600_000);
  for (const text of [" +", " r -> t : b"]) {
    await app.page.keyboard.insertText(text);
    await quiet(app.page);
    await expect(app.verdict).toContainText("Realizable");
    await expect(app.diagram("t")).toHaveCount(0);
  }
  await app.page.evaluate("isCutOff = true");
  await app.page.clock.resume();
  await expect(app.verdict).toContainText("Not realizable");
  await expect(app.diagram("t")).toContainText("r?b");
});

test("a long document goes to the workers only at the pause", async ({ app }) => {
  await app.page.clock.install();
  await app.open(link({ source: `// ${"long ".repeat(5000)}\np -> q : a` }));
  await app.editor.focus();
  await app.press("ControlOrMeta+End");
  await quiet(app.page);
  await app.page.clock.pauseAt(Date.now() + 600_000);
  await quiet(app.page);
  const before = await app.page.evaluate("asked");
  await app.page.keyboard.insertText(" + r -> t : b");
  await expect(app.page.locator(".app")).toHaveAttribute("data-busy", "true");
  expect(await app.page.evaluate("asked")).toBe(before);
  await app.page.clock.resume();
  await expect(app.verdict).toContainText("Not realizable");
  await expect(app.diagram("t")).toContainText("r?b");
});

test("a likely step is drawn without asking a worker", async ({ app }) => {
  await app.open("#example=figure-1");
  await quiet(app.page);
  await app.page.evaluate("isCutOff = true");
  await app.press("2");
  await expect(app.page.locator(".stepper [aria-live]")).toHaveText("Step 1: p → q : m2.");
});

for (const example of ["split-decision", "overtaking", "delegation"]) {
  test(`each step of ${example} looks as it does when a link opens on it`, async ({ app }) => {
    await app.open(`#example=${example}`);
    for (const key of ["1", "ArrowRight", "ArrowLeft", "2", "ArrowRight", "Home", "ArrowRight", "End"]) {
      await quiet(app.page);
      await app.press(key);
      const stepped = await shown(app);
      await app.open((await app.shared()).slice(app.url.length));
      expect(stepped).toEqual(await shown(app));
    }
  });
}

test("guesses are dropped when the text or the view changes", async ({ app }) => {
  await app.open(link({ source: "p -> q : a . q -> p : b" }));
  await quiet(app.page);
  await app.write("p -> q : a . q -> p : c");
  await app.click("Forward");
  await expect(app.page.locator(".move")).toHaveText("1q → p : c");
  await quiet(app.page);
  await app.click("Local types");
  await app.click("Back");
  await expect(app.page.locator(".local-type")).toHaveCount(2);
});

for (const file of ["worker.js", "drawing-worker.js"]) {
  test(`without ${file}, the page says so and keeps the text`, async ({ page, context, site }) => {
    await context.route(`**/${file}`, (route) => route.fulfill({ status: 404 }));
    await page.goto(site.url + link({ source: "p -> q : kept" }));
    await expect(page.getByRole("alert")).toContainText("Part of Rendez could not be loaded.");
    await expect(page.getByRole("textbox", { name: "Document" })).toHaveText("p -> q : kept");
  });
}
