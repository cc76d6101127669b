import { expect, test } from "@playwright/test";
import {
  addFiles,
  airFile,
  asFile,
  eavesdrop,
  expectError,
  expectSameNumbers,
  forest,
  nativeAir,
  press,
  runOn,
  STATIONS,
  saved,
  setMore,
  table,
  watchWorkers,
} from "./support.ts";

test("four uploaded files give the plot and the native numbers, each in its own worker", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, STATIONS.map(airFile));
  await page.getByLabel("The central machine's rows").selectOption({ label: "wanliu" });
  await page.getByLabel("Quantile levels (τ)").fill("0.1, 0.9");
  for (const name of ["No", "day", "station", "PM10"])
    await page.getByLabel(`Use of ${name}`, { exact: true }).selectOption("Left out");
  for (const name of ["year", "month", "hour"])
    await page.getByLabel(`Type of ${name}`).selectOption("Category");
  await expect(page.getByRole("row", { name: /^NO2/ })).toContainText(/\d+ missing/);
  await runOn(page, "PM2.5");
  expect(page.workers()).toHaveLength(5);
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), nativeAir("--tau", "0.1,0.9"));
  expect(await saved(page, "Download SVG")).toContain('data-column="CO"');
  expect(await saved(page, "Download CSV")).toContain("0.9,CO,changping;dongsi;gucheng,");
  expect(await saved(page, "Download Report")).toContain(
    "--central wanliu.csv changping.csv dongsi.csv gucheng.csv",
  );
});

test("the example runs from its link, and its result can be explored, saved and opened", async ({ page }) => {
  await page.goto("index.html?example=air");
  await expect(page.getByText("Song Chen (2017)")).toBeVisible();
  await expect(page.getByRole("heading", { level: 1 })).toContainText("Does wind clear");
  await forest(page).locator('[data-column="DEWP"]').click();
  await expect(page.locator(".warning")).toHaveCount(0);
  await expect(page.getByRole("region", { name: "One column" })).toContainText(
    /the median of fine-particle pollution is [\d.]+% higher for every 10 °C more of dew point/,
  );
  await expect(page.getByRole("img", { name: /own estimate of the slope of DEWP/ })).toContainText("gucheng");
  await page.getByText("Confidence, order and other intervals").click();
  await page.getByLabel("Find a column").fill("wind");
  await expect(forest(page).locator("[data-column]")).toHaveCount(1);
  const json = await saved(page, "Download JSON");
  await page.goto(".");
  await page.getByLabel("Open a saved result").setInputFiles(asFile("result.json", json));
  expect(await saved(page, "Download JSON")).toBe(json);
  await expect(page.getByLabel("Outcome", { exact: true })).toHaveValue("PM2.5");
});

