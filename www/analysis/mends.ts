/** The advice in a warning, as something that one click does. */

import type { ReadOptions, Skip } from "../../pkg/fedquant.js";
import type { Mend } from "../parts/controls.tsx";
import { FLAG, fromList, inWords } from "../parts/format.ts";
import { type LocalSite, nameKey } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

interface Advice {
  /** As it stands in the text. */
  mark: string;
  flag: string;
  value: string;
}

function adviceIn(text: string): Advice[] {
  const unquoted = (value: string): string => value.replace(/'([^']*)'|"([^"]*)"/g, "$1$2");
  return [...text.matchAll(FLAG)].flatMap(([mark, flag, value]) =>
    flag && value ? [{ mark, flag, value: unquoted(value) }] : [],
  );
}

/** The label of the advice on reading a file, and the options that follow it. */
function onReading({ flag, value }: Advice, options: ReadOptions): [string, ReadOptions] | undefined {
  const entries = fromList(value);
  const added = <T>(before: T[] = [], more: T[]): T[] => [...new Set([...before, ...more])];
  const codes = entries.map((entry) => entry.slice(entry.lastIndexOf("=") + 1)).join(", ");
  const column = entries[0]?.replace(/=[^=]*$/, "");
  const ways: Record<string, [string, ReadOptions]> = {
    missing: [`Read ${codes} in ${column} as missing`, { missing: added(options.missing, entries) }],
    "not-missing": [
      `Keep ${codes} in ${column} as a level`,
      { not_missing: added(options.not_missing, entries) },
    ],
    "at-limit": [
      `Read each limit in ${entries} as its number`,
      { at_limit: added(options.at_limit, entries) },
    ],
    skip: [
      `Skip the ${value === "hidden" ? "hidden" : "duplicate"} rows`,
      { skip: added(options.skip, [value as Skip]) },
    ],
    decimal: ["Read commas as decimal marks", { decimal: "comma" }],
  };
  return Object.hasOwn(ways, flag) ? ways[flag] : undefined;
}

/** Mends for those of the `sites` that gave the advice themselves. `reread` is told of each after its change. */
export function readingMends(text: string, sites: LocalSite[], reread: (site: LocalSite) => void): Mend[] {
  return adviceIn(text).flatMap((advice) => {
    const [label] = onReading(advice, {}) ?? [];
    const isSource = (remark: string): boolean => remark.includes(advice.mark) && text.endsWith(remark);
    const giving = sites.filter((site) => site.remarks().some(isSource));
    const apply = (): void => {
      for (const site of giving) {
        site.changeOptions(onReading(advice, site.options.value)?.[1] ?? {});
        reread(site);
      }
    };
    return label && giving.length > 0 ? [{ label, apply }] : [];
  });
}

function onQuestion({ flag, value }: Advice, workspace: Workspace): Mend | undefined {
  const form = workspace.form.value;
  const named = flag === "cluster" ? value : (fromList(value)[0] ?? "");
  const column = workspace.columns.value.find((name) => nameKey(name) === nameKey(named));
  const central = workspace.centralSite.value;
  const listed = workspace.columns.value.filter(
    (name) =>
      fromList(value).map(nameKey).includes(nameKey(name)) &&
      ![form.response, ...form.exclude].includes(name),
  );
  if (flag === "exclude" && listed.length > 0)
    return { label: `Leave out ${inWords(listed, 3)}`, apply: () => workspace.setUse(listed, "leave") };
  if (flag === "categorical" && column && !form.categorical.includes(column))
    return {
      label: `Make ${column} a category`,
      apply: () => workspace.change({ categorical: [...form.categorical, column] }),
    };
  const labelled = workspace.sites.value.filter((site) =>
    /\.(dta|z?sav)(\.gz)?$/i.test(site.file.value?.name ?? ""),
  );
  if (flag === "unlabelled" && column && labelled.length > 0) {
    const apply = (): void => {
      for (const site of labelled) {
        site.changeOptions({ unlabelled: [...(site.options.value.unlabelled ?? []), column] });
        workspace.describe(site);
      }
    };
    return { label: `Read ${column} by its numbers`, apply };
  }
  if (flag === "cluster" && column && !form.cluster)
    return { label: `Make ${column} the clusters`, apply: () => workspace.assign("cluster", column) };
  if (flag === "slopes" && form.slopes === "shared")
    return { label: "Let the slopes differ", apply: () => workspace.change({ slopes: "random" }) };
  if (flag === "adjust" && form.adjust === "outcome" && form.method === "robust")
    return { label: "Look for confounders too", apply: () => workspace.change({ adjust: "double" }) };
  if (flag === "without" && central?.name.value === named)
    return { label: `Remove ${named}`, apply: () => workspace.remove(central) };
  return undefined;
}

/** Those that change how this tab's files are read, or the question. */
export function mendsOf(text: string, workspace: Workspace): Mend[] {
  const mends = [
    ...readingMends(text, workspace.sites.value, (site) => workspace.describe(site)),
    ...adviceIn(text).flatMap((advice) => onQuestion(advice, workspace) ?? []),
  ];
  return mends.map(({ label, apply }) => ({
    label,
    apply: () => {
      workspace.error.value = "";
      apply();
    },
  }));
}

/** A result can be mended only if its study ran in this tab. It then runs again. */
export function mendsAndRuns(text: string, workspace: Workspace): Mend[] {
  const mends =
    workspace.result.inputs.sites.length > 0 && !workspace.shownBusy.value ? mendsOf(text, workspace) : [];
  return mends.map(({ label, apply }) => ({
    label: `${label}, and run again`,
    apply: () => {
      apply();
      workspace.run();
    },
  }));
}
