import { writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import {
  addFiles,
  asFile,
  coded,
  expectSameNumbers,
  fedquant,
  forest,
  press,
  runOn,
  saved,
  table,
} from "./support.ts";

/** As `table`, with a dose that follows z0 and has no effect. */
function dosed(site, rows) {
  const [header, ...lines] = table(site, rows, 6).trim().split("\n");
  const withDose = lines.map((line) => {
    const cells = line.split(",").map(Number);
    return [...cells.slice(0, -1), (cells[3] + cells.at(-1)).toFixed(6)].join(",");
  });
  return [header.replace("z5", "dose"), ...withDose].join("\n");
}

const sites = (count, rows) =>
  Array.from({ length: count }, (_, site) => asFile(`s${site}.csv`, dosed(site, rows)));

for (const [count, selection] of [
  [2, undefined],
  [6, "vote"],
] as const) {
  test(`at ${count} sites an exposure is adjusted for what predicts it, as by the command`, async ({
    page,
  }, info) => {
    const files = sites(count, 200);
    await page.goto(".");
    await addFiles(page, files);
    await page.getByLabel("Exposure of interest").selectOption("dose");
    await runOn(page, "y");
    await expect(page.getByText(/The estimate for dose is adjusted for a, b.* z0/).first()).toBeVisible();
    await forest(page).locator('[data-column="z0"]').click();
    await expect(page.getByRole("region", { name: "One column" })).toContainText("predicts an exposure");

    const result = JSON.parse(await saved(page, "Download JSON"));
    expect(result.selection).toBe(selection);
    for (const { name, buffer } of files) writeFileSync(info.outputPath(name), buffer);
    const paths = files.map(({ name }) => info.outputPath(name));
    expectSameNumbers(
      result,
      JSON.parse(fedquant("analyze", "--response=y", "--exposure=dose", "--format=json", ...paths)),
    );
  });
}

test("a column that one site names otherwise is a warning, and a tiny site is left out", async ({ page }) => {
  await page.goto(".");
  const renamed = asFile("renamed.csv", dosed(2, 200).replace("z0", "zero"));
  await addFiles(page, [...sites(2, 200), renamed, asFile("tiny.csv", dosed(3, 6))]);
  await page.getByLabel("Exposure of interest").selectOption("dose");
  await runOn(page, "y");
  await expect(coded(page, "not_adjusted_for").first()).toContainText(/dose.*z0.*renamed/);
  await expect(coded(page, "site_left_out").first()).toContainText("tiny");
  await expect(forest(page)).toContainText("3 of 4 sites");

  await page
    .getByRole("button", { name: /^Leave out z0/ })
    .first()
    .click();
  await press(page, "Run the analysis");
  await expect(coded(page, "not_adjusted_for")).toHaveCount(0);
});
