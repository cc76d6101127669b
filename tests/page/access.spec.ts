import { expect, test } from "@playwright/test";
import axe from "axe-core";
import { airFile, forest } from "./support.ts";

const READY = {
  ".": (page) => page.getByRole("heading", { level: 1 }),
  "?example=air": (page) => page.getByRole("img", { name: /own estimate/ }),
  "?example=lesson&step=4": (page) => page.getByText(/^300 runs/),
  "?view=coordinator": (page) => page.getByRole("heading", { level: 1 }),
  "?view=site": async (page) => {
    await page.getByLabel("Add your data file").setInputFiles(airFile("wanliu"));
    return page.locator("pre");
  },
};

for (const [address, ready] of Object.entries(READY)) {
  test(`${address} has no serious axe finding, light and wide or dark and narrow`, async ({ page }) => {
    await page.goto(address);
    await expect(await ready(page)).toBeVisible();
    await page.evaluate(axe.source);
    for (const [colorScheme, width] of [
      ["light", 1360],
      ["dark", 360],
    ] as const) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
      const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
      expect(serious.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
      await expect
        .poll(() => page.evaluate(() => document.documentElement.scrollWidth))
        .toBeLessThanOrEqual(width);
    }
  });
}

test("the example runs from the keyboard, and focus moves to the result", async ({ page }) => {
  await page.goto(".");
  const start = page.getByRole("button", { name: "Run the Beijing air example" });
  for (
    let tabs = 0;
    tabs < 30 && !(await start.evaluate((button) => button === document.activeElement));
    tabs++
  ) {
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  await expect(forest(page)).toBeVisible();
  await expect(page.getByRole("heading", { name: "What goes with PM2.5" })).toBeFocused();
});
