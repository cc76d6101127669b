/** Each row of each file is at one site, whatever was added, split, replaced or reopened. */

import { expect, type Page, test } from "@playwright/test";
import {
  addFiles,
  asFile,
  downloaded,
  enter,
  field,
  openSite,
  press,
  runOn,
  saved,
  savedResult,
  savedSettings,
  siteCard,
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

async function splitAll(page: Page, file, how: string) {
  await page.goto(".");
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

test("the rows that a split gives to no site are told in the result, also from saved settings", async ({
  page,
}) => {
  const lost = "The split of all.csv into sites leaves out 12 rows";
  await splitAll(page, wardsFile(["east", "west"]), "A site for each ward");
  await expect(page.getByRole("alert")).toContainText(lost);
  await runOn(page, "y");
  await expect(page.locator(".warning", { hasText: lost })).toBeVisible();
  expect(await saved(page, "Download Report")).toContain(lost);

  const settings = await downloaded(page, () => press(page, "Save settings"));
  await page.goto(".");
  await addFiles(page, [settings, wardsFile(["east", "west", "top"])]);
  await press(page, "Run the analysis");
  expect((await savedResult(page)).warnings.slice(0, 2)).toEqual([
    expect.stringContaining(lost),
    expect.stringContaining("There is no site for 1 part of all.csv"),
  ]);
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
