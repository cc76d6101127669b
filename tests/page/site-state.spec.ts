/** What a site saves follows from the files and the settings on its screen, and from nothing else. */

import { expect, type Page, test } from "@playwright/test";
import { give, made, textOf } from "./exchange-support.ts";
import { asFile, downloaded, enter, press, saved, table } from "./support.ts";

const approve = (page: Page) => page.getByRole("button", { name: "Approve and download" });

function countDownloads(page: Page) {
  const names: string[] = [];
  page.on("download", (download) => names.push(download.suggestedFilename()));
  return names;
}

/** Eight of its rows have the level "rare", which a minimum of 5 rows lists and one of 20 does not. */
function withRareLevel() {
  const [header, ...rows] = table(1, 300).trim().split("\n");
  const level = (row) => (row < 8 ? "rare" : ["left", "right"][row % 2]);
  return asFile(
    "north.csv",
    [`${header},side`, ...rows.map((line, row) => `${line},${level(row)}`)].join("\n"),
  );
}

for (const [device, takesFocus] of [
  ["a mouse", true],
  ["a finger", false],
] as const) {
  test(`a minimum that is typed just before Approve is pressed with ${device} is obeyed`, async ({
    page,
  }) => {
    const [data, downloads] = [withRareLevel(), countDownloads(page)];
    await page.goto("?view=site");
    await give(page, data);
    await expect(page.locator("pre")).toContainText("rare");
    await page.getByLabel("Fewest rows to report on").fill("20");
    // Both in one task, so that no worker can answer in between.
    await approve(page).evaluate((button: HTMLElement, takesFocus) => {
      if (takesFocus) button.focus();
      button.click();
    }, takesFocus);
    await expect(page.locator("pre")).not.toContainText("rare");
    const expected = made("expected.json", "site", "describe", data, "--min-rows", "20");
    expect(await saved(page, "Approve and download")).toBe(textOf(expected));
    expect(downloads).toEqual(["north-description.json"]);
  });
}

test("a change of the rules ends a standing approval, and disowns the file that was saved", async ({
  page,
}) => {
  const data = withRareLevel();
  await page.goto("?view=site");
  await give(page, data);
  const description = await downloaded(page, () =>
    press(page, "Approve, and download later answers at once"),
  );
  await enter(page, "Fewest rows to report on", "20");
  await expect(page.getByText("Do not send that file")).toBeVisible();
  const downloads = countDownloads(page);
  await give(page, made("plan.json", "central", "plan", "--response", "y", description));
  await expect(page.getByRole("region", { name: "Your selection" })).toBeVisible();
  await saved(page, "Save settings");
  expect(downloads).toEqual(["north-settings.json"]);
});
