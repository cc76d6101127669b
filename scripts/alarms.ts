/** Prints what the checks for misread files say of each table in a folder, and how many tables each speaks of. */

import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Description } from "../pkg/fedquant.js";

/** The codes by which each check speaks. */
const CHECKS: Record<string, string[]> = {
  "code for missing": ["missing_codes"],
  "NA as a level": ["level_read_as_missing"],
  duplicates: ["many_duplicate_rows"],
  "second header": ["rows_of_labels"],
  footer: ["footer_skipped", "totals_row"],
  "thousands mark": ["doubtful_thousands_mark"],
  "ticked answers": ["commas_read_as_decimals", "commas_read_as_answers"],
  "detection limit": ["detection_limit"],
  "codes as a quantity": ["codes_read_as_numbers"],
  "masked ages": ["masked_ages"],
  "merged cases": ["merged_cases"],
  "stacked imputations": ["stacked_imputations"],
  "other codes": ["codes_differ"],
  "other levels": ["levels_differ"],
  "units by row": ["units_by_row"],
  "response again": ["copy_of_response", "cut_from_response", "exact_copy_of_response"],
  "sorted identifier": ["sorted_identifier"],
  "other units": ["other_units"],
  "central is pooled": ["central_rows_pooled"],
};

const [command = "", folder = ""] = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), "alarms"));

function run(...words: string[]): { out: string; remarks: string[]; passed: boolean } {
  const { stdout, stderr, status } = spawnSync(command, words, { encoding: "utf8", maxBuffer: 1 << 28 });
  return { out: stdout, remarks: stderr.split("\n"), passed: status === 0 };
}

/** The command ends each remark with its code and those of its causes, in square brackets. */
function codesIn(remark: string): string[] {
  return /\[([a-z0-9_, ]+)\]$/.exec(remark)?.[1]?.split(", ") ?? [];
}

/** Deals the rows to three files at random, in their order. */
function deal(path: string): string[] {
  const [header, ...rows] = readFileSync(path, "utf8").match(/(?:"[^"]*"|[^"\n])+/g) ?? [];
  const part = (row: number): number => Math.floor(Math.abs(Math.sin(row + 1)) * 1e6) % 3;
  return ["a", "b", "c"].map((name, own) => {
    const file = join(scratch, `${name}.csv`);
    writeFileSync(file, [header, ...rows.filter((_, row) => part(row) === own)].join("\n"));
    return file;
  });
}

const tables = readdirSync(folder);
const found = new Map(Object.keys(CHECKS).map((check) => [check, new Set<string>()]));
let analysed = 0;
for (const table of tables) {
  const described = run("site", "describe", join(folder, table));
  const columns = described.passed ? (JSON.parse(described.out) as Description).columns : [];
  const response = columns.findLast(
    ({ kind, levels, constant, missing }) => kind === "number" && !levels && !constant && !missing,
  );
  const study =
    response &&
    run("analyze", "--response", response.name, "--seed", "1", "--central", ...deal(join(folder, table)));
  analysed += Number(study?.passed ?? false);
  const ofStudy = Object.keys(CHECKS).slice(-7);
  for (const [check, codes] of Object.entries(CHECKS)) {
    const remarks = ofStudy.includes(check) ? (study?.remarks ?? []) : described.remarks;
    const said = remarks.filter((remark) => codesIn(remark).some((code) => codes.includes(code)));
    for (const remark of said) console.log(`${check}\t${table}\t${response?.name}\t${remark.slice(0, 150)}`);
    if (said.length > 0) found.get(check)?.add(table);
  }
}
rmSync(scratch, { recursive: true });
console.log(`\n${tables.length} tables were described, and ${analysed} analysed.`);
for (const [check, own] of found) console.log(`${own.size}\t${check}`);
console.log(`${new Set([...found.values()].flatMap((own) => [...own])).size}\tany`);
