/** What a site saves follows from the files and the settings on its screen, and from nothing else. */

import { expect, type Page, test } from "@playwright/test";
import { fromDisk, give, made, textOf, thisStep, wholeStudy } from "./exchange-support.ts";
import { asFile, downloaded, enter, press, saved, table } from "./support.ts";

const approve = (page: Page) => page.getByRole("button", { name: "Approve and download" });

function countDownloads(page: Page) {
  const names: string[] = [];
  page.on("download", (download) => names.push(download.suggestedFilename()));
  return names;
}

/** Eight of its rows have the level "rare", which a minimum of 5 rows lists and one of 20 does not. */
function withRareLevel() {
  const [header, ...rows] = table(1, 300).trim().split("\n");
  const level = (row) => (row < 8 ? "rare" : ["left", "right"][row % 2]);
  return asFile(
    "north.csv",
    [`${header},side`, ...rows.map((line, row) => `${line},${level(row)}`)].join("\n"),
  );
}

for (const [device, takesFocus] of [
  ["a mouse", true],
  ["a finger", false],
] as const) {
  test(`a minimum that is typed just before Approve is pressed with ${device} is obeyed`, async ({
    page,
  }) => {
    const [data, downloads] = [withRareLevel(), countDownloads(page)];
    await page.goto("?view=site");
    await give(page, data);
    await expect(page.locator("pre")).toContainText("rare");
    await page.getByLabel("Fewest rows to report on").fill("20");
    // Both in one task, so that no worker can answer in between.
    await approve(page).evaluate((button: HTMLElement, takesFocus) => {
      if (takesFocus) button.focus();
      button.click();
    }, takesFocus);
    await expect(page.locator("pre")).not.toContainText("rare");
    const expected = made("expected.json", "site", "describe", data, "--min-rows", "20");
    expect(await saved(page, "Approve and download")).toBe(textOf(expected));
    expect(downloads).toEqual(["north-description.json"]);
  });
}

test("a change of the rules ends a standing approval, and disowns the file that was saved", async ({
  page,
}) => {
  const data = withRareLevel();
  await page.goto("?view=site");
  await give(page, data);
  const description = await downloaded(page, () =>
    press(page, "Approve, and download later answers at once"),
  );
  await enter(page, "Fewest rows to report on", "20");
  await expect(page.getByText("Do not send that file")).toBeVisible();
  const downloads = countDownloads(page);
  await give(page, made("plan.json", "central", "plan", "--response", "y", description));
  await expect(page.getByRole("region", { name: "Your selection" })).toBeVisible();
  await saved(page, "Save settings");
  expect(downloads).toEqual(["north-settings.json"]);
});

/** The ledger, as a file of this name, after the command has answered the `requests` with it. */
function ledgerAfter(name, data, ...requests) {
  const path = test.info().outputPath(name);
  for (const [step, request] of requests) made("answer.json", "site", step, data, request, "--ledger", path);
  return fromDisk(path);
}

test("an older copy of the ledger never takes the place of a newer one", async ({ page }) => {
  const { data, model, estimate } = wholeStudy(["north"]);
  // Both record one summary. Only the newer one records the scores.
  const older = ledgerAfter("ledger.json", data[0], ["summarize", model]);
  const newer = ledgerAfter("ledger (1).json", data[0], ["refine", estimate]);
  for (const lots of [[[newer], [older]], [[older, newer]], [[older], [newer]]]) {
    await page.goto("?view=site");
    await give(page, data[0], estimate);
    for (const files of lots) await give(page, ...files);
    if (lots.at(-1).includes(older))
      await expect(thisStep(page)).toContainText("ledger.json was not used. It is an older copy");
    await expect(page.getByText("A ledger is open: ledger (1).json.")).toBeVisible();
    await expect(approve(page)).toBeEnabled();
  }
});

