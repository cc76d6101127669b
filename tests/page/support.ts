import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, type Locator, type Page } from "@playwright/test";

export const STATIONS = ["wanliu", "changping", "dongsi", "gucheng"];
export const airFile = (station) => resolve(`data/air/${station}.csv`);
export const AIR_FLAGS = "--response PM2.5 --exclude No,day,station,PM10 --categorical year,month,hour".split(
  " ",
);

/** The native command, as `cargo test` built it. */
export function fedquant(...words) {
  const command = resolve(process.env.CARGO_TARGET_DIR ?? "target", "debug/fedquant");
  return execFileSync(command, words, { encoding: "utf8", stdio: "pipe" });
}

export function nativeAir(...flags) {
  return JSON.parse(
    fedquant("analyze", ...AIR_FLAGS, ...flags, "--format", "json", "--central", ...STATIONS.map(airFile)),
  );
}

/** The command's result for the page's example. */
export function nativeExample() {
  const flags = `--response log(PM2.5) --tau 0.5,0.75,0.9 --exposure WSPM --categorical year,hour --reference year=2013,hour=0
    --exclude PM10,SO2,NO2,CO,O3,wd,RAIN,month,No,station --format json --central`;
  return JSON.parse(fedquant("analyze", ...flags.split(/\s+/), ...STATIONS.map(airFile)));
}

export function expectSameNumbers(found, expected) {
  const shape = ({ fits }) => fits.map((fit) => fit.coefficients.map((c) => [c.name, c.selected_by]));
  expect(shape(found)).toEqual(shape(expected));
  const all = ({ fits }) =>
    fits.flatMap((fit) => fit.coefficients.flatMap((c) => [c.selective, c.splitting ?? [], c.naive].flat()));
  const wanted = all(expected);
  expect(wanted.length).toBeGreaterThan(0);
  for (const [index, interval] of all(found).entries()) {
    for (const end of ["lower", "upper"]) {
      expect(Math.abs(interval[end] - wanted[index][end])).toBeLessThan(1e-6 * wanted[index].std_error);
    }
  }
}

export function asFile(name, text) {
  return { name, mimeType: "text/plain", buffer: Buffer.from(text) };
}

/** y = 2a − b + noise, with `idle` further columns. The first rows and columns do not depend on the size. */
export function table(site, rows, idle = 1) {
  const noise = (row, column) => {
    const x = Math.sin(site * 78.233 + row * 12.9898 + column * 37.719) * 43758.5453;
    return x - Math.floor(x) - 0.5;
  };
  const lines = Array.from({ length: rows }, (_, row) => {
    const [error, a, b, ...rest] = Array.from({ length: 3 + idle }, (_, column) => noise(row, column));
    return [2 * a - b + error, a, b, ...rest].map((x) => x.toFixed(6)).join(",");
  });
  return `${["y", "a", "b", ...Array.from({ length: idle }, (_, j) => `z${j}`)].join(",")}\n${lines.join("\n")}\n`;
}

export const addFiles = (page: Page, files) =>
  page.getByLabel("Add files, one for each site").setInputFiles(files);
export const press = (page: Page, name) => page.getByRole("button", { name, exact: true }).click();
export const forest = (page: Page) => page.getByRole("img", { name: /^Forest plot/ });

export async function setMore(page: Page, fields: Record<string, string>) {
  await page.getByText("More settings").click();
  for (const [label, value] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).fill(value);
}

export async function runOn(page: Page, response) {
  await page.getByLabel("Outcome", { exact: true }).selectOption(response);
  await press(page, "Run the analysis");
  await expect(forest(page)).toBeVisible();
}

/** The file that the page saves when `act` is done. */
export async function downloaded(page: Page, act) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return asFile(download.suggestedFilename(), readFileSync(await download.path()));
}

export async function saved(page: Page, button) {
  return (await downloaded(page, () => press(page, button))).buffer.toString();
}

export async function enter(page: Page, label, text) {
  await page.getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press("Enter");
}

/** Runs `prelude` first in each worker. The workers are made from blobs, so it can go in ahead of their code. */
export function beforeWorkerCode(page: Page, prelude) {
  return page.addInitScript((code) => {
    const makeUrl = URL.createObjectURL;
    URL.createObjectURL = (blob: Blob) =>
      makeUrl(blob.type.includes("javascript") ? new Blob([code, blob], { type: blob.type }) : blob);
  }, `(${prelude})();`);
}

/** Gives a way to find the worker that has read a site's file. */
export async function watchWorkers(page: Page) {
  await beforeWorkerCode(page, () =>
    self.addEventListener(
      "message",
      ({ data }) => data.method === "read" && Object.assign(self, { site: data.parameters[0] }),
    ),
  );
  return async (site) => {
    const sites = await Promise.all(
      page.workers().map((worker) => worker.evaluate("self.site").catch(() => null)),
    );
    return page.workers()[sites.indexOf(site)];
  };
}

/** Records all that the page and its workers post, and all that the page itself reads from files. */
export async function eavesdrop(page: Page) {
  const posted: string[] = [];
  page.on("console", (line) => line.text().startsWith("posted ") && posted.push(line.text().slice(7)));
  const spy = () => {
    const asText = (_, value) =>
      ArrayBuffer.isView(value) || value instanceof ArrayBuffer ? "BYTES" : value;
    for (const target of [MessagePort.prototype, typeof document === "undefined" ? self : Worker.prototype]) {
      const post = target.postMessage;
      target.postMessage = function (...parameters) {
        console.log(`posted ${JSON.stringify(parameters[0], asText)}`);
        return post.apply(this ?? self, parameters);
      };
    }
  };
  await page.addInitScript(spy);
  await beforeWorkerCode(page, spy);
  return posted;
}

export const FILES = ["north", "south"].map((name, site) => asFile(`${name}.csv`, table(site, 300, 3)));

export const savedResult = async (page: Page) => JSON.parse(await saved(page, "Download JSON"));
export const savedSettings = async (page: Page) => JSON.parse(await saved(page, "Save settings"));
export const field = (page: Page, label) => page.getByLabel(label, { exact: true });
export const siteCard = (page: Page, name) =>
  page.getByRole("listitem", { name: `Site ${name}`, exact: true });
export const openSite = (page: Page, name) => siteCard(page, name).locator("summary").click();
/** The diagnostics on show that have this code. */
export const coded = (within: Page | Locator, code) => within.locator(`[data-code=${code}]`);

/** Expects an error with this code, and perhaps this cause, that quotes these names and figures. */
export async function expectError(page: Page, codes, ...figures) {
  const [code, cause] = codes.split(" ");
  const alert = page.getByRole("alert").and(coded(page, code)).first();
  await expect(alert).toBeVisible();
  if (cause) await expect(alert).toHaveAttribute("data-causes", cause);
  for (const figure of figures) await expect(alert).toContainText(figure);
}

export const stale = (page: Page) => page.getByText("This result is stale");
