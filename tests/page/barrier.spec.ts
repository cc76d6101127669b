/** The barrier problem's interval, beside the others in a result. */

import { expect, type Page, test } from "@playwright/test";
import { addFiles, asFile, forest, press, runOn, savedResult, table } from "./support.ts";

async function analysed(page: Page, choose = async () => {}) {
  await page.goto(".");
  await addFiles(
    page,
    [1, 2].map((site) => asFile(`s${site}.csv`, table(site, 600, 3))),
  );
  await choose();
  await runOn(page, "y");
  await page.getByText("Confidence, order and other intervals").click();
}

test("the barrier interval is offered with splitting and naive, in its own colour", async ({ page }) => {
  await analysed(page);
  const marks = forest(page).locator("[data-column] .barrier.stroke");
  await expect(marks).toHaveCount(0);
  await page.getByLabel("Compare with barrier, splitting and naive").check();
  await expect(marks.first()).toHaveCSS("stroke", "rgb(13, 138, 106)");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(marks.first()).toHaveCSS("stroke", "rgb(79, 209, 171)");
  await expect(page.getByRole("note", { name: "How the intervals differ" })).toContainText("Barrier");

  const { barrier, selective } = (await savedResult(page)).fits[0].coefficients.find(
    ({ name }) => name === "a",
  );
  expect(barrier.estimate).not.toBe(selective.estimate);
  const estimates = page.getByRole("region", { name: "Estimates", exact: true });
  const cell = estimates.getByRole("row", { name: /^a / }).locator("[data-heading^=Barrier]");
  const shown = (await cell.textContent())
    .match(/\d+\.\d+/g)
    .slice(-2)
    .map(Number);
  expect(shown).toEqual([expect.closeTo(barrier.lower, 1.9), expect.closeTo(barrier.upper, 1.9)]);
});

test("it is not offered where the result has none of its own", async ({ page }) => {
  await analysed(page, async () => {
    await page.getByText("More settings").click();
    await page.getByLabel("Stop after three rounds").check();
  });
  await page.getByLabel("Compare with splitting and naive").check();
  await expect(forest(page).locator(".naive").first()).toBeAttached();
  await expect(forest(page).locator(".barrier")).toHaveCount(0);
  await expect(page.getByRole("note", { name: "How the intervals differ" })).toContainText("barrier problem");

  await page.getByLabel("Stop after three rounds").uncheck();
  await press(page, "Run the analysis");
  await expect(page.getByLabel("Compare with barrier, splitting and naive")).toBeChecked();
});
