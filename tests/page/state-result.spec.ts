/** A result, its headline and its messages stay together, and its staleness follows from the settings and files. */

import { expect, type Page, test } from "@playwright/test";
import {
  addFiles,
  asFile,
  downloaded,
  enter,
  FILES,
  field,
  forest,
  openSite,
  press,
  runOn,
  STATIONS,
  savedSettings,
  stale,
  table,
  watchWorkers,
} from "./support.ts";

const whatWasSent = (page: Page) => page.locator("details", { hasText: "What was sent" }).first();

async function resultFile(page: Page) {
  await page.goto(".");
  await addFiles(page, FILES);
  await runOn(page, "y");
  return downloaded(page, () => press(page, "Download JSON"));
}

test("a reopened result goes stale with its settings or its files, and recovers with them", async ({
  page,
}) => {
  const result = await resultFile(page);
  await page.goto(".");
  await addFiles(page, result);
  await expect(forest(page)).toBeVisible();
  await expect(stale(page)).toBeHidden();
  await field(page, "Quantile levels (τ)").fill("0.3");
  await expect(stale(page)).toBeVisible();
  await field(page, "Quantile levels (τ)").fill("0,5");
  await expect(stale(page)).toBeHidden();

  await addFiles(page, FILES[0]);
  await expect(stale(page)).toBeVisible();
  await addFiles(page, FILES[1]);
  await expect(page.getByText("y, at 2 sites")).toBeVisible();
  await expect(stale(page)).toBeHidden();
  await openSite(page, "north");
  await page.getByLabel("Replace north.csv").setInputFiles(asFile("north.csv", table(7, 300, 3)));
  await expect(page.getByText("y, at 2 sites")).toBeVisible();
  await expect(stale(page)).toBeVisible();
});

test("a result that is opened beside its own question is not stale", async ({ page }) => {
  const result = await resultFile(page);
  await addFiles(page, result);
  await expect(whatWasSent(page)).toBeHidden();
  await expect(stale(page)).toBeHidden();
});

test("a reopened result has nothing of the previous run beside it", async ({ page }) => {
  const result = await resultFile(page);
  await page.goto("?example=air");
  await expect(whatWasSent(page)).toBeVisible();
  await addFiles(page, result);
  await expect(page.getByRole("heading", { name: "What goes with y" })).toBeVisible();
  await expect(page.getByText(/Does wind clear|What was sent|Song Chen/)).toHaveCount(0);
  await expect(field(page, "Outcome")).toHaveValue("y");

  await addFiles(page, FILES);
  await runOn(page, "a");
  await expect(whatWasSent(page)).toBeVisible();
  await addFiles(page, result);
  await expect(stale(page)).toBeVisible();
  await expect(whatWasSent(page)).toBeHidden();
});

test("a result that a site opens is shown with its question, and can go stale", async ({ page }) => {
  const result = await resultFile(page);
  await page.goto("?view=site");
  await page.getByLabel("Add your data file").setInputFiles(result);
  await expect(field(page, "Outcome")).toHaveValue("y");
  await expect(stale(page)).toBeHidden();
  await field(page, "Quantile levels (τ)").fill("0.3");
  await expect(stale(page)).toBeVisible();
});

test("what was sent for a result outlasts a failed run, a cancelled run and a removed site", async ({
  page,
}) => {
  const workerOf = await watchWorkers(page);
  await resultFile(page);
  await page.getByText(/^What was sent/).click();
  await expect(whatWasSent(page)).toContainText("Round 3: summary from south");
  const before = await whatWasSent(page).textContent();

  await page.getByText("Logs, powers and products").click();
  await enter(page, "Terms that are exposures", "log(nothing)");
  await press(page, "Run the analysis");
  await expect(page.locator(".stage > div > [role=alert]")).toBeVisible();
  expect(await whatWasSent(page).textContent()).toBe(before);

  await enter(page, "Terms that are exposures", "");
  // North takes its channel to the central machine, and then never answers on it.
  await (await workerOf("north")).evaluate(() =>
    Object.defineProperty(MessagePort.prototype, "onmessage", { set() {} }),
  );
  await press(page, "Run the analysis");
  await expect(page.getByRole("status")).toContainText("Round 1");
  await press(page, "Cancel");
  await press(page, "Remove south");
  await expect(stale(page)).toBeVisible();
  expect(await whatWasSent(page).textContent()).toBe(before);
});

const WAYS_OUT = {
  "adding one's own files": async () => {},
  "removing its sites": async (page: Page) => {
    for (const name of STATIONS) await press(page, `Remove ${name}`);
  },
  "pressing Start again": (page: Page) => press(page, "Start again"),
};

for (const [way, leave] of Object.entries(WAYS_OUT)) {
  test(`nothing of the example is left after ${way}`, async ({ page }) => {
    const settingsAfterRun = async () => {
      await addFiles(page, FILES);
      await expect(forest(page)).toBeHidden();
      await runOn(page, "y");
      return savedSettings(page);
    };
    await page.goto(".");
    const fresh = await settingsAfterRun();
    await page.goto("?example=air");
    await expect(forest(page)).toBeVisible();
    await leave(page);
    expect(await settingsAfterRun()).toEqual(fresh);
    await expect(page.getByText(/different analyses|Song Chen/)).toHaveCount(0);
  });
}

test("another outcome starts on its own scale, and Start again asks before it clears unsaved work", async ({
  page,
}) => {
  await page.goto("?example=air");
  await expect(forest(page)).toBeVisible();
  await field(page, "Outcome").selectOption("TEMP");
  await expect(page.getByText("TEMP, at 4 sites", { exact: true })).toBeVisible();
  page.once("dialog", (dialog) => dialog.dismiss());
  await press(page, "Start again");
  await expect(forest(page)).toBeVisible();
  page.once("dialog", (dialog) => dialog.accept());
  await press(page, "Start again");
  await expect(page.getByRole("button", { name: "Run the Beijing air example" })).toBeVisible();
});
