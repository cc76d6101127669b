/** Each row of each file is at one site, whatever was added, split, replaced or reopened. */

import { mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { expect, type Page, test } from "@playwright/test";
import {
  addFiles,
  asFile,
  coded,
  downloaded,
  enter,
  expectError,
  field,
  openSite,
  press,
  runOn,
  saved,
  savedResult,
  savedSettings,
  siteCard,
  stale,
  table,
} from "./support.ts";

const rowsAtSites = async (page: Page) =>
  (await savedResult(page)).sites.map(({ name, rows }) => [name, rows]);

/** 300 rows for each ward, and then 12 that have none. */
function wardsFile(wards: string[]) {
  const [header, ...rows] = table(1, 300 * wards.length + 12)
    .trim()
    .split("\n");
  const lines = rows.map((line, row) => `${line},${wards[Math.floor(row / 300)] ?? ""}`);
  return asFile("all.csv", [`${header},ward`, ...lines].join("\n"));
}

async function splitAll(page: Page, file, how: string, address = ".") {
  await page.goto(address);
  await addFiles(page, file);
  await page.getByText(/rows × \d columns/).click();
  await enter(page, "Fewest rows to report on", "8");
  await page.getByLabel("Split this file into sites").selectOption({ label: how });
}

test("replacing a split file replaces it at all of its sites, which keep their rules", async ({ page }) => {
  await splitAll(page, asFile("all.csv", table(1, 2400)), "3 sites at random");
  await openSite(page, "part 2");
  await page.getByLabel("Replace all.csv").setInputFiles(asFile("new.csv", table(2, 2100)));
  await runOn(page, "y");
  const rows = (await rowsAtSites(page)).map(([, rows]) => rows);
  expect([rows.length, rows.reduce((sum, own) => sum + own)]).toEqual([3, 2100]);
  expect((await savedSettings(page)).sites).toMatchObject(
    Array(3).fill({ file: "new.csv", rules: { min_rows: 8 } }),
  );
});

test("a file that is split is not added a second time", async ({ page }) => {
  const path = test.info().outputPath("all.csv");
  writeFileSync(path, table(1, 2400));
  await splitAll(page, path, "3 sites at random");
  await expect(page.getByRole("listitem", { name: /^Site / })).toHaveCount(3);
  await addFiles(page, path);
  await expect(page.getByRole("alert")).toContainText("all.csv");
  await expect(page.getByRole("listitem", { name: /^Site / })).toHaveCount(3);
});

const LOST_ROWS = { code: "rows_lost_in_split", severity: "warning", column: "ward", figures: { rows: 12 } };

test("the rows that a split gives to no site are told in the result, also from saved settings", async ({
  page,
}) => {
  const lost = "The split of all.csv into sites leaves out 12 rows";
  await splitAll(page, wardsFile(["east", "west"]), "A site for each ward");
  await expectError(page, "rows_lost_in_split", lost);
  await runOn(page, "y");
  await expect(coded(page, "rows_lost_in_split").and(page.locator(".warning"))).toContainText(lost);
  expect(await saved(page, "Download Report")).toContain(lost);

  const settings = await downloaded(page, () => press(page, "Save settings"));
  await page.goto(".");
  await addFiles(page, [settings, wardsFile(["east", "west", "top"])]);
  await press(page, "Run the analysis");
  const { diagnostics, warnings } = await savedResult(page);
  expect(diagnostics[0]).toMatchObject(LOST_ROWS);
  expect(diagnostics.slice(0, 2).map(({ message }) => message)).toEqual(warnings.slice(0, 2));
  expect(warnings.slice(0, 2)).toEqual([
    expect.stringContaining(lost),
    expect.stringContaining("There is no site for 1 part of all.csv"),
  ]);
});

test("a coordinator's result tells of the rows that a split in its tab left out", async ({ page }) => {
  await splitAll(page, wardsFile(["east", "west"]), "A site for each ward", "?view=coordinator");
  await expect(siteCard(page, "west")).toContainText("300 rows");
  await field(page, "Outcome").selectOption("y");
  await press(page, "Make and save the plan");
  expect((await savedResult(page)).diagnostics[0]).toMatchObject(LOST_ROWS);
});

test("a file that replaces another is read without the old one's options, under the site's rules", async ({
  page,
}) => {
  await page.goto(".");
  await addFiles(page, asFile("north.csv", table(1, 300).replaceAll(",", ";").replaceAll(".", ",")));
  await openSite(page, "north");
  await field(page, "Decimal mark").selectOption("comma");
  await enter(page, "Fewest rows to report on", "8");
  await page.getByLabel("Replace north.csv").setInputFiles(asFile("north.csv", table(1, 400)));
  await expect(siteCard(page, "north")).toContainText("400 rows × 4 columns");
  const [{ options, rules }] = (await savedSettings(page)).sites;
  expect([options, rules.min_rows]).toEqual([{}, 8]);
});

test("a file that changed on the disk and is added again takes the place of its earlier state", async ({
  page,
}, info) => {
  const [north, other] = [info.outputPath("north.csv"), info.outputPath("other", "north.csv")];
  const write = (path, rows, day) => {
    writeFileSync(path, table(day, rows));
    utimesSync(path, day * 86_400, day * 86_400);
  };
  write(north, 300, 1);
  await page.goto(".");
  await addFiles(page, north);
  await runOn(page, "y");
  const settings = info.outputPath("settings.json");
  writeFileSync(settings, await saved(page, "Save settings"));
  for (const [rows, day, beside] of [
    [400, 2, []],
    [500, 3, [settings]],
  ] as const) {
    write(north, rows, day);
    await addFiles(page, [north, ...beside]);
    await expect(siteCard(page, "north")).toContainText(`${rows} rows`);
    await expect(page.getByText("y, at 1 site")).toBeVisible();
    await expect(stale(page)).toBeVisible();
  }

  // One from another folder may be another site's, so the page asks.
  mkdirSync(info.outputPath("other"), { recursive: true });
  write(other, 600, 4);
  await addFiles(page, other);
  await expect(page.getByText("y, at 2 sites")).toBeVisible();
  await press(page, "Use it in place of the older copy");
  await expect(siteCard(page, "north")).toContainText("600 rows");
  await expect(page.getByText("y, at 1 site")).toBeVisible();
});

const NAMESAKES = [asFile("data.csv", table(1, 300)), asFile("data.csv", table(2, 400))];

test("saved settings give each of two files of one name to its own site", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, NAMESAKES);
  await openSite(page, "data 2");
  await enter(page, "Fewest rows to report on", "20");
  await field(page, "Outcome").selectOption("y");
  const settings = await downloaded(page, () => press(page, "Save settings"));
  const frozen = asFile("frozen.json", readFileSync("tests/fixtures/settings-3/analysis.json"));
  const swapped = NAMESAKES.toReversed();
  for (const drops of [
    [[settings, ...swapped]],
    [swapped, [frozen]],
    [[frozen], [swapped[0]], [swapped[1]]],
  ]) {
    await page.goto(".");
    for (const files of drops) await addFiles(page, files);
    await press(page, "Run the analysis");
    expect(await rowsAtSites(page)).toEqual([
      ["data", 300],
      ["data 2", 400],
    ]);
    expect(await saved(page, "Save settings")).toBe(frozen.buffer.toString());
  }
});

test("older settings cannot tell two files of one name apart, so each site asks for its own", async ({
  page,
}) => {
  const { sites, ...rest } = JSON.parse(readFileSync("tests/fixtures/settings-3/analysis.json", "utf8"));
  const older = { ...rest, format: 1, sites: sites.map(({ bytes: _, ...site }) => site) };
  await page.goto(".");
  await addFiles(page, [asFile("older.json", JSON.stringify(older)), ...NAMESAKES.toReversed()]);
  await expect(page.getByRole("alert")).toContainText("several sites have a file of that name");
  await page.getByLabel("Choose data.csv for data 2").setInputFiles(NAMESAKES[1]);
  await addFiles(page, NAMESAKES[0]);
  await press(page, "Run the analysis");
  expect(await rowsAtSites(page)).toEqual([
    ["data", 300],
    ["data 2", 400],
  ]);
});
