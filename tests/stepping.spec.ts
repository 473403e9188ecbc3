import { expect, link, test, type Playground } from "./playground.ts";

/** The height that the pictures have. */
const room = async (app: Playground) => (await app.page.locator(".pictures").boundingBox())?.height ?? NaN;

test("Show me plays split-decision into its deadlock", async ({ app }) => {
  await app.open("#example=split-decision");
  await app.click("Show me");
  await expect(app.runStatus).toContainText(
    "Deadlock. p offers only x to q, and q accepts only y from p. p heard one; q heard two.",
  );
  await expect(app.page.locator(".local.in-trouble .title")).toHaveText(["p", "q"]);
  await expect(app.page.locator(".offer")).toHaveText(["!x", "?y"]);
  await expect(app.diagram("Sequence chart")).toContainText("goes wrong at step 2");
  await expect(app.diagram("Protocol")).toContainText("the run has left it");
});

test("a run is stepped by edge, button and keyboard, and each step is announced", async ({ app }) => {
  const announced = app.page.locator(".stepper [aria-live]");
  await app.open("#example=figure-1");
  await expect(app.page.locator(".blocked").first()).toHaveText("r → q : m1 (q refuses)");
  await app.diagram("q").locator(".label", { hasText: "p?m2" }).click();
  await expect(announced).toHaveText("Step 1: p → q : m2.");
  await app.click("r → q : m2");
  await expect(announced).toHaveText("Step 2: r → q : m2. Complete. Everyone is done.");
  await app.press("ArrowLeft", "ArrowLeft");
  await expect(app.position).toHaveText("Step 0 of 2");
  await app.press("ArrowRight");
  await expect(announced).toHaveText("Step 1: p → q : m2.");
  await app.press("Home", "1", "1");
  await expect(announced).toContainText("Step 2: r → q : m1.");
  await app.click("Reset");
  await app.click("Random step");
  await expect(app.position).toContainText("Step 1");
  await app.click("Play");
  await expect(app.runStatus).toContainText("Complete.");
});

test("the pictures keep their room as the moves get fewer, and get more of it for a simpler text", async ({
  app,
}) => {
  const source = "p -> q : { first, second, third, fourth, fifth } . q -> p : then . p -> q : last";
  await app.open(link({ source }));
  const atFirst = await room(app);
  await app.press("1");
  await expect(app.page.locator(".move")).toHaveCount(1);
  expect(await room(app)).toBe(atFirst);
  await app.write("p -> q : a . q -> p : b");
  expect(await room(app)).toBeGreaterThan(atFirst);
});

test("the room that an explanation takes is given back", async ({ app }) => {
  await app.open("#example=split-decision");
  const atFirst = await room(app);
  await app.click("Show me");
  await expect(app.runStatus).toContainText("Deadlock.");
  expect(await room(app)).toBeLessThan(atFirst);
  await app.press("Home");
  expect(await room(app)).toBe(atFirst);
});

test("the global view follows the run up to reordering", async ({ app }) => {
  await app.open(link({ source: "p -> q : a . r -> t : b" }));
  await app.diagram("Protocol").locator(".label", { hasText: "b" }).click();
  await expect(app.diagram("Protocol").locator(".edge.taken")).toHaveText("r→t: b");
  await expect(app.diagram("Protocol").locator(".current")).toHaveText("0");
  await app.click("p → q : a");
  await expect(app.diagram("Protocol").locator(".current")).toHaveText("2");
});

test("the delegation example is stepped to its end", async ({ app }) => {
  await app.open("#example=delegation");
  await app.click("s[you][shop]!order(3)");
  await expect(app.page.locator(".context tr").nth(1)).toContainText("you!bill(int)");
  await app.click("h[clerk][boss]?take(x)");
  await expect(app.page.locator(".holding.arrived")).toHaveText("s[shop] from thread 2");
  await expect(app.page.locator(".handover")).toHaveText("now thread 3");
  await app.open((await app.shared()).slice(app.url.length));
  await app.click("s[shop][you]!bill(12)");
  await expect(app.runStatus).toHaveText("Complete. Every thread has finished.");
  await app.click("Back");
  await expect(app.page.locator(".rules")).toContainText("PR-exc");
});

test("crossed sessions are stepped into their deadlock", async ({ app }) => {
  await app.open("#example=crossed-sessions");
  await expect(app.verdict).toHaveText("Well typed, and yet it can deadlock.");
  await app.click("s[p][q]!hi");
  await app.click("t[q][p]?hi");
  await expect(app.runStatus).toContainText("Thread 1 waits to send bye to s[q] (held by thread 2).");
  await expect(app.runStatus).toContainText("Thread 2 waits for bye from t[p] (held by thread 1).");
});

test("skeleton processes are well typed, and their derivation folds", async ({ app }) => {
  await app.open("#example=two-buyers");
  await app.click("+ Processes");
  await expect(app.verdict).toContainText("Well typed");
  await app.click("Derivation");
  await expect(app.page.locator(".inference").nth(10)).toBeVisible();
  await app.click("PT-ν");
  await expect(app.page.locator(".inference")).toHaveCount(1);
});

test("a program of 2,000 prefixes checks and steps", async ({ app }) => {
  const chain = (step: string) => Array(2000).fill(step).join(" . ");
  const source = `protocol G = ${chain("p -> q : m")}; process P = new s : G in ${chain("s[p][q]!m")} | ${chain("s[q][p]?m")};`;
  await app.open(link({ source, run: Array(1999).fill({ from: "p", to: "q", label: "m" }) }));
  await expect(app.verdict).toContainText("Well typed");
  await app.click("Forward");
  await expect(app.runStatus).toContainText("Complete.");
  await app.click("Derivation");
  await expect(app.button(/Show more/)).toBeVisible();
});

test("Show me stops where the system lacks the protocol's step", async ({ app }) => {
  const source = "protocol G = p -> q : { a, b }; system S implements G { p = q!a; q = p?a; }";
  await app.open(link({ source }));
  await app.click("Show me");
  await expect(app.runStatus).toContainText("A run is missing.");
  await expect(app.button("Play")).toBeVisible();
  await expect(app.position).toHaveText("Step 0");
});

test("the chart of a long run keeps its newest rows in place and in view", async ({ app }) => {
  const chart = app.diagram("Sequence chart");
  const offset = async (selector: string) => {
    const [picture, part] = await Promise.all(
      [chart.getByRole("img"), chart.locator(selector).last()].map((it) => it.boundingBox()),
    );
    return Math.round((part?.y ?? NaN) - (picture?.y ?? NaN));
  };
  const run = Array(1058).fill({ from: "p", to: "q", label: "m" });
  await app.open(link({ source: "rec X . p -> q : { m . X, stop }", run }));
  const places = [await offset(".number"), await offset(".message text")];
  // The rows' coordinates start again at step 1,060.
  for (const step of ["1059", "1060", "1061"]) {
    await app.click("p → q : m");
    await expect(chart.locator(".number").last()).toHaveText(step);
    await expect(chart.locator(".latest text")).toBeInViewport();
    expect([await offset(".number"), await offset(".message text")]).toEqual(places);
  }
});
