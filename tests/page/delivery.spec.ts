import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, test } from "@playwright/test";
import puppeteer from "puppeteer-core";
import { airFile, expectSameNumbers, nativeAir, STATIONS, saved } from "./support.ts";

const OFFLINE = `${pathToFileURL("dist/fedquant.html")}?example=air`;
const TAUS = ["--tau", "0.1,0.5,0.9"];

test("the single file runs offline from the disk", async ({ page, context }) => {
  await context.setOffline(true);
  await page.goto(OFFLINE);
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), nativeAir(...TAUS));
});

test("Firefox gives the same intervals, from a server and from the disk", async ({ baseURL }) => {
  const firefox = await puppeteer.launch({ browser: "firefox", executablePath: process.env.FIREFOX });
  try {
    for (const address of [`${baseURL}?example=air`, OFFLINE]) {
      const page = await firefox.newPage();
      await page.goto(address);
      await page.waitForSelector('svg [data-column="CO"]');
      const json = await page.evaluate(
        () =>
          new Promise<string>((resolve) => {
            URL.createObjectURL = (blob: Blob) => {
              blob.text().then(resolve);
              return "";
            };
            HTMLAnchorElement.prototype.click = () => {};
            document.querySelector<HTMLElement>('[aria-label="Download JSON"]').click();
          }),
      );
      expectSameNumbers(JSON.parse(json), nativeAir(...TAUS));
    }
  } finally {
    await firefox.close();
  }
});

test("the code for a first result is at most 1 MB gzipped", () => {
  const code = readdirSync("dist/assets").filter((name) => /^(index|fedquant)/.test(name));
  expect(code).toHaveLength(3);
  const bytes = code.reduce((sum, name) => sum + gzipSync(readFileSync(`dist/assets/${name}`)).length, 0);
  expect(bytes).toBeLessThanOrEqual(1_000_000);
});

test("the packed npm package runs an analysis, with its types, outside the checkout", () => {
  const cwd = mkdtempSync(join(tmpdir(), "fedquant-"));
  const run = (command, ...words) => execFileSync(command, words, { cwd, encoding: "utf8", stdio: "pipe" });
  writeFileSync(join(cwd, "package.json"), '{"type": "module"}');
  run("npm", "install", "--offline", run("npm", "pack", "--ignore-scripts", resolve(".")).trim());
  const [central, ...sites] = STATIONS.map((name) => ({ name, data: readFileSync(airFile(name), "utf8") }));
  const study = {
    central,
    sites,
    response: "PM2.5",
    exclude: ["No", "day", "station", "PM10"],
    categorical: ["year", "month", "hour"],
  };
  const script = `import { analyze, forestPlot, type Report } from "fedquant";
    const report: Report = await analyze(${JSON.stringify(study)});
    const lower: number = report.fits[0].coefficients[0].selective.lower;
    console.log(JSON.stringify({ report, lower, svg: await forestPlot(report) }));`;
  writeFileSync(join(cwd, "use.ts"), script);
  run("tsc", "--strict", "--module", "nodenext", "--target", "esnext", "use.ts");
  const { report, svg } = JSON.parse(run("node", "use.js"));
  expectSameNumbers(report, nativeAir());
  expect(svg).toContain("<svg");
  rmSync(cwd, { recursive: true });
});
