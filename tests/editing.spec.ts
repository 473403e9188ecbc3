import { UNDECIDED, expect, link, test } from "./playground.ts";

test("an edit changes the verdict and the pictures", async ({ app }) => {
  await app.open("#example=figure-1");
  await expect(app.verdict).toContainText("Realizable");
  await expect(app.page.locator(".automaton .title")).toHaveText(["Protocol", "p", "q", "r"]);
  await app.write("p -> q : m1 . r -> t : m1 + p -> q : m2 . r -> t : m2");
  await expect(app.verdict).toContainText("Not realizable");
  await expect(app.page.locator(".automaton .title")).toHaveText(["Protocol", "p", "q", "r", "t"]);
});

test("an error after μ and an emoji is marked in its place, and the last pictures stay", async ({ app }) => {
  await app.open("#example=figure-1");
  await app.write("/* 😀 */ μX . p -> q : m . Oops");
  await expect(app.page.locator(".cm-lintRange-error")).toHaveText("Oops");
  await expect(app.verdict).toContainText("Line 1");
  await expect(app.diagram("r")).toBeVisible();
  await expect(app.diagram("r").getByRole("img")).toHaveCSS("opacity", "0.4");
  await app.click("1:27");
  await app.page.keyboard.type("X");
  await expect(app.verdict).toContainText("Realizable");
});

test("typing and stepping stay live while a heavy check runs, and it can be cancelled", async ({ app }) => {
  await app.page.goto(app.url + link({ source: UNDECIDED, budget: 1e15 }));
  await expect(app.page.getByRole("progressbar")).toBeVisible();
  await app.button("Forward").click();
  await expect(app.position).toHaveText("Step 1");
  await app.click("Cancel");
  await expect(app.verdict).toContainText("Unknown");
  await app.button("Search longer").click();
  await expect(app.page.getByRole("progressbar")).toBeVisible();
  await app.page.reload();
  await expect(app.page.getByRole("progressbar")).toBeVisible();
  await app.write("p -> q : hello");
  await expect(app.verdict).toContainText("Realizable");
});

test("unknown offers to search longer", async ({ app }) => {
  await app.open(link({ source: UNDECIDED, budget: 100_000 }));
  await expect(app.verdict).toContainText("100,000 steps");
  await app.click("Search longer");
  await expect(app.verdict).toContainText("1,000,000 steps");
});

test("the editor completes names, matches brackets, and outlives a dialog", async ({ app }) => {
  await app.open();
  await app.click("Share");
  await app.click("Close");
  await app.write("(customer -> shop : order)");
  await expect(app.page.locator(".cm-matchingBracket")).toHaveCount(2);
  await app.page.keyboard.type(" . cus");
  await app.page.getByRole("option", { name: "customer" }).click();
  await expect(app.editor).toHaveText("(customer -> shop : order) . customer");
});

test("pointing at a message or a state lights it everywhere", async ({ app }) => {
  await app.open("#example=figure-1");
  await app.click("p → q : m1");
  await app.diagram("q").locator(".label", { hasText: "p?m1" }).hover();
  for (const title of ["Protocol", "p", "q"])
    await expect(app.diagram(title).locator(".label.lit")).toHaveCount(1);
  await expect(app.page.locator(".exchange.lit")).toHaveCount(1);
  await app.click("Run");
  await app.diagram("q").locator(".label", { hasText: "p?m1" }).hover();
  await expect(app.page.locator(".message.lit")).toHaveCount(1);
  await expect(app.editor.locator(".lit").first()).toContainText("p");
  await app.diagram("r").locator(".state").first().hover();
  await expect(app.diagram("Protocol").locator(".state.lit")).toHaveText(["0", "1", "2"]);
  await app.editor.getByText("m2", { exact: true }).last().hover();
  await expect(app.diagram("r").locator(".label.lit")).toHaveText("q!m2");
});

test("projections become a system, local types and a product", async ({ app }) => {
  await app.open(link({ source: "p -> q : m1 . r -> q : m1 + p -> q : m2 . r -> q : m2 // no semicolon" }));
  await app.click("Local types");
  await expect(app.page.locator(".local-type pre").nth(1)).toHaveText("p?{ m1 . r?m1, m2 . r?m2 }");
  await app.click("+ System");
  await expect(app.verdict).toContainText("Implements Main");
  await app.click("Product");
  await expect(app.page.locator(".global .state")).toHaveText(["0,0,0", "1,1,0", "1,2,0", "1,3,1"]);
  await app.page.getByLabel("Item to show").selectOption("Main");
  await expect(app.verdict).toContainText("Realizable");
});

