// A lecturer asks the room before showing the answer, and goes from one document to the next.

import { expect, link, test, type Playground } from "./playground.ts";

const ASKING = "?present=source,protocol,participants,chart";
const TELLING =
  /realizable|deadlock|livelock|stuck|forbid|\bnever|wrong|has left|differs|ill-typed|well typed|fails|refuses|not safe|unread|complete|solved|not yet|warning|error|problems|show me/i;

/** This runs in the page. It lists what is painted in a verdict's colour, and the texts of all tips. */
function paintAndTips(): { painted: string[]; tips: string } {
  const probe = document.body.appendChild(document.createElement("i"));
  const tones = ["good", "bad", "caution"].flatMap((tone) => [tone, `${tone}-soft`]);
  const colours = tones.map((tone) => {
    probe.style.setProperty("color", `var(--${tone})`);
    return getComputedStyle(probe).color;
  });
  probe.remove();
  const roots = [document, document.querySelector(".editor")?.shadowRoot];
  const all = roots.flatMap((root) => [...(root?.querySelectorAll("*") ?? [])]);
  const paints = ["color", "background-color", "border-top-color", "text-decoration-color", "fill", "stroke"];
  const painted = all.filter((element) => {
    const style = getComputedStyle(element);
    return paints.some((paint) => colours.includes(style.getPropertyValue(paint)));
  });
  const attributes = ["title", "data-tip", "aria-description"];
  return {
    painted: painted.map((element) => `${element.tagName}.${element.getAttribute("class")}`),
    tips: all.flatMap((element) => attributes.map((name) => element.getAttribute(name) ?? "")).join(" "),
  };
}

/** All that could tell the room the verdict: colours, underlines, and words that are seen or read out. */
async function clues(app: Playground): Promise<string[]> {
  const { painted, tips } = await app.page.evaluate(paintAndTips);
  const words = [await app.page.locator("body").ariaSnapshot(), await app.page.title(), tips].join("\n");
  const underlined = await app.page.locator(".cm-lintRange, .fault").allTextContents();
  return [...painted, ...underlined, ...(TELLING.exec(words) ?? [])];
}

test("with Verdict off nothing gives it away, and one key reveals it", async ({ app }) => {
  for (const [fragment, ...views] of [
    ["#example=split-decision", "Product", "Local types", "Full merge"],
    ["#example=figure-1-fifo"],
    ["#example=figure-1-as-printed", "Derivation"],
    ["#example=not-dual"],
    ["#example=unsafe"],
    ["#lesson=knowledge"],
  ]) {
    await app.open(ASKING + fragment);
    expect(await clues(app), fragment).toEqual([]);
    await app.press("s");
    await expect(app.position).toHaveText("Step 0");

    // The same must hold at the very end of the counterexample.
    await app.press("v");
    expect(await clues(app), fragment).not.toEqual([]);
    await app.press("s", "End", "v");
    expect(await clues(app), fragment).toEqual([]);
    for (const view of views) {
      await app.click(view);
      expect(await clues(app), view).toEqual([]);
    }
  }
  await app.press("v");
  await expect(app.verdict).toContainText("Not realizable");
  await expect(app.page.locator(".cm-lintRange-error").first()).toBeVisible();

  // A verdict that the key revealed is hidden again for the next document.
  await app.click("Examples");
  await app.click(/^Livelock/);
  expect(await clues(app)).toEqual([]);
  await app.write("p -> q");
  await expect(app.page.getByRole("list", { name: "Problems" })).toBeVisible();
});

test("a link opens in Present with its choice of panes", async ({ app }) => {
  const shown = app.page.getByRole("group", { name: "Panes to show" }).getByRole("button", { pressed: true });
  await app.open("#example=unpaid-parcel");
  await app.press("1");
  await app.click("Share");
  for (const pane of ["Source", "Verdict", "Chart"])
    await app.page.getByRole("dialog").getByText(pane, { exact: true }).click();
  const address = await app.page.getByRole("textbox", { name: "Presentation" }).inputValue();
  expect(address).toContain("?present=source,protocol,participants#v1:");

  await app.open(address.slice(app.url.length));
  await expect(shown).toHaveText(["Source", "Protocol", "Participants"]);
  await expect(app.position).toHaveText("Step 1");
  await expect(app.verdict).toHaveCount(0);
  await app.click("Participants");
  await app.page.reload();
  await expect(shown).toHaveText(["Source", "Protocol"]);
  await app.press("Escape");
  await expect(app.verdict).toContainText("Not realizable");
  expect(new URL(app.page.url()).search).toBe("");

  await app.open("?present#lesson=veto");
  await expect(shown).toHaveCount(5);
  await app.page.setViewportSize({ width: 390, height: 844 });
  await app.settled();
  for (const part of [app.verdict, app.button("Forward"), app.button("Stop presenting")])
    await expect(part).toBeInViewport({ ratio: 1 });
});

test("a clicker goes on to a sheet's next document or the next lesson, and back", async ({ app }) => {
  const pager = app.page.getByRole("navigation", { name: "Documents" });
  const expectAt = async (document: string, step: string) => {
    await expect(pager).toHaveText(document);
    await expect(app.position).toHaveText(step);
  };
  const click = async (key: string, times = 1) => {
    for (let done = 0; done < times; done++) await app.press(key);
  };
  const sheet = [
    "//! title: Short\n//! text: It ends.\np -> q : a . q -> r : b",
    "//! title: Endless\n//! text: It loops.\nrec X . p -> q : a . p -> q : a . q -> p : b . X",
    "//! title: Broken\n//! text: It cannot be read.\np ->",
    "//! title: Last\n//! text: It fails.\np -> q : a + r -> t : b\n//! solution\np -> q : secret",
  ].join("\n");
  // A sheet that is being written is presented as students see it.
  await app.open();
  await app.write(sheet);
  await app.click("Present");
  await click("PageDown", 2);
  await expectAt("1 of 4", "Step 2");
  await click("PageDown", 4);
  await expectAt("2 of 4", "Step 3");
  await click("PageDown");
  await expect(pager).toHaveText("3 of 4");
  await click("PageUp");
  await expectAt("2 of 4", "Step 3");
  await click("ArrowRight", 2);
  await expectAt("4 of 4", "Step 0");
  await expect(app.editor).not.toContainText("secret");
  await click("PageUp", 6);
  await expectAt("1 of 4", "Step 2");

  // Outside Present the same key only steps.
  await app.press("Escape", "PageDown");
  await expect(app.page.getByRole("combobox", { name: "Exercise" })).toContainText("1. Short");
  await expect(app.position).toHaveText("Step 2");

  // The first lesson is a loop of four steps.
  await app.open("?present=protocol,participants#lesson=binary");
  await click("PageDown", 5);
  await expect(pager).toHaveText(/^2 of /);
  await expect(app.page).toHaveURL(/\?present=protocol,participants#lesson=duality$/);
  await app.click("Previous document");
  await expect(pager).toHaveText(/^1 of /);

  await app.open(ASKING + link({ source: sheet }));
  await app.press("v");
  await click("PageDown", 3);
  await expectAt("2 of 4", "Step 0");
  await expect(app.verdict).toHaveCount(0);
});
