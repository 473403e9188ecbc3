import { expect, test, type Playground } from "./playground.ts";

const border = (app: Playground, pane: string) =>
  app.page.getByRole("separator", { name: `Width of the ${pane}` });

const width = (app: Playground, selector: string) =>
  app.page.locator(selector).evaluate((it) => Math.round(it.getBoundingClientRect().width));

async function drag(app: Playground, pane: string, distance: number) {
  const { x, y } = (await border(app, pane).boundingBox()) ?? { x: NaN, y: NaN };
  await app.page.mouse.move(x + 5, y + 200);
  await app.page.mouse.down();
  await app.page.mouse.move(x + 5 + distance, y + 200, { steps: 4 });
  await app.page.mouse.up();
  await app.settled();
}

test("a border follows the pointer, leaves the automata room, and goes back on a double click", async ({
  app,
}) => {
  await app.open();
  const [source, run] = [await width(app, ".source"), await width(app, ".run")];
  await drag(app, "editor", 100);
  await drag(app, "chart", -50);
  expect([await width(app, ".source"), await width(app, ".run")]).toEqual([source + 100, run + 50]);
  await drag(app, "chart", -900);
  expect(await width(app, ".pictures")).toBe(240);
  await border(app, "editor").dblclick();
  await border(app, "chart").dblclick();
  expect([await width(app, ".source"), await width(app, ".run")]).toEqual([source, run]);
});

test("a border takes the keys that otherwise step the run", async ({ app }) => {
  await app.open();
  const source = await width(app, ".source");
  await expect(border(app, "editor")).toHaveAttribute("aria-valuenow", "29");
  await border(app, "editor").focus();
  await app.press("ArrowRight", "ArrowRight", "ArrowLeft");
  expect(await width(app, ".source")).toBe(source + 32);
  await expect(border(app, "editor")).toHaveAttribute("aria-valuenow", "31");
  await expect(app.position).toHaveText("Step 0");
  await app.press("Enter");
  await expect(app.editor).toBeHidden();
  await app.press("Enter");
  expect(await width(app, ".source")).toBe(source + 32);
});

test("folding the editor away gives the automata its room, and keeps its text", async ({ app }) => {
  await app.open();
  await app.write(Array(7).fill("p -> q : message").join(" . ") + " // mine");
  const runsAcross = () =>
    app
      .diagram("Protocol")
      .locator(".state:not(.folded)")
      .evaluateAll((states) => {
        const heights = states.map((it) => Math.round(it.getBoundingClientRect().y));
        return states.length === 8 && new Set(heights).size === 1;
      });
  expect(await runsAcross()).toBe(false);
  await app.click("Fold the editor away");
  await expect(app.editor).toBeHidden();
  await expect.poll(runsAcross).toBe(true);
  await app.click("Show the editor");
  await expect(app.editor).toContainText("// mine");

  await drag(app, "editor", -380);
  await expect(app.editor).toBeHidden();
  await app.click("Tour");
  await expect(app.page.locator(".task")).toBeVisible();
});

test("a narrow screen has no borders, and shows a folded editor in its tab", async ({ app }) => {
  await app.open();
  await app.click("Fold the editor away");
  await app.page.setViewportSize({ width: 600, height: 800 });
  await expect(app.page.getByRole("separator")).toHaveCount(0);
  await app.click("Source");
  await expect(app.editor).toBeVisible();
});
