// What the wasm module exports, through the bindings that wasm-bindgen writes at build time.

declare module "rendez-web" {
  export default function initialize(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;

  export function start(): void;

  export class Engine {
    /** Takes a job and gives its reply. Only Rust looks inside either. */
    run(job: unknown): unknown;
  }
}
