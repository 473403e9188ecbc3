// Parses diagrams with the real mermaid package. It reads a JSON list of texts, and prints the
// sender, receiver and text of each one's messages.

import { readFileSync } from "node:fs";

import purify from "dompurify";

// Mermaid cleans labels for a page, and there is none here.
Object.assign(purify, { addHook() {}, sanitize: (text) => text });
const { default: mermaid } = await import("mermaid");

// What the package turns an entity into before it parses.
const decode = (text) => text.replace(/ﬂ°°(\d+)¶ß/g, (_, code) => String.fromCodePoint(Number(code)));

const SOLID_ARROW = 0;
const found = [];
for (const text of JSON.parse(readFileSync(0, "utf8"))) {
  await mermaid.parse(text);
  const { db } = await mermaid.mermaidAPI.getDiagramFromText(text);
  const messages = db.getMessages().filter((it) => it.type === SOLID_ARROW);
  found.push(messages.map((it) => [it.from, it.to, it.message].map(decode)));
}
console.log(JSON.stringify(found));
