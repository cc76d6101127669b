/** A diagnostic's fixes, each as something that one click does. */

import type { Diagnostic, Fix, ReadOptions, Skip } from "../../pkg/fedquant.js";
import type { CohortEditor } from "../cohort/editor.ts";
import type { OfferedFix } from "../parts/controls.tsx";
import { inWords } from "../parts/format.ts";
import { codesOf, diagnosticOf, type Remark, sitesOf } from "../parts/remarks.ts";
import { type LocalSite, nameKey } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

/** A fix without values needs the user's own knowledge. */
/** Jittering is a switch, and needs no value. */
function fixesWithValues(remark: Remark): Fix[] {
  return (
    diagnosticOf(remark)?.fixes.filter(({ setting, values }) => values.length > 0 || setting === "jitter") ??
    []
  );
}

/** The label of a fix to the reading of a file, and the options that make it. */
function onReading({ setting, values }: Fix, options: ReadOptions): [string, ReadOptions] | undefined {
  const added = <T>(before: T[] = [], more: T[]): T[] => [...new Set([...before, ...more])];
  const codes = values.map((value) => value.slice(value.lastIndexOf("=") + 1)).join(", ");
  const column = values[0]?.replace(/=[^=]*$/, "");
  const bySetting: Record<string, [string, ReadOptions]> = {
    missing: [`Read ${codes} in ${column} as missing`, { missing: added(options.missing, values) }],
    not_missing: [
      `Keep ${codes} in ${column} as a level`,
      { not_missing: added(options.not_missing, values) },
    ],
    at_limit: [`Read each limit in ${values} as its number`, { at_limit: added(options.at_limit, values) }],
    skip: [
      `Skip the ${values[0] === "hidden" ? "hidden" : "duplicate"} rows`,
      { skip: added(options.skip, values as Skip[]) },
    ],
    repeats:
      values[0] === "keep"
        ? ["Read the repeats", { repeats: "keep" }]
        : ["Skip the repeats", { repeats: "skip" }],
    decimal: ["Read commas as decimal marks", { decimal: "comma" }],
  };
  return bySetting[setting];
}

/** A column's fault is fixed at every site that has it. A fault of the rows is fixed only where it is named. */
function hasFault(site: LocalSite, shown: Diagnostic, fix: Fix): boolean {
  const named = sitesOf(shown);
  const isMeant = named.length === 0 || named.includes(site.name.value);
  return site
    .diagnostics()
    .filter((own) => codesOf(shown).includes(own.code) && (own.column !== null || isMeant))
    .some((own) => own.fixes.some(({ flag }) => flag === fix.flag));
}

/** Fixes for those of the `sites` that have the fault. `reread` is told of each after its change. */
export function readingFixes(
  remark: Remark,
  sites: LocalSite[],
  reread: (site: LocalSite) => void,
): OfferedFix[] {
  const shown = diagnosticOf(remark);
  return fixesWithValues(remark).flatMap((fix) => {
    const [label] = onReading(fix, {}) ?? [];
    const faulty = sites.filter((site) => shown && hasFault(site, shown, fix));
    const apply = (): void => {
      for (const site of faulty) {
        site.changeOptions(onReading(fix, site.options.value)?.[1] ?? {});
        reread(site);
      }
    };
    return label && faulty.length > 0 ? [{ label, apply }] : [];
  });
}

/** Those that change the definitions or the criteria. */
export function cohortFixes(remark: Remark, editor: CohortEditor): OfferedFix[] {
  const { code, figures } = diagnosticOf(remark) ?? {};
  if (code === "definition_for_unknown_site")
    return [
      {
        label: "Remove the definition",
        apply: async () => editor.remove("define", figures?.definition as string),
      },
    ];
  return fixesWithValues(remark).flatMap(({ setting, values: [text = ""] }) => {
    if (setting === "define") return { label: `Define ${text}`, apply: () => editor.define(text) };
    return setting === "where"
      ? { label: `Use only the rows where ${text}`, apply: () => editor.require(text) }
      : [];
  });
}

