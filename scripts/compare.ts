/** Checks that two builds of the command give the same numbers: `npx tsx scripts/compare.ts BEFORE AFTER`. */

import { spawnSync } from "node:child_process";

/** In standard errors for an interval, and otherwise relative to the number or to 1. */
const TOLERANCE = 1e-9;

const AIR = "--response PM2.5 --exclude No,day,station,PM10 --categorical year,month,hour";
const SITES = "data/air/changping.csv data/air/dongsi.csv data/air/gucheng.csv";
const STUDIES = [
  `analyze ${AIR} --central data/air/wanliu.csv ${SITES}`,
  `analyze ${AIR} ${SITES}`,
  "analyze --response Sale_Price data/ames.csv --split 3",
  "simulate --runs 4 --sites 3 --site-rows 300 --signal 0.3 --spread rising",
];
const LOSSES = [
  "--tau 0.1,0.5,0.9",
  "--loss squared",
  "--loss huber",
  "--loss composite",
  "--loss composite --tau 0.3",
];
const METHODS = ["--method robust", "--method paper"];
const OPTIONS = [
  "",
  "--min-sites 2 --level 0.95",
  "--penalty 0.5 --holdout 0.3",
  "--pilot-penalty 0.6 --bandwidth 2",
];
const FURTHER = [
  `analyze ${AIR} ${SITES} --keep wd,month,RAIN`,
  `analyze ${AIR} ${SITES} --min-rows 20 --rows-per-parameter 10 --missing 999`,
  `analyze ${AIR} ${SITES} --min-rows 1 --penalty 1000`,
  "analyze --response PM2.5 --include No --split-by station data/air-population.csv",
  "simulate --runs 2 --population data/ames.csv --response Sale_Price --log-response --site-rows 500",
];

const WORDS = ["warnings", "notes", "diagnostics", "first_failure", "format"];

/** The largest difference between two values, and where it is. Words and new fields do not count. */
function gap(before: unknown, after: unknown, place: string, scale = 1): [number, string] {
  if (typeof before === "number" && typeof after === "number") {
    return [Math.abs(before - after) / Math.max(scale, Math.abs(before)), place];
  }
  if (!(before instanceof Object && after instanceof Object)) return [before === after ? 0 : Infinity, place];
  const [a, b] = [before, after] as [Record<string, unknown>, Record<string, unknown>];
  const scaleOf = (key: string): number => (key === "p_value" ? 1 : Number(a.std_error ?? 1));
  return Object.keys(Array.isArray(a) ? { ...a, ...b } : a)
    .filter((key) => !WORDS.includes(key))
    .map((key) => gap(a[key], b[key], `${place}/${key}`, scaleOf(key)))
    .reduce((worst, next) => (next[0] > worst[0] ? next : worst), [0, place]);
}

function run(command: string, line: string): unknown {
  const words = `${line} --seed 1 --format json`.split(/ +/);
  const { status, stdout, error } = spawnSync(command, words, { encoding: "utf8", maxBuffer: 1e8 });
  if (error) throw error;
  return status === 0 ? JSON.parse(stdout) : { status };
}

const [before, after] = process.argv.slice(2);
if (!before || !after) throw new Error("give the paths of two builds of the command");
const crossed = (...lists: string[][]): string[] =>
  lists.reduce((lines, list) => lines.flatMap((line) => list.map((flags) => `${line} ${flags}`)));
const lines = [...crossed(STUDIES, LOSSES, METHODS, OPTIONS), ...crossed(FURTHER, LOSSES, METHODS)];
let worst = 0;
for (const line of lines) {
  const [size, place] = gap(run(before, line), run(after, line), "");
  if (size > TOLERANCE) console.log(`${size.toExponential(1)} at ${place}: ${line}`);
  worst = Math.max(worst, size);
}
console.log(`The largest difference in ${lines.length} runs is ${worst.toExponential(1)}.`);
process.exitCode = worst > TOLERANCE ? 1 : 0;
