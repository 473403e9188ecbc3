// A static file server on the loopback address, for scripts/serve, the browser tests and the benchmark.

import { readFile } from "node:fs/promises";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, posix } from "node:path";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".woff2": "font/woff2",
  ".wasm": "application/wasm",
};

export interface Site {
  url: string;
  close(): Promise<void>;
}

/** Serves `folder` under the path `base`. Port 0 takes any free port. */
export async function serve(folder: string, base: string, port: number): Promise<Site> {
  const server: Server = createServer((request, response) => {
    const path = posix.normalize((request.url ?? "/").split("?")[0] ?? "/");
    const file = path.endsWith("/") ? `${path}index.html` : path;
    const isInside = file.startsWith(base) && !file.includes("\\");
    const found = isInside ? readFile(join(folder, file.slice(base.length))) : Promise.reject(new Error());
    found.then(
      (bytes) => response.writeHead(200, { "content-type": TYPES[extname(file)] ?? "text/plain" }).end(bytes),
      () => response.writeHead(404).end("Not found"),
    );
  });
  await new Promise<void>((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", resolve),
  );
  return {
    url: `http://127.0.0.1:${String((server.address() as AddressInfo).port)}${base}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