function onQuestion({ setting, values }: Fix, workspace: Workspace): OfferedFix | undefined {
  const [form, keys] = [workspace.form.value, values.map(nameKey)];
  const named = workspace.columns.value.filter((name) => keys.includes(nameKey(name)));
  const [column] = named;
  const offered = named.filter((name) => ![form.response, ...form.exclude].includes(name));
  if (setting === "exclude" && offered.length > 0)
    return { label: `Leave out ${inWords(offered, 3)}`, apply: () => workspace.setUse(offered, "leave") };
  if (setting === "categorical" && column && !form.categorical.includes(column))
    return {
      label: `Make ${column} a category`,
      apply: () => workspace.change({ categorical: [...form.categorical, column] }),
    };
  const labelled = workspace.sites.value.filter((site) =>
    /\.(dta|z?sav|sas7bdat|xpt|parquet)(\.gz)?$/i.test(site.file.value?.name ?? ""),
  );
  if (setting === "unlabelled" && column && labelled.length > 0) {
    const apply = (): void => {
      for (const site of labelled) {
        site.changeOptions({ unlabelled: [...(site.options.value.unlabelled ?? []), column] });
        workspace.describe(site);
      }
    };
    return { label: `Read ${column} by its numbers`, apply };
  }
  if (setting === "cluster" && column && !form.cluster)
    return { label: `Make ${column} the clusters`, apply: () => workspace.assign("cluster", column) };
  if (setting === "weights" && column && !form.weights)
    return { label: `Weight the rows by ${column}`, apply: () => workspace.assign("weights", column) };
  if (setting === "slopes" && form.slopes === "shared")
    return { label: "Let the slopes differ", apply: () => workspace.change({ slopes: "random" }) };
  if (setting === "adjust" && form.adjust === "outcome" && form.method === "robust")
    return { label: "Look for confounders too", apply: () => workspace.change({ adjust: "double" }) };
  if (setting === "include" && column && !form.include.includes(column))
    return { label: `Use ${column} all the same`, apply: () => workspace.setUse([column], "offer") };
  if (setting === "jitter" && !form.jitter)
    return { label: "Jitter the outcome", apply: () => workspace.change({ jitter: true }) };
  const imputes = Number(values[0]) > 0;
  if (setting === "impute" && values[0] && form.impute !== values[0])
    return {
      label: imputes ? "Impute the gaps" : "Use complete rows",
      apply: () => workspace.change({ impute: values[0] ?? "" }),
    };
  const sites = workspace.descriptions.value.map(({ site }) => site).filter((site) => values.includes(site));
  if (setting === "without" && sites.length > 0)
    return { label: `Remove ${inWords(sites, 3)}`, apply: () => workspace.removeNamed(sites) };
  return undefined;
}

/** Those that change how this tab's files are read, or the question. */
export function fixesOf(remark: Remark, workspace: Workspace): OfferedFix[] {
  const fixes = [
    ...readingFixes(remark, workspace.sites.value, (site) => workspace.describe(site)),
    ...fixesWithValues(remark).flatMap((fix) => onQuestion(fix, workspace) ?? []),
    ...cohortFixes(remark, workspace.editor),
  ];
  return fixes.map(({ label, apply }) => ({
    label,
    apply: () => {
      workspace.error.value = "";
      return apply();
    },
  }));
}

/** A result can be fixed only if its study ran in this tab. It then runs again. */
export function fixesAndRuns(remark: Remark, workspace: Workspace): OfferedFix[] {
  const canRun = workspace.result.inputs.sites.length > 0 && !workspace.shownBusy.value;
  return (canRun ? fixesOf(remark, workspace) : []).map(({ label, apply }) => ({
    label: `${label}, and run again`,
    apply: async () => {
      await apply();
      workspace.run();
    },
  }));
}
