/** How a run in this tab would be repeated by the command. */

import type { Inputs } from "../../pkg/fedquant.js";
import { asCodes, asList } from "../parts/format.ts";
import { type LocalSite, USUAL_RULES } from "./local-site.ts";

/** The command line's arguments for these sites' files and how they were read. */
export function inputsOf(sites: LocalSite[], central: LocalSite | null): Inputs {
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
      repeats,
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
      repeats,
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
    central: central ? fileName(central) : undefined,
    sites: isSplit ? [...new Set(files)] : files,
  };
}
