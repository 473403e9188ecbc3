// What both benchmarks share.

import { chromium, type Browser } from "@playwright/test";

import { launchOptions } from "../lib/browser.ts";
import { serve } from "../lib/server.ts";

export function percentile(values: number[], share: number): number {
  return [...values].sort((a, b) => a - b)[Math.max(0, Math.ceil(share * values.length) - 1)] ?? NaN;
}

export function printTable(header: string[], rows: string[][]): void {
  const lines = [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`${lines.join("\n")}\n`);
}

/** Runs `measure` with a browser and the address of the built site. */
export async function withSite(measure: (browser: Browser, url: string) => Promise<void>): Promise<void> {
  const [site, browser] = await Promise.all([serve("dist", "/", 0), chromium.launch(launchOptions)]);
  await measure(browser, site.url).finally(() => Promise.all([browser.close(), site.close()]));
}
