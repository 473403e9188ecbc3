// The worker that checks or exports.

import { runJobs } from "./engine.ts";

runJobs();
