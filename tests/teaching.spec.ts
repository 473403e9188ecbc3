import { writeFileSync } from "node:fs";

import { serve } from "../scripts/lib/server.ts";
import { expect, ids, test } from "./playground.ts";

test("the whole tour: each exercise is graded, and deleting everything does not pass", async ({ app }) => {
  await app.open();
  await app.write("mine -> yours : m");
  await app.click("Tour");
  const grade = app.page.locator(".grade");
  let exercises = 0;
  for (const id of ids("lessons")) {
    await expect(app.page.getByRole("combobox", { name: "Lesson" })).toHaveValue(id);
    await expect(app.page.locator(".lesson .task")).toBeInViewport({ ratio: 1 });
    if (await app.button("Show solution").isVisible()) {
      exercises += 1;
      await expect(grade).toContainText("Not yet.");
      await app.write("protocol G = end;");
      await expect(grade).toContainText("Not yet.");
      await app.click("Show solution");
      await expect(grade).toHaveText("This is the solution. It was shown, so it earns no tick.");
    }
    await app.click(/^(Next lesson|Finish)$/);
  }
  expect(exercises).toBeGreaterThanOrEqual(5);
  expect(await app.page.evaluate(() => localStorage.getItem("rendez.v1.lessons"))).not.toContain(
    '"solved":true',
  );
  await expect(app.editor).toHaveText("mine -> yours : m");
});

test("the gallery lists every example, and the guide is one key away and fits one screen", async ({
  app,
}) => {
  await app.open();
  await app.click("Examples");
  expect(ids("examples").length).toBeGreaterThanOrEqual(25);
  await expect(app.page.locator(".gallery button")).toHaveCount(
    ids("examples").length + ids("sheets").length + 2,
  );
  await app.press("Escape");
  await app.press("?");
  await expect(app.page.locator(".guide")).toBeInViewport({ ratio: 1 });
  for (const text of ["precedence", "dual(S)", "<:", "μt", "if e then", "use subtyping;"])
    await expect(app.page.locator(".guide")).toContainText(text);
});

test("the first example is all in view", async ({ app }) => {
  await app.open();
  const parts = await app.page.locator(".cm-line, .verdict, figure, .move").all();
  expect(parts.length).toBeGreaterThan(15);
  for (const part of parts) await expect(part).toBeInViewport({ ratio: 1 });
});

test("presenting fills the screen, shows the chosen panes in large type, and follows a clicker", async ({
  app,
}) => {
  await app.open("#example=split-decision");
  await app.click("Present");
  await expect.poll(() => app.page.evaluate(() => document.fullscreenElement !== null)).toBe(true);
  await expect(app.editor).toBeHidden();
  expect(await app.verdict.evaluate((it) => parseFloat(getComputedStyle(it).fontSize))).toBeGreaterThan(20);
  await app.click("Participants");
  await expect(app.diagram("p")).toBeHidden();
  await app.press("PageDown", "PageDown");
  await expect(app.runStatus).toContainText("Deadlock.");
  await app.press("PageUp");
  await expect(app.position).toHaveText("Step 1 of 2");
  await app.click("Dark theme");
  await app.press("Escape");
  await expect(app.editor).toBeVisible();
  await app.page.reload();
  await expect(app.page.locator("html")).toHaveAttribute("data-theme", "dark");
});

test("the embed snippet gives a course page a stepper", async ({ app, browser }) => {
  await app.open("#example=split-decision");
  await app.click("Forward");
  const [snippet, address] = [await app.shared("Embed"), await app.shared()];
  const folder = test.info().outputPath();
  writeFileSync(`${folder}/index.html`, snippet);
  const [course, page] = await Promise.all([serve(folder, "/", 0), browser.newPage()]);
  await page.goto(course.url);
  const frame = page.frameLocator("iframe");
  await expect(frame.locator(".position")).toHaveText("Step 1");
  await expect(frame.getByRole("link", { name: "Open in Rendez" })).toHaveAttribute("href", address);
  await expect(frame.getByRole("textbox")).toHaveCount(0);
  await frame.getByRole("button", { name: "Show me" }).click();
  await expect(frame.locator(".run-status")).toContainText("Deadlock.");
  await Promise.all([page.close(), course.close()]);
});

test("only the parameter `embed` hides the editor", async ({ app }) => {
  for (const [query, editors] of Object.entries({
    "?ref=embed": 1,
    "?a=1&from=x=embed&embedded": 1,
    "?ref=a&embed": 0,
    "?embed=1": 0,
  })) {
    await app.open(query);
    await expect(app.editor, query).toHaveCount(editors);
  }
});

test("a lesson keeps its own text, whatever is undone in it", async ({ app }) => {
  await app.open("#lesson=choice");
  await app.write("my -> answer : m");
  await app.click("Previous lesson");
  await app.click("Next lesson");
  await app.editor.press("ControlOrMeta+z");
  await app.page.reload();
  await expect(app.editor).toHaveText("my -> answer : m");
});
