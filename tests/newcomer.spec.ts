import { expect, test, type Playground } from "./playground.ts";

const TOUR = "New? Take the tour";

const stored = (app: Playground) => app.page.evaluate(() => Object.keys(localStorage));
const line = (app: Playground) => app.page.getByText("A session types playground");

test("a first visit is pointed to the tour, until that is followed", async ({ app }) => {
  await app.open();
  await expect(line(app)).toBeVisible();
  expect(await stored(app)).toEqual([]);
  await app.click(TOUR);
  await expect(app.page.locator(".task")).toBeVisible();
  await app.open("#example=oauth");
  await expect(line(app)).toBeVisible();
  await expect(app.button(TOUR)).toHaveCount(0);
});

test("an embedded page has no pointer, and a hidden one stays away", async ({ app }) => {
  await app.open("?embed#example=oauth");
  await expect(app.button(TOUR)).toHaveCount(0);
  await app.open();
  await app.click("Hide this hint");
  await expect(app.button(TOUR)).toHaveCount(0);
  await app.open();
  await expect(app.button(TOUR)).toHaveCount(0);
});

test("every rule's name explains itself to the pointer and the keyboard", async ({ app }) => {
  const tip = app.page.getByRole("tooltip");
  await app.open("#example=delegation");
  await app.press("ArrowRight");
  const exchange = app.page.getByText("PR-exc", { exact: true });
  await exchange.hover();
  await expect(tip).toContainText("a send meets a receive");
  await app.position.hover();
  await expect(tip).toHaveCount(0);
  await exchange.focus();
  await expect(exchange).toHaveAccessibleDescription(/^Exchange/);
  await app.press("Escape");
  await expect(tip).toHaveCount(0);
  await expect(app.page.locator(".rules li:not(:has([data-tip]))")).toHaveCount(0);

  await app.click("Derivation");
  await app.button("PT-Σ").first().hover();
  await expect(tip).toContainText("Choice:");
  await expect(tip).toBeInViewport({ ratio: 1 });
  await expect(app.page.locator(".rule:not([data-tip])")).toHaveCount(0);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true });

  test("the line is whole, and a tapped rule explains itself", async ({ app }) => {
    const isCut = () => line(app).evaluate((it) => it.scrollWidth > it.clientWidth);
    await app.open("#example=figure-1-processes");
    await expect(app.button(TOUR)).toBeInViewport({ ratio: 1 });
    expect(await isCut()).toBe(false);
    await app.button("Hide this hint").tap();
    await expect(line(app)).toBeInViewport({ ratio: 1 });
    expect(await isCut()).toBe(false);

    await app.press("ArrowRight");
    await app.page.getByText("PR-exc", { exact: true }).tap();
    await expect(app.page.getByRole("tooltip")).toBeInViewport({ ratio: 1 });
    await app.position.tap();
    await expect(app.page.getByRole("tooltip")).toHaveCount(0);
  });
});

test("the first screen is calm, a deadlock is three clicks away, and its repair five", async ({ app }) => {
  await app.open();
  await expect(app.page.locator(".local .title")).toHaveText(["bank", "shop", "depot", "buyer"]);
  await expect(app.page.locator(".network .good")).toHaveCount(4);
  await expect(app.page.locator(".bad, .caution, .problems li")).toHaveCount(0);

  // The example's own comment suggests this edit.
  await app.editor.getByText("ship", { exact: true }).click();
  await app.press("ControlOrMeta+Shift+K");
  await expect(app.verdict).toContainText("shop can get stuck");

  for (const name of ["Examples", /^Nobody tells the depot/, "Show me"]) await app.click(name);
  await expect(app.runStatus).toContainText("Deadlock.");
  for (const name of ["Repair", /^Apply/]) await app.click(name);
  await expect(app.verdict).toContainText("Realizable");
});

test("a term of the theory has its meaning where it first shows, the same everywhere", async ({ app }) => {
  const tip = app.page.getByRole("tooltip");
  const meaning = /the participants do just what the protocol says/i;
  await app.open("#lesson=knowledge");
  const terms = app.page.locator(".lesson dfn");
  await expect(terms).toHaveText(["realizable", "counterexample"]);
  await terms.first().hover();
  await expect(tip).toHaveText(meaning);
  await terms.last().focus();
  await expect(terms.last()).toHaveAccessibleDescription(/^Counterexample: a run that shows the fault/);
  await app.verdict.locator("dfn").first().hover();
  await expect(tip).toHaveText(meaning);

  await app.button("Product").hover();
  await expect(tip).toHaveText(/^Product: all the participants as one automaton/);
  await app.click("Product");
  await expect(tip).toHaveCount(0);

  await app.open("#example=figure-1-processes");
  await app.click("Why?");
  await app.page.getByRole("dialog").locator("dfn", { hasText: "sink-final" }).hover();
  await expect(app.page.getByRole("dialog").getByRole("tooltip")).toHaveText(/^Sink-final: once it may end/);
  await app.click("Close");

  await app.click("Notation guide");
  await app.page.getByText("Terms of the theory").click();
  await expect(app.page.getByRole("definition").filter({ hasText: meaning })).toBeVisible();
});
