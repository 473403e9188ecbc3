import { expect, link, test, type Playground } from "./playground.ts";

const UNINFORMED = "p -> q : a . r -> t : a + p -> q : b . r -> t : b";

const dialog = (app: Playground) => app.page.getByRole("dialog");
const marks = (app: Playground) => app.page.locator(".cm-lintRange-error");
const text = async (app: Playground) => (await app.page.locator(".cm-line").allTextContents()).join("\n");

test("five clicks go from a cold page to a repaired deadlock, which can be undone", async ({ app }) => {
  await app.open();
  await app.click("Examples");
  await app.click(/^Split decision/);
  const before = await text(app);
  await app.click("Show me");
  await expect(app.runStatus).toContainText("Deadlock.");
  await app.click("Repair");
  const best = dialog(app).getByRole("listitem").first();
  await expect(best).toContainText(/Have \w+ tell/);
  const lines = await best.locator(".diff code").allTextContents();
  const inserted = await best.locator("ins").allTextContents();
  await app.click("Apply");

  await expect(app.verdict).toContainText("Realizable:");
  await expect(marks(app)).toHaveCount(0);
  await expect(app.page.locator(".footing")).toContainText("No problems");
  const after = await text(app);
  expect(after.split("\n").filter((line) => !before.split("\n").includes(line))).toEqual(lines);
  expect(after.length - before.length).toBe(inserted.join("").length);

  await app.click("Undo");
  await expect(app.verdict).toContainText("Not realizable");
  expect(await text(app)).toBe(before);
});

test("the editor marks who does not know what, on the chosen network", async ({ app }) => {
  await app.open(link({ source: "// μ😀\np -> q : a . r -> q : b", network: "mailbox" }));
  const cause = app.page.getByRole("list", { name: "Cause" });
  await expect(cause).toContainText("r does not know whether p's a has reached q yet.");
  expect((await marks(app).allTextContents()).join("")).toBe("r -> q : b");
  await expect(cause.getByRole("button")).toHaveText("2:14");
  await expect(app.page.getByText("No problems")).toHaveCount(0);
  await app.click("Rendezvous");
  await expect(cause).toHaveCount(0);
  await expect(marks(app)).toHaveCount(0);
  await expect(app.button("Repair")).toHaveCount(0);
});

test("no failing verdict stands above “No problems”", async ({ app }) => {
  for (const id of ["circular-wait", "crossed-sessions", "figure-1-as-printed"]) {
    await app.open(`#example=${id}`);
    await expect(app.page.locator(".verdict.bad")).toBeVisible();
    await expect(app.page.getByText("No problems")).toHaveCount(0);
    await app.click("Why?");
    await expect(dialog(app).getByRole("heading", { name: "What to do" })).toBeVisible();
  }
});

test("a repair is for the selected protocol and network, and the editor can undo it", async ({ app }) => {
  const source = "protocol A = p -> q : a . r -> q : b;\nprotocol B = p -> q : c;";
  await app.open(link({ source, item: "A", network: "mailbox" }));
  await app.click("Repair");
  await expect(dialog(app)).toContainText("realizable over mailboxes");
  await app.click("Apply");
  expect(await text(app)).toBe(source.replace("a . ", "a . q -> r : after_a . "));
  await expect(app.page.getByLabel("Item to show")).toHaveValue("A");
  await expect(app.verdict).toContainText("Realizable");
  await app.editor.click();
  await app.press("ControlOrMeta+z");
  expect(await text(app)).toBe(source);
});

test("a search shows progress, and can be cancelled and started again", async ({ app }) => {
  await app.open(link({ source: UNINFORMED }));
  // The first search never gets its answer.
  await app.page.evaluate(() => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (job: { task?: object }) {
      if (job.task !== undefined && "Repair" in job.task) Worker.prototype.postMessage = postMessage;
      else Reflect.apply(postMessage, this, [job]);
    };
  });
  await app.button("Repair").click();
  await expect(dialog(app).getByRole("progressbar")).toBeVisible();
  await app.click("Cancel");
  await expect(dialog(app)).toContainText("The search was cancelled.");
  await app.click("Search again");
  await expect(dialog(app).getByRole("listitem").first()).toContainText("1 new message");
  await app.press("Escape");
  await expect(dialog(app)).toHaveCount(0);
});

test("without a repair it says why, and another format is converted first", async ({ app }) => {
  await app.open(link({ source: "p -> q : a || q -> p : b", network: "mailbox" }));
  await app.click("Repair");
  await expect(dialog(app)).toContainText("No repair was found");
  await expect(app.button("Apply")).toHaveCount(0);

  await app.open(link({ source: "sequenceDiagram\n  p->>q: a\n  r->>q: b\n", network: "mailbox" }));
  await app.click("Repair");
  await app.click("Convert it first");
  await app.click("Apply");
  await expect(app.verdict).toContainText("Realizable");
  await expect(app.editor).toContainText("after_a");
});

test("an exercise and an embedded page offer no repair", async ({ app }) => {
  for (const address of ["#lesson=knowledge", "?embed#example=split-decision"]) {
    await app.open(address);
    await expect(app.button("Show me")).toBeVisible();
    await expect(app.button("Repair")).toHaveCount(0);
    await app.click("Why?");
    await expect(dialog(app)).toContainText("whoever is in the dark");
    await expect(app.button("See the repair")).toHaveCount(0);
  }
});

test("Why? gives the cause, then the cure, and folds the map", async ({ app }) => {
  await app.open(link({ source: UNINFORMED }));
  await app.click("Why?");
  await expect(dialog(app)).toContainText(
    /The cause.*not know.*The cure\s*Have \w+ tell.*The map of classes/,
  );
  await expect(app.page.locator(".map")).toBeHidden();
  await app.page.getByText("The map of classes").click();
  await expect(app.page.locator(".map")).toBeVisible();
  await expect(app.page.locator(".why details .icon")).toHaveCount(0);
  await app.click("See the repair");
  await app.click("Apply");
  await expect(app.verdict).toContainText("Realizable:");
});
