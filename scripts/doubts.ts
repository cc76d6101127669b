/** Measures both kinds of error of the warnings about coverage, with public tables as the populations. */

import { execFileSync } from "node:child_process";

interface Rate {
  rate: number;
}

/** What is used here of a cell of `fedquant simulate`. */
interface Cell {
  doubts: { doubt: string; runs: Rate; marked: Rate }[];
  undoubted: Rate | null;
  columns: { name: string; in_model: number; doubted: number; selective: { coverage: Rate | null } }[];
}

/** A warning is needless where what it marks is covered this often, and is wanted where a column is covered less than this. */
const [COVERED, SHORT] = [0.87, 0.8];

const [command = "", folder = ""] = process.argv.slice(2);
const TABLES = {
  wages: `${folder}/wages.csv --response wage`,
  spending: `${folder}/spending.csv --response med`,
  diamonds: `${folder}/diamonds.csv --response price`,
  schools: `${folder}/schools.csv --response math12`,
  smokers: `${folder}/smokers.csv --response wt82_71`,
  air: "data/air-population.csv --response PM2.5 --exclude No,day,station,PM10,wd",
  ames: "data/ames.csv --response Sale_Price --log-response --numbers-only",
};
const SIZES = { "4 × 1,000": "--sites 4 --site-rows 1000", "16 × 250": "--sites 16 --site-rows 250" };
const ANALYSES = {
  "four rounds": ["--tau 0.5", "--tau 0.9"],
  "three rounds": ["--rounds 3 --tau 0.5", "--rounds 3 --tau 0.9"],
  "random slopes": ["--slopes random --tau 0.5", "--slopes random --tau 0.9"],
  "least squares": ["--loss squared"],
};

function simulate(flags: string): Cell[] {
  const words = `simulate --seed 1 --runs 100 --format json --central-rows 0 --population ${flags}`.split(
    " ",
  );
  return JSON.parse(execFileSync(command, words, { encoding: "utf8" })).cells;
}

const percent = (share: number): string => (100 * share).toFixed(1);
const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

function report(analysis: string, cells: (Cell & { name: string })[]): void {
  const rest = cells.flatMap(({ undoubted }) => undoubted?.rate ?? []);
  console.log(
    `\n${analysis}: ${cells.length} cells; unmarked intervals cover ${percent(sum(rest) / rest.length)}`,
  );
  const given = cells.flatMap(({ name, doubts }) => doubts.map((own) => ({ name, ...own })));
  for (const doubt of new Set(given.map((own) => own.doubt))) {
    const all = given.filter((own) => own.doubt === doubt);
    const runs = sum(all.map((own) => own.runs.rate));
    const covered = sum(all.map((own) => own.runs.rate * own.marked.rate)) / runs;
    const needless = all.filter((own) => own.marked.rate >= COVERED);
    const soundCells = cells.length - all.length + needless.length;
    console.log(
      `  ${doubt}: in ${percent(runs / cells.length)}% of runs; what it marks covers ${percent(covered)};`,
      `needless in ${percent(sum(needless.map((own) => own.runs.rate)) / soundCells)}% of runs`,
    );
    for (const own of needless.filter(({ runs }) => runs.rate >= 0.1))
      console.log(`    needless in ${percent(own.runs.rate)}% of ${own.name}`);
  }
  const usual = cells.flatMap((cell) => cell.columns.map((own) => ({ cell: cell.name, ...own })));
  const short = usual.filter((own) => own.in_model >= 0.5 && (own.selective.coverage?.rate ?? 1) < SHORT);
  const missed = short.filter((own) => own.doubted < 0.5);
  console.log(`  ${short.length} columns fall short, and ${missed.length} of them are mostly unmarked`);
  for (const own of missed)
    console.log(`    ${own.name} covers ${percent(own.selective.coverage?.rate ?? 0)} in ${own.cell}`);
}

for (const [analysis, ways] of Object.entries(ANALYSES)) {
  const cells = Object.entries(TABLES).flatMap(([table, population]) =>
    Object.entries(SIZES).flatMap(([size, sites]) =>
      ways.flatMap((way) =>
        simulate(`${population} ${sites} ${way}`).map((cell) => ({
          ...cell,
          name: `${table}, ${size}, ${way}`,
        })),
      ),
    ),
  );
  report(analysis, cells);
}
