// The notices page: all the software in the site, and then each licence text once.

import { readFileSync } from "node:fs";

import type { Metafile } from "esbuild";

import type { Component } from "./component.ts";
import { fonts, npmPackages } from "./npm.ts";
import { crates, standardLibrary } from "./rust.ts";

const escape = (text: string): string => text.replace(/[&<>"]/g, (it) => `&#${String(it.charCodeAt(0))};`);

/** Texts that differ only in their spacing are one. */
const words = (text: string): string => text.trim().split(/\s+/).join(" ");

function entry({ name, version, licence, source, remarks }: Component, numbers: string[]): string {
  const address = /^https?:\/\//.test(source)
    ? `<a href="${escape(source)}">${escape(source)}</a>`
    : escape(source);
  const lines = [
    `${escape(licence)}: ${numbers.map((number) => `<a href="#text-${number}">text ${number}</a>`).join(", ")}`,
    ...(source === "" ? [] : [`Source: ${address}`]),
    ...remarks.map(escape),
  ];
  return `<li><h3>${escape(`${name} ${version}`.trim())}</h3>${lines.map((line) => `<p>${line}</p>`).join("")}</li>`;
}

export function render(groups: Record<string, Component[]>): string {
  const texts = new Map<string, { number: string; text: string; users: Set<string> }>();
  // In order of length, the variants of one licence stand together, for the reader and for gzip.
  const all = Object.values(groups).flatMap((components) => components.flatMap(({ texts }) => texts));
  for (const text of all.sort((a, b) => words(a).length - words(b).length)) {
    if (!texts.has(words(text)))
      texts.set(words(text), { number: String(texts.size + 1), text, users: new Set() });
  }
  const cite = (user: string, text: string): string => {
    const known = texts.get(words(text));
    if (known === undefined) throw new Error(`A licence of ${user} has no number.`);
    known.users.add(user);
    return known.number;
  };
  const lists = Object.entries(groups).map(([title, components]) => {
    const entries = components.map((it) =>
      entry(it, [...new Set(it.texts.map((text) => cite(it.name, text)))]),
    );
    return `<h2>${escape(title)}</h2>\n<ul>\n${entries.join("\n")}\n</ul>`;
  });
  const sections = [...texts.values()].map(
    ({ number, text, users }) =>
      `<section id="text-${number}"><h3>Text ${number}</h3><p>For ${escape([...users].join(", "))}.</p><pre>${escape(text.trimEnd())}</pre></section>`,
  );
  return [...lists, "<h2>Licence texts</h2>", ...sections].join("\n");
}

export function noticesPage(bundles: Metafile[]): string {
  const rendez: Component = {
    name: "Rendez",
    version: "",
    licence: "MIT OR Apache-2.0",
    source: "",
    remarks: [],
    texts: ["LICENSE-MIT", "LICENSE-APACHE"].map((file) => readFileSync(file, "utf8")),
  };
  const content = render({
    "The playground": [rendez],
    "In its scripts": npmPackages(bundles),
    "Its fonts": fonts(),
    "In its WebAssembly module": [standardLibrary(), ...crates()],
  });
  return readFileSync("web/notices.html", "utf8").replace("<!-- NOTICES -->", () => content);
}
