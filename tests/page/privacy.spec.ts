import { createServer } from "node:http";
import { expect, test } from "@playwright/test";
import { addFiles, asFile, eavesdrop, runOn, table } from "./support.ts";

test("marker values in the rows reach no message, request or storage", async ({ page, context }) => {
  const posted = await eavesdrop(page);
  const requests: string[] = [];
  context.on("request", (request) => requests.push(`${request.url()} ${request.postData() ?? ""}`));
  const marked = (site) => {
    const [header, ...rows] = table(site, 400).trim().split("\n");
    rows[0] = "0.7319731973,0.4242424242,-918273645,0.1";
    const extra = (row) =>
      `MARKER-${row},${row < 2 ? "MARKER-rare" : ["north", "south"][row % 2]},${row === 5 ? "MARKER-stray" : row % 7}`;
    return [`${header},patient,region,dose`, ...rows.map((line, row) => `${line},${extra(row)}`)].join("\n");
  };
  await page.goto(".");
  await addFiles(
    page,
    [1, 2].map((site) => asFile(`s${site}.csv`, marked(site))),
  );
  await page.getByLabel("Use of dose").selectOption("Left out");
  await runOn(page, "y");
  await page.getByText(/^What was sent/).click();
  await page.getByText("Round 3: summary from s1").click();
  await expect(page.locator("pre")).toContainText('"information"');

  expect(posted.join()).toContain("information");
  for (const marker of ["MARKER", "7319731973", "4242424242", "918273645", "BYTES"]) {
    expect([...posted, ...requests, await page.content()].join()).not.toContain(marker);
  }
  expect(
    requests.filter(
      (url) => !url.startsWith("data:") && new URL(url.split(" ")[0]).origin !== new URL(page.url()).origin,
    ),
  ).toEqual([]);
  const stored = await page.evaluate(async () => [
    localStorage.length,
    sessionStorage.length,
    document.cookie,
    await indexedDB.databases(),
    await caches.keys(),
  ]);
  expect(stored).toEqual([0, 0, "", [], []]);
});

test("neither the page nor a worker can fetch from another origin", async ({ page }) => {
  let hits = 0;
  const other = createServer((_, response) => response.end(String(++hits)));
  await new Promise<void>((ready) => other.listen(0, "127.0.0.1", ready));
  const url = `http://127.0.0.1:${(other.address() as { port: number }).port}/`;
  await page.goto(".");
  await addFiles(page, [asFile("s.csv", table(1, 50))]);
  await expect(page.getByText("50 rows")).toBeVisible();
  for (const place of [page, page.workers()[0]]) {
    expect(
      await place.evaluate(
        (url) =>
          fetch(url, { mode: "no-cors" }).then(
            () => "reached",
            () => "blocked",
          ),
        url,
      ),
    ).toBe("blocked");
  }
  expect(hits).toBe(0);
  other.close();
});
