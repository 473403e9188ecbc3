// What matters at a step of the run is in view: in the hall, in an embed and on a phone.

import type { Locator } from "@playwright/test";

import { expect, link, test, type Playground } from "./playground.ts";

test.use({ reducedMotion: "reduce" });

/** Rounding may hide a sliver of an element that is in view. */
const WHOLLY = { ratio: 0.98 };
const BOOKING = ["login", "welcome", "book", "charge", "approved", "confirm", "confirm", "ticket"];

async function box(element: Locator) {
  return element.evaluate((found) => found.getBoundingClientRect().toJSON() as DOMRect);
}

const closeUp = (app: Playground, role: string) =>
  app.page.locator(".close-up").filter({ has: app.page.locator("p").getByText(role, { exact: true }) });

/** The step is in the chart's frame, and not under the participants' names, which are in view too. */
async function expectInChart(app: Playground, step: Locator) {
  const heads = app.page.locator(".heads");
  await expect(step).toBeInViewport(WHOLLY);
  await expect(heads).toBeInViewport();
  await expect.poll(async () => (await box(step)).top - (await box(heads)).bottom).toBeGreaterThan(-1);
}

for (const { name, width, height, query } of [
  { name: "Present", width: 1366, height: 768, query: "" },
  { name: "an embed", width: 800, height: 560, query: "?embed" },
]) {
  test(`in ${name}, the stepper is low and whoever moves or is stuck is in view`, async ({ app }) => {
    const stepper = app.page.locator(".stepper");
    await app.page.setViewportSize({ width, height });
    await app.open(`${query}#example=travel`);
    if (query === "") await app.click("Present");
    for (const message of BOOKING) {
      const move = app.button(new RegExp(`: ${message}`)).first();
      const roles = await move.locator(".role").allTextContents();
      expect(roles).toHaveLength(2);
      // An embed has room only for the two who took the last step.
      if (query === "" || message === "login")
        await expect(
          closeUp(app, roles[0] ?? "")
            .locator(".enabled")
            .first(),
        ).toBeInViewport(WHOLLY);
      await move.click();
      await app.settled();
      for (const role of roles) await expect(closeUp(app, role)).toBeInViewport(WHOLLY);
      await expect(app.diagram("Protocol").locator(".current")).toBeInViewport();
      await expectInChart(app, app.page.locator(".exchange.latest text"));
      expect((await box(stepper)).height).toBeLessThan(height / (query === "" ? 8 : 5));
    }
    await closeUp(app, "customer").getByText("voucher").click();
    await expect(app.runStatus).toContainText("Complete.");

    await app.click("Mailbox");
    await app.press("Home", "1", "1", "1", "1", "1");
    await expect(app.page.locator(".queues li")).toHaveText([/^agency's mailbox.*query/]);
    await expect(app.page.locator(".blocked:visible")).toHaveCount(0);
    expect((await box(stepper)).height).toBeLessThan(height / (query === "" ? 7 : 4));
    await app.page.getByText("2 blocked").click();
    await expect(app.page.locator(".blocked:visible")).toHaveText([/comes first/, /comes first/]);

    await app.press("s", "End");
    await expect(closeUp(app, "customer")).toContainText("stuck");
    await expect(closeUp(app, "customer")).toBeInViewport(WHOLLY);
    await expectInChart(app, app.page.locator(".message.latest text"));
  });
}

test("in Present, a choice of five moves is in view as a whole", async ({ app }) => {
  await app.open("#sheet=realizability");
  await app.click("Present");
  const moves = await app.page.locator(".move").all();
  expect(moves).toHaveLength(5);
  for (const move of moves) await expect(move).toBeInViewport(WHOLLY);
});

test("in Present, the networks stay on the right while a run fills the queues", async ({ app }) => {
  await app.open("#sheet=realizability");
  await app.click("Present");
  await app.click("FIFO");
  const { x } = await box(app.button("FIFO"));
  await app.press("s", "End");
  expect((await box(app.button("FIFO"))).x).toBeCloseTo(x, 0);
});

test("without close-ups, the hall's pane scrolls to whoever moves", async ({ app }) => {
  await app.open("#example=travel");
  await app.click("+ Processes");
  await app.click("Present");
  for (const message of BOOKING.slice(0, 3)) await app.click(new RegExp(`: ${message}`));
  await expect(app.page.locator("button.prefix", { hasText: "!charge" })).toBeInViewport(WHOLLY);
  await app.click(/: charge/);
  await app.click(/: approved/);
  await expect(app.page.locator("button.prefix", { hasText: "!confirm" })).toBeInViewport(WHOLLY);
  await expect(app.page.locator(".close-up")).toHaveCount(0);
});

test("panes share the room by what they hold", async ({ app }) => {
  const [asking, answering] = ["a_question_of_some_length".repeat(2), "yes"];
  await app.open(link({ source: `p -> q : ${asking} . q -> p : ${answering}` }));
  const crowded = await box(app.page.locator(".run"));
  expect(crowded.width).toBeLessThan(0.33 * 1366);

  await app.open(link({ source: "p -> q : a . q -> p : b" }));
  await app.click("Present");
  const [protocol, pane] = [await box(app.diagram("Protocol")), await box(app.page.locator(".cards"))];
  expect(protocol.height).toBeLessThan(pane.height / 3);

  // With the participants hidden, the chart of many lifelines gets the width that the protocol leaves.
  const names = ["alexandra", "bartholomew", "christopher", "dominique", "evangeline", "ferdinand"];
  const [a, b, c, d, e, f] = names;
  await app.open(link({ source: `${a} -> ${b} : m + ${c} -> ${d} : m + ${e} -> ${f} : m` }));
  await app.click("Present");
  await app.click("Participants");
  await expect.poll(async () => (await box(app.page.locator(".run"))).width).toBeGreaterThan(1366 / 2);
  await expect(app.page.locator(".cues button")).toHaveCount(0);
});

test("the lesson on the veto shows its one blocked offer", async ({ app }) => {
  await app.open("#lesson=veto");
  await app.press("1");
  await expect(app.page.locator(".blocked")).toBeInViewport(WHOLLY);
});

/** This runs in the page. It gives the notes on overtaking that an arrow passes through. */
function crossedNotes(): string[] {
  const points = [...document.querySelectorAll<SVGPathElement>(".message .shaft")].flatMap((shaft) =>
    Array.from({ length: Math.ceil(shaft.getTotalLength()) }, (_, at) => shaft.getPointAtLength(at)),
  );
  const isCrossed = (note: SVGTextElement) => {
    const { x, y, width, height } = note.getBBox();
    return points.some((at) => at.x > x && at.x < x + width && at.y > y + 2 && at.y < y + height - 2);
  };
  const notes = [...document.querySelectorAll<SVGTextElement>(".overtaking text")];
  return notes.length === 0 ? ["there is no note"] : notes.filter(isCrossed).map((note) => note.textContent);
}

test("no arrow crosses the note that a message overtakes another", async ({ app }) => {
  const sources = [
    "bank -> shop : { paid . depot -> buyer : parcel, declined . shop -> buyer : sorry }",
    "buyer -> shop : order . bank -> shop : { paid . depot -> buyer : parcel, declined . shop -> buyer : sorry }",
  ];
  for (const source of sources) {
    await app.open(link({ source, network: "fifo", chart: "run" }));
    const start = source.includes("order") ? [/sends order/, /receives order/] : [];
    const race = [/sends parcel/, /sends declined/, /receives declined/, /sends sorry/, /receives sorry/];
    for (const move of [...start, ...race]) await app.click(move);
    expect(await app.page.evaluate(crossedNotes), source).toEqual([]);
  }
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true });

  test("a deadlock scrolls to whoever is stuck, and shows the queue that matters", async ({ app }) => {
    await app.open("#example=travel");
    const rows = await app.page
      .locator(".tabs button")
      .evaluateAll((buttons) => buttons.map((button) => button.getBoundingClientRect().top));
    expect([rows.length, new Set(rows).size]).toEqual([5, 1]);
    await app.click("Mailbox");
    await app.press("s", "End");
    await expect(app.page.locator(".local.in-trouble .current")).toBeInViewport(WHOLLY);
    await expect(app.page.locator(".queued").first()).toBeInViewport(WHOLLY);
    await app.press("Home");
    await expect(app.diagram("Protocol").locator(".current")).toBeInViewport(WHOLLY);
    // This time the pane has followed the protocol down before it goes to whoever is stuck.
    const pane = app.page.getByRole("group", { name: "Pictures" });
    while ((await pane.evaluate(({ scrollTop }) => scrollTop)) === 0) await app.press("ArrowRight");
    await expect(app.page.locator(".local.in-trouble")).toHaveCount(0);
    await app.press("End");
    await expect(app.page.locator(".local.in-trouble .current")).toBeInViewport(WHOLLY);
    await app.press("Home");
    await expect(app.diagram("Protocol").locator(".current")).toBeInViewport(WHOLLY);

    const source = `buyer -> shop : order . shop -> bank : charge .
      bank -> shop : { paid . depot -> buyer : parcel, declined . shop -> buyer : sorry }`;
    await app.open(link({ source, network: "fifo" }));
    await app.click("Chart");
    await app.press("s", "End");
    await expect(app.page.locator(".queues li")).toHaveCount(1);
    await expect(app.page.locator(".queued")).toBeInViewport(WHOLLY);
    await app.click("Automata");
    await expect(app.page.locator(".local.in-trouble .current").first()).toBeInViewport(WHOLLY);

    // A list that is too long for the stepper says so.
    await app.open(link({ source: `p -> q : { ${[..."abcdefghijklmnop"].join(", ")} }` }));
    const cue = () =>
      app.page.locator(".moves").evaluate((list) => getComputedStyle(list, "::after").content);
    await expect.poll(cue).toContain("more");
    await app.button("p → q : p").focus();
    await expect.poll(cue).toBe("none");
  });

  test("the task stays in view above the keyboard", async ({ app }) => {
    const ABOVE_KEYBOARD = 480;
    // Android makes the page lower. Safari only tells what is visible.
    const keyboards = [
      (height: number) => app.page.setViewportSize({ width: 390, height }),
      (height: number) =>
        app.page.evaluate((value) => {
          Object.defineProperty(visualViewport, "height", { value, configurable: true });
          visualViewport?.dispatchEvent(new Event("resize"));
        }, height),
    ];
    for (const [at, leave] of keyboards.entries()) {
      await app.open("#lesson=knowledge");
      await app.editor.tap();
      await leave(ABOVE_KEYBOARD);
      await expect(app.button("Start over")).toBeHidden();
      await app.page.keyboard.insertText("\n".repeat(30));
      await app.page.keyboard.type(`// mark ${at}`);
      await app.settled();
      for (const part of [app.page.locator(".task"), app.editor.getByText(`// mark ${at}`)]) {
        await expect(part).toBeInViewport(WHOLLY);
        expect((await box(part)).bottom).toBeLessThanOrEqual(ABOVE_KEYBOARD);
      }
      await leave(844);
      await expect(app.button("Start over")).toBeVisible();
    }
  });
});
