import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, type Page, test } from "@playwright/test";
import { give, made, onDisk, resultOf, textOf } from "./exchange-support.ts";
import {
  addFiles,
  asFile,
  coded,
  downloaded,
  eavesdrop,
  enter,
  expectError,
  expectSameNumbers,
  FILES,
  fedquant,
  field,
  forest,
  openSite,
  press,
  runOn,
  saved,
  savedResult,
  savedSettings,
  stale,
  table,
} from "./support.ts";

const exported = (name) => resolve(`data/exports/${name}.csv`);
const EXPORTS = ["changping", "dongsi", "gucheng"].map(exported);
const frozen = (name) => asFile(name, readFileSync(`tests/fixtures/settings-4/${name}`));
const cell = (page: Page, name, site) => page.getByRole("button", { name: `${name} at ${site}:` });
const unfold = (page: Page, title) => page.locator("summary", { hasText: title }).click();
const choose = (page: Page, label, option) => field(page, label).selectOption({ label: option });

async function takeSuggestion(page: Page, name, site, words) {
  await cell(page, name, site).click();
  await page
    .getByRole("region", { name: `${name} at ${site}` })
    .getByRole("button", { name: words })
    .click();
  await expect(cell(page, name, site)).toHaveText(/✓ from/);
}

async function addColumn(page: Page, name, how, choices = {}, typed = {}) {
  await choose(page, "How to make it", how);
  const form = page.getByRole("form", { name: "Add the column" });
  for (const [label, option] of Object.entries(choices)) await choose(form, label, option);
  for (const [label, text] of Object.entries({ ...typed, "Name of the new column": name }))
    await field(form, label).fill(text);
  await press(page, "Add the column");
  await expect(page.getByRole("button", { name: `Remove ${name} =` })).toBeVisible();
}

/** The command that the tutorial gives, which the native tests compare with clean files. */
function tutorialsResult() {
  const [line] = /fedquant analyze.*/.exec(readFileSync("docs/tutorial.md", "utf8").replace(/\\\n/g, ""));
  const words = line.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^(["'])(.*)\1$/, "$2"));
  return JSON.parse(fedquant(...words.slice(1, words.indexOf("--output"))));
}

test("the tutorial's exports are mended without typing a formula, and give the command's result", async ({
  page,
}) => {
  await page.goto(".");
  await addFiles(page, [...EXPORTS, exported("dictionary")]);
  await expect(page.getByText("5 variables to mend")).toBeVisible();
  await takeSuggestion(page, "temperature", "dongsi", "(temp_f minus 32) divided by 1.8");
  await takeSuggestion(page, "dew_point", "dongsi", "(dew_point_f minus 32) divided by 1.8");
  await takeSuggestion(page, "rain", "dongsi", "“1” as yes and “2” as no");
  await takeSuggestion(page, "pm25", "gucheng", "PM2.5 is renamed pm25");
  await cell(page, "wind", "gucheng").click();
  await choose(page, "The column that holds wind", "wind_kmh");
  await choose(page, "Conversion", "It is in km/h");
  await press(page, "Use this column");
  await expect(page.getByText("all match")).toBeVisible();

  await unfold(page, "New and recoded columns");
  await addColumn(page, "year", "The year or month of a date", { Date: "date" });
  await unfold(page, "Which rows to use");
  await choose(page, "Column to test", "rain");
  await choose(page, "Value", "no");
  await press(page, "Add the criterion");
  await expect(page.getByText("Only rows where rain is “no”.")).toBeVisible();
  await field(page, "Outcome").selectOption("pm25");
  await field(page, "Exposure of interest").selectOption("wind");
  await field(page, "Quantile levels (τ)").fill("0.5, 0.9");
  await unfold(page, "Logs, powers and products");
  await field(page, "Scale of the outcome").selectOption("log(y)");
  await unfold(page, "Reference levels");
  await field(page, "Reference of year").selectOption("2013");
  await press(page, "Run the analysis");
  await expect(forest(page)).toBeVisible();
  const [result, expected] = [await savedResult(page), tutorialsResult()];
  expectSameNumbers(result, expected);
  expect(result.sites).toEqual(expected.sites);

  const flow = page.getByRole("region", { name: "The flow of rows", exact: true });
  await expect(flow.getByRole("row", { name: /^Rows read/ })).toContainText("9,000");
  const path = onDisk(asFile("result.json", JSON.stringify(expected)));
  expect(await saved(page, "Download the flow as CSV")).toBe(
    fedquant("show", path, "--table", "flow", "--format", "csv"),
  );
  expect(await saved(page, "Download the flow as SVG")).toBe(readFileSync("docs/figures/flow.svg", "utf8"));
  await expect(stale(page)).toBeHidden();
  await press(page, 'Remove rain == "no"');
  await expect(stale(page)).toBeVisible();
});

test("saved settings bring back the dictionary, the definitions and the criteria", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, [
    frozen("analysis.json"),
    ...EXPORTS.map((path) => asFile(path.split("/").at(-1), readFileSync(path))),
  ]);
  await press(page, "Run the analysis");
  await expect(forest(page)).toBeVisible();
  expectSameNumbers(await savedResult(page), tutorialsResult());
  expect(await saved(page, "Save settings")).toBe(textOf(frozen("analysis.json")));
});