test("what a site sends in rounds 1, 3 and 4 does not grow with rows or unselected columns", async ({
  page,
}) => {
  const posted = await eavesdrop(page);
  const valuesSent = async (rows, idle) => {
    await page.goto(".");
    posted.length = 0;
    await addFiles(
      page,
      [1, 2].map((site) => asFile(`s${site}.csv`, table(site, rows, idle))),
    );
    await setMore(page, { "Penalty factor": "2" });
    await runOn(page, "y");
    const replies = posted
      .map((text) => JSON.parse(text).value)
      .filter((value) => /^{\n.*\n {2}"kind": "(selection|summary|scores)"/.test(value));
    const leaves = (value) =>
      value && typeof value === "object" ? Object.values(value).flatMap(leaves) : [value];
    return replies.map((text) => leaves(JSON.parse(text)).length).sort();
  };
  const small = await valuesSent(500, 2);
  expect(small).toHaveLength(6);
  expect(await valuesSent(10_000, 2)).toEqual(small);
  expect(await valuesSent(500, 100)).toEqual(small);
});

test("a new τ reads no file again, and a new level asks no site", async ({ page }) => {
  const posted = await eavesdrop(page);
  await page.goto(".");
  await addFiles(
    page,
    [1, 2].map((site) => asFile(`s${site}.csv`, table(site, 400))),
  );
  await runOn(page, "y");
  const asked = (method) => posted.filter((text) => text.includes(`"method":"${method}"`)).length;
  await page.getByLabel("Quantile levels (τ)").fill("0.3");
  await press(page, "Run the analysis");
  await expect(page.getByText("You have run 2 different analyses")).toBeVisible();
  const answers = asked("answer");
  await page.getByText("Confidence, order and other intervals").click();
  await page.getByLabel("Confidence", { exact: true }).selectOption("95%");
  await expect(forest(page)).toContainText("95% intervals");
  expect([asked("read"), asked("answer")]).toEqual([2, answers]);
});

test("bad input names the site and the line, and nothing else is lost", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, [
    asFile("good.csv", table(1, 300)),
    asFile("bad.csv", `${table(2, 300)}1,oops,3,4\n`),
  ]);
  await page.getByLabel("Outcome", { exact: true }).selectOption("y");
  await press(page, "Run the analysis");
  await expectError(page, "unreadable_column stray_text", "Site bad", /\ba\b.*\b302\b/);
  await page.getByRole("listitem", { name: "Site bad" }).locator("summary").click();
  await page.getByLabel("Replace bad.csv").setInputFiles(asFile("bad.csv", table(2, 300)));
  await press(page, "Run the analysis");
  await expect(forest(page)).toBeVisible();
});

test("a dead worker is named, a run can be cancelled, and the next run works", async ({ page }) => {
  const workerOf = await watchWorkers(page);
  await page.goto(".");
  await addFiles(
    page,
    [1, 2].map((site) => asFile(`s${site}.csv`, table(site, 300))),
  );
  await page.getByLabel("Outcome", { exact: true }).selectOption("y");
  await (await workerOf("s2")).evaluate(() => self.close()).catch(() => {});
  await expect(page.getByRole("alert")).toContainText("Site s2: its worker stopped");
  await (await workerOf("s1")).evaluate(() => {
    self.onmessage = () => {};
  });
  await press(page, "Run the analysis");
  await press(page, "Cancel");
  await press(page, "Run the analysis");
  await expect(forest(page)).toBeVisible();
});

test("other spellings and hostile names read as text, and one file splits into sites", async ({ page }) => {
  const name = "<img src=x onerror=alert(1)>";
  const european = table(1, 900).replace("a", name).replaceAll(",", ";").replaceAll(".", ",");
  const fetched: string[] = [];
  page.on("request", (request) => fetched.push(request.url()));
  await page.goto(".");
  await addFiles(page, [asFile("plain.csv", european)]);
  await expect(page.getByText("900 rows × 4 columns")).toBeVisible();
  expect(fetched.join()).not.toContain("converter");
  await press(page, "Remove plain");
  await addFiles(page, [asFile("all.csv", Buffer.from(`\ufeff${european}`, "utf16le"))]);
  await page.getByText("900 rows × 4 columns").click();
  await page.getByLabel("Split this file into sites").selectOption("3 sites at random");
  await expect(page.getByRole("listitem", { name: /^Site part/ })).toHaveCount(3);
  await runOn(page, "y");
  const report = JSON.parse(await saved(page, "Download JSON"));
  expect(report.sites.reduce((sum, site) => sum + site.rows, 0)).toBe(900);
  expect(report.fits[0].coefficients[0]).toMatchObject({
    name,
    selective: { estimate: expect.closeTo(2, 0) },
  });
  await expect(page.locator("img")).toHaveCount(0);
});

test("a workbook is read", async ({ page }) => {
  await page.goto(".");
  await addFiles(page, ["tests/fixtures/wanliu.xlsx", airFile("dongsi")]);
  await runOn(page, "PM2.5");
  expect(JSON.parse(await saved(page, "Download JSON")).sites[1]).toMatchObject({
    name: "wanliu",
    rows: 300,
  });
});
