// Links, drafts, files and exports: nothing that a user makes is lost.

import { readFileSync } from "node:fs";

import { Playground, expect, link, test } from "./playground.ts";

const SCRIBBLE = "global protocol Café(role A, role B) {\r\n  thé() from A to B;\r\n}\r\n";

test("a shared link opens in a fresh browser on the same step", async ({ app, browser }) => {
  await app.open("#example=split-decision");
  await app.press("3", "1", "ArrowLeft");
  const fresh = await browser.newContext();
  const other = new Playground(await fresh.newPage(), await app.shared());
  await other.open();
  await expect(other.position).toHaveText("Step 1 of 2");
  await expect(other.page.locator(".stepper [aria-live]")).toHaveText("Step 1: a → p : two.");
  await fresh.close();
});

test("a cut-off link gets a message", async ({ app }) => {
  await app.open(link({ source: "alice -> bob : hello . bob -> alice : bye" }).slice(0, -7));
  await expect(app.page.getByRole("alert")).toContainText("cut off");
  await expect(app.verdict).toContainText("Realizable");
  await app.open("#example=no-such");
  await expect(app.page.getByRole("alert")).toContainText("no example called no-such");
});

test("a link is not written over before the browser has reported it", async ({ app }) => {
  // The browser's own report is kept from the page, and the test gives one later.
  await app.page.addInitScript(() =>
    addEventListener("hashchange", (event) => event.isTrusted && event.stopImmediatePropagation()),
  );
  await app.page.clock.install();
  await app.open("#example=two-buyers");
  await app.page.clock.pauseAt(Date.now() + 600_000);
  await app.page.keyboard.press("1");
  await app.page.evaluate(() => (location.hash = "example=split-decision"));
  // The page's timer for writing the step into the address runs out first.
  await app.page.clock.runFor(5_000);
  await app.page.clock.resume();
  await app.page.evaluate(() => dispatchEvent(new Event("hashchange")));
  await app.settled();
  await expect(app.editor).toContainText("a and b each choose");
  await app.press("1");
  await expect(app.page).toHaveURL(/#v1:/);
});

test("released links and drafts still open", async ({ app }) => {
  await app.open(readFileSync("core/tests/frozen/links-v1.txt", "utf8").split("\n")[1]);
  await expect(app.position).toHaveText("Step 1 of 2");
  await expect(app.button("Product")).toHaveAttribute("aria-pressed", "true");
  await app.page.evaluate(
    (stored) =>
      Object.entries(stored).forEach(([key, value]) => localStorage.setItem(key, JSON.stringify(value))),
    JSON.parse(readFileSync("tests/frozen/storage-v1.json", "utf8")),
  );
  await app.open();
  await expect(app.editor).toHaveText("kept -> draft : héllo");
  await expect(app.page.locator("html")).toHaveAttribute("data-theme", "dark");
  await app.open("#lesson=choice");
  await expect(app.editor).toHaveText("kept -> lesson : m");
  await expect(app.page.getByRole("option", { name: "Choice ✓" })).toHaveCount(1);
});

test("a draft survives a reload, a link, an edited link and an embed", async ({ app, context }) => {
  await app.open();
  await app.write("mine -> yours : first");
  await expect(app.page).toHaveURL(/#v1:/);
  await app.page.keyboard.type("Edit");
  await app.page.reload();
  await expect(app.editor).toHaveText("mine -> yours : firstEdit");

  const tab = new Playground(await context.newPage(), app.url);
  await tab.open(link({ source: "their -> doc : m" }));
  await tab.click("Forward");
  await tab.open(`?embed${link({ source: "their -> embed : m" })}`);
  await tab.click("Forward");
  await tab.open();
  await expect(tab.editor).toHaveText("mine -> yours : firstEdit");

  await tab.open(link({ source: "their -> doc : m" }));
  await tab.editor.click();
  await tab.page.keyboard.type("2");
  await tab.click("Examples");
  await expect(tab.page.locator(".draft code")).toHaveText([
    "their -> doc : m2",
    "mine -> yours : firstEdit",
  ]);
});

test("opening an example can be undone, by the notice or in the editor", async ({ app }) => {
  await app.open();
  await app.write("mine -> yours : m");
  for (const undo of [() => app.click("Undo"), () => app.editor.press("ControlOrMeta+z")]) {
    await app.click("Examples");
    await app.click(/^Livelock/);
    await expect(app.verdict).toContainText("no way left to finish");
    await undo();
    await expect(app.editor).toHaveText("mine -> yours : m");
  }
});

for (const [name, sabotage] of [
  ["blocked", () => Object.defineProperty(window, "localStorage", { get: () => JSON.parse("denied") })],
  ["full", () => (Storage.prototype.setItem = () => JSON.parse("full"))],
] as const) {
  test(`${name} storage does not break the page`, async ({ app }) => {
    await app.page.addInitScript(sabotage);
    await app.open();
    await app.write("p -> q : m + r -> t : m");
    await expect(app.verdict).toContainText("Not realizable");
    await expect(app.page.getByRole("alert")).toContainText("not keeping your draft");
  });
}

test("a Scribble file is opened, edited in its own syntax, and converted", async ({ app }) => {
  await app.open();
  const chooser = app.page.waitForEvent("filechooser");
  await app.click("Open");
  await (
    await chooser
  ).setFiles({
    name: "tea.scr",
    mimeType: "text/plain",
    buffer: Buffer.from(`\ufeff${SCRIBBLE}`, "utf16le"),
  });
  await expect(app.diagram("A")).toContainText("B!thé");
  await expect(app.editor.locator(".keyword").first()).toHaveText("global");
  await app.write(SCRIBBLE.replace("to B", "to Z"));
  await expect(app.page.locator(".cm-lintRange-error")).toHaveText("Z");
  await app.write(SCRIBBLE);
  await app.click("Convert to .rdv");
  await expect(app.editor).toHaveText("protocol Café = A -> B : thé;");
});

test("a dropped file is opened, and a binary one is refused", async ({ app }) => {
  await app.open();
  const drop = async (name: string, bytes: number[]) => {
    const dataTransfer = await app.page.evaluateHandle(
      ([name, bytes]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], name));
        return transfer;
      },
      [name, bytes] as const,
    );
    await app.editor.dispatchEvent("drop", { dataTransfer });
  };
  await drop("old.ctx", [...Buffer.from("s[é]: q(+)m, s[q]: é&n", "latin1")]);
  await expect(app.verdict).toHaveText("Deadlocks: é and q can get stuck.");
  await drop("photo.png", [137, 80, 78, 71, 13, 10, 26, 10, 0, 0, 0, 13]);
  await expect(app.page.getByRole("alert")).toContainText("not a text file");
  await expect(app.editor).toContainText("s[é]");
});

