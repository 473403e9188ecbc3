// A worker that runs jobs. Its first message brings the wasm module, and it answers with an empty text
// when it is ready. Only the worker that draws loads Graphviz.

import initialize, { Engine } from "rendez-web";

declare const self: DedicatedWorkerGlobalScope;

async function loadGraphviz(): Promise<void> {
  const graphviz = await (await import("@viz-js/viz")).instance();
  const layOut = (dot: string): string => graphviz.render(dot, { format: "json0" }).output ?? "";
  Object.assign(globalThis, { rendez: { layOut } });
}

self.onmessage = ({ data }: MessageEvent<{ module: WebAssembly.Module; draws: boolean }>) => {
  Promise.all([initialize({ module_or_path: data.module }), data.draws ? loadGraphviz() : undefined]).then(
    () => {
      const engine = new Engine();
      self.onmessage = (job: MessageEvent<string>) => self.postMessage(engine.run(job.data));
      self.postMessage("");
    },
    (error: unknown) => self.reportError(error),
  );
};
