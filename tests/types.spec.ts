// Local types and derivations, as a textbook sets them.

import { readFileSync } from "node:fs";

import { expect, link, test, type Playground } from "./playground.ts";

const TRAVEL = readFileSync("core/tests/realistic/travel.rdv", "utf8");
const TEXTBOOK = "⊕ & μ";

const typeOf = (app: Playground, role: string) =>
  app.page.locator(".local-type", { has: app.page.locator("h2 .role").getByText(role, { exact: true }) });

test("a local type marks the step, and steps by a click", async ({ app }) => {
  const source = "rec X . p -> q : { a . q -> r : c . X, b . q -> r : c . X, stop . q -> r : stop }";
  await app.open(link({ source, view: "local-types" }));
  const q = typeOf(app, "q");
  expect(await q.locator("pre").textContent()).toBe(
    "rec X . p?{\n  a . r!c . X,\n  b . r!c . X,\n  stop . r!stop\n}",
  );
  await expect(q.locator("button")).toHaveText(["a", "b", "stop"]);
  await expect(typeOf(app, "r").locator(".action[aria-current]")).toHaveText(["c", "stop"]);
  await expect(typeOf(app, "r").locator("button")).toHaveCount(0);

  // Both branches lead to one state, and only the one that was taken is marked.
  await q.getByRole("button", { name: "b", exact: true }).click();
  await expect(q.locator(".last")).toHaveText("b");
  await expect(q.locator("[aria-current]")).toHaveText(["r!c"]);
  await expect(q.locator(".last + [aria-current]")).toHaveCount(1);
  await q.locator("button").click();
  await expect(q.locator("button")).toHaveText(["a", "b", "stop"]);
  await app.press("3");
  await app.press("1");
  await expect(app.page.locator(".local-type .note")).toHaveText(["done", "done", "done"]);
});

test("over a queue, the sender's type moves on before the receiver's", async ({ app }) => {
  await app.open(link({ source: "p -> q : a . q -> p : b", view: "local-types", network: "fifo" }));
  await app.press("1");
  await expect(app.page.locator(".local-type [aria-current]")).toHaveText(["q?b", "p?a"]);
  await expect(app.page.locator(".local-type button")).toHaveText(["p?a"]);
});

test("a participant keeps its colour, and a message lights up on both sides", async ({ app }) => {
  await app.open(link({ source: TRAVEL, view: "local-types" }));
  const colours = (role: string) =>
    app.page
      .locator(".local-type .role")
      .getByText(role, { exact: true })
      .evaluateAll((all) => [...new Set(all.map((it) => getComputedStyle(it).color))]);
  const [agency, bank] = [await colours("agency"), await colours("bank")];
  expect([agency.length, bank.length, agency[0] === bank[0]]).toEqual([1, 1, false]);
  await expect(app.editor.getByText("bank", { exact: true }).first()).toHaveCSS("color", bank[0] ?? "");
  await app.button("agency!login(string)").hover();
  await expect(app.page.locator(".local-type .lit")).toHaveText([
    "agency!login(string)",
    "customer?login(string)",
  ]);
});

test("textbook notation is kept in a link, and a mixed choice gets no sign", async ({ app }) => {
  const source = "rec X . p -> q : { a . X, b . (p -> q : c + q -> p : d) }";
  await app.open(link({ source, view: "local-types" }));
  await app.click(TEXTBOOK);
  await app.open(new URL(await app.shared()).hash);
  await expect(app.page.locator(".local-type pre")).toHaveText([
    "μX . q ⊕ { a . X, b . (q!c . end + q?d . end) }",
    "μX . p & { a . X, b . (p?c . end + p!d . end) }",
  ]);
  await expect(app.page.locator(".notation:not(.projection)")).toContainText("+ is neither ⊕ nor &");
});

test("a delegated type is written alike before and after it changes hands", async ({ app }) => {
  await app.open("#example=delegation");
  await app.click("Derivation");
  for (const entry of ["s[shop] : you!bill(int),", "x : you!bill(int) ⊢"])
    await expect(app.page.locator(".trees")).toContainText(entry);
  await expect(app.page.locator(".where pre")).toHaveText(["Rest = you!bill(int)"]);
});

test("the way to the rule that fails is marked", async ({ app }) => {
  await app.open("#example=figure-1-as-printed");
  await app.click("Derivation");
  await expect(app.page.locator(".failed > pre")).toHaveText(["s[q] : r?m2 ⊢ s[q][r]?m1"]);
  await app.page.locator(".part.fails").last().click();
  await expect(app.page.locator(".tree:focus .failed")).toBeInViewport();
});

/** What is wrapped, sticks out of its card, or lies under a rule's name. */
function faults(): string[] {
  const found: string[] = [];
  const all = [...document.querySelectorAll<HTMLElement>(".typeset, .inference .rule, .part")];
  const boxes = all.map((element) => {
    const range = document.createRange();
    range.selectNodeContents(element);
    return range.getBoundingClientRect();
  });
  all.forEach((element, at) => {
    const [box, card] = [boxes[at], element.closest(".card")?.getBoundingClientRect()];
    const text = element.textContent;
    if (!box || !card || box.left < card.left || box.right > Math.min(card.right, innerWidth))
      found.push(`outside: ${text}`);
    if (text.includes("…")) found.push(`shortened: ${text}`);
    const lines = text.split("\n").length + 0.9;
    if (
      box &&
      element.matches("pre") &&
      box.height > lines * parseFloat(getComputedStyle(element).lineHeight)
    )
      found.push(`wrapped: ${text}`);
    const meets = (other: DOMRect, number: number) =>
      box &&
      number !== at &&
      Math.min(box.right, other.right) - Math.max(box.left, other.left) > 1 &&
      Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > 1;
    if (boxes.some(meets)) found.push(`overlapped: ${text}`);
  });
  return all.length > 0 ? found : ["nothing is shown"];
}

for (const viewport of [
  { width: 1366, height: 768 },
  { width: 390, height: 844 },
]) {
  test(`nothing is cut off or overlaps at a width of ${viewport.width}`, async ({ app }) => {
    await app.page.setViewportSize(viewport);
    const look = async (tab: string) => {
      await app.click(tab);
      for (const notation of [TEXTBOOK, "! ? rec"]) {
        await app.click(notation);
        expect(await app.page.evaluate(faults)).toEqual([]);
      }
    };
    const examples = ["figure-1-processes", "figure-1-as-printed", "mixed-choice-election"];
    for (const id of [...examples, "delegation", "crossed-sessions", "recursion"]) {
      await app.open(`#example=${id}`);
      await look("Derivation");
    }
    await app.open(link({ source: TRAVEL }));
    await look("Local types");
    await app.click("+ Processes");
    await expect(app.verdict).toContainText("Well typed");
    await look("Derivation");
  });
}

test("types and derivations are exported as LaTeX", async ({ app }) => {
  const text = app.page.getByRole("textbox", { name: "Exported text" });
  const choose = (group: string) =>
    app.page.getByRole("group", { name: group }).getByRole("button", { name: "LaTeX" }).click();
  await app.open("#example=two-buyers");
  await app.click("Export");
  await choose("Projections");
  await expect(text).toHaveValue(/\\Role\{shop\} \\oplus/);
  await expect(app.button("Save TwoBuyers-types.tex")).toBeEnabled();
  await app.open("#example=recursion");
  await app.click("Export");
  await choose("Derivation");
  await expect(text).toHaveValue(/\\Infer\{PT-\{\}def\}/);
});
