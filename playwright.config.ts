import { defineConfig } from "@playwright/test";

import { launchOptions } from "./scripts/lib/browser.ts";

export default defineConfig({
  testDir: "tests",
  workers: 2,
  fullyParallel: true,
  timeout: 180_000,
  expect: { timeout: 30_000 },
  forbidOnly: true,
  reporter: "list",
  use: { launchOptions, viewport: { width: 1366, height: 768 }, actionTimeout: 30_000 },
});
