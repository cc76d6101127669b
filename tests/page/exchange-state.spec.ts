/** What the coordinator is shown follows from the set of files and the settings, whatever their order. */

import { expect, type Page, test } from "@playwright/test";
import { give, made, resultOf, textOf, thisStep, wholeStudy } from "./exchange-support.ts";
import { asFile, downloaded, expectSameNumbers, forest, press } from "./support.ts";

const SITES = ["north", "south"];
const parsed = (file) => JSON.parse(textOf(file));
const currentStep = (page: Page) => page.locator("[aria-current=step]");

/** Opens a fresh page, and adds each lot of files in turn. */
async function reopen(page: Page, ...lots) {
  await page.goto("?view=coordinator");
  for (const files of lots) await give(page, ...files);
}

test("a result saved after three rounds gives way to the fourth", async ({ page }) => {
  const { plan, model, summaries, estimate, scores, afterThree, afterFour } = wholeStudy(SITES);
  const folder = [plan, model, ...summaries, estimate, ...scores];
  for (const lots of [[[afterThree, ...folder]], [[afterThree], folder], [folder, [afterThree]]]) {
    await reopen(page, ...lots);
    await expect(thisStep(page)).toContainText("after-three.json was not used. It was saved earlier");
    expectSameNumbers(await resultOf(page), parsed(afterFour));
  }

  await reopen(page, [afterThree, ...folder.slice(0, -1)]);
  await expect(page.getByText("saved earlier, in after-three.json, and may not be final")).toBeVisible();
  await expect(currentStep(page)).toHaveText("Round 4: scores");
});

test("a result saved without a late site gives way to one with it", async ({ page }) => {
  const { model, summaries, afterThree } = wholeStudy(SITES);
  const early = made(
    "early.json",
    "central",
    "infer",
    "--format=json",
    "--without=south",
    model,
    summaries[0],
  );
  await reopen(page, [early, model, ...summaries]);
  await expect(thisStep(page)).toContainText("early.json was not used");
  expectSameNumbers(await resultOf(page), parsed(afterThree));
});

test("a report or a note in the folder is no site, and does not block the result", async ({ page }) => {
  const { model, summaries, estimate, scores, afterFour } = wholeStudy(SITES);
  const folder = [model, ...summaries, estimate, ...scores];
  const strays = [
    asFile("fedquant-report.html", "<p>Results</p>"),
    asFile("notes.txt", "Ring Ann on Monday.\n"),
    asFile("costs.csv", "item,cost\nstamps,3\n"),
  ];
  await reopen(page, [...strays, ...folder]);
  await expect(thisStep(page)).toContainText("costs.csv, fedquant-report.html and notes.txt were not used");
  await expect(page.getByRole("listitem", { name: /^Site / })).toHaveCount(0);
  expectSameNumbers(await resultOf(page), parsed(afterFour));
});

test("a note or a broken table that came before the plan does not block the result", async ({ page }) => {
  const { model, summaries, estimate, scores, afterFour } = wholeStudy(SITES);
  await reopen(page, [asFile("notes.txt", "Ring Ann on Monday.\n"), asFile("costs.csv", "stamps\n")]);
  await expect(page.getByRole("listitem", { name: /^Site / })).toHaveCount(1);
  await give(page, model, ...summaries, estimate, ...scores);
  expectSameNumbers(await resultOf(page), parsed(afterFour));
});

test("a late selection is pointed out, and the model can be made again with it", async ({ page }) => {
  const { plan, selections, model } = wholeStudy(SITES);
  await reopen(page, [plan, selections[0]]);
  await page.getByLabel("Go on without south").check();
  await downloaded(page, () => press(page, "Make and save the model"));
  await give(page, selections[1]);
  await expect(thisStep(page)).toContainText("The model was made without a selection from south");
  const again = await downloaded(page, () => press(page, "Make the model again with south-selection.json"));
  expect(textOf(again)).toBe(textOf(model));
  await expect(thisStep(page)).toContainText("Send model.json to north and south");
});

test("a corrected selection is pointed out, whether it comes before the model or after", async ({ page }) => {
  const { data, plan, selections, model } = wholeStudy(SITES);
  const corrected = made("north-selection.json", "site", "select", data[0], plan, "--min-rows", "20");
  const expected = textOf(made("expected.json", "central", "merge", plan, corrected, selections[1]));
  const name = "north-selection.json (added later)";

  await reopen(page, [plan, ...selections, model], [corrected]);
  await expect(thisStep(page)).toContainText("The model was made with a different selection from north");
  expect(textOf(await downloaded(page, () => press(page, `Make the model again with ${name}`)))).toBe(
    expected,
  );

  await reopen(page, [plan, selections[0]], [corrected], [selections[1]]);
  await expect(thisStep(page)).toContainText("more than one selection file from north");
  expect(textOf(await downloaded(page, () => press(page, `Use ${name}`)))).toBe(expected);
});

test("of two models, the one that was answered counts, and otherwise the coordinator chooses", async ({
  page,
}) => {
  const { data, plan, selections, model, summaries, afterThree } = wholeStudy(SITES);
  const other = made("a-model.json", "central", "merge", plan, selections[0], "--without", "south");
  for (const lots of [
    [[other, model, ...summaries]],
    [[model, other, ...summaries]],
    [[model], [other], summaries],
    [summaries, [other], [model]],
  ]) {
    await reopen(page, ...lots);
    await expect(thisStep(page)).toContainText("There is no answer to a-model.json");
    expectSameNumbers(await resultOf(page), parsed(afterThree));
  }

  await give(page, made("other-summary.json", "site", "summarize", data[0], other));
  await expect(thisStep(page)).toContainText("Choose the file to use");
  await expect(forest(page)).toBeHidden();
  await press(page, "Use a-model.json");
  expect((await resultOf(page)).sites.map(({ dropped_out }) => dropped_out)).toEqual([false, true]);
});

test("Start again asks before it drops a result that is not saved", async ({ page }) => {
  const { descriptions, summaries, estimate, scores } = wholeStudy(SITES);
  await reopen(page, [...descriptions, ...summaries, estimate, ...scores]);
  await expect(forest(page)).toBeVisible();
  await press(page, "Start again from step 0");
  await expect(thisStep(page)).toContainText(
    "4 answers from the sites and the result, which you have not saved",
  );
  await press(page, "Keep this study");
  await expect(forest(page)).toBeVisible();

  await press(page, "Start again from step 0");
  await press(page, "Drop it and start again");
  await expect(thisStep(page)).toContainText("You have descriptions from north and south");
  await expect(page.getByLabel("Outcome", { exact: true })).toHaveValue("y");
  await expect(forest(page)).toBeHidden();
});
