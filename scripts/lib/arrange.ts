// Puts a wasm module's functions in an order that gzip likes. It looks back only 32 kB, and a generic function's
// copies are scattered much further, so each function is followed by the one that is most like those just before.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";

const CODE_SECTION = 10;
/** A piece that is in more functions than this says little about any. */
const COMMON = 60;
/** How many functions are kept in mind as the next one, and over how many bytes their claim fades. */
const [CANDIDATES, MEMORY] = [200, 8000];

/** The code of each function, and where the sections that are not custom end. */
function read(module: Buffer): [Buffer[], number] {
  let [at, end] = [8, 8];
  const number = (): number => {
    for (let [value, shift] = [0, 0]; ; shift += 7) {
      const byte = module.readUInt8(at++);
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
  };
  const bodies: Buffer[] = [];
  while (at < module.length) {
    const [kind, size] = [number(), number()];
    const next = at + size;
    for (let count = kind === CODE_SECTION ? number() : 0; count > 0; count--) {
      const length = number();
      bodies.push(module.subarray(at, (at += length)));
    }
    [at, end] = [next, kind === 0 ? end : next];
  }
  return [bodies, end];
}

/** Hashes of a quarter of the pieces of eight bytes. Equal pieces are taken or left alike. */
function pieces(body: Buffer): Set<number> {
  const found = new Set<number>();
  for (let at = 0; at + 8 <= body.length; at++) {
    const hash = Math.imul(
      Math.imul(body.readInt32LE(at), 0x9e3779b1) ^ body.readInt32LE(at + 4),
      0x85ebca6b,
    );
    if (hash >>> 30 === 0) found.add(hash);
  }
  return found;
}

/** The numbers of all the bodies, with similar ones together. */
export function bySimilarity(bodies: Buffer[]): number[] {
  const all = bodies.map(pieces);
  const holders = new Map<number, number[]>();
  all.forEach((own, number) => {
    for (const piece of own) holders.set(piece, [...(holders.get(piece) ?? []), number].slice(0, COMMON));
  });
  const [left, order] = [new Set(bodies.keys()), [] as number[]];
  let best: [number, number][] = [];
  while (left.size > 0) {
    const next = best.shift()?.[0] ?? left.values().next().value ?? 0;
    left.delete(next);
    order.push(next);
    const fading = 0.9 * Math.exp(-(bodies[next]?.length ?? 0) / MEMORY);
    const scores = new Map(best.map(([number, score]) => [number, score * fading]));
    for (const piece of all[next] ?? []) {
      const others = holders.get(piece) ?? [];
      for (const other of others.length < COMMON ? others.filter((it) => left.has(it)) : []) {
        const share = others.length ** -0.5 * ((all[other]?.size ?? 0) + 8) ** -0.7;
        scores.set(other, (scores.get(other) ?? 0) + share);
      }
    }
    best = [...scores].sort((a, b) => b[1] - a[1]).slice(0, CANDIDATES);
  }
  return order;
}

const leb = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...leb(value >>> 7)]);
const sized = (bytes: number[]): number[] => leb(bytes.length).concat(bytes);
const text = (it: string): number[] => sized([...Buffer.from(it)]);

/** `wasm-opt` does the moving, since it can sort by name: each function is named after its place. */
export function arrange(file: string): void {
  const module = readFileSync(file);
  const [bodies, end] = read(module);
  const imports = WebAssembly.Module.imports(new WebAssembly.Module(module));
  const first = imports.filter((it) => it.kind === "function").length;
  const places = [...bySimilarity(bodies).entries()].sort((a, b) => a[1] - b[1]);
  const names = places.flatMap(([place, number]) => [...leb(first + number), ...text(String(1e6 + place))]);
  const section = sized(text("name").concat(1, sized(leb(bodies.length).concat(names))));
  writeFileSync(
    file,
    Buffer.concat([module.subarray(0, end), Buffer.from([0].concat(section)), features(module)]),
  );
  execFileSync("wasm-opt", [file, "--reorder-functions-by-name", "--reorder-locals", "--output", file]);
}

/** The section that says which extensions of wasm the module uses. */
function features(module: Buffer<ArrayBuffer>): Buffer {
  const name = "target_features";
  const [content] = WebAssembly.Module.customSections(new WebAssembly.Module(module), name);
  return Buffer.from(content === undefined ? [] : [0, ...sized([...text(name), ...new Uint8Array(content)])]);
}
