/** Settings as a small file, which holds no row. docs/interfaces.md gives its layout. */

import type { ReadOptions, Rules, Settings } from "../../pkg/fedquant.js";
import { cohortIn } from "../cohort/editor.ts";
import { Failure } from "../workers/bridge.ts";
import type { OnDemand } from "../workers/machine.ts";
import { type LocalSite, USUAL_RULES } from "./local-site.ts";

/** Format 2 adds the exposures, what they are adjusted for, and a holdout of 0. Format 3 adds `bytes`, and 4 the cohort, `impute`, Table 1, the centiles and jittering. */
const FORMATS: unknown[] = [1, 2, 3, 4];

export interface SavedSite {
  name: string;
  /** The data file's name. */
  file: string;
  /** Its size, if another site has another file of the same name. */
  bytes?: number | undefined;
  options: ReadOptions;
  rules: Rules;
}

export interface SavedSettings {
  /** An analyst's, or those of one site in an exchange. */
  kind: "settings" | "site settings";
  settings: Settings;
  central: string | null;
  sites: SavedSite[];
}

export function savedSite(site: LocalSite): SavedSite {
  const { names_elsewhere: _, ...options } = site.options.value;
  return {
    name: site.name.value,
    file: site.file.value?.name ?? site.awaitedFile.value,
    options,
    rules: site.rules.value,
  };
}

export function savedSites(sites: LocalSite[]): SavedSite[] {
  const all = sites.map((site) => ({
    ...savedSite(site),
    bytes: site.file.value?.size ?? site.awaitedBytes,
  }));
  return all.map(({ name, file, bytes, ...rest }) => {
    const hasNamesake = all.some((other) => other.file === file && other.bytes !== bytes);
    return { name, file, ...(hasNamesake && { bytes }), ...rest };
  });
}

/** The site keeps its file, if it has one. */
export function restoreSite(site: LocalSite, { name, file, bytes, options, rules }: SavedSite): void {
  site.name.value = name;
  site.rules.value = { ...USUAL_RULES, ...rules };
  site.mistypedRules.value = {};
  site.options.value = options;
  if (site.file.value) site.load(site.file.value);
  else [site.awaitedFile.value, site.awaitedBytes] = [file, bytes];
}

export function settingsText(saved: SavedSettings): string {
  const { exposure, adjust, holdout, define, where, dictionary, candidates, impute } = saved.settings;
  const { characteristics, centiles, jitter } = saved.settings;
  const hasSizes = saved.sites.some(({ bytes }) => bytes !== undefined);
  const needs = [
    true,
    exposure || adjust || holdout === 0,
    hasSizes,
    define ||
      where ||
      dictionary ||
      candidates ||
      impute !== undefined ||
      characteristics ||
      centiles ||
      jitter,
  ];
  const format = needs.findLastIndex(Boolean) + 1;
  return `${JSON.stringify({ format, ...saved }, null, 2)}\n`;
}

/** The method, in `checker`, judges every field before any is used. */
export async function readSettings(
  text: string,
  kind: SavedSettings["kind"],
  checker: OnDemand,
): Promise<SavedSettings> {
  let saved: SavedSettings & { format: unknown };
  try {
    saved = JSON.parse(text);
  } catch {
    throw new Failure(
      "this settings file is cut short or damaged. Use another copy, or enter the settings again",
    );
  }
  if (!FORMATS.includes(saved.format))
    throw new Failure(
      `these settings are in format ${saved.format}, which this version cannot read. To open them, update fedquant`,
    );
  if (saved.kind !== kind) {
    throw new Failure(
      kind === "settings"
        ? "these are the settings of one site in an exchange. Open them under Join as a site"
        : "these are an analyst's settings, and not a site's. Open them under Analyse or Coordinate",
    );
  }
  try {
    await checker.call("check", { sent: { settings: saved.settings, central: null }, received: [] });
    await checker.call("cohortInWords", cohortIn(saved.settings));
    for (const { name, file, options, rules } of saved.sites) {
      if (typeof name !== "string" || !name.trim() || typeof file !== "string")
        throw new Failure("these settings cannot be used: one of their sites has no name or no file name");
      await checker.call("checkSiteOptions", options, rules);
    }
  } catch (error) {
    throw error instanceof TypeError
      ? new Failure("these settings cannot be used: they list no sites")
      : error;
  }
  return saved;
}