const CLINIC = ["north", "south"].map((name, site) => {
  const [header, ...rows] = table(site, 300).trim().split("\n");
  const more = (row) =>
    `${["A", "B", "C"][row % 3]},2024-01-${10 + (row % 9)},2024-02-${10 + (row % 7)},${1.5 + (row % 11) / 20}`;
  return asFile(
    `${name}.csv`,
    [`${header},ward,in,out,body height`, ...rows.map((line, row) => `${line},${more(row)}`)].join("\n"),
  );
});

test("each way to make a column gives the definition that one would type", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, CLINIC);
  await unfold(page, "New and recoded columns");
  const ratio = { Take: "a", Operation: "divided by the square of", "Second value": "body height" };
  await addColumn(page, "index", "Calculate from columns", ratio);
  await addColumn(
    page,
    "size",
    "Cut a number into groups",
    { "Column to cut": "b" },
    { "Cut at": "0.2, -0.1" },
  );
  await addColumn(
    page,
    "ward",
    "Merge or rename levels",
    { "Column with levels": "ward" },
    { "C becomes": "B" },
  );
  await addColumn(page, "stay", "Time between two dates", { From: "in", To: "out" });
  await addColumn(
    page,
    "long",
    "Yes or no, by a test",
    { "Column to test": "stay", Test: "is above" },
    { Value: "30" },
  );
  await addColumn(page, "noise", "Rename a column", { "Its present name": "z0" });
  await runOn(page, "y");
  const { settings } = await savedResult(page);
  expect(settings.define).toEqual([
    "index = a / `body height`^2",
    'size = cut(b, c(-Inf, -0.1, 0.2, Inf), labels = c("under -0.1", "-0.1 to under 0.2", "0.2 or more"), right = FALSE)',
    'ward = recode(ward, "A" = "A", "B" = "B", "C" = "B")',
    "stay = days(out - in)",
    "long = stay > 30",
    "noise = z0",
  ]);
});

const SOUTH_DIFFERS = [FILES[0], asFile("south.csv", textOf(FILES[1]).replace("y,a,", "y,a_kg,"))];

test("a faulty definition is shown at its place, and the grid can still mend its cause", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, SOUTH_DIFFERS);
  await unfold(page, "New and recoded columns");
  await choose(page, "How to make it", "Type a formula");
  await field(page, "Name of the new column").fill("ab");
  await enter(page, "Formula", "a * * b");
  await expectError(page, "malformed_expression value_expected", "a * ▸* b");
  await enter(page, "Formula", "a * b");
  await expectError(page, "unusable_expression no_such_column", "south");
  await field(page, "Outcome").selectOption("y");
  await press(page, "Run the analysis");
  await expect(coded(page, "unusable_expression")).toHaveCount(2);
  await takeSuggestion(page, "a", "south", "a_kg is renamed a");
  await openSite(page, "south");
  await enter(page, "Site name", "east");
  await runOn(page, "y");
  expect((await savedSettings(page)).settings.define).toEqual(["east: a = a_kg", "ab = a * b"]);
  await press(page, "Remove east");
  await press(page, "Remove the definition");
  await expect(page.getByRole("alert")).toBeHidden();
});

