/** What the tests of an exchange share: handing files to a page, and studies made on the command line. */

import { readFileSync, writeFileSync } from "node:fs";
import { expect, type Page, test } from "@playwright/test";
import { asFile, fedquant, forest, saved, table } from "./support.ts";

export function onDisk({ name, buffer }) {
  writeFileSync(test.info().outputPath(name), buffer);
  return test.info().outputPath(name);
}

export const fromDisk = (path) => asFile(path.split("/").at(-1), readFileSync(path));
export const thisStep = (page: Page) => page.getByRole("region", { name: "This step" });
export const textOf = (file) => file.buffer.toString();

export async function give(page: Page, ...files) {
  await thisStep(page).locator("input[type=file]").setInputFiles(files);
  await expect(page.getByRole("button", { name: "Cancel" })).toBeHidden();
}

export async function resultOf(page: Page) {
  await expect(forest(page)).toBeVisible();
  return JSON.parse(await saved(page, "Download JSON"));
}

/** What the command prints, as a file. Any of the words may be a file too. */
export function made(name, ...words) {
  return asFile(name, fedquant(...words.map((word) => (word.buffer ? onDisk(word) : word))));
}

/** Every file of a study of these sites, with a result after three rounds and one after four. */
export function wholeStudy(names, response = "y") {
  const data = names.map((name, site) => asFile(`${name}.csv`, table(site, 300)));
  const answers = (kind, step, ...request) =>
    data.map((file, site) => made(`${names[site]}-${kind}.json`, "site", step, file, ...request));
  const descriptions = answers("description", "describe");
  const plan = made("plan.json", "central", "plan", "--response", response, ...descriptions);
  const selections = answers("selection", "select", plan);
  const model = made("model.json", "central", "merge", plan, ...selections);
  const summaries = answers("summary", "summarize", model);
  const estimate = made("estimate.json", "central", "refine", model, ...summaries);
  const scores = answers("scores", "refine", estimate);
  const result = (name, ...files) => made(name, "central", "infer", "--format", "json", ...files);
  return {
    ...{ data, descriptions, plan, selections, model, summaries, estimate, scores },
    afterThree: result("after-three.json", model, ...summaries),
    afterFour: result("after-four.json", estimate, ...summaries, ...scores),
  };
}
