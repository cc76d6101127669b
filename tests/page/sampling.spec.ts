import { writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { analyze } from "../../pkg/index.js";
import {
  addFiles,
  asFile,
  coded,
  eavesdrop,
  expectError,
  expectSameNumbers,
  fedquant,
  press,
  runOn,
  saved,
  setMore,
  table,
} from "./support.ts";

/** 200 people of 3 visits each. */
function visits(site) {
  const [headings, ...rows] = table(site, 600).trim().split("\n");
  const lines = rows.map((line, row) => `${line},PX-${site}${Math.floor(row / 3) + 100},${1 + (row % 4)}`);
  return `${headings},patient_id,w\n${lines.join("\n")}\n`;
}

const SITES = [1, 2, 3, 4, 5].map((site) => ({ name: `s${site}`, data: visits(site) }));
const FILES = SITES.map(({ name, data }) => asFile(`${name}.csv`, data));

function native(...flags) {
  const paths = SITES.map(({ name, data }) => {
    const path = test.info().outputPath(`${name}.csv`);
    writeFileSync(path, data);
    return path;
  });
  return JSON.parse(
    fedquant("analyze", "--response", "y", "--seed", "1", "--format", "json", ...flags, ...paths),
  );
}

test("clusters, weights, random slopes and three rounds give the command's numbers in the page and the package", async ({
  page,
}) => {
  const posted = await eavesdrop(page);
  const expectAsNative = async (settings) => {
    await runOn(page, "y");
    const expected = native(...Object.entries(settings).map(([name, value]) => `--${name}=${value}`));
    await expect(page.getByRole("button", { name: "Cancel" })).toBeHidden();
    expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), expected);
    expectSameNumbers(await analyze({ sites: SITES, response: "y", seed: 1, ...settings }), expected);
  };
  await page.goto(".");
  await addFiles(page, FILES);
  await setMore(page, { Seed: "1" });
  await expectAsNative({});
  const warning = coded(page, "unclaimed_clusters");
  await expect(warning.first()).toContainText("patient_id");
  await expect(warning.first()).not.toContainText("--cluster");

  await page.getByLabel("Clusters", { exact: true }).selectOption("patient_id");
  await page.getByLabel("Sampling weights").selectOption("w");
  const sampled = { cluster: "patient_id", weights: "w" };
  await expectAsNative(sampled);
  await expect(warning).toHaveCount(0);

  await page.getByLabel("Stop after three rounds").check();
  await expectAsNative({ ...sampled, rounds: 3 });
  await page.getByText("Sites that differ").click();
  await page.getByLabel("Slopes", { exact: true }).selectOption("random");
  await expectAsNative({ ...sampled, slopes: "random" });
  await expect(page.getByRole("columnheader", { name: "At a new site" })).toBeVisible();
  expect(posted.filter((text) => text.includes("PX-"))).toEqual([]);
});

test("a site on its own page can keep its clusters' names out of its description", async ({ page }) => {
  await page.goto("?view=site");
  const wards = visits(1)
    .replace("patient_id", "ward")
    .replace(/PX-(\d+)/g, (_, number) => `Ward ${number % 8}`);
  await page.getByLabel("Add your data file").setInputFiles(asFile("north.csv", wards));
  await expect(page.locator("pre")).toContainText("Ward 3");
  await page.getByLabel("Clusters").selectOption("ward");
  await expect(page.locator("pre")).not.toContainText("Ward 3");
});

test("a split that scatters the clusters is refused", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, [FILES[0]]);
  await page.getByLabel("Clusters", { exact: true }).selectOption("patient_id");
  await page.getByText("600 rows × 6 columns").click();
  await page.getByLabel("Split this file into sites").selectOption({ label: "A site for each w" });
  await page.getByLabel("Outcome", { exact: true }).selectOption("y");
  await press(page, "Run the analysis");
  await expectError(page, "split_scatters_clusters", "patient_id");
});
