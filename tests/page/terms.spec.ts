import { expect, test } from "@playwright/test";
import {
  addFiles,
  airFile,
  enter,
  expectError,
  expectSameNumbers,
  fedquant,
  forest,
  press,
  STATIONS,
  saved,
} from "./support.ts";

test("derived terms, a reference and Huber's loss give the command's numbers, and read as words", async ({
  page,
}) => {
  await page.goto(".");
  await addFiles(page, STATIONS.map(airFile));
  await page.getByLabel("The central machine's rows").selectOption({ label: "wanliu" });
  for (const name of ["No", "day", "station", "PM10"])
    await page.getByLabel(`Use of ${name}`, { exact: true }).selectOption("Left out");
  await page.getByLabel("Type of month").selectOption("Category");
  await page.getByText("Reference levels").click();
  await page.getByLabel("Reference of month").selectOption("7");
  await page.getByLabel("Outcome", { exact: true }).selectOption("PM2.5");
  await page.getByText("Logs, powers and products").click();
  await page.getByLabel("Scale of the outcome").selectOption("log(PM2.5)");
  await page.getByLabel("Terms to offer").fill("log(CO), TEMP^2");
  await page.getByLabel("Terms that are exposures").fill("WSPM:month");
  await page.getByText("More settings").click();
  await page.getByLabel("What to model").selectOption("huber");
  await expect(page.getByLabel("Quantile levels (τ)")).toHaveCount(0);
  await press(page, "Run the analysis");

  const flags = `--response log(PM2.5) --exclude No,day,station,PM10 --categorical month --reference month=7
    --derive log(CO),TEMP^2 --exposure WSPM:month --loss huber --format json --central`.split(/\s+/);
  const native = JSON.parse(fedquant("analyze", ...flags, ...STATIONS.map(airFile)));
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), native);
  expect(await saved(page, "Download Report")).toContain("--reference month=7");
  await expect(forest(page)).toContainText("The levels of month are compared with month=7, where WSPM is 0.");
  await forest(page).locator('[data-column="log(CO)"]').click();
  await expect(page.getByRole("region", { name: "One column" })).toContainText(
    /geometric mean of PM2.5 is [\d.]+% higher for each doubling of CO/,
  );
});

test("a result answers contrasts, and is shown all at once or in other units, with no new run", async ({
  page,
}) => {
  await page.goto("index.html?example=air");
  await expect(page.getByText(/levels of hour are compared with hour=0\. Test that/)).toBeVisible();
  await enter(page, "Contrast", "hour=8 - hour=24");
  await expectError(page, "unusable_contrast not_a_coefficient", "hour=24");
  await enter(page, "Contrast", "hour=8 - hour=7");
  await expect(page.getByRole("row", { name: /^hour=8 - hour=7 τ = 0.5 -?[\d.]+ \[/ })).toBeVisible();

  await page.getByText("Labels and units").click();
  await enter(page, "Step of WSPM", "2");
  await expect(forest(page)).toContainText("Wind speed, per 2 m/s");
  await enter(page, "Label of WSPM", "<b>breeze</b>");
  await page.getByRole("button", { name: "WSPM (per 2)" }).click();
  await expect(page.getByRole("region", { name: "One column" })).toContainText(
    "for every 2 m/s more of <b>breeze</b>",
  );
  await page.getByText("Confidence, order and other intervals").click();
  await page.getByLabel("Simultaneous intervals").check();
  await expect(forest(page)).toContainText("90% simultaneous intervals");
  await enter(page, "Step of WSPM", "two");
  await expect(page.getByRole("alert").last()).toContainText("must be a number");
  await expect(forest(page)).toContainText("per 2 m/s");
  await expect(page.getByText("This result is stale")).toBeHidden();
});
