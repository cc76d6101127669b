import { writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import puppeteer from "puppeteer-core";
import {
  addFiles,
  asFile,
  beforeWorkerCode,
  eavesdrop,
  expectSameNumbers,
  fedquant,
  press,
  runOn,
  saved,
  table,
  watchWorkers,
} from "./support.ts";

test.use({
  launchOptions: async ({ launchOptions }, use) =>
    use({ ...launchOptions, args: [...launchOptions.args, "--js-flags=--expose-gc"] }),
});

const conditions = {
  "while garbage is collected": () => setInterval(self.gc, 2),
  "without byte streams": () => {
    const stream = Blob.prototype.stream;
    Blob.prototype.stream = function () {
      return stream.call(this).pipeThrough(new TransformStream());
    };
  },
};

for (const [condition, arrange] of Object.entries(conditions)) {
  test(`a file of many pieces is read whole, with progress, ${condition}`, async ({ page }) => {
    const path = test.info().outputPath("large.csv");
    writeFileSync(path, table(1, 50_000, 25));
    await beforeWorkerCode(page, arrange);
    const posted = await eavesdrop(page);
    await page.goto(".");
    await addFiles(page, path);
    await runOn(page, "y");
    const result = JSON.parse(await saved(page, "Download JSON"));
    expect(result.sites[0].rows_used).toBe(50_000);
    const native = fedquant(
      "analyze",
      "--response",
      "y",
      "--seed",
      `${result.seed}`,
      "--format",
      "json",
      path,
    );
    expectSameNumbers(result, JSON.parse(native));
    const shares = posted.flatMap((text) => JSON.parse(text).notice?.share ?? []);
    expect(shares.filter((share) => share > 0 && share < 1).length).toBeGreaterThan(1);
  });
}

test("a stream that ends early does not pass for a shorter file", async ({ page }) => {
  await beforeWorkerCode(page, () => {
    const stream = Blob.prototype.stream;
    Blob.prototype.stream = function () {
      return stream.call(this.slice(0, -3));
    };
  });
  await page.goto(".");
  await addFiles(page, asFile("north.csv", table(1, 300)));
  await expect(page.getByRole("alert")).toContainText("Site north: the file could not be read");
});

test("a file that changed after it was chosen is named", async ({ page }) => {
  const path = test.info().outputPath("north.csv");
  writeFileSync(path, table(1, 300));
  const workerOf = await watchWorkers(page);
  await page.goto(".");
  await addFiles(page, path);
  await page.getByLabel("Outcome", { exact: true }).selectOption("y");
  writeFileSync(path, table(2, 400));
  await (await workerOf("north")).evaluate(() => self.close()).catch(() => {});
  await expect(page.getByRole("alert")).toContainText("its worker stopped");
  await press(page, "Run the analysis");
  await expect(page.getByRole("alert").first()).toContainText("moved or changed after it was chosen");
});

for (const encoding of ["utf8", "utf16le"] as const) {
  test(`Firefox does not read part of a file in ${encoding} that grew after it was chosen`, async ({
    baseURL,
  }) => {
    const path = test.info().outputPath("north.csv");
    writeFileSync(path, table(1, 300), encoding);
    const firefox = await puppeteer.launch({ browser: "firefox", executablePath: process.env.FIREFOX });
    try {
      const page = await firefox.newPage();
      await page.goto(`${baseURL}?view=site`);
      await (await page.waitForSelector("input[type=file][multiple]")).uploadFile(path);
      await page.waitForSelector("pre");
      writeFileSync(path, table(1, 400), encoding);
      // A change of options reads the file again.
      await page.evaluate((name) => {
        const label = [...document.querySelectorAll("label")].find((label) => label.textContent === name);
        (label.control as HTMLInputElement).value = "z0";
        label.control.dispatchEvent(new Event("change"));
      }, "Columns to keep out");
      const alert = await page.waitForSelector("[role=alert]");
      expect(await alert.evaluate((alert) => alert.textContent)).toContain("changed after it was chosen");
    } finally {
      await firefox.close();
    }
  });
}
