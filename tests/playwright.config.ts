import { defineConfig } from "@playwright/test";

export default defineConfig({
  timeout: 120_000,
  expect: { timeout: 30_000 },
  workers: 1,
  reporter: "list",
  outputDir: "../test-results",
  use: {
    // A sub-path, as on most static hosts.
    baseURL: "http://127.0.0.1:4739/some/folder/",
    viewport: { width: 1360, height: 900 },
    launchOptions: {
      executablePath: process.env.CHROMIUM,
      args: ["--disable-background-networking", "--disable-component-update"],
    },
  },
  webServer: {
    command: "vite preview --bypass-lock --host 127.0.0.1 --port 4739 --strictPort --base /some/folder/",
    cwd: "..",
    url: "http://127.0.0.1:4739/some/folder/",
  },
});