test("text and pictures are exported", async ({ app, browser }) => {
  await app.open(
    link({ source: 'protocol G = "<a&b>" -> q : m;', run: [{ from: "<a&b>", to: "q", label: "m" }] }),
  );
  await app.click("Export");
  const save = async (name: string) => {
    const download = app.page.waitForEvent("download");
    await app.button(name).click();
    return readFileSync(await (await download).path());
  };
  expect(String(await save("Save G.rdv"))).toBe('protocol G = "<a&b>" -> q : m;');
  await app.page.getByRole("group", { name: "Run" }).getByRole("button", { name: "Mermaid" }).click();
  expect(String(await save("Save G.mmd"))).toContain("participant P0 as #60;a#38;b#62;");
  const png = await save("Save Sequence chart as PNG");
  expect([String(png.subarray(1, 4)), png.readUInt32BE(16) > 600]).toEqual(["PNG", true]);

  const svg = String(await save("Save Protocol as SVG"));
  expect(svg).not.toMatch(/ class=| style=|var\(/);
  // The picture has a style sheet for its fonts, which the site's policy would refuse.
  const blank = await browser.newPage();
  const text = await blank.evaluate(
    (svg) =>
      [...new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text")]
        .map((text) => text.textContent)
        .join(""),
    svg,
  );
  await blank.close();
  expect(text).toBe("<a&b>→q: m01");
});

test("a step survives a reload", async ({ app }) => {
  await app.open();
  // The page stores its state when it writes the address, which must not pass for storing the step.
  await expect(app.page).toHaveURL(/#example=/);
  await app.press("1");
  await expect
    .poll(() => app.page.evaluate(() => sessionStorage.getItem("rendez.v1.tab")))
    .toContain('"label":"paid"');
  await app.page.reload();
  await expect(app.position).toHaveText("Step 1");
});

test("an edit withdraws the offer to undo what came before it", async ({ app }) => {
  await app.open();
  await app.write("sequenceDiagram\nA->>B: hi");
  await app.click("Convert to .rdv");
  await expect(app.button("Undo")).toBeVisible();
  await app.write("a -> b : newWork");
  expect(await app.button("Undo").count()).toBe(0);
});
