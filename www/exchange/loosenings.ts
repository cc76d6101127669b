import { USUAL_RULES } from "../analysis/local-site.ts";
import type { SavedSettings } from "../analysis/settings-file.ts";
import { count, inWords } from "../parts/format.ts";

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
  const [unfiltered, undone, defined] = [
    beyond(now.settings.where, next.settings.where),
    beyond(now.settings.define, next.settings.define),
    beyond(next.settings.define, now.settings.define),
  ];
  return [
    own.file && own.file !== other.file && `use ${own.file} as the data of site ${other.name}`,
    nextRules.min_rows < rules.min_rows && `report on groups as small as ${count(nextRules.min_rows, "row")}`,
    nextRules.rows_per_parameter < rules.rows_per_parameter &&
      `require only ${nextRules.rows_per_parameter} rows per parameter`,
    admitted && `no longer keep out ${admitted}`,
    listed && `list the values of ${listed}`,
    impersonal && `stop protecting ${impersonal} as a column that identifies people`,
    unfiltered && `no longer require ${unfiltered}`,
    undone && `no longer define ${undone}`,
    // A definition of the site's own may change which rows are one cluster.
    cluster && defined && `define ${defined}`,
    cluster &&
      cluster !== next.settings.cluster &&
      `no longer treat rows with the same ${cluster} as one cluster`,
  ].filter((change): change is string => Boolean(change));
}
