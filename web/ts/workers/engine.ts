// A worker that runs jobs. Its first message brings the wasm module, and it answers with an empty text
// when it is ready. Jobs may come before that. Only the worker named "draws" loads Graphviz.

import initialize, { Engine } from "rendez-web";

declare const self: DedicatedWorkerGlobalScope;

async function loadGraphviz(): Promise<void> {
  const graphviz = await (await import("@viz-js/viz")).instance();
  const layOut = (dot: string): string => graphviz.render(dot, { format: "json0" }).output ?? "";
  Object.assign(globalThis, { rendez: { layOut } });
}

const graphviz = self.name === "draws" ? loadGraphviz() : undefined;

async function start(module: WebAssembly.Module): Promise<Engine> {
  await Promise.all([initialize({ module_or_path: module }), graphviz]);
  self.postMessage("");
  return new Engine();
}

self.onmessage = ({ data }: MessageEvent<WebAssembly.Module>) => {
  const starting = start(data);
  self.onmessage = (job: MessageEvent<string>) => {
    starting
      .then((engine) => self.postMessage(engine.run(job.data)))
      .catch((error: unknown) => self.reportError(error));
  };
};
