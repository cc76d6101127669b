import { expect, test } from "@playwright/test";
import axe from "axe-core";
import { addFiles, airFile, asFile, forest, runOn, table } from "./support.ts";

const READY = {
  ".": (page) => page.getByRole("heading", { level: 1 }),
  "?thirty-sites": async (page) => {
    await addFiles(
      page,
      Array.from({ length: 30 }, (_, site) => asFile(`General hospital ${site}.csv`, table(site, 120))),
    );
    await expect(page.getByText("30 sites with 3,600 rows")).toBeVisible();
    await expect(page.getByLabel("Outcome", { exact: true })).toBeInViewport();
    await runOn(page, "y");
    for (const title of ["Candidates", "Labels and units", "Confidence, order", /^Columns \d/])
      await page.locator("summary", { hasText: title }).click();
    return page.getByRole("cell", { name: "30 sites" }).first();
  },
  "?cohort": async (page) => {
    await addFiles(
      page,
      ["changping", "dongsi", "dictionary"].map((name) => `data/exports/${name}.csv`),
    );
    for (const title of ["Which rows to use", "New and recoded columns"])
      await page.locator("summary", { hasText: title }).click();
    await page.getByRole("button", { name: "rain at dongsi:" }).click();
    return page.getByRole("button", { name: "Use this column" });
  },
  "?example=air": (page) => page.getByRole("img", { name: /own estimate/ }),
  "?example=births": (page) => page.getByRole("heading", { name: /^Table 1:/ }),
  "?example=lesson&step=4&pitfall=clusters": (page) => page.getByText(/^300 runs/),
  "?view=coordinator": (page) => page.getByRole("heading", { level: 1 }),
  "?view=site": async (page) => {
    await page.getByLabel("Add your data file").setInputFiles(airFile("wanliu"));
    return page.locator("pre");
  },
};

for (const [address, ready] of Object.entries(READY)) {
  test(`${address} has no axe finding, light and wide or dark and narrow`, async ({ page }) => {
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
      expect(violations.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
      await expect
        .poll(() => page.evaluate(() => document.documentElement.scrollWidth))
        .toBeLessThanOrEqual(width);
      for (const plot of await page.locator(".forest .scroller").all())
        await expect.poll(() => plot.evaluate((own) => own.scrollWidth - own.clientWidth)).toBe(0);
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
  await expect(page.getByRole("heading", { name: "What goes with fine-particle pollution" })).toBeFocused();
});
