/** What the Analyse screen shows follows from its settings and its result, whatever was done before. */

import { expect, test } from "@playwright/test";
import {
  addFiles,
  asFile,
  beforeWorkerCode,
  downloaded,
  enter,
  expectError,
  FILES,
  field,
  forest,
  openSite,
  press,
  runOn,
  savedResult,
  savedSettings,
  setMore,
  stale,
  table,
  watchWorkers,
} from "./support.ts";

test("a step of 50,000 and a seed of 1,000 are thousands", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, FILES);
  await setMore(page, { Seed: "1,000" });
  await runOn(page, "y");
  await page.getByText("Labels and units").click();
  await enter(page, "Step of a", "50,000");
  await expect(field(page, "Step of a")).toHaveValue("50000");
  expect(await savedResult(page)).toMatchObject({ seed: 1000, settings: { per: { a: 50_000 } } });
  await expect(page.getByText("Read as 1000.")).toBeVisible();
});

test("a typed number is read in any usual spelling, or else refused by name", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, FILES);
  await setMore(page, {});
  const spellings = {
    "1,5": 1.5,
    "0,125": 0.125,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "2 000": 2000,
    "1e2": 100,
  };
  for (const [text, penalty] of Object.entries(spellings)) {
    await field(page, "Penalty factor").fill(text);
    expect((await savedSettings(page)).settings.penalty).toBe(penalty);
  }
  for (const text of ["1.000", "0x10", "1,00,0", "2.5", "-1"]) {
    await field(page, "Seed").fill(text);
    await press(page, "Save settings");
    await expect(page.getByRole("alert")).toContainText(/The seed must be a whole number/);
    await expect(page.getByRole("alert")).toContainText(`"${text}"`);
  }
});

test("an invalid rule stays as typed, and its site answers nothing until it is corrected", async ({
  page,
}) => {
  await page.goto(".");
  await addFiles(page, FILES);
  await field(page, "Outcome").selectOption("y");
  await openSite(page, "north");
  for (const [text, why, code] of [
    ["0", "1,000", "rules_out_of_range"],
    ["", "but it is empty"],
    ["2o", 'but it is "2o"'],
  ]) {
    await enter(page, "Fewest rows to report on", text);
    await expect(field(page, "Fewest rows to report on")).toHaveValue(text);
    await expect(page.getByRole("alert")).toContainText(why);
    if (code) await expectError(page, code);
  }
  for (const button of ["Run the analysis", "Save settings"]) {
    await press(page, button);
    await expect(page.getByRole("alert")).toContainText(["Site north has a rule", "Site north has a rule"]);
  }
  await enter(page, "Fewest rows to report on", "20");
  await runOn(page, "y");
  expect((await savedSettings(page)).sites[0].rules.min_rows).toBe(20);

  await page.goto("?view=site");
  await page.getByLabel("Add your data file").setInputFiles(FILES[0]);
  const approve = page.getByRole("button", { name: "Approve and download" });
  await expect(approve).toBeVisible();
  await enter(page, "Rows per parameter", "ten");
  await expect(page.getByRole("alert")).toContainText("The rows per parameter must be a number");
  await expect(approve).toBeHidden();
});

test("a double click on Run does not cancel it, and one on Cancel does not run again", async ({ page }) => {
  // While `held`, a site keeps its requests waiting.
  await beforeWorkerCode(page, () => {
    const waiting = [];
    const release = () => {
      Object.assign(self, { held: false });
      for (const data of waiting.splice(0)) self.onmessage({ data } as MessageEvent);
    };
    Object.assign(self, { release });
    self.addEventListener("message", (event) => {
      if (!self.held) return;
      event.stopImmediatePropagation();
      waiting.push(event.data);
    });
  });
  const workerOf = await watchWorkers(page);
  await page.goto(".");
  await addFiles(page, FILES);
  await field(page, "Outcome").selectOption("y");
  await expect(page.getByText("y, at 2 sites")).toBeVisible();
  const [run, cancel] = ["Run the analysis", "Cancel"].map((name) => page.getByRole("button", { name }));
  const secondClick = async (button) => {
    await button.hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
  };
  const north = await workerOf("north");
  await north.evaluate("self.held = true");
  await run.click();
  await secondClick(cancel);
  await north.evaluate("self.release()");
  await expect(forest(page)).toBeVisible();

  await north.evaluate("self.held = true");
  await run.click();
  await cancel.click();
  await field(page, "Quantile levels (τ)").fill("0.3");
  await secondClick(run);
  await field(page, "Quantile levels (τ)").fill("0.4");
  await run.click();
  await expect(stale(page)).toBeHidden();
  await expect(page.getByText("You have run 2 different analyses")).toBeVisible();
});

