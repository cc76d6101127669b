/** One file as several sites. Each of them reads the file, and keeps only its share of the rows. */

import { batch } from "@preact/signals";
import type { Diagnostic, ReadOptions, Report, Share } from "../../pkg/fedquant.js";
import { count } from "../parts/format.ts";
import { Failure } from "../workers/bridge.ts";
import { LocalSite, nameKey, nameOfFile } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

/** What only a worker with the whole file can tell. */
interface Survey {
  /** The values of the splitting column that have enough rows for a site. */
  levels: string[];
  /** The number of rows that have none of those values. */
  leftOver: number;
  rowsAboveFooter: number | undefined;
}

const surveys = new WeakMap<File, Map<string, Survey>>();

/** The sites that share this site's file, itself among them. */
export function partsOf(workspace: Workspace, site: LocalSite): LocalSite[] {
  const source = (own: LocalSite): File | string =>
    own.file.value ?? `${own.awaitedFile.value} ${own.awaitedBytes}`;
  const isPart = (own: LocalSite): boolean =>
    Boolean(own.options.value.share) && source(own) === source(site);
  return isPart(site) ? workspace.sites.value.filter(isPart) : [site];
}

/** Reads the whole file as `site` would. With a `cluster`, it refuses a split that leaves one at several sites. */
async function survey(
  workspace: Workspace,
  site: LocalSite,
  file: File,
  column?: string,
  cluster?: string,
): Promise<Survey> {
  const { share: _, rows_above_footer: _rows, ...options } = site.options.value;
  const min_rows = Math.min(...partsOf(workspace, site).map(({ rules }) => rules.value.min_rows));
  const [key, known] = [JSON.stringify([options, min_rows, column, cluster]), surveys.get(file) ?? new Map()];
  if (known.has(key)) return known.get(key);
  const whole = new LocalSite(nameOfFile(file));
  whole.rules.value = { ...site.rules.value, min_rows };
  whole.load(file, options);
  workspace.wholeFileReader = whole;
  try {
    const machine = await whole.ready();
    const [levels, leftOver] =
      column === undefined ? [[], 0] : await machine.call("levelsToSplitBy", column, cluster);
    const found = { levels, leftOver, rowsAboveFooter: await machine.call("rowsAboveFooter") };
    surveys.set(file, known.set(key, found));
    return found;
  } finally {
    whole.stop();
  }
}

function warning(code: string, message: string, details: Partial<Diagnostic> = {}): Diagnostic {
  return {
    code,
    severity: "warning",
    site: null,
    column: null,
    fit: null,
    figures: {},
    fixes: [],
    message,
    ...details,
  };
}

function leftOverWarning(file: File, column: string, rows: number): Diagnostic {
  return warning(
    "rows_lost_in_split",
    `The split of ${file.name} into sites leaves out ${count(rows, "row")}, in which ${column} is missing or has a value that is too rare to make a site.`,
    { column, figures: { rows } },
  );
}

/** Replaces a site by one for each value of a column, or by so many at random. They keep its options and rules. */
export function split(workspace: Workspace, site: LocalSite, by: string | number): Promise<void> {
  return workspace.attempt("Splitting the file", async () => {
    const [file, column] = [site.file.value, typeof by === "string" ? by : undefined];
    if (!file) return;
    // A large file does not fit in memory twice.
    site.stop();
    const { levels, leftOver, rowsAboveFooter } = await survey(workspace, site, file, column);
    const seed = await workspace.seed();
    const shares: [string, Share][] =
      typeof by === "string"
        ? levels.map((level) => [level, { by: "column", column: by, level }])
        : Array.from({ length: by }, (_, part) => [
            `part ${part + 1}`,
            { by: "random", part, parts: by, seed },
          ]);
    batch(() => {
      workspace.remove(site);
      for (const [name, share] of shares) {
        const part = workspace.addSite(name);
        if (part) part.rules.value = site.rules.value;
        part?.load(file, { ...site.options.value, share, rows_above_footer: rowsAboveFooter });
      }
    });
    if (column && leftOver > 0) throw new Failure(leftOverWarning(file, column, leftOver));
  });
}

interface Split extends Survey {
  file: File;
  share: Share;
  parts: LocalSite[];
}

/** Each file that is split, as it now is. Refuses a split that would part the rows of a cluster. */
async function splitsOf(workspace: Workspace): Promise<Split[]> {
  const cluster = workspace.form.value.cluster || undefined;
  const splits: Split[] = [];
  for (const site of workspace.sites.value) {
    const [file, { share }, parts] = [site.file.value, site.options.value, partsOf(workspace, site)];
    if (!file || !share || parts[0] !== site) continue;
    if (cluster && share.by === "random") {
      throw new Failure(
        `${file.name} is split at random, which would put the rows of one cluster at different sites. Add the file again, and split it by a column or leave it whole.`,
      );
    }
    const column = share.by === "column" ? share.column : undefined;
    splits.push({ file, share, parts, ...(await survey(workspace, site, file, column, cluster)) });
  }
  return splits;
}

/** Fits each split to the present seed and file. */
export async function settleSplits(workspace: Workspace): Promise<void> {
  const seed = await workspace.seed();
  for (const { parts, rowsAboveFooter } of await splitsOf(workspace)) {
    for (const part of parts) {
      const { share, rows_above_footer } = part.options.value;
      const changes: ReadOptions = {};
      if (rows_above_footer !== rowsAboveFooter) changes.rows_above_footer = rowsAboveFooter;
      if (share?.by === "random" && share.seed !== seed) changes.share = { ...share, seed };
      if (Object.keys(changes).length > 0) part.changeOptions(changes);
    }
  }
}

function lostRowWarnings({ file, share, parts, levels, leftOver }: Split): Diagnostic[] {
  const isTaken = (level: string): boolean =>
    parts.some(
      ({ options: { value } }) =>
        value.share?.by === "column" && nameKey(value.share.level) === nameKey(level),
    );
  const untaken =
    share.by === "random" ? share.parts - parts.length : levels.filter((level) => !isTaken(level)).length;
  const warnings: Diagnostic[] = [];
  if (share.by === "column" && leftOver > 0) warnings.push(leftOverWarning(file, share.column, leftOver));
  if (untaken > 0)
    warnings.push(
      warning(
        "rows_lost_in_split",
        `There is no site for ${count(untaken, "part")} of ${file.name}, so those rows are left out. To use them, remove the file's sites, add the file and split it again.`,
        { figures: { parts: untaken } },
      ),
    );
  return warnings;
}

/** No site knows of the rows that reach no site. They are told in the result itself, so that its saved forms tell too. */
export async function withLostRows(workspace: Workspace, result: string): Promise<string> {
  const warnings = (await splitsOf(workspace)).flatMap(lostRowWarnings);
  if (warnings.length === 0) return result;
  const report: Report = JSON.parse(result);
  report.diagnostics = [...warnings, ...(report.diagnostics ?? [])];
  report.warnings.unshift(...warnings.map(({ message }) => message));
  return workspace.central.call("reopen", JSON.stringify(report), {});
}
