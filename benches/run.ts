/** Times Chromium and the native build on the data of data.R, in turns with R, and prints ratios. */

import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { chromium } from "@playwright/test";
import { createServer, preview } from "vite";
import { firstClick } from "./first-click.ts";
import { print, record } from "./ratios.ts";
import type { CentralTimes, Job, SiteTimes } from "./worker.ts";

type Peers = Record<"quantreg" | "conquer" | "glmnet" | "fread", number>;

/** The two sides of a ratio are timed moments apart, again in each round, since a machine's speed drifts. */
const ROUNDS = Number(process.argv[2] ?? 7);
const SIZES = [
  { name: "4000x100", repeats: 21 },
  { name: "1000x500", repeats: 21 },
  { name: "50000x100", repeats: 7 },
];

const path = (name: string): string => `target/bench/${name}.csv`;

const server = await createServer({
  configFile: false,
  logLevel: "error",
  server: { watch: null },
  optimizeDeps: { noDiscovery: true },
});
const origin = (await server.listen()).resolvedUrls?.local[0];
const built = await preview({ logLevel: "error" });
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--disable-background-networking", "--disable-component-update"],
});

async function inBrowser<T>(job: Job, names: string[]): Promise<T> {
  const page = await browser.newPage();
  await page.goto(`${origin}LICENSE`);
  await page.setContent('<input type="file" multiple>');
  await page.setInputFiles("input", names.map(path));
  const times = await page.evaluate<T>(`new Promise((resolve, reject) => {
    const worker = new Worker("/benches/worker.ts", { type: "module" });
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
    worker.postMessage({ job: ${JSON.stringify(job)}, files: [...document.querySelector("input").files] });
  })`);
  await page.close();
  return times;
}

function onOneThread<T>(command: string, ...words: string[]): T {
  const env = { ...process.env, RAYON_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };
  return JSON.parse(execFileSync(command, words, { env, encoding: "utf8" }));
}

const inR = (name: string, ...words: string[]): Peers =>
  onOneThread("Rscript", "benches/peers.R", path(name), ...words);

function wholeCommand(site: string, centre: string): number {
  const times = Array.from({ length: 7 }, () => {
    const start = performance.now();
    const words = ["analyze", "--response", "y", "--central", path(centre), path(site)];
    execFileSync("target/release/fedquant", words, { stdio: "pipe" });
    return performance.now() - start;
  });
  return times.toSorted((a, b) => a - b)[3] ?? 0;
}

async function againstR(name: string, repeats: number): Promise<{ smoothed: number; robust: number }> {
  const [size, centre] = [name.replace("x", " × "), `centre-${name}`];
  const { quantreg, conquer, glmnet, fread } = inR(name, String(repeats));
  const [smoothed, exact] = [conquer + glmnet, quantreg + glmnet];
  const first = await firstClick(built.resolvedUrls?.local[0] ?? "", resolve(path(name)));
  const wasm = await inBrowser<SiteTimes>({ kind: "site", repeats }, [centre, name]);
  const parse = await inBrowser<number>({ kind: "parse", repeats }, [centre, name]);
  const native = onOneThread<SiteTimes>(
    "cargo",
    "bench",
    "-q",
    "--bench",
    "native",
    "--",
    path(name),
    path(centre),
  );
  record(`${size}: conquer + glmnet ÷ robust`, smoothed, wasm.robust);
  record(`${size}: conquer + glmnet ÷ robust with no central rows`, smoothed, wasm.holding);
  record(`${size}: quantreg + glmnet ÷ paper`, exact, wasm.paper);
  record(`${size}: fread ÷ reading`, fread, wasm.read);
  record(`${size}: fread ÷ reading from memory`, fread, parse);
  record(`${size}: fread + conquer + glmnet ÷ the first click`, fread + smoothed, first.read + first.run);
  record(`${size}: the first click's reading ÷ its run`, first.read, first.run);
  record(`${size}: conquer + glmnet ÷ robust, native`, smoothed, native.robust);
  record(`${size}: quantreg + glmnet ÷ paper, native`, exact, native.paper);
  record(`${size}: fread ÷ reading, native`, fread, native.read);
  return { smoothed, robust: wasm.robust };
}

