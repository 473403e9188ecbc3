import { expect, link, test, type Playground } from "./playground.ts";

const types = (app: Playground) => app.page.locator(".local-type .typeset");
const rungs = (app: Playground) => app.page.locator(".ladder li");
const merging = (source: string, merge = "full") => link({ source, view: "local-types", merge });

test("a fix is applied from the list or from the editor, and can be undone", async ({ app }) => {
  const typed = "p -> q : a; q -> r : b";
  await app.open(link({ source: typed }));
  await app.page.locator(".problems .fix").click();
  await expect(app.verdict).toContainText("Realizable");
  await expect(app.editor).toHaveText(/a ?\. q/);
  await app.click("Undo");
  await expect(app.editor).toHaveText(typed);
  await app.page.locator(".cm-lintRange-error").first().hover();
  await app.page.locator(".cm-diagnosticAction").click();
  await expect(app.verdict).toContainText("Realizable");
  await app.editor.press("ControlOrMeta+z");
  await expect(app.editor).toHaveText(typed);
});

test("a bare binary type stands beside its dual, with no partner's name", async ({ app }) => {
  await app.open(link({ source: "!int . &{ yes : end, no : ?bool }" }));
  await expect(types(app)).toHaveText([/^!int \.\s+&\{.*\?bool/s, /^\?int \.\s+⊕\{.*!bool/s]);
  await expect(app.diagram("dual").locator(".label.enabled")).toHaveText("?int");
  await expect(app.diagram("Protocol")).toHaveCount(0);
});

test("declared binary types are selected and stepped, whatever network the link names", async ({ app }) => {
  await app.open(link({ source: "type S = !int; type T = ?bool . !bool;", network: "fifo" }));
  await expect(app.verdict).toContainText("whether S and T fit together");
  await expect(app.diagram("dual(T)")).toBeVisible();
  await app.page.getByRole("combobox", { name: "Item to show" }).selectOption("S");
  await app.diagram("dual(S)").locator(".label.enabled").click();
  await expect(app.runStatus).toContainText("Complete.");
  await expect(app.page.getByRole("group", { name: "Network" })).toHaveCount(0);
});

test("a binary session's endpoints go by their own names, and values are filled in", async ({ app }) => {
  await app.open("#example=calculator");
  await app.press("1", "1", "1");
  await expect(app.page.locator(".context tr")).toHaveText([/^x: .* !int$/, /^y: .* \?int$/]);
  await expect(app.page.locator(".thread .prefix").first()).toHaveText("x!(2 + 3)");
  await expect(app.page.locator(".move")).toContainText("(5)");
});

test("merging shows its working, and a link keeps the choice", async ({ app }) => {
  await app.open(link({ source: "p -> q : { a . q -> r : x, b . q -> r : y }" }));
  await expect(app.button("Full merge")).toHaveCount(0);
  await app.click("Local types");
  await app.click("Full merge");
  await expect(app.page.locator(".merge td")).toHaveText([/^q\?x/, /^q\?y/, /^q\?\{ x.*y/]);
  await expect(app.page.locator(".ladder [aria-current]")).toHaveText("Full merge: yes");
  await expect(app.page.locator(".cm-content .fault")).toHaveCount(0);
  await app.click("Plain merge");
  await app.open(new URL(await app.shared()).hash);
  await expect(app.button("Plain merge")).toHaveAttribute("aria-pressed", "true");
  await expect(app.page.locator(".clash td")).toHaveText([/^q\?x/, /^q\?y/]);
  await expect(app.page.locator(".cm-content .fault").first()).toBeVisible();
  await app.click("Exact");
  await expect(app.page.locator(".cm-content .fault")).toHaveCount(0);
});

test("where merging gives nothing, our projection is shown only if it works", async ({ app }) => {
  for (const [source, answers, moral, cards] of [
    ["p -> q : { a . q -> r : x, b }", "no,no,yes,yes", "realizable, even over FIFO", 3],
    ["p -> q : { a . r -> q : a, b . r -> q : b }", "no,no,no,yes", "realizable under rendezvous", 3],
    ["p -> q : a + r -> q : b", "no answer,no answer,no,yes", "realizable under rendezvous", 3],
    ["p -> q : { a . r -> t : a, b . r -> t : b }", "no,no,no,no", "is not realizable", 0],
  ] as const) {
    await app.open(merging(source));
    await expect(rungs(app)).toHaveText(answers.split(",").map((it) => new RegExp(`: ${it}$`)));
    await expect(app.page.locator(".moral")).toContainText(moral);
    await expect(types(app)).toHaveCount(cards);
  }
});

test("a claim's types are stepped together, to their first difference", async ({ app }) => {
  await app.open("#example=not-dual");
  await expect(app.verdict).toContainText("Fails");
  await expect(app.page.locator(".move > span")).toHaveText("!int with ?int");
  await app.click("Show me");
  await expect(app.runStatus).toContainText(/They differ\..*Client.*Server/);
  for (const side of ["Client", "Server"]) await expect(app.diagram(side)).toContainText("differs here");
  await app.open("#example=subtype");
  await expect(app.verdict).toContainText("Holds");
  await app.press("1", "1");
  await expect(app.runStatus).toContainText("Both types have ended.");
});

test("a claim about two protocols plays a run that only one has", async ({ app }) => {
  const source = `protocol G = p -> q : a . r -> t : b . q -> r : { c, d };
protocol H = r -> t : b . p -> q : a . q -> r : c;
claim Same = G == H;`;
  await app.open(link({ source }));
  await expect(app.verdict).toContainText("G has a run that H lacks");
  await expect(app.page.locator(".move")).toHaveCount(2);
  await app.click("Show me");
  await expect(app.runStatus).toContainText("After step 2, G allows q → r : d, and H does not.");
  await expect(app.diagram("H")).toContainText("differs here");
});

test("each property that a system lacks plays a run against it", async ({ app }) => {
  await app.open("#example=unsafe");
  for (const [name, words, steps] of [
    ["safe", "would refuse drop", 1],
    ["terminating", "for ever", 3],
    ["live", "can never happen", 1],
  ] as const) {
    await app.click(`not ${name}`);
    await expect(app.runStatus).toContainText(new RegExp(`^Not ${name}\\..*${words}`));
    await expect(app.position).toHaveText(`Step ${String(steps)}`);
  }
  await app.write("system A { p = q!m; q = p?m; }");
  await expect(app.page.locator(".properties .good")).toHaveText(["safe", "live", "terminating"]);
});

test("subtyping is offered as a fix, and an `if` is then a step of its own", async ({ app }) => {
  await app.open("#lesson=conditionals");
  await app.click("Use subtyping");
  await expect(app.verdict).toContainText("Well typed");
  await app.click("Forward");
  await expect(app.page.locator(".move > span")).toHaveText("bob finds that 50 <= 30 is false");
  await app.click("if 50 <= 30");
  await expect(app.page.locator(".rules li")).toHaveText([/^R-if: 50 <= 30 is false/]);
  await expect(app.page.locator(".chart .condition")).toHaveText("50 <= 30 is false");
  await expect(app.page.locator(".chart .message")).toHaveText("price(50)");
});

test("a thread that divides by zero says so", async ({ app }) => {
  await app.open(
    link({ source: "process Main = new x y : !int . ?int in x!(0) . x?(k) | y?(n) . y!(6 / n);" }),
  );
  await app.click("Show me");
  await expect(app.page.locator(".stopped")).toHaveText("Thread 2 has stopped: 6 / 0 divides by zero.");
  await expect(app.runStatus).toContainText("Run-time error.");
});

test("a claim's lifelines have its types' names", async ({ app }) => {
  await app.open("#example=not-dual");
  await expect(app.page.locator(".lifeline text")).toHaveText(["Client", "Server"]);
});
