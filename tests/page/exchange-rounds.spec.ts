/** An exchange by files has the rounds that an analysis in one tab has. */

import { readdirSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { fromDisk, give, made, resultOf, textOf, thisStep, wholeStudy } from "./exchange-support.ts";
import { downloaded, expectSameNumbers, forest, press } from "./support.ts";

const parsed = (file) => JSON.parse(textOf(file));

for (const [name, choose, rounds] of [
  ["the usual settings", async () => {}, 4],
  ["the choice to stop", (page) => page.getByLabel("Stop after three rounds").check(), 3],
  ["least squares", (page) => page.getByLabel("What to model").selectOption("squared"), 3],
] as const) {
  test(`a new study has ${rounds} rounds under ${name}`, async ({ page }) => {
    const { data, descriptions } = wholeStudy(["north"]);
    await page.goto("?view=coordinator");
    await give(page, ...descriptions);
    await page.getByLabel("Outcome", { exact: true }).selectOption("y");
    await page.getByText("More settings").click();
    await choose(page);
    await expect(page.getByText("Round 4: scores")).toHaveCount(rounds - 3);
    let request = await downloaded(page, () => press(page, "Make and save the plan"));
    const steps = ["select", "summarize", "refine"].slice(0, rounds - 1);
    const answer = (step) => give(page, made(`${step}.json`, "site", step, data[0], request));
    for (const step of steps.slice(0, -1)) request = await downloaded(page, () => answer(step));
    await page.getByText("A note to send").click();
    await expect(thisStep(page)).toContainText("This is the last file that I will ask you for");
    await answer(steps.at(-1));
    await expect(thisStep(page)).toContainText("The study is finished");
    expect((await resultOf(page)).settings.rounds).toBe(rounds);
  });
}

test("a study that is reopened with its summaries goes on to round 4", async ({ page }) => {
  const { model, summaries, data, afterThree, afterFour } = wholeStudy(["north", "south"]);
  await page.goto("?view=coordinator");
  await give(page, model, ...summaries);
  await expect(thisStep(page)).toContainText("round 4 is next");
  await expect(page.getByText("The result below is provisional")).toBeVisible();
  const estimate = await downloaded(page, () => press(page, "Make and save the estimate"));
  await expect(forest(page)).toBeHidden();

  await page.getByLabel("Stop after three rounds").check();
  expectSameNumbers(await resultOf(page), parsed(afterThree));
  await give(page, ...data.map((file) => made(`${file.name}.json`, "site", "refine", file, estimate)));
  await expect(page.getByLabel("Stop after three rounds")).toBeHidden();
  expectSameNumbers(await resultOf(page), parsed(afterFour));
});

for (const format of [1, 2, 3, 4]) {
  test(`a folder of format ${format} gives its study's result, with that result's file or without`, async ({
    page,
  }) => {
    const folder = `tests/fixtures/format-${format}`;
    const files = readdirSync(folder)
      .filter((name) => name.endsWith(".json"))
      .map((name) => fromDisk(`${folder}/${name}`));
    // Format 2's saved result weighted the sites in a way that biases it, so the present one must take its place.
    const isOutdated = format === 2;
    const papers = ["model", "dongsi-3", "wanliu-3"].map((name) => `${folder}/${name}.json`);
    const expected = parsed(
      isOutdated
        ? made("now.json", "central", "infer", "--format=json", ...papers)
        : fromDisk(`${folder}/result.json`),
    );
    await page.goto("?view=coordinator");
    await give(page, ...files.filter(({ name }) => !name.startsWith("result")));
    expectSameNumbers(await resultOf(page), expected);

    await page.goto("?view=coordinator");
    await give(page, ...files);
    await expect(thisStep(page)).toContainText("The study is finished");
    await expect(page.getByText("result.json was not used")).toHaveCount(Number(isOutdated));
    expectSameNumbers(await resultOf(page), expected);
  });
}
