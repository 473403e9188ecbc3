// Other tools' files in, and programs out.

import { expect, ids, test } from "./playground.ts";

const file = (name: string, text: string) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

test("files that are opened together find each other", async ({ app }) => {
  await app.open();
  const open = async (...files: ReturnType<typeof file>[]) => {
    const chooser = app.page.waitForEvent("filechooser");
    await app.click("Open");
    await (await chooser).setFiles(files);
  };
  await open(
    file("Pay.scr", "module Pay; global protocol Pay(role a, role b) { coin() from a to b; }"),
    file("Shop.scr", "module Shop; import Pay; global protocol Shop(role c, role s) { do Pay.Pay(c, s); }"),
  );
  await expect(app.diagram("c")).toContainText("s!coin");
  await expect(app.page.getByText("Opened Shop.scr with Pay.scr")).toBeVisible();

  const graph = (label: string) => `digraph G { s -> 0; 0 -> 1 [label="${label}"] }`;
  await open(file("A.dot", graph("B!m()")), file("B.dot", graph("A?n()")));
  await expect(app.verdict).toHaveText("Deadlocks: A and B can get stuck.");
});

test("kmc's local types are detected when pasted", async ({ app }) => {
  await app.open();
  await app.write("C: S!ask; S?tell; end\nS: C?ask; C!tell; end");
  await expect(app.verdict).toContainText("Deadlock-free");
  await expect(app.page.getByLabel("Format")).toHaveValue("kmc (detected)");
});

test("Sprout's format is detected, and its window is drawn and stepped", async ({ app }) => {
  await app.open();
  await app.write(
    "Initial state: (0)\nInitial register assignments: rx=0\n(0) p->q:x{rx'=x} (1)\n(1) r->s:y{y=rx} (2)\nFinal states: (2)",
  );
  await expect(app.verdict).toContainText("Not realizable");
  await expect(app.page.getByLabel("Format")).toHaveValue("Sprout (detected)");
  await expect(app.page.getByText("some values only")).toBeVisible();
  await expect(app.diagram("p")).toContainText("q!");
  await app.click("Show me");
  await app.press("End");
  await expect(app.page.getByText("But they cannot know of step 1").first()).toBeVisible();
});

test("Export writes Scribble and programs, for the network that is chosen", async ({ app }) => {
  await app.open();
  await app.write("p -> q : hello(int)");
  await expect(app.diagram("p")).toContainText("q!hello");
  await app.click("Export");
  const text = app.page.getByLabel("Exported text");
  const expected = { Scribble: /hello\(int\) from p to q;/, Go: /package main/, Rust: /fn send_hello/ };
  for (const [name, pattern] of Object.entries(expected)) {
    await app.click(name);
    await expect(text).toHaveValue(pattern);
  }
  await app.page.keyboard.press("Escape");
  await app.click("Mailbox");
  await app.click("Export");
  await expect(app.button("Go")).toBeDisabled();
  await expect(app.button("Go")).toHaveAccessibleDescription(/cannot be written as a program/);
});

test("Scribble's file is named after its module, and nuscr's has none", async ({ app }) => {
  await app.open();
  await app.write('protocol "my café" = p -> q : hello(int);');
  await expect(app.diagram("p")).toContainText("q!hello");
  await app.click("Export");
  const text = app.page.getByLabel("Exported text");
  await app.click("Scribble");
  await expect(text).toHaveValue(/^module my_cafe;$/m);
  await expect(app.page.getByRole("button", { name: "Save my_cafe.scr" })).toBeEnabled();
  await app.click("nuscr");
  await expect(text).toHaveValue(/^global protocol my_cafe\(role p, role q\)/);
  await expect(app.page.getByRole("button", { name: "Save my-café.nuscr" })).toBeEnabled();
});

test("one participant's automaton is drawn, with its type", async ({ app }) => {
  await app.open();
  await app.write('digraph A { s -> 0; 0 -> 1 [label="B!hello(int)"]; 1 -> 2 [label="B?bye()"] }');
  await expect(app.verdict).toContainText("One participant's type.");
  await expect(app.diagram("A")).toContainText("B!hello");
});

test("the tour ends with a protocol that becomes a program", async ({ app }) => {
  await app.open(`#lesson=${ids("lessons").at(-1) ?? ""}`);
  await expect(app.verdict).toContainText("Realizable");
  await app.click("Export");
  await app.click("Go");
  await expect(app.page.getByLabel("Exported text")).toHaveValue(/func runBidder\(/);
});

test("two spellings of a name are one name, as they are on the command line", async ({ app }) => {
  await app.open();
  await app.write('o\ufb03ce -> "cafe\u0301" : order . caf\u00e9 -> office : bill');
  await expect(app.page.locator(".local svg[data-title]")).toHaveCount(2);
  await expect(app.diagram("office")).toContainText("caf\u00e9?bill");
});
