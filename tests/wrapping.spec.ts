// Code wraps between tokens and with a hanging indent, wherever it is shown.

import type { Locator } from "@playwright/test";

import { expect, link, test } from "./playground.ts";

test.use({ viewport: { width: 1024, height: 768 } });

/**
 * This runs in the page. For each place at which one of the `lines` wraps, it gives the characters on either
 * side, and how far the new row starts to the right of the line's first character.
 */
function wraps(lines: Element[]): { between: string; indent: number; line: string }[] {
  return lines.flatMap((line) => {
    const [walker, range] = [document.createTreeWalker(line, NodeFilter.SHOW_TEXT), document.createRange()];
    const characters: { gap: string; text: string; box: DOMRect }[] = [];
    for (let gap = ""; walker.nextNode();) {
      const node = walker.currentNode as Text;
      if (node.parentElement?.matches(".sign")) continue;
      node.data.split("").forEach((text, at) => {
        range.setStart(node, at);
        range.setEnd(node, at + 1);
        if (text.trim() !== "") characters.push({ gap, text, box: range.getBoundingClientRect() });
        gap = text.trim() === "" ? " " : "";
      });
    }
    return characters.flatMap(({ gap, text, box }, at) => {
      const [first, before] = [characters[0], characters[at - 1]];
      if (!first || !before || box.top < before.box.bottom - 4) return [];
      return [
        { between: before.text + gap + text, indent: box.left - first.box.left, line: line.textContent },
      ];
    });
  });
}

const AT_A_SPACE = /^. .$/;
const BETWEEN_TOKENS = /\W/;

async function expectWrapped(lines: Locator, place: RegExp) {
  await expect(async () => {
    const found = await lines.evaluateAll(wraps);
    expect(found.length).toBeGreaterThan(0);
    expect(found.filter(({ between, indent }) => !place.test(between) || indent < 6)).toEqual([]);
  }).toPass({ timeout: 30_000 });
}

test("in the editor and in threads", async ({ app }) => {
  await app.open("#example=delegation");
  await expectWrapped(app.page.locator(".cm-line"), BETWEEN_TOKENS);
  await app.write("protocol G =\n\tp -> q : first . q -> p : second . p -> q : third . q -> p : fourth;");
  await expectWrapped(app.page.locator(".cm-line"), AT_A_SPACE);
  await app.write("system S {\n  p = partner!request(int) . partner?response(int) . partner!farewell;\n}");
  await expectWrapped(app.page.locator(".cm-line"), AT_A_SPACE);
  await app.open("#example=travel");
  await app.click("+ Processes");
  await expectWrapped(app.page.locator(".thread .code"), AT_A_SPACE);
  await expectWrapped(app.page.locator(".context td"), AT_A_SPACE);
  expect(await app.page.locator(".cm-scroller").evaluate((pane) => pane.scrollWidth - pane.clientWidth)).toBe(
    0,
  );
});

test("in messages and in derivations", async ({ app }) => {
  const [depot, buyer] = ["regional_depot", "impatient_buyer"];
  const parcel = `${depot} -> ${buyer} : registered_parcel(string)`;
  await app.open(link({ source: `${parcel} . r -> t : a + ${depot} -> ${buyer} : sorry . r -> t : b` }));
  await expectWrapped(app.page.locator(".problems code"), AT_A_SPACE);

  const source = `protocol G = ${parcel};
    process Main = new session : G in
      session[${depot}][${buyer}]!registered_parcel("a book") |
      session[${buyer}][${depot}]?registered_parcel(contents);`;
  await app.open(link({ source, view: "derivation" }));
  await expectWrapped(app.page.locator(".derivation .line"), BETWEEN_TOKENS);
  await app.write(`system S { p = ${buyer}!registered_parcel(string); }`);
  await expectWrapped(app.page.locator(".cm-line"), BETWEEN_TOKENS);
});

test("a string is one token", async ({ app }) => {
  const sends = ["", "a", "ab", "abc", "a_rather_long_label_for_a_message"].map(
    (name) => `m${name}("Z Z, Z. Z \\" Z Z")`,
  );
  const source = `protocol G = ${sends.map((send) => `p -> q : ${send.split("(")[0]}(string)`).join(" . ")};
process Main = new s : G in ${sends.map((send) => `s[p][q]!${send}`).join(" . ")}
  | ${sends.map((send) => `s[q][p]?${send.split("(")[0]}(x)`).join(" . ")};`;
  await app.open(link({ source }));
  const NOT_IN_A_STRING = /^[^Z]+$/;
  await expectWrapped(app.page.locator(".cm-line"), NOT_IN_A_STRING);
  await expectWrapped(app.page.locator(".thread .code"), NOT_IN_A_STRING);
});
