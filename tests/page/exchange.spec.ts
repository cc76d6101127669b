import { expect, test } from "@playwright/test";
import { fromDisk, give, made, onDisk, resultOf, thisStep } from "./exchange-support.ts";
import {
  airFile,
  asFile,
  coded,
  downloaded,
  expectError,
  expectSameNumbers,
  fedquant,
  forest,
  nativeAir,
  press,
  table,
} from "./support.ts";

test("a site in the tab, one on another page and one on the command line give the one-machine result", async ({
  page,
  context,
}) => {
  const site = await context.newPage();
  const here = ["wanliu", "changping"].map(airFile).map(fromDisk);
  /** Each round starts from a fresh page, as after days. */
  const fromPage = async (...files) => {
    await site.goto("?view=site");
    await give(site, ...files, fromDisk(airFile("dongsi")));
    if (files.at(0)?.name === "plan.json" && files.length === 1) await press(site, "These are my rules");
    const shown = await site.locator("pre").textContent();
    const file = await downloaded(site, () => press(site, "Approve and download"));
    expect(file.buffer.toString()).toBe(shown);
    await expect(thisStep(site)).toContainText(`Send ${file.name} to the coordinator`);
    return file;
  };
  const fromCommand = (step, ...rest) =>
    asFile(`gucheng-${step}.json`, fedquant("site", step, airFile("gucheng"), ...rest.map(onDisk)));

  await page.goto("?view=coordinator");
  await give(page, ...here, await fromPage(), fromCommand("describe"));
  await page.getByLabel("The central machine's rows").selectOption({ label: "wanliu" });
  await page.getByLabel("Outcome", { exact: true }).selectOption("PM2.5");
  for (const name of ["day", "PM10"]) await page.getByLabel(`Use of ${name}`).selectOption("Left out");
  for (const name of ["year", "month", "hour"])
    await page.getByLabel(`Type of ${name}`).selectOption("Category");
  const plan = await downloaded(page, () => press(page, "Make and save the plan"));
  await expect(thisStep(page)).toContainText("Send plan.json to dongsi and gucheng");

  const selection = await fromPage(plan);
  await give(page, selection, selection, asFile("cut.json", "{"));
  await expect(page.getByRole("alert")).toContainText(["The file cut.json was not used"]);
  await expectError(page, "truncated_document");
  await expect(thisStep(page)).toContainText("Send plan.json to gucheng. Each site");
  await press(page, "Make and save the model");
  await expect(page.getByRole("alert")).toContainText("Nothing has come from gucheng");
  const model = await downloaded(page, () => give(page, fromCommand("select", plan)));

  await page.goto("?view=coordinator");
  const summary = await fromPage(plan, model, selection);
  await give(page, summary);
  await expect(thisStep(page)).toContainText("Kept for a later step: dongsi-summary.json");
  await give(page, model, ...here, plan, selection);
  await page.getByLabel("Stop after three rounds").check();
  await page.getByLabel("Go on without gucheng").check();
  await press(page, "Compute the intervals");
  await expect(coded(page, "site_dropped_out")).toContainText("gucheng");
  await give(page, fromCommand("summarize", model));
  await expect(coded(page, "site_dropped_out")).toBeHidden();
  expectSameNumbers(await resultOf(page), nativeAir("--rounds", "3"));

  const estimate = await downloaded(page, () => page.getByLabel("Stop after three rounds").uncheck());
  const scores = [await fromPage(estimate), fromCommand("refine", estimate)];
  await give(page, ...scores);
  expectSameNumbers(await resultOf(page), nativeAir());

  await page.goto("?view=coordinator");
  await give(page, estimate, ...scores, ...here);
  await expect(page.getByRole("row", { name: /^dongsi/ })).toContainText("summary from round 3");
  await give(page, summary, fromCommand("summarize", model));
  expectSameNumbers(await resultOf(page), nativeAir());
});

