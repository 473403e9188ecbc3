// The worker that draws and steps. It alone has Graphviz.

import { instance } from "@viz-js/viz";

import { runJobs } from "./engine.ts";

declare const self: DedicatedWorkerGlobalScope;

/** The page sends Graphviz's module when it has it, which may be before or among the jobs. */
const graphvizBytes = new Promise<ArrayBuffer>((resolve) => {
  self.addEventListener("message", (event: MessageEvent<unknown>) => {
    if (!(event.data instanceof ArrayBuffer)) return;
    event.stopImmediatePropagation();
    resolve(event.data);
  });
});

async function loadGraphviz(): Promise<void> {
  Object.assign(globalThis, { graphvizBytes });
  const graphviz = await instance();
  const layOut = (dot: string): string | undefined => graphviz.render(dot, { format: "json0" }).output;
  Object.assign(globalThis, { rendez: { layOut } });
}

runJobs(loadGraphviz());