test("Why? places the protocol on the map", async ({ app }) => {
  await app.open("#example=transitive");
  await app.click("Why?");
  await app.page.getByText("The map of classes").click();
  await expect(app.page.locator(".region.inside")).toHaveText(/^Transitive.*2-EXPTIME.*answered$/);
  await expect(app.page.getByRole("row", { name: "Unambiguous" })).toContainText("differ only in order");
});

test("a large automaton is shown around its current state, and can be zoomed and enlarged", async ({
  app,
}) => {
  await app.open(link({ source: Array.from({ length: 5000 }, (_, at) => `p -> q : m${at}`).join(" . ") }));
  await expect(app.diagram("Protocol")).toContainText("showing 9 of 5001 states");
  await app.press(...Array(12).fill("ArrowRight"));
  await expect(app.diagram("Protocol").locator(".current")).toHaveText("12");
  await app.click("Enlarge Protocol");
  const width = async () => (await app.page.locator('svg[data-title="Protocol"]').boundingBox())?.width ?? 0;
  const before = await width();
  await app.click("Zoom in on Protocol");
  expect(await width()).toBeGreaterThan(1.2 * before);
  await app.click("Fit Protocol");
  await expect(app.page.locator('svg[data-title="Protocol"]')).toBeInViewport({ ratio: 1 });
  await app.press("Escape");
  await expect(app.page.locator(".enlarged")).toHaveCount(0);
});

test("nesting at the limit works in wasm, and beyond it is refused", async ({ app }) => {
  const depth = 256;
  await app.open(link({ source: `${"p -> q : { stop, go . ".repeat(depth)}end${" }".repeat(depth)}` }));
  await expect(app.verdict).toContainText("Realizable");
  const blocks = `${"choice at A { m() from A to B; ".repeat(250)}${"} or { }".repeat(250)}`;
  await app.open(link({ source: `global protocol P(role A, role B) { ${blocks} }` }));
  await expect(app.verdict).toContainText("Realizable");
  await app.open(link({ source: "(".repeat(200_000) }));
  await expect(app.verdict).toContainText("nested more than 256 levels");
});

test("names stay text", async ({ app }) => {
  await app.open(link({ source: '"<img src=x>" -> q : "<b>m</b>" + r -> t : m' }));
  await app.click("Show me");
  await expect(app.runStatus).toContainText("<img src=x>");
  await expect(app.page.locator("main img:not(.cm-widgetBuffer), main b")).toHaveCount(0);
});

test("every enlarged diagram fills the page down to the stepper, however the cards were arranged", async ({
  app,
}) => {
  for (const width of [1366, 390]) {
    await app.page.setViewportSize({ width, height: 768 });
    await app.open("#example=two-phase-commit");
    await expect(app.page.locator(".cards.beside")).toHaveCount(width === 390 ? 0 : 1);
    for (const title of ["Protocol", "c", "Sequence diagram"]) {
      if (width === 390 && title === "Sequence diagram") await app.click("Chart");
      await app.click(`Enlarge ${title}`);
      const [card, stepper] = await Promise.all([
        app.diagram(title).boundingBox(),
        app.page.locator(".stepper").boundingBox(),
      ]);
      expect(card?.width).toBe(width - 16);
      expect((card?.y ?? NaN) + (card?.height ?? NaN) + 8).toBeCloseTo(stepper?.y ?? NaN);
      await app.click(`Shrink ${title}`);
    }
  }
});

test("several notes are folded away, and errors never are", async ({ app }) => {
  const merged = (name: string) => `protocol ${name} = p -> q : a . p -> q : b + p -> q : a . p -> q : c;`;
  const notes = app.page.getByRole("list", { name: "Notes" }).getByRole("listitem");
  await app.open(link({ source: merged("A") }));
  await expect(notes).toHaveCount(1);
  await app.write(`${merged("A")} ${merged("B")} protocol C = Oops;`);
  await expect(app.page.getByRole("list", { name: "Problems" })).toContainText("Oops");
  await expect(notes).toHaveCount(0);
  await app.page.getByText("2 notes").click();
  await expect(notes).toHaveCount(2);
});
