import { writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import {
  addFiles,
  asFile,
  coded,
  expectSameNumbers,
  fedquant,
  field,
  forest,
  press,
  runOn,
  savedResult,
  savedSettings,
  setMore,
  siteCard,
  table,
} from "./support.ts";

/** As `table`, with every twelfth cell missing in each column but y. */
function holed(site, rows, idle) {
  const [header, ...lines] = table(site, rows, idle).trim().split("\n");
  const isGap = (row, column) => column > 0 && (row * (column % 12 === 1 ? 1 : 5) + column * 7) % 12 === 0;
  const cells = lines.map((line, row) => line.split(",").map((cell, j) => (isGap(row, j) ? "" : cell)));
  return [header, ...cells].join("\n");
}

const used = ({ sites }) => sites.map(({ rows_used }) => rows_used);

test("the gaps are shown before the run, and are imputed as by the command", async ({ page }, info) => {
  const files = ["north", "south"].map((name, site) => asFile(`${name}.csv`, holed(site, 600, 3)));
  await page.goto(".");
  await addFiles(page, files);
  await field(page, "Outcome").selectOption("y");
  await page.getByText("in 5 columns. The sites will impute").click();
  const gaps = page.getByRole("region", { name: "Missing cells by column and site" });
  await expect(gaps.getByRole("columnheader")).toHaveText(["Column", "All sites", "north", "south"]);
  await expect(gaps.getByRole("row", { name: /^a / }).getByRole("cell")).toHaveText([
    "100 (8%)",
    "50 (8%)",
    "50 (8%)",
  ]);

  await runOn(page, "y");
  const result = await savedResult(page);
  for (const { name, buffer } of files) writeFileSync(info.outputPath(name), buffer);
  const paths = files.map(({ name }) => info.outputPath(name));
  expectSameNumbers(result, JSON.parse(fedquant("analyze", "--response", "y", "--format", "json", ...paths)));
  expect(used(result)).toEqual([600, 600]);
  await expect(page.getByText("a missing value was imputed").first()).toBeVisible();

  await page.getByRole("heading", { name: /^Columns/ }).click();
  await page.getByText("in 5 columns. The sites will impute").click();
  await field(page, "What to do about gaps").selectOption("Use complete rows");
  await press(page, "Run the analysis");
  await expect.poll(async () => used(await savedResult(page))).toEqual([500, 500]);
  expect(await savedSettings(page)).toMatchObject({ format: 4, settings: { impute: 0 } });
});

test("a column that a site lacks can be kept by removing the site", async ({ page }) => {
  const names = ["north", "south", "west"];
  await page.goto(".");
  await addFiles(
    page,
    names.map((name, site) => asFile(`${name}.csv`, table(site, 300, name === "west" ? 1 : 2))),
  );
  await field(page, "Outcome").selectOption("y");
  const choice = coded(page, "column_or_site");
  await expect(choice).toContainText("300 rows (33%)");
  await expect(choice.getByRole("button", { name: "Leave out z1" })).toBeVisible();
  await choice.getByRole("button", { name: "Remove west" }).click();
  await expect(siteCard(page, "west")).toBeHidden();
  await expect(choice).toBeHidden();
  await expect(page.getByText("4 of 5 can enter the model")).toBeVisible();
});

test("the imputations show their progress, and can be cancelled", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, [asFile("north.csv", holed(0, 4000, 20))]);
  await field(page, "Outcome").selectOption("y");
  await setMore(page, { Imputations: "200" });
  await press(page, "Run the analysis");
  await expect(page.getByRole("progressbar", { name: "Imputing" })).toBeVisible();
  await press(page, "Cancel");
  await expect(page.getByRole("progressbar")).toHaveCount(0);
  await expect(siteCard(page, "north")).not.toContainText("Imputing");
  await field(page, "Imputations").fill("2");
  await press(page, "Run the analysis");
  await expect(forest(page)).toBeVisible();
});