async function manySites(siteJob: number): Promise<void> {
  const sites = [...Array.from({ length: 63 }, (_, site) => `site-${site + 1}`), "50000x100"];
  const job = { kind: "central", repeats: 9, penalty: 0.4 } as const;
  const { columns, solve, receive, lastSite } = await inBrowser<CentralTimes>(job, [
    "centre-4000x100",
    ...sites,
  ]);
  if (columns !== 100) throw new Error(`the sites selected ${columns} columns between them, not 100`);
  record("64 sites, d = 100: the central step ÷ robust at 50000 × 100", solve, siteJob);
  record("The central step ÷ the 50000 × 100 site's job in that study", solve, lastSite);
  record("Parsing and checking the 64 summaries ÷ the same", receive, lastSite);
}

async function againstMice(): Promise<void> {
  const mice = onOneThread<{ usual: number; quick: number }>("Rscript", "benches/mice.R", path("gaps"));
  const job = await inBrowser<number>({ kind: "impute", repeats: 3 }, ["centre-4000x100", "gaps"]);
  record("4000 × 100 with 8% missing: mice ÷ a job with as many imputations", mice.usual, job);
  record("The same with quickpred", mice.quick, job);
}

async function tenTimesTheRows(
  tenth: string,
  whole: string,
  centre: string,
): Promise<[SiteTimes, SiteTimes]> {
  const few = await inBrowser<SiteTimes>({ kind: "site", repeats: 5 }, [centre, tenth]);
  const many = await inBrowser<SiteTimes>({ kind: "site", repeats: 3 }, [centre, whole]);
  const sizes = `${whole} ÷ ${tenth}`.replaceAll("x", " × ");
  for (const part of ["read", "robust", "paper"] as const) record(`${sizes}: ${part}`, many[part], few[part]);
  return [few, many];
}

async function manyRows(): Promise<void> {
  await tenTimesTheRows("4000x100", "40000x100", "centre-4000x100");
  await tenTimesTheRows("1000x500", "10000x500", "centre-1000x500");
  const { fread } = inR("100000x100", "3", "fread");
  const [tenth, million] = await tenTimesTheRows("100000x100", "1000000x100", "centre-4000x100");
  record("1000000 × 100: memory ÷ the matrix", million.memory / 1e6, 8 * 101, "MB");
  record("100000 × 100, five decimals: fread ÷ reading", fread, tenth.read);
  const ambiguous = await inBrowser<number>({ kind: "parse", repeats: 7 }, ["centre-4000x100", "ambiguous"]);
  record(
    "20000 × 100 cells like 1.234: fread ÷ reading from memory",
    inR("ambiguous", "7", "fread").fread,
    ambiguous,
  );
  const peers = inR("categories-100000", "3", "fread");
  const categories = await inBrowser<SiteTimes>({ kind: "site", repeats: 3 }, [
    "categories-2000",
    "categories-100000",
  ]);
  record("100000 × 10 categories of 100 levels: fread ÷ reading", peers.fread, categories.read);
  record(
    "100000 × 10 categories of 100 levels: memory ÷ a dense matrix",
    categories.memory / 1e6,
    0.8 * 991,
    "MB",
  );
}

for (let round = 1; round <= ROUNDS; round++) {
  console.error(`Round ${round} of ${ROUNDS}`);
  for (const { name, repeats } of SIZES) {
    const { smoothed, robust } = await againstR(name, repeats);
    if (name !== "50000x100") continue;
    await manySites(robust);
    const command = wholeCommand(name, `centre-${name}`);
    record("50000 × 100: conquer + glmnet ÷ the whole command, all cores", smoothed, command);
  }
  await manyRows();
  await againstMice();
}
print();

await browser.close();
await server.close();
await built.close();
