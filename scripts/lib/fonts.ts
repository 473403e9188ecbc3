// Cuts the site's fonts out of their npm packages. They keep Latin, the small Greek letters, and the symbols
// that the sources use, so a new symbol needs no entry here.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

import subsetFont from "subset-font";

const SOURCES = ["core/src", "static", "web"];
/** Greek, and the blocks of Unicode from the lowered letters to the last arrows. */
const SYMBOL = /[\u0391-\u03c9\u1d00-\u2bff]/gu;

function range(first: string, last: string): string {
  const [from, to] = [first.charCodeAt(0), last.charCodeAt(0)];
  return String.fromCharCode(...Array.from({ length: to - from + 1 }, (_, at) => from + at));
}

const LETTERS = range(" ", "~") + range("\u00a0", "\u017f") + range("α", "ω") + range("₀", "₉");

/** `web/ts/fonts.ts` loads each by its name. The last has the few symbols that the others lack. */
const FONTS = [
  {
    name: "text",
    from: "inter-ui",
    file: "variable/InterVariable.woff2",
    letters: LETTERS,
    variationAxes: { opsz: 14, wght: { min: 400, max: 700 } },
  },
  {
    name: "code",
    from: "@fontsource/dejavu-mono",
    file: "files/dejavu-mono-latin-400-normal.woff",
    letters: LETTERS,
  },
  {
    name: "code-bold",
    from: "@fontsource/dejavu-mono",
    file: "files/dejavu-mono-latin-700-normal.woff",
    letters: LETTERS,
  },
  {
    name: "symbols",
    from: "@fontsource/dejavu-sans",
    file: "files/dejavu-sans-latin-400-normal.woff",
    letters: "",
  },
];

/** The text of all files that the site is made from. */
export function sourceText(): string {
  return SOURCES.flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"))
    .join("");
}

const packageFolder = (name: string): string =>
  dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));

/** The folders of the packages that the fonts come from. */
export const fontPackages = (): string[] => [...new Set(FONTS.map(({ from }) => packageFolder(from)))];

export async function writeFonts(folder: string): Promise<void> {
  const symbols = sourceText().match(SYMBOL)?.join("") ?? "";
  for (const { name, from, file, letters, variationAxes } of FONTS) {
    const whole = readFileSync(join(packageFolder(from), file));
    // Ligatures would join the characters of `->`, and hints would double the weight.
    const options = {
      targetFormat: "woff2" as const,
      keepFeatures: ["kern", "tnum"],
      noHinting: true,
      variationAxes,
    };
    writeFileSync(join(folder, `${name}.woff2`), await subsetFont(whole, letters + symbols, options));
  }
}
