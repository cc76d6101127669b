/** A result that was saved earlier, and how it relates to a study's messages. Those always have the last word. */

import type { Interval, PlanOutline, Report, Settings } from "../../pkg/fedquant.js";
import { questionIn } from "../analysis/form.ts";

export interface SavedResult {
  name: string;
  text: string;
  report: Report;
}

/** In standard errors. The command and the page round differently. */
const ROUNDING = 1e-6;

/** A result that does not give its rounds had three. */
export function roundsOf({ settings }: Report): number {
  return settings.rounds ?? 3;
}

/** A result does not name its study, but it has the plan's sites and settings. */
export function couldComeFrom({ sites, settings }: Report, plan: PlanOutline): boolean {
  const question = ({ rounds: _, ...own }: Settings): string => JSON.stringify(questionIn(own));
  return (
    question(settings) === question(plan.settings) &&
    plan.sites.every((planned) => sites.some(({ name }) => name === planned)) &&
    sites.every(({ name, dropped_out }) => dropped_out || plan.sites.includes(name))
  );
}

/** The one with the most rounds, and then with the most rows. */
export function fullest(results: SavedResult[]): SavedResult | undefined {
  const rows = ({ sites }: Report): number => sites.reduce((sum, site) => sum + site.rows_used, 0);
  return results.toSorted(
    (a, b) =>
      roundsOf(b.report) - roundsOf(a.report) ||
      rows(b.report) - rows(a.report) ||
      a.text.localeCompare(b.text),
  )[0];
}

/** Whether the two differ at most in how they are presented. */
export function haveSameEstimates(one: Report, other: Report): boolean {
  const intervals = ({ fits }: Report): Interval[] =>
    fits.flatMap(({ coefficients }) => coefficients.map(({ selective }) => selective));
  const [these, those] = [intervals(one), intervals(other)];
  const isSame = ({ estimate, std_error }: Interval, index: number): boolean =>
    Math.abs(estimate - (those[index]?.estimate ?? Number.NaN)) <= ROUNDING * std_error;
  return roundsOf(one) === roundsOf(other) && these.length === those.length && these.every(isSame);
}
