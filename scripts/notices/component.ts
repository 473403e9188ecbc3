// A piece of software in the site, and the ways to find its licence texts.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

export interface Component {
  name: string;
  version: string;
  /** An SPDX expression. */
  licence: string;
  /** Where its source code is to be had. */
  source: string;
  /** What is to be said of it besides: copyright lines that its texts lack, for one. */
  remarks: string[];
  texts: string[];
}

/** A licence's text, for software that comes without it. */
export const standardText = (name: string): string =>
  readFileSync(name === "Apache-2.0" ? "LICENSE-APACHE" : `scripts/notices/texts/${name}.txt`, "utf8");

/** The licence and notice files that a package ships in `folder`. Failing those, the texts that it names. */
export function packageTexts(folder: string, licence: string): string[] {
  const shipped = readdirSync(folder, { withFileTypes: true })
    .filter(
      (entry) => !entry.isDirectory() && /^((un)?licen[cs]e|copying|copyright|notice)/i.test(entry.name),
    )
    .map((entry) => entry.name)
    .sort();
  if (shipped.length > 0) return shipped.map((name) => readFileSync(join(folder, name), "utf8"));
  try {
    return licence
      .split(/\s+(?:OR|AND|WITH)\s+|\s*\/\s*/)
      .map((name) => standardText(name.replace(/[()]/g, "")));
  } catch (cause) {
    throw new Error(`${folder} has no licence file, and scripts/notices/texts has none for "${licence}".`, {
      cause,
    });
  }
}
