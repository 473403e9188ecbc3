import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";

import { bySimilarity } from "../lib/arrange.ts";

test("each function is placed once, beside its near copies", () => {
  const noise = (seed: number): Buffer =>
    createHash("shake256", { outputLength: 300 }).update(String(seed)).digest();
  const bodies = Array.from({ length: 30 }, (_, at) => Buffer.concat([noise(at % 10), noise(100 + at)]));
  const order = bySimilarity(bodies);
  assert.deepEqual(
    order.toSorted((a, b) => a - b),
    [...bodies.keys()],
  );
  assert.equal(order.filter((it, at) => it % 10 !== (order[at - 1] ?? -1) % 10).length, 10);
});
