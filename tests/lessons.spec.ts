// A student who works alone is not misled by a lesson, and is not handed its answer.

import { readFileSync, readdirSync } from "node:fs";

import { expect, link, test, type Playground } from "./playground.ts";

/** The solution of each lesson that has one, by the lesson's ID. */
const SOLUTIONS = new Map(
  readdirSync("static/lessons").flatMap((file) => {
    const solution = readFileSync(`static/lessons/${file}`, "utf8").split("\n//! solution\n").at(1);
    return solution === undefined ? [] : [[file.slice(3, -4), solution.replace(/^\/\/!.*\n/gm, "")]];
  }),
);

const lessons = (app: Playground) => app.page.getByRole("combobox", { name: "Lesson" });
const chosen = (app: Playground) => lessons(app).locator("option:checked");
const grade = (app: Playground) => app.page.locator(".grade");

test("typing each lesson's solution earns its tick", async ({ app }) => {
  expect(SOLUTIONS.size).toBeGreaterThan(10);
  await app.open("#lesson=binary");
  for (const [id, solution] of SOLUTIONS) {
    await lessons(app).selectOption(id);
    await app.settled();
    await expect(chosen(app), id).not.toContainText("✓");
    await app.write(solution);
    await expect(grade(app), id).toHaveText("Solved.");
    await expect(chosen(app), id).toContainText("✓");
    await expect(app.page.locator(".verdict.good"), id).toBeVisible();
    await expect(app.page.locator(".verdict .bad"), id).toHaveCount(0);
  }
});

test("a solution that was shown earns no tick, but another answer does", async ({ app }) => {
  await app.open("#lesson=independence");
  await app.click("Show solution");
  await app.page.reload();
  await app.settled();
  await app.write(`${SOLUTIONS.get("independence")} // mine`);
  await expect(grade(app)).toContainText("earns no tick");
  await expect(chosen(app)).not.toContainText("✓");
  await app.write("protocol G = p -> q : a . p -> t : wait . r -> t : b;");
  await expect(chosen(app)).toContainText("✓");
});

test("subtyping is offered only where the exercise accepts it", async ({ app }) => {
  const problems = app.page.getByRole("list", { name: "Problems" });
  await app.open("#lesson=processes");
  await expect(problems).toContainText("Error");
  await expect(problems).not.toContainText("subtyping");
  await app.click("Why?");
  await expect(app.page.getByRole("dialog")).not.toContainText("subtyping");
  await app.click("Close");
  // The same text gets the offer once it is no answer to the exercise.
  await app.click("Leave the tour");
  await expect(problems).toContainText("use subtyping;");
  await app.open("#lesson=conditionals");
  await expect(problems).toContainText("use subtyping;");
});

test("an exercise does not draw the projection or the dual that it asks for", async ({ app }) => {
  const header = "//! title: View\n//! try: Project.\n//! projection: Shop = Sale@shop\n";
  const source = "protocol Sale = ann -> shop : { buy . shop -> bank : charge, quit };";
  const main = app.page.locator("main");
  await app.open(link({ source: header + source }));
  await expect(app.diagram("Protocol")).toBeVisible();
  for (const view of ["Local types", "Product", "Automata"]) {
    await app.click(view);
    await expect(main, view).toContainText("The projections are yours to work out");
    await expect(main, view).not.toContainText("bank!charge");
    await expect(app.button(/^(\+ System|\+ Processes|Full merge)$/)).toHaveCount(0);
  }
  await app.write(`${source} type Shop = shop : ann?{ buy . bank!charge, quit };`);
  await expect(grade(app)).toHaveText("Solved.");
  await app.click("Leave the exercise");
  await expect(app.diagram("shop")).toContainText("bank!charge");

  await app.open("#lesson=duality");
  await app.page.getByLabel("Item to show").selectOption("Client");
  await expect(main).toContainText("This exercise shows no duals.");
  await expect(main).not.toContainText("!bool");
});
