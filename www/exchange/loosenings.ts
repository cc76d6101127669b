import { USUAL_RULES } from "../analysis/local-site.ts";
import type { SavedSettings } from "../analysis/settings-file.ts";
import { inWords } from "../parts/format.ts";

function beyond(these: string[] = [], those: string[] = []): string {
  return inWords(
    these.filter((name) => !those.includes(name)),
    Infinity,
  );
}

/** The ways in which a site would tell more, or be another site, under the `next` settings. Each follows "would". */
export function loosenings(now: SavedSettings, next: SavedSettings): string[] {
  const [[own], [other]] = [now.sites, next.sites];
  if (!own || !other) return [];
  const [rules, nextRules] = [
    { ...USUAL_RULES, ...own.rules },
    { ...USUAL_RULES, ...other.rules },
  ];
  const [admitted, listed, impersonal] = [
    beyond(own.options.exclude, other.options.exclude),
    beyond(next.settings.categorical, now.settings.categorical),
    beyond(other.options.not_personal, own.options.not_personal),
  ];
  const { cluster } = now.settings;
  return [
    own.file && own.file !== other.file && `take ${own.file} for the file of site ${other.name}`,
    nextRules.min_rows < rules.min_rows && `report on groups of as few rows as ${nextRules.min_rows}`,
    nextRules.rows_per_parameter < rules.rows_per_parameter &&
      `ask only ${nextRules.rows_per_parameter} rows per parameter`,
    admitted && `no longer keep out ${admitted}`,
    listed && `list the values of ${listed}`,
    impersonal && `treat ${impersonal} as not standing for people`,
    cluster && cluster !== next.settings.cluster && `no longer count the clusters of ${cluster}`,
  ].filter((change): change is string => Boolean(change));
}
