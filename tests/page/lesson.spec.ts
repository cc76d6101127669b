import { readFileSync } from "node:fs";
import { expect, type Page, test } from "@playwright/test";
import * as wasm from "../../pkg/fedquant.js";
import { experimentOf, USUAL } from "../../www/lesson/choices.ts";
import { press } from "./support.ts";

async function tallies(page: Page) {
  await expect(page.getByRole("region", { name: "Coverage of the three methods" })).toHaveAttribute(
    "aria-busy",
    "false",
  );
  const read = async (name) => Number.parseFloat(await page.locator(`output[name=${name}]`).textContent());
  return {
    naive: await read("naive"),
    splitting: await read("splitting"),
    selective: await read("selective"),
  };
}

test("naive intervals plainly fail, and the others hold", async ({ page }) => {
  await page.goto("index.html?example=lesson");
  const { naive, splitting, selective } = await tallies(page);
  await expect(page.getByText(/^300 runs/)).toBeVisible();
  expect(naive).toBeLessThan(80);
  for (const coverage of [splitting, selective]) expect(Math.abs(coverage - 90)).toBeLessThan(4);
});

test("the address repeats the lesson", async ({ page }) => {
  await page.goto("?example=lesson&sites=1&seed=7&tau=nonsense");
  await page.getByLabel("Errors").selectOption("t3");
  await press(page, "4 Adjust");
  await expect(page).toHaveURL(/sites=1.*tau=0.5&errors=t3.*seed=7.*step=4/);
  const before = await tallies(page);
  await page.reload();
  expect(await tallies(page)).toEqual(before);
});

test("one analysis can be stepped through, and a scenario draws its figure", async ({ page }) => {
  await page.goto("?example=lesson&signal=0.5");
  await press(page, "2 Merge");
  await expect(
    page.getByRole("img", { name: /True signals: x17, x51, x84.*The model: .*x51/ }),
  ).toBeVisible();
  await press(page, "3 Summarise");
  await expect(page.getByRole("img", { name: /^The table from/ })).toHaveCount(3);
  await press(page, "III: more central rows");
  await expect(page.getByRole("img", { name: /Scenario III/ }).locator("circle")).toHaveCount(9);
});

test("with the lesson's own settings, step 4 makes its point in most analyses, and in the first", async ({
  page,
}) => {
  wasm.initSync({ module: readFileSync("pkg/fedquant_bg.wasm") });
  const leads = wasm.simulate(experimentOf(USUAL), 0, 200).map((verdict) => {
    const misses = (method) =>
      verdict.coefficients.filter(
        ({ intervals, truth }) => truth < intervals[method].lower || truth > intervals[method].upper,
      ).length;
    return misses(2) - misses(0);
  });
  expect(leads.filter((lead) => lead > 0).length).toBeGreaterThan(
    2 * leads.filter((lead) => lead <= 0).length,
  );
  await page.goto("?example=lesson&step=4");
  const [, naive, selective] = /misses (\d+) here and the selective one (\d+)/.exec(
    await page.getByText(/the naive method misses/).textContent(),
  );
  expect([naive - selective, naive - selective > 0]).toEqual([leads[0], true]);
});

for (const [pitfall, name] of [
  ["sites", "Many small sites"],
  ["clusters", "Rows that belong together"],
]) {
  test(`"${name}" shows a failure beside its mend`, async ({ page }) => {
    await page.goto(`?example=lesson&sites=1&pitfall=${pitfall}`);
    await expect(page.getByRole("region", { name, exact: true })).toHaveAttribute("aria-busy", "false", {
      timeout: 90_000,
    });
    const read = async (name) => Number.parseFloat(await page.locator(`output[name=${name}]`).textContent());
    expect(await read("unmended")).toBeLessThan(85);
    expect(Math.abs((await read("mended")) - 90)).toBeLessThan(4);
  });
}

test("a confounder is missed, and then caught", async ({ page }) => {
  await page.goto("?example=lesson&sites=1");
  const caught = async () =>
    Number(/has (\d) of/.exec(await page.getByText(/of the 5 confounders/).textContent())[1]);
  expect(await caught()).toBeLessThan(5);
  await press(page, "Pick by the treatment too");
  await expect.poll(caught).toBe(5);
  await expect(page).toHaveURL(/adjust=double/);
  await expect(page.getByRole("region", { name: "Coverage of the treatment's effect" })).toHaveAttribute(
    "aria-busy",
    "false",
    { timeout: 90_000 },
  );
  const read = async (name) => Number.parseFloat(await page.locator(`output[name="${name}"]`).textContent());
  expect(await read("by outcome")).toBeLessThan(50);
  // Three Monte Carlo errors of 150 runs.
  expect(Math.abs((await read("double")) - 90)).toBeLessThan(7.5);
});
