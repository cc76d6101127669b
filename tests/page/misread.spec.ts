import { readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, type Page, test } from "@playwright/test";
import {
  addFiles,
  asFile,
  coded,
  eavesdrop,
  expectError,
  expectSameNumbers,
  fedquant,
  forest,
  press,
  runOn,
  saved,
  table,
} from "./support.ts";

const FORMATS = "tests/fixtures/formats";
const fixture = (name) => readFileSync(`${FORMATS}/${name}`);
const result = async (page: Page) => JSON.parse(await saved(page, "Download JSON"));

/** A site's table with a further column. */
function withColumn(site, name, cell) {
  const [header, ...rows] = table(site, 300).trim().split("\n");
  const lines = rows.map((line, row) => `${line},${cell(row, Number(line.split(",")[0]))}`);
  return `${header},${name}\n${lines.join("\n")}\n`;
}

test("every format is read in the offline file as by the command, and its labels are shown", async ({
  page,
  context,
}) => {
  const files = readdirSync(FORMATS).flatMap((name, index) =>
    name.startsWith("table-") ? [asFile(`${index} ${name}`, fixture(name))] : [],
  );
  await context.setOffline(true);
  await page.goto(`${pathToFileURL("dist/fedquant.html")}`);
  await addFiles(page, files);
  await expect(
    page.getByText(`${files.length} sites with ${(60 * files.length).toLocaleString("en")} rows`),
  ).toBeVisible();
  await page.getByText(`${files.length} sites with`).click();
  await expect(page.getByRole("rowheader", { name: "age Age in years" })).toBeVisible();
  for (const { name } of files.filter(({ name }) => !name.endsWith(".zsav")))
    await press(page, `Remove ${name.replace(/\..*/, "")}`);
  await runOn(page, "stay");
  const found = await result(page);
  expect(found.labels).toEqual({ age: "Age in years" });
  const native = JSON.parse(
    fedquant(
      "analyze",
      "--response",
      "stay",
      "--seed",
      `${found.seed}`,
      "--format",
      "json",
      `${FORMATS}/table.csv`,
    ),
  );
  for (const fit of native.fits)
    for (const own of fit.coefficients) own.selected_by = own.selected_by.map(() => found.sites[0].name);
  expectSameNumbers(found, native);
});

test("a damaged file is named, and the next is still read", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, [
    asFile("cut.parquet", fixture("table-pyarrow-zstd.parquet").subarray(0, 900)),
    asFile("whole.ods", fixture("sheet.ods")),
  ]);
  await expectError(page, "damaged_file", "Site cut");
  await expect(page.getByText("24 rows × 4 columns")).toBeVisible();
});

test("64 sites and a central machine can all have workbooks", async ({ page }) => {
  test.slow();
  await page.goto(".");
  await addFiles(
    page,
    Array.from({ length: 65 }, (_, site) => asFile(`s${site}.xlsx`, fixture("sheet.xlsx"))),
  );
  await expect(page.getByText("65 sites with 1,560 rows")).toBeVisible({ timeout: 120_000 });
  await page.getByLabel("The central machine's rows").selectOption("s0");
  await page.getByLabel("Use of twice").selectOption("Exposure");
  await runOn(page, "wait");
  expect((await result(page)).sites).toHaveLength(65);
  await page.getByText("65 sites with").click();
  await press(page, "Remove s1");
});

test("one click fixes each fault, before a run or after it", async ({ page }) => {
  const north = (name, cell) => [
    withColumn(1, name, cell),
    withColumn(2, name, (row, y) => cell(row + 1000, y)),
  ];
  const pooled = table(1, 300) + table(2, 300).replace(/.*\n/, "");
  const cases = [
    [
      // Pain goes with the outcome, since only a gap in the model costs a row.
      north("pain (it's 1-5)", (row, y) => (row < 9 ? 9 : 1 + (row % 4) + Number(y > 0))),
      "Read 9 in pain (it's 1-5) as missing",
      591,
      "missing_codes",
    ],
    [
      north("region", (row) => ["NA", "EU", "AS", "EU", "AS", "EU"][row % 6]),
      "Keep NA in region as a level",
      600,
      "level_read_as_missing",
    ],
    [
      [table(1, 300) + table(1, 300).replace(/.*\n/, ""), table(2, 300)],
      "Skip the duplicate rows",
      600,
      "many_duplicate_rows",
    ],
    [north("long", (_, y) => Number(y > 0)), "Leave out long", 600, "cut_from_response"],
    [[table(1, 300), table(2, 300), pooled], "Remove s2", 600, "central_rows_pooled"],
  ];
  for (const [texts, fix, rows, code] of cases as [string[], string, number, string][]) {
    await page.goto(".");
    await addFiles(
      page,
      texts.map((text, site) => asFile(`s${site}.csv`, text)),
    );
    if (texts.length > 2) await page.getByLabel("The central machine's rows").selectOption("s2");
    await runOn(page, "y");
    await coded(page, code)
      .getByRole("button", { name: `${fix}, and run again`, exact: true })
      .click();
    await expect(page.getByText(`${rows} rows at 2 sites`)).toBeVisible();
    await expect(page.locator(".warning")).toHaveCount(0);
  }

  await page.goto(".");
  await addFiles(
    page,
    north("crp", (row) => (row < 9 ? "<2" : 2 + (row % 40))).map((text, site) =>
      asFile(`s${site}.csv`, text),
    ),
  );
  await page.getByLabel("Outcome", { exact: true }).selectOption("y");
  await expectError(page, "unreadable_column detection_limit", "crp");
  await press(page, "Read each limit in crp as its number");
  await expect(page.getByRole("alert")).toHaveCount(0);
  await press(page, "Run the analysis");
  await expect(forest(page)).toBeVisible();
});

