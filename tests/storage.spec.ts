// Storage is shared by tabs, and may be full. Neither loses work in silence.

import type { BrowserContext } from "@playwright/test";

import { Playground, expect, test } from "./playground.ts";

const ANSWER = "protocol G = ann -> bob : hi . bob -> cat : news . bob -> ann : bye;";
const LESSON = "#lesson=messages";

const stored = (app: Playground, key: string) =>
  app.page.evaluate((key) => JSON.parse(localStorage.getItem(`rendez.v1.${key}`) ?? "null"), key);

const drafts = async (app: Playground) =>
  ((await stored(app, "drafts")) as { source: string }[]).map(({ source }) => source);

const store = (app: Playground, key: string, value: unknown) =>
  app.page.evaluate(
    ([key, text]) => localStorage.setItem(`rendez.v1.${key}`, text),
    [key, JSON.stringify(value)],
  );

/** Takes up all the room that the browser has left. */
const fill = (app: Playground) =>
  app.page.evaluate(() => {
    let filler = "";
    for (let size = 1 << 24; size >= 1; size /= 2) {
      try {
        localStorage.setItem("filler", filler + "x".repeat(size));
        filler += "x".repeat(size);
      } catch {
        // Half as much may fit.
      }
    }
  });

async function secondTab(app: Playground, context: BrowserContext, ending = "") {
  const tab = new Playground(await context.newPage(), app.url);
  await tab.open(ending);
  return tab;
}

const card = (app: Playground, name: string) => app.page.getByRole("group", { name });

test("viewing writes nothing", async ({ app }) => {
  await app.open();
  await store(app, "lessons", { messages: { source: ANSWER, solved: true } });
  await app.page.evaluate(() => {
    const { setItem } = Storage.prototype;
    Storage.prototype.setItem = function (key, value) {
      if (this === localStorage) console.error(`wrote ${key}`);
      setItem.call(this, key, value);
    };
  });
  await app.click("Tour");
  await app.page.getByRole("combobox", { name: "Lesson" }).selectOption("messages");
  await app.settled();
  await expect(app.page.locator(".grade")).toHaveText("Solved.");
  for (const name of ["Forward", "Next lesson", "Examples", /^Livelock/, "Undo", "Leave the tour"])
    await app.click(name);
  expect(await app.page.evaluate(() => Object.keys(localStorage))).toEqual(["rendez.v1.lessons"]);
});

test("an older tab shows, and keeps, what a newer one saved of a lesson", async ({ app, context }) => {
  await app.open("#lesson=choice");
  const newer = await secondTab(app, context, LESSON);
  await newer.write(ANSWER);
  await expect(app.page.getByRole("option", { name: "projection ✓" })).toHaveCount(1);
  await app.click("Previous lesson");
  await expect(app.editor).toHaveText(ANSWER);

  await newer.write("after -> reload : m");
  await expect.poll(() => stored(app, "lessons")).toHaveProperty("messages.source", "after -> reload : m");
  await app.page.reload();
  await expect(app.editor).toHaveText("after -> reload : m");

  await app.click("Examples");
  await app.click(/^Livelock/);
  await newer.page.keyboard.insertText("2");
  await expect.poll(() => stored(app, "lessons")).toHaveProperty("messages.source", "after -> reload : m2");
  await app.click("Undo");
  await expect(app.editor).toHaveText("after -> reload : m2");
  expect(await stored(app, "lessons")).toEqual({
    messages: { source: "after -> reload : m2", solved: true },
  });
});

test("when two tabs edit one lesson, both texts and the tick are kept", async ({ app, context }) => {
  await app.open(LESSON);
  await (await secondTab(app, context, LESSON)).write(ANSWER);
  await app.write("older -> tab : m");
  await expect(app.page.getByRole("alert")).toContainText("Another tab had changed this lesson.");
  await app.page.keyboard.type("23");
  await expect
    .poll(() => stored(app, "lessons"))
    .toEqual({ messages: { source: "older -> tab : m23", solved: true } });
  expect(await drafts(app)).toEqual([ANSWER]);
});

test("undoing Start over stores the lesson's text again", async ({ app }) => {
  await app.open(LESSON);
  await app.write("my -> answer : m");
  await app.click("Start over");
  await app.click("Undo");
  expect(await stored(app, "lessons")).toEqual({ messages: { source: "my -> answer : m", solved: false } });
  expect(await stored(app, "drafts")).toBeNull();
});