test("copies of the ledger that have grown apart hold the answer back until one is chosen", async ({
  page,
}) => {
  const [own, other] = [wholeStudy(["north"]), wholeStudy(["north"], "a")];
  await page.goto("?view=site");
  await give(page, own.data[0], own.model, ledgerAfter("desk.json", own.data[0], ["summarize", own.model]));
  await expect(approve(page)).toBeEnabled();
  await give(page, ledgerAfter("laptop.json", own.data[0], ["summarize", other.model]));
  await expect(page.getByRole("alert")).toContainText("copies of your ledger disagree");
  await expect(approve(page)).toBeHidden();
  await press(page, "Use desk.json");
  await expect(approve(page)).toBeEnabled();
});

test("a site that comes back for round 1 without its settings is asked for them first", async ({ page }) => {
  const data = withRareLevel();
  await page.goto("?view=site");
  await give(page, data);
  await enter(page, "Fewest rows to report on", "20");
  const description = await downloaded(page, () => press(page, "Approve and download"));
  const settings = await downloaded(page, () => press(page, "Save my settings"));
  const plan = made("plan.json", "central", "plan", "--response", "y", description);

  await page.goto("?view=site");
  await give(page, data, plan);
  await expect(thisStep(page)).toContainText(/not added your saved settings.*fewer than 5 rows/);
  await expect(thisStep(page)).toContainText("300 rows");
  await expect(approve(page)).toBeHidden();
  await give(page, settings);
  const selection = await downloaded(page, () => press(page, "Approve and download"));
  const model = made("model.json", "central", "merge", plan, selection);

  await page.goto("?view=site");
  await give(page, data, model);
  await expect(thisStep(page)).toContainText("If you saved any settings, add that file");
  await give(page, settings);
  const expected = made("expected.json", "site", "summarize", data, model, "--min-rows", "20");
  expect(JSON.parse(await saved(page, "Approve and download")).model).toBe(
    JSON.parse(textOf(expected)).model,
  );
});

test("nothing can be approved while settings that are stricter in parts wait for a choice", async ({
  page,
}) => {
  const data = withRareLevel();
  await page.goto("?view=site");
  await give(page, data);
  await enter(page, "Fewest rows to report on", "20");
  const settings = JSON.parse(await saved(page, "Save settings"));
  settings.sites[0].rules.rows_per_parameter = 2;

  await page.goto("?view=site");
  await give(page, data, asFile("north-settings.json", JSON.stringify(settings)));
  await expect(thisStep(page)).toContainText("300 rows");
  await expect(approve(page)).toBeHidden();
  await press(page, "Use these settings");
  expect(await saved(page, "Approve and download")).not.toContain("rare");
});

test("a stray file does not displace a site's data file", async ({ page }) => {
  const { data, descriptions, afterFour } = wholeStudy(["north"]);
  const strays = [asFile("notes.txt", "Ring Ann on Monday.\n"), asFile("report.html", "<p>Results</p>")];
  const other = asFile("other.csv", table(2, 200));
  for (const lots of [
    [data, [strays[0]], [strays[1]], [other]],
    [[...strays, afterFour, ...data]],
    [data, [asFile("north.xlsx", "Not a workbook")]],
    [[other, ...data, ...descriptions]],
  ]) {
    await page.goto("?view=site");
    for (const files of lots) await give(page, ...files);
    await expect(thisStep(page)).toContainText("Your data file is north.csv");
    expect(await saved(page, "Approve and download")).toBe(textOf(descriptions[0]));
  }
  await press(page, "Use other.csv as my data file");
  await expect(thisStep(page)).toContainText("200 rows");
});

test("a site that is given two models is asked which to answer", async ({ page }) => {
  const { data, plan, selections, model, summaries } = wholeStudy(["north", "south"]);
  const early = made("early-model.json", "central", "merge", plan, selections[0], "--without", "south");
  await page.goto("?view=site");
  await give(page, data[0], early, plan, model);
  await expect(thisStep(page)).toContainText("early-model.json and model.json were not used");
  await press(page, "Answer model.json");
  await expect(page.getByRole("region", { name: "Your summary" })).toBeVisible();
  expect(JSON.parse(await saved(page, "Approve and download")).model).toBe(
    JSON.parse(textOf(summaries[0])).model,
  );
});
