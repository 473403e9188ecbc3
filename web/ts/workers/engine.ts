// What every worker does: it runs jobs. Its first message brings the wasm module, and it answers with
// `null` when it is ready. Jobs may come before that.

import initialize, { Engine } from "rendez-web";

declare const self: DedicatedWorkerGlobalScope;

/** No job is run before `preparation` has ended. */
export function runJobs(preparation?: Promise<void>): void {
  async function start(module: WebAssembly.Module): Promise<Engine> {
    await Promise.all([initialize({ module_or_path: module }), preparation]);
    self.postMessage(null);
    return new Engine();
  }

  self.onmessage = ({ data }: MessageEvent<WebAssembly.Module>) => {
    const starting = start(data);
    self.onmessage = (job: MessageEvent<unknown>) => {
      starting
        .then((engine) => self.postMessage(engine.run(job.data)))
        .catch((error: unknown) => self.reportError(error));
    };
  };
}
