/** The lesson's picture of the barrier problem, against the solver's own path. */

import { readFileSync } from "node:fs";
import { expect, type Page, test } from "@playwright/test";
import * as wasm from "../../pkg/fedquant.js";
import { experimentOf, USUAL } from "../../www/lesson/choices.ts";
import { press } from "./support.ts";

const chapter = (page: Page) => page.getByRole("region", { name: /Solve the barrier problem/ });
const written = (value) => value.toFixed(3).replace("-", "−");

function walkthrough(run) {
  wasm.initSync({ module: readFileSync("pkg/fedquant_bg.wasm") });
  return wasm.walkthrough(experimentOf(USUAL), run - 1);
}

/** Counts the places at which the estimate is drawn from now on. */
async function watchEstimate(page: Page) {
  const places = await chapter(page)
    .locator(".estimate")
    .evaluateHandle((dot) => {
      const seen = new Set();
      new MutationObserver(() => seen.add(dot.getAttribute("cx"))).observe(dot, { attributes: true });
      return seen;
    });
  return () => places.evaluate((seen) => seen.size);
}

test("the keyboard steps through the solver's path, and with reduced motion nothing glides", async ({
  page,
}) => {
  const { barrier: trace, report } = walkthrough(2);
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.setViewportSize({ width: 375, height: 800 });
  await page.goto("?example=lesson&run=2");
  const strips = chapter(page).getByRole("img", { name: /^The walls of/ });
  await expect(strips).toHaveCount(trace.sites.length);
  const placesDrawn = await watchEstimate(page);
  const next = page.getByRole("button", { name: "Next step" });
  await next.focus();
  for (const [step, { estimate, statistics }] of trace.steps.entries()) {
    if (step > 0) await page.keyboard.press("Enter");
    await expect(chapter(page).getByRole("status")).toContainText(written(estimate));
    for (const [site, { walls }] of trace.sites.entries()) {
      const strip = strips.nth(site);
      const [[low, high], { width }] = [trace.axis, await strip.boundingBox()];
      const drawnAt = (selector) =>
        strip
          .locator(selector)
          .evaluateAll((marks) => marks.map((mark) => mark.getBBox()).map(({ x, width }) => x + width / 2));
      const near = (values) =>
        values.map((value) => expect.closeTo((width * (value - low)) / (high - low), 1));
      await expect.poll(() => drawnAt(".expected, .held")).toEqual(near(statistics[site]));
      expect(await drawnAt(".wall")).toEqual(near(walls.filter((wall) => wall !== null)));
    }
  }
  expect(await placesDrawn()).toBe(trace.steps.length - 1);
  await expect(next).toBeFocused();
  await expect(next).toBeDisabled();
  const { barrier, selective } = report.fits[0].coefficients.find(({ name }) => name === trace.column);
  await expect(chapter(page).getByRole("status")).toContainText(
    `${written(barrier.lower)} to ${written(barrier.upper)}`,
  );
  await expect(chapter(page)).toContainText(`after round 4: ${written(selective.estimate)}`);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Space");
  await expect(chapter(page)).toContainText(`${trace.steps.length - 2} of ${trace.steps.length - 1} steps`);
});

test("Play glides to the solution, and another analysis starts afresh", async ({ page }) => {
  await page.goto("?example=lesson");
  await expect(page.getByText(/^300 runs/)).toBeVisible();
  const [status, placesDrawn] = [chapter(page).getByRole("status"), await watchEstimate(page)];
  expect(await placesDrawn()).toBe(0);
  await press(page, "Play");
  await expect(status).toContainText("Solved");
  await expect(chapter(page)).toContainText("after round 4:");
  expect(await placesDrawn()).toBeGreaterThan(walkthrough(1).barrier.steps.length);
  await press(page, "Play again");
  await press(page, "Pause");
  await expect(page.getByRole("button", { name: "Play", exact: true })).toBeFocused();
  await press(page, "Solve another analysis");
  await expect(status).toContainText(`starts at ${written(walkthrough(2).barrier.steps[0].estimate)}`);
});

test("where there is no picture, the lesson says why", async ({ page }) => {
  await page.goto("?example=lesson&sites=8");
  await expect(chapter(page)).toContainText("choose fewer sites");
  await page.getByLabel("Method", { exact: true }).selectOption("paper");
  await expect(chapter(page)).toContainText("only for the robust method");
});
