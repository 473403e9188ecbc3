// The built site as a thing to copy, serve and replace.

import { cpSync, mkdtempSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { serve } from "../scripts/lib/server.ts";
import { gzippedSize } from "../scripts/lib/site.ts";
import { Playground, expect, test } from "./playground.ts";

test("the whole site is at most 1.5 MB gzipped", () => {
  const size = gzippedSize("dist");
  expect(size).toBeGreaterThan(500_000);
  expect(size).toBeLessThanOrEqual(1_500_000);
});

test("the policy blocks inline scripts and styles", async ({ page, site }) => {
  await new Playground(page, site.url).open();
  const effects = await page.evaluate(() => {
    document.body.append(
      Object.assign(document.createElement("script"), { textContent: "document.title = 'ran'" }),
    );
    document.body.append(
      Object.assign(document.createElement("style"), { textContent: "body { opacity: 0 }" }),
    );
    return [document.title, getComputedStyle(document.body).opacity];
  });
  expect(effects).toEqual(["Rendez", "1"]);
});

test("a copy of the site works offline after one visit, and a new release replaces it whole", async ({
  page,
}) => {
  const folder = mkdtempSync(join(tmpdir(), "rendez-"));
  cpSync("dist", folder, { recursive: true });
  const release = readdirSync(folder).find((name) => name.startsWith("app-")) as string;
  let site = await serve(folder, "/", 0);
  const app = new Playground(page, site.url);
  const caches = () =>
    page.evaluate(async () => (await window.caches.keys()).map((name) => name.split(" ").pop()));

  await app.open();
  await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  await site.close();
  await app.open("#example=split-decision");
  await app.click("Show me");
  await expect(app.story).toContainText("Deadlock.");
  expect(await caches()).toEqual([release]);

  renameSync(join(folder, release), join(folder, "app-next"));
  for (const file of ["index.html", "offline.js"].map((name) => join(folder, name))) {
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(release, "app-next"));
  }
  site = await serve(folder, "/", Number(new URL(site.url).port));
  await app.open();
  await app.write("kept -> across : releases");
  await page.evaluate(async () => (await navigator.serviceWorker.ready).update());
  await expect(app.button("Reload")).toBeVisible();
  await expect.poll(caches).toEqual(["app-next"]);
  await site.close();
  await app.button("Reload").click();
  await expect(page.locator('script[src*="app-next"]')).toHaveCount(1);
  await expect(app.diagram("kept")).toBeVisible();
  rmSync(folder, { recursive: true });
});
