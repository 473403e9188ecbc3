// The whole protocol as a sequence diagram, and the diagrams that engineers draw.

import { expect, link, test, type Playground } from "./playground.ts";

const SHOP = `rec Shopping . c -> s : ask(string) . s -> c : {
  again . Shopping,
  done . (s -> b : bill || s -> w : pack) . (c -> s : thanks + end)
}`;

const tab = (app: Playground, name: string) =>
  app.page.getByRole("group", { name: "Chart" }).getByRole("button", { name });
const exchanges = (app: Playground, state = "") => app.page.locator(`.exchange${state} text`);

test("the chart pane opens on the whole protocol, as it is written", async ({ app }) => {
  await app.open(link({ source: SHOP }));
  await expect(tab(app, "Protocol")).toHaveAttribute("aria-pressed", "true");
  await expect(exchanges(app)).toHaveText(["ask(string)", "again", "done", "bill", "pack", "thanks"]);
  await expect(app.page.locator(".tag text")).toHaveText(["loop Shopping", "alt", "par", "opt"]);
  await expect(app.page.locator(".jump text")).toHaveText("to Shopping");
  await expect(app.diagram("Sequence diagram").getByRole("img")).toHaveAccessibleName(
    /One of these\. s sends again to c\. Go on at Shopping\./,
  );
});

test("a click steps it, and any other message leads to the source", async ({ app }) => {
  await app.open(link({ source: SHOP }));
  for (const label of ["ask(string)", "done", "pack"]) {
    await exchanges(app, ".enabled").filter({ hasText: label }).click();
    await app.settled();
  }
  await expect(exchanges(app, ".taken")).toHaveText(["ask(string)", "done", "pack"]);
  await expect(exchanges(app, ".latest")).toHaveText("pack");
  await expect(exchanges(app, ".enabled")).toHaveText("bill");
  await exchanges(app).filter({ hasText: "thanks" }).click();
  await expect(exchanges(app, ".lit")).toHaveText("thanks");
  expect(await app.page.evaluate(() => getSelection()?.toString())).toContain("thanks");
});

test("Show me goes to the run, and a link keeps the tab", async ({ app }) => {
  await app.open(link({ source: "p -> q : a . r -> t : c + p -> q : b . r -> t : d" }));
  await app.click("Show me");
  await expect(app.diagram("Sequence chart")).toContainText("goes wrong at step 2");
  await tab(app, "Protocol").click();
  await expect(exchanges(app, ".taken")).toHaveCount(2);
  await app.open(new URL(await app.shared()).hash);
  await expect(exchanges(app, ".taken")).toHaveCount(2);
});

test("a tangled automaton is a graph of small charts", async ({ app }) => {
  const states = ["a", "b", "c", "d"];
  const edges = states.flatMap((from) => states.map((to) => `${from} [p -> q : ${to} . q -> p : ok] ${to};`));
  await app.open(link({ source: `automaton { initial a; final d; ${edges.join(" ")} }` }));
  await expect(app.page.locator(".waypoint text")).toHaveText([...states, "end"]);
  await expect(exchanges(app, ".enabled")).toHaveText(states);
});

test("the names stay in view while a long diagram scrolls", async ({ app }) => {
  const source = Array.from({ length: 60 }, (_, at) => `p -> q : m${String(at)}`).join(" . ");
  await app.open(link({ source }));
  await exchanges(app).last().scrollIntoViewIfNeeded();
  await expect(exchanges(app).first()).not.toBeInViewport();
  await expect(app.page.locator(".heads text").first()).toBeInViewport();
});

test("a process has only its run", async ({ app }) => {
  await app.open(
    link({ source: "protocol G = p -> q : m; process P = new s : G in s[p][q]!m | s[q][p]?m;" }),
  );
  await expect(tab(app, "Protocol")).toBeHidden();
  await expect(app.diagram("Sequence chart")).toBeVisible();
});

test("a README's diagram is pasted, checked, and exported whole", async ({ app }) => {
  await app.open();
  const diagram = "sequenceDiagram\nalt\np->>q: a\nr->>t: a\nelse\np->>q: b\nr->>t: b\nend";
  await app.write(`# Design\n\n\`\`\`mermaid\n${diagram}\n\`\`\`\n`);
  await expect(app.verdict).toContainText("Not realizable");
  await expect(app.page.getByRole("combobox", { name: "Format" })).toHaveValue("Markdown (detected)");
  await app.click("Export");
  await app.page
    .getByRole("group", { name: "Whole protocol" })
    .getByRole("button", { name: "PlantUML" })
    .click();
  await expect(app.page.getByRole("textbox", { name: "Exported text" })).toHaveValue(/alt\n +p -> q : a\n/);
});
