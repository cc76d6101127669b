/** Whether the result on show still answers the present settings and files. */

import { effect } from "@preact/signals";
import type { Report, Settings } from "../../pkg/fedquant.js";
import { cohortIn, NO_COHORT } from "../cohort/editor.ts";
import { type Form, formOf, questionIn } from "./form.ts";
import { savedSite } from "./settings-file.ts";
import { Uses } from "./uses.ts";
import type { Workspace } from "./workspace.ts";

/** What the method takes for a field that is left empty. A result spells these out. */
const UNLESS_GIVEN: Settings = {
  min_sites: 1,
  seed: 1,
  penalty: 1,
  pilot_penalty: 1,
  bandwidth: 1,
  holdout: 0.15,
};

/** The same text for values that differ only in their order, or in empty lists. */
function keyOf(value: object): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (Array.isArray(part)) return part.length > 0 ? part.toSorted() : undefined;
    return part && typeof part === "object" ? Object.fromEntries(Object.entries(part).toSorted()) : part;
  });
}

/** Null if a field cannot be read. */
function questionKey(workspace: Workspace, form: Form): string | null {
  const catalogue = workspace.catalogue.value;
  try {
    const settings = new Uses(catalogue.respell(form), catalogue).settings();
    // The order of definitions and criteria matters.
    const cohort = JSON.stringify(cohortIn(settings));
    return keyOf({ ...UNLESS_GIVEN, ...questionIn(settings), ...NO_COHORT, cohort });
  } catch {
    return null;
  }
}

export function sitesKey(workspace: Workspace): string {
  const keys = workspace.sites.value.map((site) => {
    const { name, options, rules } = savedSite(site);
    const [table, isCentral] = [
      site.described.value?.description.fingerprint,
      site === workspace.centralSite.value,
    ];
    return keyOf({ name, options, rules, table, isCentral });
  });
  return keys.join();
}

function asksTheSame(workspace: Workspace, report: Report): boolean {
  const run = workspace.result.shown.value?.run;
  const asked = questionKey(workspace, run?.form ?? formOf(report.settings));
  // A saved result has its plan's settings, where the method may have made choices of its own.
  const plan = run ? undefined : workspace.preview.value.plan;
  const forms = [workspace.form.value, ...(plan ? [formOf(plan.settings)] : [])];
  return forms.some((form) => questionKey(workspace, form) === asked);
}

/** A saved result tells only how many rows each site had. Null while there are no files to compare. */
function hasSameRows(workspace: Workspace, report: Report): boolean | null {
  const sites = workspace.sites.value.filter((site) => !site.tooSmall.value);
  if (sites.length === 0 || sites.some((site) => !site.described.value)) return null;
  const here = sites.map((site) => [
    site.described.value?.description.rows,
    site === workspace.centralSite.value,
  ]);
  // Under criteria, a description rounds its rows up.
  const step = report.settings.where?.length ? (sites[0]?.rules.value.min_rows ?? 1) : 1;
  const there = report.sites
    .filter(({ rows }) => rows > 0)
    .map(({ rows, central }) => [step * Math.ceil(rows / step), central]);
  return keyOf(here) === keyOf(there);
}

/** What differs from that which the result came from, if anything. */
export function changedSinceResult(workspace: Workspace): "settings" | "sites" | null {
  const [shown, report] = [workspace.result.shown.value, workspace.result.report.value];
  if (!shown || !report) return null;
  if (!asksTheSame(workspace, report)) return "settings";
  const isSame = shown.sitesKey ? shown.sitesKey === sitesKey(workspace) : hasSameRows(workspace, report);
  return isSame === false ? "sites" : null;
}

/** The first files that fit a saved result are taken for its own, so that any later change to them is noticed. */
export function recogniseFiles(workspace: Workspace): void {
  effect(() => {
    const [shown, report] = [workspace.result.shown.value, workspace.result.report.value];
    if (shown && report && !shown.sitesKey && hasSameRows(workspace, report))
      workspace.result.amend(shown.json, { sitesKey: sitesKey(workspace) });
  });
}
