// Starts workers. That takes long enough to matter, so the first ones start before the page has a job for them.

const spares = new Set<{ worker: Worker; draws: boolean }>();

const spawn = (draws: boolean): Worker =>
  new Worker(new URL("worker.js", import.meta.url), { type: "module", name: draws ? "draws" : "" });

export function prepareWorker(draws: boolean): void {
  const spare = { worker: spawn(draws), draws };
  spares.add(spare);
  // Nobody else is listening yet. A worker started in its place will fail in earshot, or succeed.
  spare.worker.onerror = () => spares.delete(spare);
}

/** A worker gets the compiled module itself, so it starts at once and always matches the page. */
export function startWorker(module: WebAssembly.Module, draws: boolean): Worker {
  const spare = [...spares].find((it) => it.draws === draws);
  if (spare !== undefined) spares.delete(spare);
  const worker = spare?.worker ?? spawn(draws);
  worker.postMessage(module);
  return worker;
}
