/** The result on show, and what is known of how it came about. */

import { computed, signal } from "@preact/signals";
import type { Inputs, Presentation, Report } from "../../pkg/fedquant.js";
import { creditFor } from "../analysis/example.ts";
import { questionIn } from "../analysis/form.ts";
import { type LocalSite, USUAL_RULES } from "../analysis/local-site.ts";
import { asCodes, asList } from "../parts/format.ts";
import type { OnDemand } from "../workers/machine.ts";

/** The command line's arguments for these sites' files and how they were read. */
function inputsOf(sites: LocalSite[], central: LocalSite | null): Inputs {
  const flags = sites.flatMap((site) => {
    const {
      decimal,
      encoding,
      sheet,
      missing,
      not_missing,
      at_limit,
      unlabelled,
      skip,
      not_personal,
      share,
    } = site.options.value;
    const { min_rows, rows_per_parameter } = site.rules.value;
    const given = {
      decimal,
      encoding,
      sheet,
      missing: asCodes(missing, ","),
      "not-missing": asCodes(not_missing, ","),
      "at-limit": asList(at_limit, ","),
      unlabelled: asList(unlabelled, ","),
      skip: asList(skip, ","),
      "not-personal": asList(not_personal, ","),
      split: share?.by === "random" && share.parts,
      "split-by": share?.by === "column" && share.column,
      "min-rows": min_rows !== USUAL_RULES.min_rows && min_rows,
      "rows-per-parameter": rows_per_parameter !== USUAL_RULES.rows_per_parameter && rows_per_parameter,
    };
    return Object.entries(given).flatMap(([flag, value]) => (value ? [`--${flag}=${value}`] : []));
  });
  const fileName = (site: LocalSite): string => site.file.value?.name ?? `${site.name.value}.csv`;
  const files = sites.filter((site) => site !== central).map(fileName);
  const isSplit = sites.some((site) => site.options.value.share);
  return {
    flags: [...new Set(flags)],
    central: central && fileName(central),
    sites: isSplit ? [...new Set(files)] : files,
  };
}

export class ShownResult {
  readonly json = signal<string | null>(null);
  readonly report = computed<Report | null>(() => JSON.parse(this.json.value ?? "null"));
  /** Goes up with each new result, but not with a change of its presentation. */
  readonly serial = signal(0);
  /** How many different analyses have been run. Choosing among them is selection too. */
  readonly analysesTried = signal(0);
  inputs = inputsOf([], null);
  credit: string | null = null;
  /** Whether it is in a file, as it now is. */
  isSaved = false;
  #tried = new Set<string>();

  constructor(readonly central: OnDemand) {}

  /** `sites` are given when all of the study's sites are in this tab. */
  show(json: string, sites: LocalSite[] = [], central: LocalSite | null = null): void {
    this.inputs = inputsOf(sites, central);
    this.credit = creditFor(sites.map((site) => site.file.value));
    this.isSaved = false;
    this.json.value = json;
    this.serial.value++;
    const report = this.report.value;
    const { reference: _, ...question } = questionIn(report?.settings ?? {});
    if (sites.length > 0) this.#tried.add(JSON.stringify([question, report?.sites]));
    this.analysesTried.value = this.#tried.size;
  }

  async open(text: string): Promise<void> {
    this.show(await this.central.call("reopen", text, {}));
    this.isSaved = true;
  }

  async present(presentation: Presentation): Promise<void> {
    const before = this.json.value;
    const after = before && (await this.central.call("reopen", before, presentation));
    if (this.json.value !== before) return;
    this.json.value = after;
    this.isSaved = false;
  }
}
