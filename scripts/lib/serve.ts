// Serves dist/ on the port given, or on any free one if that is taken, and prints the address.

import { serve } from "./server.ts";

const site = await serve("dist", "/", Number(process.argv[2])).catch(() => serve("dist", "/", 0));
console.log(`Rendez is running at ${site.url} (Ctrl-C stops it)`);
