/** Times Chromium and the native build on the data of peers.R, and prints ratios beside their targets. */

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { chromium } from "@playwright/test";
import { createServer } from "vite";
import type { CentralTimes, Job, SiteTimes } from "./worker.ts";

type Peers = Record<"file" | "centre", string> & Record<"quantreg" | "conquer" | "glmnet" | "fread", number>;

const server = await createServer({
  configFile: false,
  logLevel: "error",
  server: { watch: null },
  optimizeDeps: { noDiscovery: true },
});
const origin = (await server.listen()).resolvedUrls?.local[0];
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-background-networking", "--disable-component-update"],
});

async function inBrowser<T>(job: Job, files: string[]): Promise<T> {
  const page = await browser.newPage();
  await page.goto(`${origin}LICENSE`);
  await page.setContent('<input type="file" multiple>');
  await page.setInputFiles("input", files);
  const times = await page.evaluate<T>(`new Promise((resolve, reject) => {
    const worker = new Worker("/benches/worker.ts", { type: "module" });
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
    worker.postMessage({ job: ${JSON.stringify(job)}, files: [...document.querySelector("input").files] });
  })`);
  await page.close();
  return times;
}

function natively({ file, centre }: Peers): SiteTimes {
  const env = { ...process.env, RAYON_NUM_THREADS: "1" };
  return JSON.parse(
    execFileSync("cargo", ["bench", "--quiet", "--bench", "native", "--", file, centre], {
      env,
      encoding: "utf8",
    }),
  );
}

function wholeCommand({ file, centre }: Peers): number {
  const times = Array.from({ length: 7 }, () => {
    const start = performance.now();
    execFileSync("target/release/fedquant", ["analyze", "--response", "y", "--central", centre, file], {
      stdio: "pipe",
    });
    return performance.now() - start;
  });
  return times.toSorted((a, b) => a - b)[3] ?? 0;
}

function row(what: string, top: number, bottom: number, target: string, unit = "ms"): void {
  const [ratio, bound] = [top / bottom, Number(target.slice(2))];
  const verdict = target && ((target.startsWith("≥") ? ratio >= bound : ratio <= bound) ? "met" : "missed");
  console.log(
    `| ${what} | ${top.toFixed(1)} ÷ ${bottom.toFixed(1)} ${unit} | ${ratio.toFixed(2)} | ${target} | ${verdict} |`,
  );
}

console.log("| Ratio | Measured | Value | Target | |\n|---|---|---|---|---|");
let [siteJob, centre] = [0, ""];
for (const peers of JSON.parse(readFileSync("target/bench/peers.json", "utf8")) as Peers[]) {
  const size = /(\d+)x(\d+)/.exec(peers.file)?.slice(1).join(" × ");
  const wasm = await inBrowser<SiteTimes>({ kind: "site", repeats: peers.fread < 100 ? 41 : 9 }, [
    peers.centre,
    peers.file,
  ]);
  for (const [place, ours, hasTargets] of [
    ["Chromium", wasm, true],
    ["native", natively(peers), false],
  ] as const) {
    const target = (text: string): string => (hasTargets ? text : "");
    row(
      `${size}: conquer + glmnet ÷ robust, ${place}`,
      peers.conquer + peers.glmnet,
      ours.robust,
      target("≥ 3"),
    );
    row(
      `${size}: quantreg + glmnet ÷ paper, ${place}`,
      peers.quantreg + peers.glmnet,
      ours.paper,
      target("≥ 10"),
    );
    row(`${size}: fread ÷ reading, ${place}`, peers.fread, ours.read, target("≥ 1"));
  }
  if (peers.file.includes("50000")) {
    row(
      `${size}: conquer + glmnet ÷ the command, all cores`,
      peers.conquer + peers.glmnet,
      wholeCommand(peers),
      "≥ 2",
    );
    [siteJob, centre] = [wasm.robust, peers.centre];
  }
}

const tenth = await inBrowser<SiteTimes>({ kind: "site", repeats: 3 }, [
  centre,
  "target/bench/100000x100.csv",
]);
const million = await inBrowser<SiteTimes>({ kind: "site", repeats: 3 }, [
  centre,
  "target/bench/1000000x100.csv",
]);
row("1,000,000 ÷ 100,000 rows: reading", million.read, tenth.read, "≤ 12");
row("1,000,000 ÷ 100,000 rows: robust", million.robust, tenth.robust, "≤ 12");
row("1,000,000 × 100: memory ÷ the matrix", million.memory / 1e6, 8 * 101, "≤ 2", "MB");

const sites = Array.from({ length: 64 }, (_, site) => `target/bench/site-${site + 1}.csv`);
const central = await inBrowser<CentralTimes>({ kind: "central", penalty: 0.5 }, [centre, ...sites]);
row(`64 sites, d = ${central.columns}: central step ÷ a site at 50000 × 100`, central.solve, siteJob, "≤ 1");
row("The same: parsing and checking the 64 messages", central.receive, siteJob, "");

await browser.close();
await server.close();
