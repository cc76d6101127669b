import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import {
  addFiles,
  airFile,
  asFile,
  expectSameNumbers,
  fedquant,
  nativeAir,
  press,
  saved,
} from "./support.ts";

test("a site in the tab, one on another page and one on the command line give the one-machine result", async ({
  page,
  context,
}, info) => {
  const site = await context.newPage();
  const onDisk = (name, text) => {
    writeFileSync(info.outputPath(name), text);
    return info.outputPath(name);
  };
  /** Each round starts from a fresh page, as after days. */
  const fromPage = async (request?: string, agree?: string) => {
    await site.goto("?view=site");
    await site.getByLabel("Add your data file").setInputFiles(airFile("dongsi"));
    if (request) {
      await site.getByLabel("Open the coordinator's").setInputFiles(request);
      await press(site, agree);
    }
    const shown = await site.locator("pre").textContent();
    expect(await saved(site, "Approve and download")).toBe(shown);
    return asFile("dongsi.json", shown);
  };
  const fromCommand = (step, ...rest) =>
    asFile("gucheng.json", fedquant("site", step, airFile("gucheng"), ...rest));
  const receive = async (...files) => {
    await page.getByLabel("Add the sites'").setInputFiles(files);
    await expect(page.getByRole("button", { name: "Cancel" })).toBeHidden();
  };
  const open = async () => {
    await page.goto("?view=coordinator");
    await addFiles(page, ["wanliu", "changping"].map(airFile));
  };

  await open();
  await page.getByLabel("The central machine's rows").selectOption({ label: "wanliu" });
  await receive(await fromPage(), fromCommand("describe"));
  await page.getByLabel("Response").selectOption("PM2.5");
  for (const name of ["day", "PM10"]) await page.getByLabel(`Use of ${name}`).selectOption("Left out");
  for (const name of ["year", "month", "hour"])
    await page.getByLabel(`Type of ${name}`).selectOption("Category");
  await press(page, "Make the plan");
  const plan = onDisk("plan.json", await saved(page, "Download plan.json"));

  const selection = await fromPage(plan, "Agree and select columns");
  await receive(selection, selection, asFile("cut.json", "{"));
  await expect(page.getByRole("alert")).toContainText([/cut.json.*truncated/, /dongsi.*repeated/]);
  await press(page, "Make the model");
  await expect(page.getByRole("alert")).toContainText("gucheng is missing");
  await receive(fromCommand("select", plan));
  await press(page, "Make the model");
  const model = await saved(page, "Download model.json");

  await open();
  const summary = await fromPage(onDisk("model.json", model), "Agree and summarise");
  await receive(summary, asFile("model.json", model));
  await page.getByLabel("Go on without gucheng").check();
  await press(page, "Compute the intervals");
  await expect(page.getByText("Site gucheng dropped out after round 1")).toBeVisible();
  await receive(fromCommand("summarize", info.outputPath("model.json")));
  await press(page, "Compute the intervals");
  await expect(page.getByText("dropped out after round 1")).toBeHidden();
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), nativeAir("--rounds", "3"));

  await press(page, "Ask for a fourth round");
  const estimate = onDisk("estimate.json", await saved(page, "Download estimate.json"));
  const scores = [await fromPage(estimate, "Agree and refine"), fromCommand("refine", estimate)];
  await receive(...scores);
  await press(page, "Compute the intervals");
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), nativeAir());

  await open();
  await receive(asFile("estimate.json", readFileSync(estimate)), ...scores);
  await expect(page.getByRole("row", { name: /^dongsi/ })).toContainText("summary from round 3");
  await receive(summary, fromCommand("summarize", info.outputPath("model.json")));
  await press(page, "Compute the intervals");
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), nativeAir());
});
