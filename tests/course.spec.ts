// The tour explains each term before it uses it, and the problem sheets can be handed out.

import { readFileSync } from "node:fs";

import { Playground, expect, ids, link, test } from "./playground.ts";

/** The terms that each lesson explains, by their first forms in the glossary. */
const EXPLAINED: Partial<Record<string, string[]>> = {
  binary: ["session type", "session", "binary type", "dual", "automaton"],
  duality: ["payload"],
  subtyping: ["subtyping"],
  messages: ["global type", "projection", "local type", "product", "realizable"],
  independence: ["independent"],
  families: ["family"],
  networks: ["rendezvous", "FIFO", "mailbox", "unordered delivery"],
  merging: ["merge", "plain merge", "full merge"],
  knowledge: ["counterexample"],
  veto: ["veto"],
  deadlock: ["deadlock", "livelock"],
  "mixed-choice": ["mixed choice"],
  unknown: ["decidable", "budget"],
  systems: ["implements"],
  safety: ["deadlock-free", "safe", "live", "terminating"],
  threads: ["endpoint", "typing context", "well typed", "derivation", "progress theorem"],
  processes: ["ill-typed"],
  delegation: ["delegation"],
  servers: ["service", "replicated"],
  picks: ["private decision", "knowledge of choice"],
  values: ["domain", "values folded"],
  "sending-early": ["send early"],
};

/** The first form of each term of the glossary, by each of its forms in lower case. */
const TERMS = new Map(
  [...readFileSync("web/src/glossary.rs", "utf8").matchAll(/^ {4}[A-Z_]+ (\[.*\])$/gm)].flatMap(
    ([, list]) => {
      const forms = JSON.parse(list) as string[];
      return forms.map((form) => [form.toLowerCase(), forms[0]] as const);
    },
  ),
);

function termsIn(texts: string[]): string[] {
  const forms = [...TERMS.keys()].sort((one, other) => other.length - one.length);
  const found = texts
    .join("\n")
    .toLowerCase()
    .match(new RegExp(`(?<![\\w-])(${forms.join("|")})(?![\\w-])`, "g"));
  return [...new Set(found?.map((form) => TERMS.get(form) ?? form))];
}

const grade = (app: Playground) => app.page.locator(".grade");
const field = (app: Playground, name: string) => app.page.getByRole("textbox", { name, exact: true });

test("no lesson shows a term before the tour has explained it", async ({ app }) => {
  const shown = app.page.locator(".lesson-text, .grade, .problems, .verdict, .pictures, .run, .stepper");
  const known = new Set<string>();
  await app.open("#lesson=binary");
  for (const id of ids("lessons")) {
    await app.page.getByRole("combobox", { name: "Lesson" }).selectOption(id);
    await app.settled();
    const explained = EXPLAINED[id] ?? [];
    const paragraphs = await app.page.locator(".lesson-text p:not(.task)").allInnerTexts();
    expect(termsIn(paragraphs), id).toEqual(expect.arrayContaining(explained));
    for (const term of explained) known.add(term);
    const texts = await shown.allInnerTexts();
    for (const name of ["Show me", "Show solution"]) {
      if (!(await app.button(name).isVisible())) continue;
      await app.click(name);
      texts.push(...(await shown.allInnerTexts()));
    }
    expect
      .soft(
        termsIn(texts).filter((term) => !known.has(term)),
        id,
      )
      .toEqual([]);
  }
});

test("a lecturer finds a sheet, edits it, hands it out and grades an answer", async ({ app, browser }) => {
  await app.open();
  await app.click("Examples");
  await app.page.getByRole("searchbox").fill("airlock");
  await expect(app.page.locator(".gallery h3")).toHaveText(["Problem sheets"]);
  await app.click(/^Week 3: Realizability/);
  await expect(grade(app)).toContainText("Not yet.");
  await app.click("Edit task");
  const sheet = readFileSync("static/sheets/03-realizability.rdv", "utf8");
  await expect(app.editor).toContainText("//! title: The depot must be told");
  await app.write(sheet.replace("Add messages, so", "By Friday, add messages, so"));
  await expect(app.page.locator(".findings li")).toHaveText(Array(4).fill(/: The solution passes\.$/));
  await app.click("Hand out");
  const task = await field(app, "Link").inputValue();
  await app.click("Close");

  const context = await browser.newContext();
  const student = new Playground(await context.newPage(), app.url);
  await student.open(task.slice(task.indexOf("#")));
  await expect(student.page.locator(".task")).toContainText("By Friday");
  await expect(student.button("Show solution")).toHaveCount(0);
  await student.write(sheet.split("//! solution\n")[1].split("//! title")[0]);
  await expect(grade(student)).toHaveText("Solved.");
  await student.click("Hand in");
  const answer = await field(student, "Link").inputValue();
  await context.close();

  await app.click("Grade answers");
  await app.page.getByRole("dialog").getByRole("textbox").fill(`Ann ${answer}`);
  await app.click("Grade");
  await expect(app.page.getByRole("row", { name: /Ann/ })).toContainText("1 of 4");

  await app.open("#sheet=asynchrony");
  await expect(app.button("FIFO")).toHaveAttribute("aria-pressed", "true");
  await expect(app.button("Show solution")).toBeVisible();
});

test("released links, drafts and homework with parameters and services open whole", async ({ app }) => {
  const frozen = (name: string) => readFileSync(`core/tests/frozen/${name}`, "utf8");
  const [protocol, program] = frozen("links-2.txt").split("\n");
  await app.open(protocol);
  await expect(app.position).toHaveText("Step 5");
  await app.open(program);
  await expect(app.position).toHaveText("Step 4");
  await expect(app.verdict).toHaveText("Well typed, and no run deadlocks over FIFO channels.");

  await app.open(link({ source: frozen("hand-in-2.txt") }));
  await expect(app.page.locator(".handed-in")).toContainText("Zoë");
  await expect(grade(app)).toHaveText("Solved.");
  await app.page.evaluate(
    (stored) =>
      Object.entries(stored).forEach(([key, value]) => localStorage.setItem(key, JSON.stringify(value))),
    JSON.parse(readFileSync("tests/frozen/storage-2.json", "utf8")),
  );
  await app.open();
  // The editor draws only the lines that are in view.
  await app.editor.press("ControlOrMeta+End");
  await expect(app.editor).toContainText("Double(7);// mine");
  await expect(app.verdict).toHaveText("Well typed, and no run deadlocks over FIFO channels.");
  await app.click("Examples");
  await app.click(/^Tell the workers/);
  for (const title of ["Tell the workers", "Serve both"]) {
    await expect(grade(app), title).toHaveText("Solved.");
    await app.click("Next exercise");
  }
  await expect(grade(app)).toContainText("H allows p → q : m(2)");
});

test("in Present a notice covers no control", async ({ app }) => {
  // A notice of a problem stays until it is dismissed.
  await app.open("?present=source,protocol#lesson=veto");
  await app.page.evaluate(() => (location.hash = "#sheet=none"));
  await expect(app.page.getByRole("alert")).toContainText("There is no sheet called none.");
  const buttons = app.page.locator(":is(header, .stepper)").getByRole("button", { disabled: false });
  for (const button of await buttons.all()) await button.click({ trial: true });
  await app.click("Reveal the verdict");
  await expect(app.page.getByRole("alert")).toBeInViewport({ ratio: 1 });
});

test("higher-lower shows the values of its run", async ({ app }) => {
  await app.open("#example=higher-lower");
  await app.press("1", "1");
  await expect(app.page.locator(".run")).toContainText("guess(1)");
});
