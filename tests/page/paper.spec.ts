import { readdirSync, readFileSync } from "node:fs";
import { expect, type Page, test } from "@playwright/test";
import { give, made, resultOf, textOf } from "./exchange-support.ts";
import {
  addFiles,
  asFile,
  downloaded,
  expectError,
  expectSameNumbers,
  FILES,
  field,
  forest,
  press,
  runOn,
  saved,
  savedResult,
  savedSettings,
  table,
} from "./support.ts";

const unfold = (page: Page, title) => page.locator("summary", { hasText: title }).click();

function nativeBirths() {
  const files = readdirSync("data/births").map((name) => `data/births/${name}`);
  const flags = `--response weight --exposure arm --reference arm=control --tau 0.1,0.5,0.9 --characteristics
    --centiles --keep spline(weeks,3),arm:pregnant_before --where weeks>=32 --format json`.split(/\s+/);
  return made("births.json", "analyze", "--where", 'outcome == "live birth"', ...flags, ...files);
}

test("the birth weight example has the command's numbers, and each of its tables can be saved", async ({
  page,
}) => {
  await page.goto(".");
  await press(page, "Run the birth weight example");
  await expect(forest(page)).toBeVisible();
  const native = nativeBirths();
  expectSameNumbers(await savedResult(page), JSON.parse(textOf(native)));
  const expected = made("table.csv", "show", native, "--table", "characteristics", "--format", "csv");
  const counts = (text) => text.split(/\r?\n/).filter((line) => line.includes(",count,"));
  expect(counts(await saved(page, "Download Table 1 as CSV"))).toEqual(counts(textOf(expected)));
  expect(await saved(page, "Download the splines as SVG")).toContain("The knots are at");
  expect(await saved(page, "Download the subgroups as CSV")).toContain("pregnant_before");
  await unfold(page, "Tests across the quantiles");
  await expect(page.getByRole("cell", { name: "Equal slopes" }).first()).toBeVisible();
});

test("a person's values put them on the chart, and are not saved with the result", async ({ page }) => {
  await page.goto("?example=births");
  const chart = page.getByRole("region", { name: /^Centile/ }).first();
  await chart.getByLabel(/^gestational age/i).fill("38");
  await chart.getByLabel(/^birth weight/i).fill("2111");
  await expect(chart.getByRole("status")).toContainText("below the 10th");
  await chart.getByLabel(/^birth weight/i).fill("4444");
  await expect(chart.getByRole("status")).toContainText("above the 90th");
  await field(chart, "Centiles of").selectOption("kentucky");
  await expect(chart.getByRole("status")).toContainText("kentucky");
  expect(await saved(page, "Download JSON")).not.toMatch(/\b4444\b/);
  await chart.getByLabel(/^gestational age/i).fill("soon");
  await expectError(page, "unusable_value", "soon");
});

test("Table 1 and centiles are asked for under the question, and their settings open again", async ({
  page,
}) => {
  await page.goto(".");
  await addFiles(page, FILES);
  await runOn(page, "y");
  await expect(page.getByRole("heading", { name: /^Table 1:/ })).toHaveCount(0);
  await unfold(page, "Table 1 and centile charts");
  await field(page, "Describe the rows in a Table 1").check();
  await field(page, "Draw centiles, and predict for a person").check();
  await unfold(page, "Curves, logs, powers and products");
  await field(page, "Terms always in the model").fill("spline(a, 3)");
  await press(page, "Run the analysis");
  await expect(page.getByRole("heading", { name: /^Table 1:/ })).toBeVisible();
  const [result, settings] = [await savedResult(page), await savedSettings(page)];
  const frozen = readFileSync("tests/fixtures/settings-4/paper.json");
  expect(settings).toEqual(JSON.parse(frozen.toString()));

  await page.goto(".");
  await addFiles(page, [asFile("paper.json", frozen), ...FILES]);
  await press(page, "Run the analysis");
  await expect(page.getByRole("group", { name: "A person's values" })).toBeVisible();
  const again = await savedResult(page);
  expectSameNumbers(again, result);
  expect(again.characteristics).toEqual(result.characteristics);
});

test("the warning of ties offers to jitter the outcome", async ({ page }) => {
  const days = (site) =>
    table(site, 600).replace(/^(-?\d\.\d+)/gm, (y) => String(Math.round(Number(y) / 2 + 3)));
  await page.goto(".");
  await addFiles(
    page,
    ["north", "south"].map((name, site) => asFile(`${name}.csv`, days(site))),
  );
  await field(page, "Outcome").selectOption("y");
  await press(page, "Run the analysis");
  await page
    .getByRole("button", { name: /^Jitter/ })
    .first()
    .click();
  await expect.poll(async () => (await savedResult(page)).settings.jitter).toBe(true);
});

test("a site in an exchange is told of its Table 1 and its intercepts, and the coordinator draws them", async ({
  page,
}) => {
  const [north, south] = FILES;
  const both = (step, ...request) =>
    FILES.map((file, site) => made(`${step}-${site}.json`, "site", step, file, ...request));
  const flags = ["--response", "y", "--characteristics", "--centiles", "--keep", "spline(a)"];
  const plan = made("plan.json", "central", "plan", ...flags, ...both("describe"));
  const selections = both("select", plan);
  const model = made("model.json", "central", "merge", plan, ...selections);
  const summaries = both("summarize", model);
  const estimate = made("estimate.json", "central", "refine", model, ...summaries);
  const approved = async (words, ...files) => {
    await page.goto("?view=site");
    await give(page, ...files, north);
    await expect(page.getByRole("listitem").filter({ hasText: words }).first()).toBeVisible();
    return downloaded(page, () => press(page, "Approve and download"));
  };
  const summary = await approved("For Table 1, of “y”", model);
  const scores = await approved("intercept", estimate);

  await page.goto("?view=coordinator");
  await give(
    page,
    estimate,
    summary,
    summaries[1],
    scores,
    made("south-4.json", "site", "refine", south, estimate),
  );

  expectSameNumbers(
    await resultOf(page),
    JSON.parse(textOf(made("all.json", "analyze", ...flags, "--format", "json", ...FILES))),
  );
  await expect(page.getByRole("heading", { name: /^Table 1:/ })).toBeVisible();
  await expect(page.getByRole("group", { name: "A person's values" })).toBeVisible();
});
