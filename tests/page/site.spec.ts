import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { asFile, expectError, fedquant, press, saved, table } from "./support.ts";

const onDisk = (name, text) => {
  writeFileSync(test.info().outputPath(name), text);
  return test.info().outputPath(name);
};

/** The model of a study of this one site, made on the command line. */
function modelFor(data) {
  const description = onDisk("0.json", fedquant("site", "describe", data));
  const plan = onDisk(
    "plan.json",
    fedquant("central", "plan", "--response", "y", "--seed", "1", description),
  );
  const selection = onDisk("1.json", fedquant("site", "select", data, plan));
  return onDisk("model.json", fedquant("central", "merge", plan, selection));
}

test("a site keeps columns out, and is shown every value that it sends", async ({ page }) => {
  const [header, ...rows] = table(1, 300).trim().split("\n");
  const extra = (row) => `ward (--x) ${row % 14},${["pos", "neg"][row % 2]},Patient ${row % 30}`;
  const lines = [`${header},ward,"hiv, tested",v9`, ...rows.map((line, row) => `${line},${extra(row)}`)];
  const data = onDisk("north.csv", lines.join("\n"));
  await page.goto("?view=site");
  await page.getByLabel("Add your data file").setInputFiles(data);
  const approval = page.getByRole("region", { name: "Your description" });
  for (let ward = 0; ward < 14; ward++)
    await expect(approval.getByRole("list")).toContainText(`“ward (--x) ${ward}”`);
  await expect(approval).toContainText("hiv, tested");
  await expect(approval).not.toContainText("Patient");

  const keepOut = async (names) => {
    await page.getByLabel("Columns to keep out").fill(names);
    await page.keyboard.press("Enter");
  };
  await keepOut("hiv");
  await expectError(page, "unknown_excluded_column", "hiv");
  await expect(approval).toBeHidden();
  await keepOut("HIV\\, tested, v9");
  await expect(approval).toContainText("has 300 rows and 5 columns");
  expect(await saved(page, "Approve and download")).toBe(
    fedquant("site", "describe", data, "--exclude", "hiv\\, tested,v9"),
  );
});

test("a ledger is saved before its summary, is the command's, and refuses a near repeat", async ({
  page,
}) => {
  const summarise = async (data, useLedger) => {
    await page.goto("?view=site");
    await page.getByLabel("Add your data file").setInputFiles([modelFor(data), data]);
    await useLedger();
    await expect(page.getByText("A ledger is open")).toBeVisible();
  };
  const approve = page.getByRole("button", { name: "Approve and download" });
  const data = onDisk("north.csv", table(1, 300));
  await summarise(data, () => press(page, "Start a ledger"));
  await expect(approve).toBeDisabled();
  const ledger = await saved(page, "First save your updated ledger");
  await expect(approve).toBeEnabled();
  const commands = test.info().outputPath("ledger.json");
  expect(existsSync(commands)).toBe(false);
  fedquant("site", "summarize", data, modelFor(data), "--ledger", commands);
  expect(ledger).toBe(readFileSync(commands, "utf8"));

  const open = (text) => page.getByLabel("Open your ledger").setInputFiles(asFile("ledger.json", text));
  await summarise(data, () => open(ledger));
  await expect(approve).toBeEnabled();
  await summarise(onDisk("north.csv", table(1, 301)), () => open(ledger));
  await expectError(page, "near_repeat", /\b1 row\b/);
  await expect(approve).toBeHidden();
  await open(ledger.slice(0, 200));
  await expect(page.getByText("The file ledger.json was not used")).toBeVisible();
  await expect(page.getByText("It records 1 summary.")).toBeVisible();
});
