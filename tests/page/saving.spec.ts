import { readFileSync } from "node:fs";
import { expect, type Page, test } from "@playwright/test";
import {
  addFiles,
  airFile,
  asFile,
  downloaded,
  enter,
  expectError,
  fedquant,
  forest,
  press,
  runOn,
  saved,
  table,
} from "./support.ts";

const FILES = ["north", "south"].map((name, site) => asFile(`${name}.csv`, table(site, 300, 3)));
const frozen = (name) => asFile(name, readFileSync(`tests/fixtures/settings-1/${name}`));

const warnsOnLeaving = (page: Page) =>
  page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));

test("a question is asked in its own terms, its result goes stale, and saved settings repeat it", async ({
  page,
}) => {
  await page.goto(".");
  await addFiles(page, FILES);
  await page.getByLabel("Exposure of interest").selectOption("z0");
  expect(await warnsOnLeaving(page)).toBe(false);
  await page.locator("summary", { hasText: "Candidates" }).click();
  await page.getByRole("checkbox", { name: "z1" }).uncheck();
  await runOn(page, "y");
  await expect(forest(page).locator("[data-column]").first()).toHaveAttribute("data-column", "z0");
  await expect(
    page.getByText(/held equal, the median of y is .* for each unit more of z0/).first(),
  ).toBeVisible();
  await expect(page.getByText("Left out by the analyst: z1.")).toBeVisible();
  expect(await warnsOnLeaving(page)).toBe(true);

  const stale = page.getByText("This result is stale");
  await expect(stale).toBeHidden();
  await page.getByRole("checkbox", { name: "z2" }).uncheck();
  await expect(stale).toBeVisible();
  await page.getByRole("checkbox", { name: "z2" }).check();
  await expect(stale).toBeHidden();
  await page.getByRole("listitem", { name: "Site north" }).locator("summary").click();
  await enter(page, "Fewest rows to report on", "8");
  await expect(stale).toBeVisible();
  await press(page, "Run the analysis");
  await expect(stale).toBeHidden();

  const settings = await downloaded(page, () => press(page, "Save settings"));
  expect(await warnsOnLeaving(page)).toBe(false);
  expect(settings.buffer.length).toBeLessThan(2000);
  const result = await saved(page, "Download JSON");
  for (const drops of [[[settings], FILES], [FILES.toReversed(), [settings]], [[...FILES, settings]]]) {
    await page.goto(".");
    for (const files of drops) await addFiles(page, files);
    await expect(page.getByText("y, at 2 sites")).toBeVisible();
    expect(await saved(page, "Save settings")).toBe(settings.buffer.toString());
    await press(page, "Run the analysis");
    expect(await saved(page, "Download JSON")).toBe(result);
  }
});

test("the browser really asks before unsaved work is left", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, FILES);
  await runOn(page, "y");
  const [dialog] = await Promise.all([page.waitForEvent("dialog"), page.close({ runBeforeUnload: true })]);
  expect(dialog.type()).toBe("beforeunload");
  await dialog.dismiss();
});

test("frozen settings open whole, and damaged ones change nothing", async ({ page }) => {
  const analyst = frozen("analysis.json");
  await page.goto(".");
  await addFiles(page, analyst);
  await expect(page.getByText("Add north.csv again")).toBeVisible();
  const text = analyst.buffer.toString();
  for (const [damaged, why, code] of [
    [text.slice(0, 300), "cut short"],
    [text.replace('"format": 1', '"format": 9'), "update fedquant"],
    [text.replace('"keep"', '"kept"'), "kept", "invalid_setting"],
    [text.replace('"min_rows": 10', '"min_rows": "ten"'), "min_rows", "invalid_setting"],
    [text.replace('"sites"', '"others"'), "list no sites"],
    [frozen("site.json").buffer, "Join as a site"],
  ]) {
    await addFiles(page, asFile("other.json", damaged));
    await expect(page.getByRole("alert")).toContainText(why as string);
    if (code) await expectError(page, code);
  }
  // Format 1's kept terms are the exposures.
  const { settings, ...rest } = JSON.parse(text);
  expect(JSON.parse(await saved(page, "Save settings"))).toEqual({
    ...rest,
    format: 2,
    settings: { ...settings, exposure: settings.keep, keep: [] },
  });
  const later = readFileSync("tests/fixtures/settings-2/analysis.json", "utf8");
  await addFiles(page, asFile("later.json", later));
  await expect(page.getByText("Add east.csv again")).toBeVisible();
  expect(await saved(page, "Save settings")).toBe(later);

  await page.goto("?view=site");
  await page.getByLabel("Add your data file").setInputFiles([FILES[0], frozen("site.json")]);
  await expect(page.locator("pre")).toContainText('"site": "St Mary"');
  await expect(page.locator("pre")).not.toContainText("z1");
  expect(JSON.parse(await saved(page, "Save settings"))).toEqual(
    JSON.parse(frozen("site.json").buffer.toString()),
  );
  await enter(page, "Columns to keep out", "z2");
  expect(await warnsOnLeaving(page)).toBe(true);
});

test("both plots are saved for paper, as SVG and as PNG, whatever the screen", async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto("?example=air");
  for (const what of ["", "curves as "]) {
    const [, width, height] = /width="(\d+)" height="(\d+)"/
      .exec(await saved(page, `Download ${what}SVG`))
      .map(Number);
    const { buffer } = await downloaded(page, () => press(page, `Download ${what}PNG`));
    expect(width).toBeGreaterThan(800);
    expect(buffer.toString("latin1", 1, 4)).toBe("PNG");
    expect(buffer.readUInt32BE(16)).toBeGreaterThan(3 * width);
    expect(buffer.readUInt32BE(20) / buffer.readUInt32BE(16)).toBeCloseTo(height / width, 2);
  }
  expect(await warnsOnLeaving(page)).toBe(false);
});

test("a result that was opened goes stale too", async ({ page }) => {
  const file = airFile("wanliu");
  await page.goto("");
  await addFiles(page, [asFile("r.json", fedquant("analyze", "--response=O3", "--format=json", file))]);
  await addFiles(page, [file]);
  await expect(page.getByText("1,000 rows × 18 columns")).toBeVisible();
  await expect(page.getByText("This result is stale")).toBeHidden();
  await page.getByLabel("Outcome", { exact: true }).selectOption("NO2");
  await expect(page.getByText("This result is stale")).toBeVisible();
});