test("two sites and a coordinator are led through four rounds in 16 actions", async ({ page, context }) => {
  const data = ["north", "south"].map((name, site) => asFile(`${name}.csv`, table(site, 300)));
  const sites = [await context.newPage(), await context.newPage()];
  let actions = 0;
  const act = <T>(action: () => Promise<T>) => ++actions && action();
  const atEach = async (action) => [
    await downloaded(sites[0], () => action(sites[0], 0)),
    await downloaded(sites[1], () => action(sites[1], 1)),
  ];
  for (const site of sites) await site.goto("?view=site");
  await page.goto("?view=coordinator");

  const descriptions = await atEach(async (site, own) => {
    await act(() => give(site, data[own]));
    await act(() => press(site, "Approve, and download later answers at once"));
  });
  await act(() => give(page, ...descriptions));
  await act(() => page.getByLabel("Outcome", { exact: true }).selectOption("y"));
  const plan = await downloaded(page, () => act(() => press(page, "Make and save the plan")));
  const selections = await atEach((site) => act(() => give(site, plan)));
  const model = await downloaded(page, () => act(() => give(page, ...selections)));
  const summaries = await atEach((site) => act(() => give(site, model)));
  const estimate = await downloaded(page, () => act(() => give(page, ...summaries)));
  await expect(thisStep(page)).toContainText("Send estimate.json to north and south");
  await expect(forest(page)).toBeHidden();
  await expect(thisStep(sites[0])).toContainText("Then wait for estimate.json");
  const scores = await atEach((site) => act(() => give(site, estimate)));
  await act(() => give(page, ...scores));

  const result = await resultOf(page);
  const flags = `--response y --format json --seed ${result.seed}`.split(" ");
  expectSameNumbers(result, JSON.parse(fedquant("analyze", ...flags, ...data.map(onDisk))));
  expect(actions).toBe(16);

  await sites[0].getByText("A note to send").click();
  await expect(sites[0].getByRole("link", { name: "Start a mail" })).toHaveAttribute(
    "href",
    /^mailto:\?subject=Study.*north-scores.json/,
  );
  const another = asFile(
    "plan.json",
    fedquant("central", "plan", "--response", "a", ...descriptions.map(onDisk)),
  );
  await give(sites[0], another);
  await expect(thisStep(sites[0])).toContainText("The coordinator is waiting for your selection");
  await give(page, another);
  await expect(thisStep(page)).toContainText("There is no answer to plan.json (added later)");

  // With the plan and the answers alone, the model and the estimate are made again.
  await page.goto("?view=coordinator");
  for (const file of [summaries[1], scores[0], selections[0], plan, summaries[0], scores[1], selections[1]])
    await give(page, file);
  expect(await resultOf(page)).toEqual(result);
});

test("a site must agree before a file of settings loosens its rules", async ({ page }) => {
  const data = asFile("north.csv", table(1, 300));
  const settings = (rules, exclude) => {
    const sites = [{ name: "north", file: "north.csv", options: { exclude }, rules }];
    return asFile("shared.json", JSON.stringify({ format: 1, kind: "site settings", settings: {}, sites }));
  };
  await page.goto("?view=site");
  await give(page, data, settings({ min_rows: 10 }, ["z0"]));
  await expect(page.getByText("fewer than 10 rows. Nothing is sent about z0")).toBeVisible();
  const description = await downloaded(page, () =>
    press(page, "Approve, and download later answers at once"),
  );
  const plan = asFile("plan.json", fedquant("central", "plan", "--response", "y", onDisk(description)));

  await give(page, plan, settings({ min_rows: 1 }, []));
  await expect(thisStep(page)).toContainText("report on groups as small as 1 row; no longer keep out z0");
  await expect(page.getByRole("button", { name: "Approve and download" })).toBeHidden();
  await expect(page.getByLabel("Fewest rows to report on")).toHaveValue("10");
  await press(page, "Use these settings");
  await expect(page.getByLabel("Fewest rows to report on")).toHaveValue("1");
  await give(page, settings({ rows_per_parameter: 1 }, []));
  await expectError(page, "rules_out_of_range", "shared.json", "1.5");
});

test("an abandoned plan and a stray result in the folder do not mislead the coordinator", async ({
  page,
}) => {
  const data = asFile("north.csv", table(1, 300));
  const description = made("0.json", "site", "describe", data);
  const [old, plan] = ["a", "y"].map((name) =>
    made(`${name}.json`, "central", "plan", "--response", name, description),
  );
  const selection = made("1.json", "site", "select", data, plan);
  const model = made("model.json", "central", "merge", plan, selection);
  const summary = made("3.json", "site", "summarize", data, model);
  const stray = made("stray.json", "analyze", "--response", "b", "--format", "json", data);
  const own = made("result.json", "central", "infer", "--format", "json", model, summary);

  await page.goto("?view=coordinator");
  await give(page, old, stray, plan, description, selection, summary);
  await expect(thisStep(page)).toContainText(/no answer to a.json.*stray.json was not used.*another study/);
  expectSameNumbers(await resultOf(page), JSON.parse(own.buffer.toString()));

  await page.goto("?view=coordinator");
  await give(page, own, plan, description);
  await expect(forest(page)).toBeVisible();
  await expect(page.getByRole("alert")).toHaveCount(0);

  await page.goto("?view=coordinator");
  await give(page, plan, description);
  await press(page, "Start again from step 0");
  await expect(page.getByLabel("Outcome", { exact: true })).toHaveValue("y");
});