for (const button of ["Try again", "Run the analysis"]) {
  test(`a converter that failed to load is fetched again by "${button}"`, async ({ page }) => {
    await page.route("**/converter*.wasm", (route) => route.abort());
    await page.goto(".");
    await addFiles(page, [FILES[0], asFile("wide.csv", Buffer.from(`\ufeff${table(2, 300, 3)}`, "utf16le"))]);
    await expect(page.getByRole("alert")).toContainText("did not load");
    await field(page, "Outcome").selectOption("y");
    await page.unrouteAll();
    await press(page, button);
    await expect(page.getByText("y, at 2 sites")).toBeVisible();
    await expect(page.getByRole("alert")).toHaveCount(0);
  });
}

test("the controls agree with the model when the site whose spelling they used is removed", async ({
  page,
}) => {
  const withWard = (site) => {
    const [header, ...rows] = table(site, 300, 3).trim().split("\n");
    return [`${header},ward`, ...rows.map((line, row) => `${line},${["east", "west", "top"][row % 3]}`)].join(
      "\n",
    );
  };
  await page.goto(".");
  await addFiles(page, [asFile("loud.csv", withWard(1).toUpperCase()), asFile("quiet.csv", withWard(2))]);
  await expect(page.getByText("300 rows × 7 columns")).toHaveCount(2);
  await field(page, "Outcome").selectOption("Y");
  await field(page, "Use of A").selectOption("Left out");
  await field(page, "Use of Z0").selectOption("Exposure");
  await field(page, "Use of WARD").selectOption("Always in");
  await page.getByText("Reference levels").click();
  await field(page, "Reference of WARD").selectOption("west");
  await press(page, "Remove loud");

  await expect(field(page, "Outcome")).toHaveValue("y");
  await expect(field(page, "Use of a")).toHaveValue("leave");
  await expect(field(page, "Use of z0")).toHaveValue("exposure");
  await expect(field(page, "Use of ward")).toHaveValue("keep");
  await expect(field(page, "Reference of ward")).toHaveValue("west");
  await field(page, "Use of a").selectOption("Candidate");
  await field(page, "Use of z0").selectOption("Left out");
  await press(page, "Run the analysis");
  const found = await savedResult(page);
  expect(found.settings).toMatchObject({ exclude: ["z0"], keep: ["ward"], reference: { ward: "west" } });
  expect(found.candidates.in_model).toContain("a");
});

test("columns named like terms are chosen as columns, and stay so in saved settings and results", async ({
  page,
}) => {
  const files = FILES.map(({ name, buffer }) =>
    asFile(name, buffer.toString().replace("y,a,b,z0,z1", "log(cost),a,b,kg/m^2,a:b")),
  );
  const expectChoices = async () => {
    await expect(page.getByText("log(cost), at 2 sites")).toBeVisible();
    await expect(field(page, "Outcome")).toHaveValue("log(cost)");
    await page
      .locator("details:not([open]) > summary", { hasText: /^Columns \d/ })
      .evaluateAll((all) => all[0]?.click());
    await expect(field(page, "Use of kg/m^2")).toHaveValue("exposure");
    await expect(field(page, "Use of a:b")).toHaveValue("exposure");
  };
  await page.goto(".");
  await addFiles(page, files);
  for (const name of ["kg/m^2", "a:b"]) await page.getByLabel("Exposure of interest").selectOption(name);
  await runOn(page, "log(cost)");
  const papers = [
    await downloaded(page, () => press(page, "Save settings")),
    await downloaded(page, () => press(page, "Download JSON")),
  ];
  const [{ adjustment, coefficients }] = JSON.parse(papers[1].buffer.toString()).fits;
  expect(adjustment.exposures.toSorted()).toEqual(["a:b", "kg/m^2"]);
  expect(coefficients.filter(({ term }) => term)).toEqual([]);
  for (const paper of papers) {
    await page.goto(".");
    await addFiles(page, [paper, ...files]);
    await expectChoices();
  }
  await press(page, "Remove a:b from the exposures");
  expect((await savedSettings(page)).settings.exposure).toEqual(["kg/m^2"]);
});
