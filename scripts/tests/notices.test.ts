import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { packageTexts } from "../notices/component.ts";
import { ingredient } from "../notices/npm.ts";
import { render } from "../notices/page.ts";

test("a package's own texts come first, then the standard ones, and else the build stops", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "rendez-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const [mit = "", apache = ""] = packageTexts(folder, "MIT/Apache-2.0");
  assert.match(mit, /^Permission is hereby granted/);
  assert.match(apache, /Version 2.0, January 2004/);
  assert.throws(() => packageTexts(folder, "MIT AND MPL-2.0"), /has no licence file.*MPL-2.0/);
  assert.throws(() => packageTexts(folder, ""), /has no licence file/);
  writeFileSync(join(folder, "LICENCE.md"), "Our terms");
  writeFileSync(join(folder, "NOTICE"), "Our notice");
  assert.deepEqual(packageTexts(folder, "MPL-2.0"), ["Our terms", "Our notice"]);
});

test("something new inside Viz.js stops the build", () => {
  assert.throws(() => ingredient("https://example.org/zlib-1.3.tar.gz"), /zlib-1.3.* no notice/);
});

test("a text is printed once, and as text", () => {
  const shared = { version: "1", licence: "MIT", source: "", remarks: [] };
  const page = render({
    All: [
      { ...shared, name: "a", texts: ["Ann <ann@example.org>"] },
      { ...shared, name: "b", texts: ["Ann\n<ann@example.org>\n"] },
    ],
  });
  assert.deepEqual(page.match(/<p>For .*<\/pre>/g), [
    "<p>For a, b.</p><pre>Ann &#60;ann@example.org&#62;</pre>",
  ]);
});