test("a draft is the command's, a workbook can be a dictionary, and a table of rows cannot", async ({
  page,
}) => {
  const posted = await eavesdrop(page);
  await page.goto(".");
  await addFiles(page, EXPORTS);
  expect(await saved(page, "Download a draft")).toBe(fedquant("dictionary", ...EXPORTS));
  const open = (file) => page.getByLabel("Open a data dictionary").setInputFiles(file);
  await open(asFile("people.csv", "name,age\nOkoro-4107,31\n"));
  await expectError(page, "not_a_dictionary", "people.csv");
  expect(posted.join()).not.toContain("Okoro");
  await open(resolve("tests/fixtures/dictionary.xlsx"));
  await expect(page.getByText("The dictionary has 7 variables.")).toBeVisible();
  expect(await saved(page, "Download the dictionary")).toBe(readFileSync(exported("dictionary"), "utf8"));
});

test("a dictionary that was added as a site is offered as the dictionary", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, [...FILES, asFile("variables.csv", readFileSync(exported("dictionary")))]);
  await press(page, "Use it as the dictionary");
  await expect(page.getByRole("button", { name: "Remove variables" })).toBeHidden();
  await expect(page.getByText("7 variables to mend")).toBeVisible();
});

test("a site maps its columns before it sends anything, and keeps the mapping in its settings", async ({
  page,
}) => {
  const [data, dictionary] = [exported("gucheng"), exported("dictionary")];
  await page.goto("?view=site");
  await give(page, data, dictionary);
  await takeSuggestion(page, "pm25", "gucheng", "is renamed");
  await takeSuggestion(page, "wind", "gucheng", "divided by 3.6");
  await expect(page.getByRole("region", { name: "Your description" })).toContainText(
    "wind is wind_kmh divided by 3.6",
  );
  const own = ["--dictionary", dictionary, "--define", "pm25 = PM2.5", "--define", "wind = wind_kmh / 3.6"];
  const description = await downloaded(page, () => press(page, "Approve and download"));
  expect(textOf(description)).toBe(fedquant("site", "describe", data, ...own));
  const settings = await downloaded(page, () => press(page, "Save settings"));
  expect(textOf(settings)).toBe(textOf(frozen("site.json")));

  const asked = ["--response", "pm25", "--dictionary", dictionary, "--where", "!is.na(pressure)"];
  const plan = made("plan.json", "central", "plan", ...asked, description);
  await page.goto("?view=site");
  await give(page, frozen("site.json"), plan, asFile("gucheng.csv", readFileSync(data)));
  await expect(page.getByRole("region", { name: "From the coordinator" })).toContainText(
    "a row is used only if pressure is not missing",
  );
  await expect(coded(page, "criteria_topped_up")).toBeVisible();
  expect(await saved(page, "Approve and download")).toBe(
    textOf(made("selection.json", "site", "select", data, plan, ...own)),
  );

  await give(page, asFile("other.json", textOf(settings).replace('"pm25 = PM2.5",', "")));
  await expect(page.getByText("would no longer define pm25 = PM2.5")).toBeVisible();
});

test("a coordinator mends and defines columns from the descriptions alone", async ({ page }) => {
  const answers = (step, ...sent) =>
    SOUTH_DIFFERS.map((file) => made(`${file.name}-${step}.json`, "site", step, file, ...sent));
  await page.goto("?view=coordinator");
  await give(page, ...answers("describe"));
  await takeSuggestion(page, "a", "south", "a_kg is renamed a");
  await unfold(page, "New and recoded columns");
  await addColumn(
    page,
    "twice",
    "Calculate from columns",
    { Take: "y", Operation: "times" },
    { "The number": "2" },
  );
  await field(page, "Outcome").selectOption("twice");
  await coded(page, "computed_from_each_other").getByRole("button", { name: "Leave out y" }).click();
  const plan = await downloaded(page, () => press(page, "Make and save the plan"));
  const model = await downloaded(page, () => give(page, ...answers("select", plan)));
  const estimate = await downloaded(page, () => give(page, ...answers("summarize", model)));
  await give(page, ...answers("refine", estimate));
  const flags = ["--response", "twice", "--define", "twice = y * 2", "--exclude", "y", "--format", "json"];
  expectSameNumbers(
    await resultOf(page),
    JSON.parse(textOf(made("result.json", "analyze", ...FILES, ...flags))),
  );
});