test("no edit uses up another draft", async ({ app, context }) => {
  await app.open();
  await app.write("p -> q : m");
  const other = await secondTab(app, context);
  await other.editor.press("ControlOrMeta+End");
  await other.page.keyboard.type("b");
  await expect.poll(() => drafts(app)).toEqual(["p -> q : mb"]);
  // On its way, this tab's text is the same as the other's.
  await app.page.keyboard.type("bc");
  await expect.poll(() => drafts(app)).toEqual(["p -> q : mbc", "p -> q : mb"]);
});

test("entries that this release cannot read are left as they are", async ({ app }) => {
  await app.open();
  const [foreign, richer] = [{ files: ["a"] }, { source: "p -> q : old", pinned: true }];
  await store(app, "drafts", [foreign, richer]);
  await store(app, "lessons", { later: foreign });
  await app.write("p -> q : new");
  await app.click("Tour");
  await app.page.getByRole("combobox", { name: "Lesson" }).selectOption("messages");
  await app.settled();
  await app.write(ANSWER);
  expect(await stored(app, "drafts")).toMatchObject([{ source: "p -> q : new" }, foreign, richer]);
  expect(await stored(app, "lessons")).toEqual({
    later: foreign,
    messages: { source: ANSWER, solved: true },
  });
});

test("with full storage, a solved lesson says that it is not saved, until there is room", async ({ app }) => {
  const [grade, warning] = [app.page.locator(".grade"), app.page.getByRole("alert")];
  await app.open(LESSON);
  await store(app, "drafts", [{ source: `big -> one : m // ${"x".repeat(5000)}` }]);
  await fill(app);
  await app.write(ANSWER);
  await expect(grade).toHaveText("Solved, but not saved.");
  await app.click("Next lesson");
  await app.page.reload();
  await app.click("Previous lesson");
  await expect(app.editor).toHaveText(ANSWER);
  await expect(warning).toHaveText("This browser is not keeping your work on the tour: its storage is full.");

  await app.click("Delete drafts…");
  await expect(card(app, "big -> one")).toContainText("5 kB");
  await app.click("Delete");
  expect(await stored(app, "lessons")).toEqual({ messages: { source: ANSWER, solved: true } });

  // The lesson has taken some of the draft's room. The draft can still be had.
  await app.click("Undo");
  await expect(app.page.getByRole("dialog").getByRole("alert")).toContainText(
    "no room to bring this draft back",
  );
  await app.click("Close");
  await expect(grade).toHaveText("Solved.");
  await expect(warning).toHaveCount(0);
  await app.click("Examples");
  await app.click(/big -> one/);
  await expect(app.editor).toContainText("big -> one");
});

test("the warning stays for as long as a draft is not kept", async ({ app }) => {
  const warning = app.page.getByRole("alert");
  await app.open();
  await fill(app);
  await app.write("p -> q : m");
  await app.page.reload();
  await expect(warning).toContainText("not keeping your draft: its storage is full");
  await app.click("Examples");
  await app.click(/^Livelock/);
  await expect(warning).toHaveCount(0);
  await app.click("Undo");
  await expect(warning).toBeVisible();
  await app.page.evaluate(() => localStorage.removeItem("filler"));
  await app.write("p -> q : n");
  await expect(warning).toHaveCount(0);
  expect(await drafts(app)).toEqual(["p -> q : n"]);
});

test("deleted drafts come back whole and in their places", async ({ app }) => {
  const all = ["a", "b", "c"].map((name) => ({ source: `${name} -> q : m`, network: "fifo", edited: 1e12 }));
  const press = (draft: string, name: string) => card(app, draft).getByRole("button", { name }).click();
  await app.open();
  await store(app, "drafts", all);
  await app.click("Examples");
  await press("a -> q", "Delete");
  await press("b -> q", "Delete");
  await expect(card(app, "b -> q").getByRole("button", { name: "Undo" })).toBeFocused();
  expect(await drafts(app)).toEqual(["c -> q : m"]);
  await app.click("Close");
  await app.click("Examples");
  await press("a -> q", "Undo");
  await press("b -> q", "Undo");
  await expect.poll(() => stored(app, "drafts")).toEqual(all);
});
