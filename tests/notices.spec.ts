// The notices page, held against the files that the site ships.

import { readFileSync, readdirSync } from "node:fs";

import { expect, test } from "./playground.ts";

const release = () => `dist/${readdirSync("dist").find((name) => name.startsWith("app-"))}`;

test("the guide links to the notices, which give each licence in full", async ({ app, context }) => {
  await app.open();
  await app.press("?");
  const opened = context.waitForEvent("page");
  await app.page.getByRole("link", { name: "Licences" }).click();
  const page = await opened;
  for (const [name, notice, terms] of [
    ["Graphviz", /source code is available under the Eclipse/, "Eclipse Public License - v 2.0"],
    ["Graphviz", /Source: https:\S+graphviz-[\d.]+tar.gz/, "7. GENERAL"],
    ["Expat", "Thai Open Source Software Center", "Permission is hereby granted"],
    ["Viz.js", "Copyright (c) Michael Daines", "Permission is hereby granted"],
    ["@codemirror/view", "MIT", readFileSync("node_modules/@codemirror/view/LICENSE", "utf8")],
    ["style-mod", "MIT", readFileSync("node_modules/style-mod/LICENSE", "utf8")],
    ["inter-ui", "OFL-1.1", "The Inter Project Authors"],
    ["@fontsource/dejavu-mono", "Bitstream-Vera", "Bitstream Vera Fonts Copyright"],
    ["yew", "Denis Kolodin", "Permission is hereby granted"],
    ["slab", "MIT", "Carl Lerche"],
    ["Rust's standard library", "The Rust Project Contributors", "Permission is hereby granted"],
  ] as const) {
    const entry = page
      .getByRole("listitem")
      .filter({ has: page.getByRole("heading", { name: new RegExp(`^${name} `) }) });
    await expect(entry).toContainText(notice);
    await entry.getByRole("link", { name: /^text/ }).first().click();
    await expect(page.locator(":target")).toContainText(terms);
  }
  await expect(page.getByRole("heading", { name: /^(clap|syn|esbuild|typescript) / })).toHaveCount(0);
});

test("the notices name every crate that left a path in the module, and every library of the scripts", async ({
  page,
  site,
}) => {
  await page.goto(`${site.url}notices.html`);
  const headings = await page.locator("li h3").allTextContents();
  const library = await page.getByRole("listitem").filter({ hasText: "Rust's standard library" }).innerText();
  const module = readFileSync(`${release()}/rendez.wasm`, "latin1");
  const paths = [...module.matchAll(/\/([\w-]+)-(\d+\.\d+\.\d+)\/src\//g)];
  // A standard library that is built from source takes its crates from the same folder as Rendez does.
  const ofLibrary = [...library.matchAll(/Its crates? (.*?)(?::| derive)/g)].flatMap(([, names]) =>
    names.split(/, | and /),
  );
  const missing = paths.filter(
    ([, name, version]) => !headings.includes(`${name} ${version}`) && !ofLibrary.includes(name),
  );
  expect(paths.length).toBeGreaterThan(10);
  expect(missing.map(([path]) => path)).toEqual([]);

  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const { graphvizVersion } = await import("@viz-js/viz");
  expect(headings.map((heading) => heading.replace(/^Viz.js \((.*)\)/, "$1"))).toEqual(
    expect.arrayContaining([
      ...Object.entries(dependencies).map((it) => it.join(" ")),
      `Graphviz ${graphvizVersion}`,
    ]),
  );
});
