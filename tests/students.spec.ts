// What a student is told about the things that students type.

import { expect, link, test, type Playground } from "./playground.ts";

const problems = (app: Playground) => app.page.locator(".problems");
const moves = (app: Playground) => app.page.locator(".moves .move");
const mark = (app: Playground) => app.diagram("Sequence chart").locator(".lost");

const PING = "protocol G = rec X . c -> d : { ping . X, stop };\n";
const ATM =
  "rec X . client -> atm : pin(int) . atm -> bank : check(int) . bank -> atm : { ok . atm -> client : cash, wrong . X }";

test("an error names its cause, and its button says what it writes", async ({ app }) => {
  await app.open();
  for (const [typed, cause, written] of [
    ["repeat { p -> q : a }", "has no repeat", "(p -> q : a)*"],
    ["choice at p { p -> q : a } or { p -> q : b }", "has no choice at", "(p -> q : a + p -> q : b)"],
    ["(p -> q : a)^3", "has no ^3", "(p -> q : a) . (p -> q : a) . (p -> q : a)"],
    [
      "p -> q : login . q -> p : ok + q -> p : no",
      "read as (p -> q : login . q -> p : ok) + q -> p : no",
      "(q -> p : ok + q -> p : no)",
    ],
    [PING + "def C(c) = c!ping . C(c) + c!stop;", "needs a type", "c : G@c"],
    [PING + "def C(x : c) = x!ping . C(x) + x!stop;", "names a participant", "G@c"],
  ] as const) {
    await app.write(typed);
    await expect(problems(app)).toContainText(cause);
    await app.click(`Write ${written}`);
    await expect(app.editor).toContainText(written);
    await expect(problems(app)).toContainText("No problems");
  }
  await app.write("type S = !int.?bool.end; process Main = new x y : S in x!5 . x?b | y?n . y!true;");
  await app.click("Write x!(5) and x?(b)");
  await app.click("Write y?(n) and y!(true)");
  await expect(app.verdict).toContainText("Well typed");
});

test("a loop in a process leads to the lesson on def, and back", async ({ app }) => {
  const threads = "rec X . s[c]!{ ping : X, stop } | rec X . s[d]?{ ping : X, stop }";
  await app.open(link({ source: `${PING}process Main = new s : G in ${threads};` }));
  await expect(problems(app)).toContainText("A process has no rec");
  await app.click("Lesson: Processes that loop");
  await expect(app.page.getByRole("combobox", { name: "Lesson" })).toHaveValue("definitions");
  await app.click("Leave the tour");
  await app.click(/^Add def X\(x : G@c\) = /);
  await expect(app.verdict).toContainText("Well typed");
});

test("the uninformed participant is named, whether or not the protocol works", async ({ app }) => {
  await app.open(link({ source: ATM }));
  await app.click("Why?");
  await expect(app.page.locator(".why")).toContainText(
    "client offers both atm!pin(int) and atm?cash, and learns by which is taken",
  );
  await app.open(link({ source: ATM, network: "fifo" }));
  await expect(app.page.getByRole("list", { name: "Cause" })).toContainText("client does not know");
  await app.click("Why?");
  await expect(app.page.locator(".why")).toContainText("client speaks too soon");
  await expect(app.page.locator(".why")).not.toContainText("bank cannot know");
});

test("the run of a failed goal ends at the fault, in red", async ({ app }) => {
  await app.open("#lesson=messages");
  for (const [rest, reason, steps, note] of [
    ["bob -> ann : bye . bob -> cat : news", "allows bob → ann : bye, which must not happen", 2, "at step 2"],
    ["bob -> cat : news", "can end, but more has to follow", 2, "the fault is here"],
  ] as const) {
    await app.write(`protocol G = ann -> bob : hi . ${rest};`);
    await expect(app.page.locator(".grade")).toContainText(reason);
    await app.click("Play the run");
    await expect(app.position).toHaveText(`Step ${steps}`);
    await expect(app.page.locator(".run-status.bad")).toContainText(reason);
    await expect(mark(app)).toBeVisible();
    await expect(app.diagram("Sequence chart")).toContainText(note);
    await app.click("Back");
    await expect(mark(app)).toHaveCount(0);
  }
});

test("names are the user's own", async ({ app }) => {
  await app.open(link({ source: "type S = rec t . !int . t;" }));
  await expect(app.page.locator(".local-type .typeset").first()).toHaveText("μt . !int . t");
  await expect(moves(app)).toHaveText(["1!int"]);
  await app.press("1");
  await expect(app.page.locator(".stepper")).not.toContainText("this");
  await app.open(link({ source: "process Main = new x y : !int in x!(5) | y?(n);" }));
  await expect(moves(app)).toHaveText(["1x → y : (5)"]);
  await app.press("1");
  await expect(app.diagram("Sequence chart")).toContainText("session x y");
  // The two lifelines' names are neighbours, so the texts are read apart.
  expect(await app.page.locator("main").ariaSnapshot()).not.toContain("xy");
  const drawn = await app.diagram("Sequence chart").locator("text").allTextContents();
  expect(drawn.join(" ")).not.toContain("xy");
});
