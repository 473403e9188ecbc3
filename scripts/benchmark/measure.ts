// What both benchmarks share.

import { existsSync, readFileSync } from "node:fs";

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

/** Gives a function for the share of its busy time that a virtual machine's host has taken since. Only Linux tells. */
export function watchStolenTime(): () => number {
  const read = (): [busy: number, stolen: number] => {
    const fields = existsSync("/proc/stat") ? readFileSync("/proc/stat", "utf8").split(/\s+/, 9) : [];
    const [, user = 0, nice = 0, system = 0, , , , , stolen = 0] = fields.map(Number);
    return [user + nice + system + stolen, stolen];
  };
  const [busyBefore, stolenBefore] = read();
  return () => {
    const [busy, stolen] = read();
    return (stolen - stolenBefore) / (busy - busyBefore);
  };
}

/** Runs `measure` with a browser and the address of the built site. */
export async function withSite(measure: (browser: Browser, url: string) => Promise<void>): Promise<void> {
  const [site, browser] = await Promise.all([serve("dist", "/", 0), chromium.launch(launchOptions)]);
  await measure(browser, site.url).finally(() => Promise.all([browser.close(), site.close()]));
}
