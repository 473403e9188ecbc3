import axe from "axe-core";

import { expect, test, type Playground } from "./playground.ts";

async function audit(app: Playground, view: string) {
  await app.page.evaluate(axe.source);
  const violations = await app.page.evaluate(
    async () => (await (window as unknown as { axe: typeof axe }).axe.run()).violations,
  );
  const grave = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(
    grave.map(({ id, nodes }) => `${view}: ${id} at ${nodes.map(({ target }) => target).join("; ")}`),
  ).toEqual([]);
}

for (const colorScheme of ["light", "dark"] as const) {
  test.describe(`in the ${colorScheme} theme`, () => {
    test.use({ colorScheme, reducedMotion: "reduce" });

    test("axe finds nothing serious in any main view", async ({ app }) => {
      await app.open("#example=split-decision");
      await expect(app.page.locator("html")).toHaveAttribute("data-theme", colorScheme);
      await audit(app, "start");
      await app.press("s", "End");
      await audit(app, "deadlock");
      for (const dialog of ["Why?", "Repair", "Examples", "Share", "Export", "Notation guide"]) {
        await app.click(dialog);
        await audit(app, dialog);
        await app.click("Close");
      }
      for (const view of ["Local types", "Product", "FIFO", "Present"]) {
        await app.click(view);
        await audit(app, view);
      }
      for (const address of [
        "#lesson=knowledge",
        "#example=figure-1-as-printed",
        "?embed#example=oauth",
        "#example=delegation",
      ]) {
        await app.open(address);
        await app.press("ArrowRight", "ArrowRight");
        await audit(app, address);
      }
      await app.click("Derivation");
      await audit(app, "derivation");
      await app.write("p -> q");
      await audit(app, "error");
      await app.page.setViewportSize({ width: 390, height: 844 });
      await app.open("#example=figure-1-fifo");
      await audit(app, "phone");
    });
  });
}

test("diagrams have a text alternative", async ({ app }) => {
  await app.open("#example=figure-1");
  await app.press("1");
  await expect(app.diagram("r").getByRole("img")).toHaveAccessibleName(
    /Now in state 0\..*From 0 to 1, r sends m1 to q\./,
  );
  await app.click("Run");
  await expect(app.diagram("Sequence chart").getByRole("img")).toHaveAccessibleName(/1: p sends m1 to q\./);
});

test("reduced motion is respected", async ({ app }) => {
  await app.open("#example=figure-1");
  await app.press("1");
  await app.click("Run");
  await expect(app.page.locator(".message.latest")).toHaveCSS("animation-name", "appear");
  await app.page.emulateMedia({ reducedMotion: "reduce" });
  await expect(app.page.locator(".message.latest")).toHaveCSS("animation-name", "none");
});

test("the keyboard alone is enough", async ({ app }) => {
  const activate = async (name: string | RegExp) => {
    for (
      let tabs = 0;
      tabs < 80 && !(await app.button(name).evaluate((it) => it === document.activeElement));
      tabs++
    ) {
      await app.page.keyboard.press("Tab");
    }
    await expect(app.button(name)).toBeFocused();
    await app.press("Enter");
  };
  await app.open();
  await activate("Examples");
  await activate(/^Split decision/);
  await activate("a → p : two");
  await activate("b → q : one");
  await expect(app.runStatus).toContainText("Deadlock.");
  await activate("Why?");
  await app.press("Escape");
  await expect(app.button("Why?")).toBeFocused();
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true });

  test("a lesson's link opens on the lesson, and a tapped state stays lit", async ({ app }) => {
    await app.open("#lesson=knowledge");
    await expect(app.page.locator(".task")).toBeVisible();
    await app.button("Automata").first().tap();
    await app.settled();
    await app.diagram("r").locator(".state").first().tap();
    await expect(app.diagram("Protocol").locator(".state.lit")).toHaveCount(3);
  });

  test("a notice covers nothing, and no button moves when it goes", async ({ app }) => {
    await app.open();
    await app.click("Examples");
    await app.click(/^Split decision/);
    const places = () =>
      app.page.evaluate(() =>
        [...document.querySelectorAll("header, .verdict, .panes, .stepper")].map(
          (part) => part.getBoundingClientRect().toJSON() as DOMRect,
        ),
      );
    const notice = await app.page
      .locator(".notice")
      .evaluate((it) => it.getBoundingClientRect().toJSON() as DOMRect);
    const before = await places();
    expect(before.filter(({ top, bottom }) => top < notice.bottom && notice.top < bottom)).toEqual([]);
    await expect(app.button("Undo")).toBeInViewport({ ratio: 1 });
    await app.click("Dismiss");
    expect(await places()).toEqual(before);
  });

  test("the chart opens on the latest step", async ({ app }) => {
    await app.open("#example=streaming");
    await app.press(...Array(40).fill("1"));
    await app.button("Chart").tap();
    await expect(app.page.locator(".exchange.latest")).toBeInViewport();
    await app.button("Run").tap();
    await expect(app.page.locator(".message.latest")).toBeInViewport();
  });

  test("a lesson can be read, edited and stepped by touch", async ({ app }) => {
    const tap = async (name: string) => {
      await app.button(name).first().tap();
      await app.settled();
      const buttons = await app.page
        .locator("header button:visible, .stepper button:visible, .verdict button")
        .all();
      for (const button of buttons) await expect(button).toBeInViewport({ ratio: 1 });
    };
    await app.open();
    await tap("Tour");
    await app.page.getByRole("combobox", { name: "Lesson" }).selectOption("messages");
    await app.settled();
    await expect(app.page.locator(".task")).toBeInViewport({ ratio: 1 });
    const answer = "protocol G = ann -> bob : hi . bob -> cat : news . bob -> ann : bye;";
    await app.write(answer);
    await expect(app.page.locator(".grade")).toHaveText("Solved.");
    await app.page.getByRole("combobox", { name: "Lesson" }).selectOption("networks");
    await app.settled();
    await app.write(answer);
    await tap("Automata");
    await tap("Rendezvous");
    await app.diagram("ann").locator(".label.enabled").tap();
    await tap("FIFO");
    await tap("bob sends news to cat");
    await tap("Chart");
    await tap("Run");
    await expect(app.page.locator(".message")).toHaveText(["hi", "news"]);
    await expect(app.diagram("Sequence chart")).toBeInViewport({ ratio: 1 });
  });
});
