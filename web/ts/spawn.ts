// Starts workers. That takes long enough to matter, so the first ones start before the page has a job for them.

/** At most one that draws, and one that does not. */
const spares = new Map<boolean, Worker>();

const spawn = (draws: boolean): Worker =>
  new Worker(new URL("worker.js", import.meta.url), { type: "module", name: draws ? "draws" : "" });

export function prepareWorker(draws: boolean): void {
  const spare = spawn(draws);
  spares.set(draws, spare);
  // Nobody else is listening yet. A worker started in its place will fail in earshot, or succeed.
  spare.onerror = () => spares.delete(draws);
}

/** A worker gets the compiled module itself, so it starts at once and always matches the page. */
export function startWorker(module: WebAssembly.Module, draws: boolean): Worker {
  const worker = spares.get(draws) ?? spawn(draws);
  spares.delete(draws);
  worker.postMessage(module);
  return worker;
}
