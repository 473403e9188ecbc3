// The families as whole processes beside SPIN, and inside one process beside wasm.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

import { percentile, printTable, withSite } from "./measure.ts";

interface Family {
  name: string;
  network: string;
  milliseconds: number;
  source: string;
}

const rendez = resolve("target/release/rendez");
const cwd = mkdtempSync(join(tmpdir(), "rendez-bench-"));
const run = (command: string, args: string[], folder = cwd): string =>
  execFileSync(command, args, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 28 });

/** The median time of a whole process in milliseconds, and its peak memory in megabytes. */
function measure(command: string[], runs: number): [number, number] {
  const options = [
    "-N",
    "-i",
    "--style",
    "none",
    "--warmup",
    "1",
    "--runs",
    String(runs),
    "--export-json",
    "times.json",
  ];
  spawnSync("hyperfine", [...options, command.map((part) => `'${part}'`).join(" ")], { cwd });
  const { results } = JSON.parse(readFileSync(join(cwd, "times.json"), "utf8")) as {
    results: [{ median: number }];
  };
  const { stderr } = spawnSync("/usr/bin/time", ["-f", "%M", ...command], {
    cwd,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return [results[0].median * 1e3, Number(stderr.trim().split("\n").pop()) / 1024];
}

/** Runs in the page: the times of checking a source in a worker. A comment keeps it from being cached. */
async function checkInWorker({ source, network }: Family): Promise<number[]> {
  const worker = (
    globalThis as unknown as { rendez: { startWorker(draws: boolean): Worker } }
  ).rendez.startWorker(false);
  await new Promise((done) => (worker.onmessage = done));
  const task = {
    Check: { effort: "Full", options: { network, bound: 3, budget: 50_000_000 } },
  };
  const times: number[] = [];
  for (let round = 0; round < 60; round++) {
    const job = { source: `${source}// ${String(round)}`, has_fixed_rules: false, task };
    const start = performance.now();
    worker.postMessage(job);
    const reply = await new Promise<MessageEvent<unknown>>((done) => (worker.onmessage = done));
    times.push(performance.now() - start);
    const text = JSON.stringify(reply.data, (_, it: unknown) => (it instanceof Map ? [...it] : it));
    if (!/realizable"|well-typed"|deadlock-free"|deadlocks"/.test(text)) throw new Error(text);
  }
  worker.terminate();
  // The first rounds run before the browser has optimised the code.
  return times.slice(-21);
}

const lines = run("cargo", ["bench", "--quiet", "--package", "rendez", "--bench", "families"], ".")
  .trim()
  .split("\n");
const families = lines.map((line) => JSON.parse(line) as Family);

/** The time that SPIN takes to search the first family on `network`, with one place in each queue. */
function yardstick(network: string): number {
  const family = families.find((it) => it.network === network);
  if (family === undefined) throw new Error(`No family is on ${network}.`);
  writeFileSync(join(cwd, "input.rdv"), family.source);
  const model = run(rendez, ["export", "--to", "promela", "--network", network, "--bound", "1", "input.rdv"]);
  writeFileSync(join(cwd, "model.pml"), model);
  run("spin", ["-a", "model.pml"]);
  run("gcc", ["-O2", "-w", "-DSAFETY", "-DVECTORSZ=2048", "-o", "pan", "pan.c"]);
  const search = run("./pan", ["-m1000000"]);
  if (!search.includes("errors: 0") || search.includes("too small")) throw new Error(search);
  const [time, memory] = measure(["./pan", "-m1000000"], 3);
  const states = /(\d+) states, stored/.exec(search)?.[1] ?? "?";
  const figures = `${time.toFixed(0)} ms, ${memory.toFixed(0)} MB, ${states} states stored`;
  console.log(`SPIN on ${family.name}, ${network}: ${figures}\n`);
  return time;
}

const [unbuffered, buffered] = [yardstick("rendezvous"), yardstick("fifo")];

await withSite(async (browser, url) => {
  const page = await browser.newPage();
  await page.goto(url);
  await page.waitForSelector('.app[data-busy="false"]');
  const rows: string[][] = [];
  for (const family of families) {
    const { name, network, milliseconds, source } = family;
    const spin = network === "rendezvous" ? unbuffered : buffered;
    writeFileSync(join(cwd, "input.rdv"), source);
    const [whole, memory] = measure([rendez, "check", "--json", "--network", network, "input.rdv"], 21);
    const wasm = percentile(await page.evaluate(checkInWorker, family), 0.5);
    const [share, ratio] = [`1/${(spin / whole).toFixed(0)}`, (wasm / milliseconds).toFixed(1)];
    rows.push([
      `\`${name}\``,
      network,
      whole.toFixed(1),
      share,
      memory.toFixed(0),
      milliseconds.toFixed(1),
      wasm.toFixed(1),
      ratio,
    ]);
  }
  printTable(
    [
      "family",
      "network",
      "process, ms",
      "of SPIN's time",
      "peak MB",
      "native, ms",
      "wasm, ms",
      "wasm / native",
    ],
    rows,
  );
});

/** Projection by merging beside the whole check, on the family whose branches share the most. */
function compareMerging(name: string): void {
  writeFileSync(join(cwd, "input.rdv"), families.find((it) => it.name === name)?.source ?? "");
  const time = (...args: string[]): string => {
    run(rendez, [...args, "input.rdv"]);
    return measure([rendez, ...args, "input.rdv"], 21)[0].toFixed(1);
  };
  const [merged, checked] = [time("project", "--merge", "full"), time("check", "--json")];
  console.log(`${name} is merged and printed in ${merged} ms, and checked in ${checked} ms.\n`);
}

compareMerging("chain 1000");
rmSync(cwd, { recursive: true });
