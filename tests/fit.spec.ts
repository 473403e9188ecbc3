import { readFileSync } from "node:fs";

import { inspect } from "./legibility.ts";
import { expect, ids, link, test, type Playground } from "./playground.ts";

const SCREENS = [
  { name: "at 1366×768", width: 1366, height: 768 },
  { name: "in Present at 1920×1080", width: 1920, height: 1080, isPresenting: true },
  { name: "in Present at 1024×768", width: 1024, height: 768, isPresenting: true },
  { name: "in an 800 px embed", width: 800, height: 560, query: "?embed" },
];

const BEYOND_AN_EMBED = ["travel", "atm", "commit-for-n"];

/** Opens an example without loading the page again. */
async function turnTo(app: Playground, id: string) {
  await app.page.evaluate(async (id) => {
    const opened = new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
    location.hash = `example=${id}`;
    await opened;
  }, id);
  await app.settled();
}

/** Those that are cut off in their cards, or taller than their pane. */
function automataThatCannotBeWhole() {
  const room = document.querySelector(".cards")?.clientHeight ?? 0;
  const cards = [...document.querySelectorAll(".automaton")];
  const cut = cards.filter((card) => card.querySelector(".cues button") || card.clientHeight > room);
  return cut.map((card) => card.querySelector(".title")?.textContent);
}

for (const { name, width, height, isPresenting, query } of SCREENS) {
  test.describe(name, () => {
    test.use({ viewport: { width, height }, reducedMotion: "reduce" });

    test("no label of the gallery is clipped, covered, tiny or mistakable", async ({ app }) => {
      test.slow();
      await app.open((query ?? "") + link({ source: "p -> q : m" }));
      if (isPresenting) await app.click("Present");
      const wrong: string[] = [];
      const look = async (id: string) => {
        const { faults, partial, labels } = await inspect(app.page);
        // On a laptop's screen, only a long protocol's sequence diagram may go on beyond its frame.
        const cut = partial.filter((title) => width === 1366 && title !== "Sequence diagram");
        faults.push(...cut.map((title) => `${title} is not whole`));
        expect(labels, id).toBeGreaterThan(2);
        wrong.push(...faults.map((fault) => `${id}: ${fault}`));
      };
      for (const id of ids("examples")) {
        await turnTo(app, id);
        // A server has no picture until its first session opens.
        if (id === "server") await app.press("ArrowRight");
        await look(id);
        const cut = await app.page.evaluate(automataThatCannotBeWhole);
        // These are beyond some of the screens, where it is enough that they say so.
        const isLarge = id === "turing" || (BEYOND_AN_EMBED.includes(id) && query !== undefined);
        if (!isLarge) wrong.push(...cut.map((title) => `${id}: ${title} is not whole`));
        if (await app.button("Show me").isVisible()) await app.press("s", "End");
        else await app.press("ArrowRight", "ArrowRight", "ArrowRight");
        await look(id);
        const otherChart = app.page
          .getByRole("group", { name: "Chart" })
          .getByRole("button", { pressed: false });
        if (await otherChart.isVisible()) {
          await otherChart.click();
          await app.settled();
          await look(id);
        }
      }
      expect(wrong).toEqual([]);
    });
  });
}

test("a test that waits for the page sees the new document, however slow the machine is", async ({ app }) => {
  // Every piece of Yew's work seems to take long, so it defers the rest, and the browser gets to that late.
  await app.page.addInitScript(() => {
    const [now, set] = [Date.now, setTimeout];
    let lag = 0;
    Date.now = () => now() + (lag += 20);
    Object.assign(window, { setTimeout: (work: () => void, delay: number) => set(work, delay || 100) });
  });
  await app.open("#example=oauth");
  await app.page.keyboard.press("1");
  await turnTo(app, "split-decision");
  expect(await app.page.locator(".local:visible .title").allTextContents()).toEqual(["a", "p", "b", "q"]);
});

test("the inspection finds each kind of fault", async ({ app }) => {
  const spoilers: Record<string, (svg: SVGSVGElement) => void> = {
    overlaps: (svg) => svg.append(svg.querySelector(".state text")?.cloneNode(true) ?? ""),
    clipped: (svg) => svg.querySelector(".state text")?.setAttribute("x", "-2"),
    "too small": (svg) => svg.style.setProperty("font-size", "8px"),
    mistakable: (svg) => {
      const [first, second] = [...svg.querySelectorAll(".label")].map((label) => ({
        label,
        edge: label.parentElement,
      }));
      first?.edge?.append(second?.label ?? "");
      second?.edge?.append(first?.label ?? "");
    },
    "under a button": (svg) => {
      const { left, top } = (svg.querySelector(".label") as Element).getBoundingClientRect();
      const button = document.querySelector("header button") as HTMLElement;
      Object.assign(button.style, { position: "fixed", left: `${left}px`, top: `${top}px` });
    },
  };
  for (const [fault, spoil] of Object.entries(spoilers)) {
    await app.open("#example=two-phase-commit");
    expect((await inspect(app.page)).faults).toEqual([]);
    await app.diagram("c").getByRole("img").evaluate(spoil);
    expect((await inspect(app.page)).faults).toContainEqual(expect.stringMatching(`^c: .*: ${fault}$`));
  }
  await app.open("#example=travel");
  expect((await inspect(app.page)).elsewhere).toContain("bank");
  await app.page.locator(".pictures > .cues").evaluate((row) => row.remove());
  expect((await inspect(app.page)).faults).toContainEqual(expect.stringMatching(/^bank: .*: clipped$/));
});

