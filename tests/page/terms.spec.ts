import { expect, test } from "@playwright/test";
import { addFiles, airFile, expectSameNumbers, fedquant, forest, press, STATIONS, saved } from "./support.ts";

test("derived terms, a reference and Huber's loss give the command's numbers, and read as words", async ({
  page,
}) => {
  await page.goto(".");
  await addFiles(page, STATIONS.map(airFile));
  await page.getByLabel("The central machine's rows").selectOption({ label: "wanliu" });
  for (const name of ["No", "day", "station", "PM10"])
    await page.getByLabel(`Use of ${name}`, { exact: true }).selectOption("Left out");
  await page.getByLabel("Type of month").selectOption("Category");
  await page.getByLabel("Reference of month").selectOption("7");
  await page.getByLabel("Response").selectOption("PM2.5");
  await page.getByText("Logs, powers and products").click();
  await page.getByLabel("Scale to explain").selectOption("log(PM2.5)");
  await page.getByLabel("Terms to offer").fill("log(CO), TEMP^2");
  await page.getByLabel("Terms always in the model").fill("WSPM:month");
  await page.getByText("More settings").click();
  await page.getByLabel("What to model").selectOption("huber");
  await expect(page.getByLabel("Quantile levels (τ)")).toHaveCount(0);
  await press(page, "Run the analysis");

  const flags = `--response log(PM2.5) --exclude No,day,station,PM10 --categorical month --reference month=7
    --derive log(CO),TEMP^2 --keep WSPM:month --loss huber --format json --central`.split(/\s+/);
  const native = JSON.parse(fedquant("analyze", ...flags, ...STATIONS.map(airFile)));
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), native);
  expect(await saved(page, "Download Report")).toContain("--reference month=7");
  await expect(forest(page)).toContainText("The levels of month are compared with month=7, where WSPM is 0.");
  await forest(page).locator('[data-column="log(CO)"]').click();
  await expect(
    page.getByText(/geometric mean of PM2.5 is [\d.]+% higher for each doubling of CO/),
  ).toBeVisible();
});

test("a result answers contrasts, and is shown all at once or in other units, with no new run", async ({
  page,
}) => {
  await page.goto("index.html?example=air");
  await expect(page.getByText(/levels of month are compared with month=1\. Test that/)).toBeVisible();
  const enter = async (label, text) => {
    await page.getByLabel(label, { exact: true }).fill(text);
    await page.keyboard.press("Enter");
  };
  await enter("Contrast", "month=8 - month=13");
  await expect(page.getByRole("alert")).toContainText("“month=13” is not in the model");
  await enter("Contrast", "month=8 - month=7");
  await expect(page.getByRole("row", { name: /^month=8 - month=7 τ = 0.5 -?[\d.]+ \[/ })).toBeVisible();

  await enter("Show per", "CO=100");
  await page.getByRole("button", { name: "CO (per 100)" }).click();
  await expect(page.getByText(/for every 100 units more of CO/)).toBeVisible();
  await page.getByLabel("Simultaneous intervals").check();
  await expect(forest(page)).toContainText("90% simultaneous intervals");
  await enter("Show per", "CO");
  await expect(page.getByRole("alert")).toContainText("column=number");
  await expect(forest(page)).toContainText("CO (per 100)");
});
