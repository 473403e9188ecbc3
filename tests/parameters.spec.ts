// Constants, families, values and picks, as a lecturer uses them.

import { readFileSync } from "node:fs";

import { expect, link, test, type Playground } from "./playground.ts";

const automata = (app: Playground) => app.page.locator("figure:has(svg.local), figure.local");
const moves = (app: Playground) => app.page.getByRole("group", { name: "Next moves" });

test("two clicks turn three philosophers into five, and each can be undone", async ({ app }) => {
  await app.open("#example=philosophers-for-n");
  await expect(automata(app)).toHaveCount(6);
  await app.button("Increase n").dblclick();
  await app.settled();
  await expect(app.editor).toContainText("const n = 5;");
  await expect(automata(app)).toHaveCount(10);
  await app.press("ControlOrMeta+z");
  await expect(app.editor).toContainText("const n = 4;");
  await app.press("Shift+Tab", "Enter", "Space");
  await expect(app.editor).toContainText("const n = 2;");
  await expect(app.button("Decrease n")).toBeFocused();
  // The page's keys still work while the button has the focus.
  await app.press("ArrowRight");
  await expect(app.position).toHaveText("Step 1");
});

test("a constant that is an expression keeps it", async ({ app }) => {
  await app.open(link({ source: "const a = 0; const b = a * 2; p -> q : m(b)" }));
  for (const [name, text] of [
    ["Increase b", "b = a * 2 + 1;"],
    ["Decrease b", "b = a * 2;"],
    ["Decrease b", "b = a * 2 - 1;"],
    ["Decrease a", "a = -1;"],
  ] as const) {
    await app.click(name);
    await expect(app.editor).toContainText(text);
  }
  await expect(moves(app)).toContainText("m(-3)");
});

test("a presentation without the source can change a constant too", async ({ app }) => {
  await app.open("?present=participants#example=ring");
  await app.click("Increase n");
  await expect(app.page.locator(".constant")).toContainText("n = 4");
  await expect(automata(app)).toHaveCount(4);
});

test("a move is offered once, and the keyboard chooses its value", async ({ app }) => {
  const source = "p -> q : m(x : 0..499) . q -> r : n(x) . r -> p : k(y : 0..9)";
  await app.open(link({ source }));
  await expect(moves(app).getByRole("button")).toHaveCount(1);
  await expect(app.diagram("Protocol")).toContainText("m(0..499)");
  await expect(app.diagram("Protocol")).toContainText("values folded");
  await app.page.getByLabel("Value of m").focus();
  await app.press("3", "2", "1");
  await expect(app.position).toHaveText("Step 0");
  await app.press("Enter");
  await expect(moves(app).getByRole("button")).toHaveText(/q → r : n\(321\)/);
  await app.press("2", "1");
  await expect(app.position).toHaveText("Step 2");
  await app.page.getByLabel("Value of k").selectOption("7");
  await app.diagram("r").locator(".label.enabled").click();
  await app.click("Run");
  await expect(app.diagram("Sequence chart")).toContainText("k(7)");
});

test("a pick is one step on every network, and in links", async ({ app }) => {
  await app.open(link({ source: "p picks x : bool . p -> q : tell(x)" }));
  await app.page.getByLabel("Value of x").selectOption("true");
  await app.click(/p picks x = true/);
  await app.press("1");
  await app.click("Run");
  for (const [network, steps] of Object.entries({ FIFO: 3, Rendezvous: 2, Mailbox: 3, Unordered: 3 })) {
    await app.page.getByText(network, { exact: true }).click();
    await app.settled();
    await expect(app.position, network).toHaveText(`Step ${String(steps)}`);
  }
  await app.open(new URL(await app.shared()).hash);
  await expect(app.diagram("Sequence chart").getByRole("img")).toHaveAccessibleName(
    /1: p picks x = true\. 2: p sends tell\(true\) to q/,
  );
});

test("an item that takes values is not offered, and says so when it is alone", async ({ app }) => {
  const count = "protocol Count(k : 0..2) = if k > 0 then p -> q : tick . Count(k - 1);";
  await app.open(link({ source: `protocol A = Count(1); protocol B = Count(2); ${count}` }));
  await expect(app.page.getByLabel("Item to show").getByRole("option")).toHaveText([/A$/, /B$/]);
  await app.write(count);
  await expect(app.page.locator("main")).toContainText("takes values");
});

test("a family's members have colours, light up together, and can be saved", async ({ app }) => {
  await app.open(link({ source: "for i in 1..2 { for -> w[i] : picks } . w[2] -> for : where" }));
  await expect(app.editor.locator(".keyword")).toHaveText(["for", "in"]);
  await expect(app.editor.locator(".participant.r2")).toHaveText("w[2]");
  await app.editor.locator(".label").first().hover();
  await expect(app.diagram("Protocol").locator(".label.lit")).toHaveCount(2);
  await app
    .diagram("w[1]")
    .getByRole("button", { name: /Enlarge/ })
    .click();
  const download = app.page.waitForEvent("download");
  await app.button(/SVG/).click();
  expect(readFileSync(await (await download).path(), "utf8")).toContain("w[1]: an automaton");
});
