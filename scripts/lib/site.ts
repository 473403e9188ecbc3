// Facts about the site that both the browser tests and the benchmark need.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { deflateRawSync, gzipSync } from "node:zlib";

export const ids = (folder: "examples" | "lessons" | "sheets"): string[] =>
  readdirSync(`static/${folder}`).map((file) => file.slice(3, -4));

export const link = (content: object): string =>
  `#v1:${deflateRawSync(JSON.stringify(content)).toString("base64url")}`;

/** The size of all files in `folder`, each gzipped. */
export function gzippedSize(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  return files.reduce(
    (sum, file) => sum + gzipSync(readFileSync(join(file.parentPath, file.name))).length,
    0,
  );
}