test("the pane names the automata that are out of view, and leads to each", async ({ app }) => {
  await app.open("#example=travel");
  await expect(app.diagram("Protocol")).toBeInViewport({ ratio: 1 });
  for (const title of ["bank", "agency", "Protocol"]) {
    await expect(app.diagram(title)).not.toBeInViewport({ ratio: 1 });
    await app.button(`Scroll to ${title}`).press("Enter");
    await expect(app.diagram(title)).toBeInViewport({ ratio: 1 });
    await expect(app.diagram(title).locator(".viewport")).toBeFocused();
  }
  await app.open();
  await expect(app.page.locator(".cues:visible")).toHaveCount(0);
});

test("a picture that is taller than its pane follows the run", async ({ app }) => {
  await app.page.setViewportSize({ width: 800, height: 560 });
  await app.open("?embed#example=travel");
  const protocol = app.diagram("Protocol");
  await expect(protocol.locator(".label", { hasText: "voucher" })).not.toBeInViewport();
  for (const message of ["login", "welcome", "book", "charge", "approved", "confirm", "confirm"]) {
    await app.click(new RegExp(`: ${message}`));
    await expect(protocol.locator(".current")).toBeInViewport();
  }
  await expect(protocol.locator(".label", { hasText: "voucher" })).toBeInViewport();
});

test("a picture says on which sides it goes on, and leads there", async ({ app }) => {
  await app.open("#example=travel");
  await app.click("Enlarge Protocol");
  const cues = app.diagram("Protocol").locator(".cues button");
  await expect(cues).toHaveCount(0);
  for (let times = 0; times < 2; times++) await app.click("Zoom in on Protocol");
  await expect(cues).toHaveText(["↓ below"]);
  await cues.click();
  await expect(cues).toHaveText(["↑ above"]);
  await app.click("Fit Protocol");
  await expect(cues).toHaveCount(0);
});

test("a folded run is stepped, lit and linked message by message", async ({ app }) => {
  await app.open("#example=travel");
  const protocol = app.diagram("Protocol");
  const label = (text: string) => protocol.locator(".label", { hasText: text });
  await expect(protocol.locator(".frame")).toHaveCount(6);
  await expect(protocol.locator(".label")).toHaveCount(21);
  for (const message of ["login", "welcome", "query", "seats"]) {
    await label(message).click();
    await app.settled();
  }
  await expect(protocol.locator(".edge.taken")).toHaveText([/login/, /welcome/, /query/, /seats/]);
  await expect(protocol.locator(".label.enabled")).toHaveText([/fare/]);
  const [before, now, after] = await Promise.all(
    [label("seats"), protocol.locator(".state.folded.current"), label("fare")].map(async (it) => {
      const box = await it.boundingBox();
      return box === null ? NaN : box.y + box.height / 2;
    }),
  );
  expect(now).toBeCloseTo(((before ?? NaN) + (after ?? NaN)) / 2, 0);

  await label("rooms").hover();
  await expect(app.editor.locator(".lit")).toContainText("rooms");
  await expect(app.page.locator(".label.lit")).toHaveText([/agency→hotel/, /hotel!rooms/, /agency\?rooms/]);
  await app.editor.getByText("rate", { exact: true }).hover();
  await expect(protocol.locator(".label.lit")).toContainText("rate");
});

test("the product marks its deadlocks", async ({ app }) => {
  await app.open("#example=dining-philosophers");
  await app.click("Product");
  await expect(app.page.locator(".global .note")).toHaveText("✕ 1 deadlock");
  await expect(app.page.locator(".state.deadlock .cross")).toBeVisible();
  expect((await inspect(app.page)).faults).toEqual([]);
  await app.press("s", "End");
  await expect(app.page.locator(".global .state.current")).toHaveClass(/deadlock/);
});

test("Present keeps the tabs", async ({ app }) => {
  await app.open("#example=split-decision");
  await app.click("Present");
  await app.click("Product");
  await expect(app.page.locator(".global .title")).toContainText("Product of");
});

test("a picture can be saved without the stepper's highlights", async ({ app }) => {
  const save = async (format: string, hasHighlights: boolean) => {
    await app.click("Export");
    await app.page.getByLabel("With the stepper's highlights").setChecked(hasHighlights);
    const download = app.page.waitForEvent("download");
    await app.button(`Save Protocol as ${format}`).click();
    const file = readFileSync(await (await download).path());
    await app.click("Close");
    return file.toString("latin1");
  };
  for (const format of ["SVG", "PNG"]) {
    await app.open("#example=two-buyers");
    const [plain, lit] = [await save(format, false), await save(format, true)];
    await app.press("1", "1");
    expect(plain).not.toBe(lit);
    expect(await save(format, true)).not.toBe(lit);
    expect(await save(format, false)).toBe(plain);
  }
  await expect(app.diagram("Protocol").locator(".current")).toHaveCount(1);
});
