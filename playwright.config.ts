import { defineConfig } from "@playwright/test";

import { launchOptions } from "./scripts/lib/browser.ts";

// The headless shell is Chromium without its own windows, which take longer to open than most tests take to run.
const executablePath = process.env.CHROMIUM_SHELL ?? launchOptions.executablePath;

export default defineConfig({
  testDir: "tests",
  workers: 2,
  fullyParallel: true,
  timeout: 180_000,
  expect: { timeout: 30_000 },
  forbidOnly: true,
  reporter: "list",
  use: {
    launchOptions: { ...launchOptions, executablePath },
    viewport: { width: 1366, height: 768 },
    actionTimeout: 30_000,
  },
});
