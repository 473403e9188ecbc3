// Examples, drafts, the stepper and the exports that apply are quick to find.

import { expect, ids, link, test } from "./playground.ts";

test.use({ timezoneId: "UTC" });

test("Examples starts with the drafts, by name and date, and can be searched", async ({ app }) => {
  const [headings, drafts] = [app.page.locator(".gallery h3"), app.page.locator(".kept")];
  const titles = app.page.locator(".gallery section > div > button strong");
  const older = [
    { source: "protocol Tea = ann -> bob : brew;", edited: Date.UTC(2024, 2, 5, 14, 30) },
    { source: "cy -> dee : odd", edited: "yesterday" },
    ...["a", "b", "c", "d"].map((label) => ({ source: `p -> q : ${label}` })),
  ];
  await app.open();
  await app.page.evaluate((text) => localStorage.setItem("rendez.v1.drafts", text), JSON.stringify(older));
  await app.write("protocol Mine = me -> you : brew;");
  await app.click("Examples");
  expect((await headings.allTextContents()).slice(0, 4)).toEqual([
    "Your drafts",
    "First steps",
    "From the textbook",
    "From the paper",
  ]);
  await expect(drafts.nth(0)).toContainText(/^Mine: me, you.*\d+ \w+ 20\d\d, \d\d:\d\d/);
  await expect(drafts.nth(1)).toContainText(/^Tea: ann, bob.*5 Mar 2024, 14:30/);
  await expect(drafts.nth(2)).toContainText(/^cy, dee.*No date/);
  await expect(titles).toHaveCount(ids("examples").length + ids("sheets").length + 1);

  const search = app.page.getByRole("searchbox");
  await expect(search).toBeFocused();
  await app.page.keyboard.type("BREW");
  await expect(drafts).toHaveCount(2);
  await expect(headings).toHaveText(["Your drafts"]);
  await search.fill("fork  classics");
  await expect(titles).toHaveText(["Dining philosophers"]);
  await search.fill("deadlock");
  await expect(titles.filter({ hasText: "Split decision" })).toBeVisible();
  await search.fill("<zebra>");
  await expect(app.page.locator(".gallery")).toContainText("No example or draft has “<zebra>”.");
  await search.fill("");
  await app.click("Show 2 more");
  await expect(drafts).toHaveCount(7);
  await app.click(/^cy, dee/);
  await expect(app.editor).toHaveText("cy -> dee : odd");
});

test("the stepper is a few tab stops from the editor", async ({ app }) => {
  for (const fragment of ["#example=travel", "#example=split-decision", "#lesson=processes"]) {
    await app.open(fragment);
    await app.editor.focus();
    let stops = 0;
    for (; stops < 60 && (await app.page.locator(".stepper:focus-within").count()) === 0; stops++)
      await app.page.keyboard.press("Tab");
    expect(stops, fragment).toBeLessThanOrEqual(6);
  }
});

test("an export that does not apply is greyed out, with the reason", async ({ app }) => {
  const usable = app.page.locator(".choices button:not([aria-disabled])");
  const choice = (group: string, name: string) =>
    app.page.getByRole("group", { name: group }).getByRole("button", { name });
  await app.open("#example=delegation");
  await app.click("Export");
  await expect(usable).toHaveText([".rdv", "Mermaid", "PlantUML", "TikZ", "LaTeX"]);
  await choice("Program", "Go").hover();
  await expect(app.page.getByRole("dialog").getByRole("tooltip")).toHaveText(/^Main is a process\./);
  await choice("Program", "Go").press("Enter");
  await expect(app.page.getByLabel("Exported text")).toHaveValue(/process Main/);

  // Whether Scribble can say a protocol depends on its shape, and not only on its kind.
  await app.open("#example=exclusive-pairs");
  await app.click("Export");
  await expect(app.button("Scribble")).toBeDisabled();
  await expect(choice("Derivation", "LaTeX")).toHaveAccessibleDescription(/is not a process/);
  await expect(app.button("Promela")).toBeEnabled();

  await app.open(link({ source: "//! projection: T = G@q\nprotocol G = p -> q : m;" }));
  await app.click("Export");
  await expect(choice("Projections", "Local types")).toHaveAccessibleDescription(/yours to work out/);
  await expect(app.button("Go")).toBeDisabled();
  await expect(choice("Automaton", "DOT")).toBeEnabled();
});