test("a site is shown a rare code that its description does not carry, and can skip hidden rows", async ({
  page,
}) => {
  await page.goto("?view=site");
  await page.getByLabel("Add your data file").setInputFiles(
    asFile(
      "north.csv",
      withColumn(1, "age", (row) => (row === 7 ? 7777 : 20 + (row % 60))),
    ),
  );
  await expect(coded(page, "missing_codes")).toContainText(/^This warning is not sent: .*7777.*age/);
  expect(await saved(page, "Approve and download")).not.toContain("7777");
  await press(page, "Read 7777 in age as missing");
  await expect(page.locator("pre")).toContainText('"missing":1');
  await page.getByLabel("Add your data file").setInputFiles(asFile("north.xls", fixture("sheet.xls")));
  await press(page, "Use north.xls as my data file");
  await page.getByText("How your file was read").click();
  await press(page, "Skip the hidden rows");
  await expect(page.getByText("21 rows × 4 columns")).toBeVisible();
});

test("another site's names settle an encoding, and no converted row is posted", async ({ page }) => {
  const posted = await eavesdrop(page);
  await page.goto(".");
  // In Mac OS Roman, the byte 0x89 is â.
  const [utf8, mac] = [
    table(1, 300).replace(",a,", ",âge,"),
    Buffer.from(table(2, 300).replace(",a,", ",\x89ge,"), "latin1"),
  ];
  await addFiles(page, [asFile("mac.csv", mac), asFile("plain.csv", utf8)]);
  await expect(page.getByText("4 found")).toBeVisible();
  await expect(page.getByText("300 rows × 4 columns")).toHaveCount(2);
  await runOn(page, "y");
  expect((await result(page)).fits[0].coefficients.find(({ name }) => name === "âge").selected_by).toEqual([
    "mac",
    "plain",
  ]);
  expect(posted.join()).not.toMatch(new RegExp(`BYTES|${table(2, 1).split(/[\n,]/)[4]}`));
});

test("a workbook's sheet is picked from a list", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, asFile("north.xlsx", readFileSync("tests/fixtures/declared/sheets.xlsx")));
  await expectError(page, "several_sheets");
  for (const [label, rows] of [
    ["Follow-up", 120],
    ["Sheet", 40],
  ] as const) {
    if (label === "Sheet") await page.getByText("120 rows × 2 columns").click();
    await page.getByLabel("Workbook sheet").selectOption({ label });
    await expect(page.getByText(`${rows} rows × 2 columns`)).toBeVisible();
  }
});

test("what the sites' files disagree on is shown before the run, and a declared weight is one click", async ({
  page,
}) => {
  const [north, south] = ["a", "b"].map((name) => readFileSync(`tests/fixtures/declared/labels-${name}.sav`));
  // The header now says that the rows are weighted by the first column.
  north[76] = 1;
  await page.goto(".");
  await addFiles(page, [asFile("north.sav", north), asFile("south.sav", south)]);
  await page.getByLabel("Outcome", { exact: true }).selectOption("stay");
  for (const code of ["labels_conflict", "value_labels_differ", "declared_weights"])
    await expect(page.locator(`[data-code=${code}]`)).toBeVisible();
  await press(page, "Weight the rows by age");
  await expect(page.locator("[data-code=declared_weights]")).toBeHidden();
  await runOn(page, "stay");
  expect((await result(page)).settings.weights).toBe("age");
});
