// Follows docs/tutorial.md in the built site, click by click, and retakes its pictures and the README's. It
// stops with an error where the page does not do what the tutorial says.
//
//     scripts/build && node --import tsx scripts/screenshots.ts [SITE_FOLDER]

import { readFileSync } from "node:fs";

import { chromium, expect as defaultExpect, type Locator } from "@playwright/test";

import { Playground } from "../tests/playground.ts";
import { launchOptions } from "./lib/browser.ts";
import { serve } from "./lib/server.ts";

const VIEWPORT = { width: 1280, height: 720 };
const PATIENCE_MS = 30_000;
const expect = defaultExpect.configure({ timeout: PATIENCE_MS });

const tutorial = readFileSync("docs/tutorial.md", "utf8");
const documents = [...tutorial.matchAll(/^```rdv\n(.*?)^```/gms)].map((match) => match[1] ?? "");
const verdicts = [...tutorial.matchAll(/^> (.*)/gm)].map((match) => (match[1] ?? "").replaceAll("`", ""));

/** Returns the tutorial's next document, or its next verdict. */
function next(texts: string[]): string {
  const text = texts.shift();
  if (text === undefined) throw new Error("The tutorial has fewer steps than this script.");
  return text;
}

const moves = (app: Playground): Locator =>
  app.page.getByRole("group", { name: "Next moves" }).getByRole("button");

async function photograph(app: Playground, name: string, subject = app.page.locator("body")): Promise<void> {
  // A pointer that rests on a message would light it up, and a notice would cover the page.
  // A notice also goes by itself, so finding it and dismissing it must be one step.
  await app
    .button("Dismiss")
    .evaluateAll((buttons: HTMLElement[]) => buttons.forEach((button) => button.click()));
  await app.page.mouse.move(0, 0);
  await app.settled();
  await subject.screenshot({ path: `docs/${name}.png`, animations: "disabled" });
}

async function writeProtocol(app: Playground): Promise<void> {
  await app.write(next(documents));
  await expect(app.verdict).toHaveText(next(verdicts));
  await photograph(app, "tutorial/protocol");
  await app.click("buyer → shop : order(int)");
  await expect(moves(app)).toHaveCount(2);
  await expect(moves(app).filter({ hasText: "parcel" })).toHaveCount(1);
}

async function seeItFail(app: Playground): Promise<void> {
  await app.write(next(documents));
  await expect(app.verdict).toHaveText(next(verdicts));
  await app.click("Show me");
  await expect(app.runStatus).toContainText("Deadlock.");
  await photograph(app, "tutorial/deadlock");
}

/** Returns the repaired protocol. */
async function repair(app: Playground): Promise<string> {
  await app.click("Repair");
  const dialog = app.page.getByRole("dialog");
  const third = dialog.getByRole("listitem").nth(2);
  await expect(third).toContainText("Have shop tell depot which branch bank took");
  await photograph(app, "tutorial/repair", dialog);
  await third.getByRole("button", { name: "Apply" }).click();
  const repaired = next(documents);
  await expect(app.page.locator(".cm-line")).toHaveText(repaired.replace("ship", "chose_paid").split("\n"));
  await app.write(repaired);
  await expect(app.verdict).toHaveText(next(verdicts));
  return repaired;
}

async function writeProcesses(app: Playground, protocol: string): Promise<void> {
  await app.write(`${protocol}\n${next(documents)}`);
  await app.page.getByRole("combobox", { name: "Item to show" }).selectOption({ label: "process Main" });
  await expect(app.verdict).toHaveText(next(verdicts));
  await app.write(`${protocol}\n${next(documents)}`);
  await expect(app.verdict).toHaveText(next(verdicts));
  await app.click("Forward");
  await app.click("Forward");
  await expect(moves(app)).toHaveText([/paid/, /declined/]);
  await photograph(app, "tutorial/processes");
}

async function share(app: Playground): Promise<void> {
  await app.open(new URL(await app.shared()).hash);
  await expect(app.position).toContainText("Step 2");
  await expect(moves(app)).toHaveText([/paid/, /declined/]);
}

async function readme(app: Playground): Promise<void> {
  await app.page.setViewportSize({ width: 1366, height: 768 });
  await app.open("#example=unpaid-parcel");
  await app.click("Show me");
  await expect(app.runStatus).toContainText("Deadlock.");
  await photograph(app, "screenshot");
}

const site = await serve(process.argv[2] ?? "dist", "/", 0);
const browser = await chromium.launch(launchOptions);
try {
  const app = new Playground(await browser.newPage({ viewport: VIEWPORT }), site.url);
  await app.open();
  await app.click("Hide this hint");
  await writeProtocol(app);
  await seeItFail(app);
  await writeProcesses(app, await repair(app));
  await share(app);
  await readme(app);
} finally {
  await browser.close();
  await site.close();
}
