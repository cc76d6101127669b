/** What each site made of its file, and how each column will be used. */

import type { JSX } from "preact";
import type { ColumnDescription, Description, Diagnostic, Kind } from "../../pkg/fedquant.js";
import { Matching } from "../cohort/Matching.tsx";
import { Alert, FirstFew, Fold, List, Select, Table, Warning } from "../parts/controls.tsx";
import { count, grouped, inWords } from "../parts/format.ts";
import { fromSite, keyOf } from "../parts/remarks.ts";
import { useFound } from "../parts/search.tsx";
import { fixesOf } from "./fixes.ts";
import { GapsFold } from "./GapsFold.tsx";
import type { Workspace } from "./workspace.ts";

interface Props {
  workspace: Workspace;
}

const KINDS: Record<Kind, string> = {
  number: "number",
  yes_no: "yes or no",
  category: "category",
  row_number: "row number",
  text: "free text",
  date: "date",
  empty: "empty",
  unreadable: "unreadable",
};
const USES = [
  ["offer", "Candidate"],
  ["exposure", "Exposure"],
  ["keep", "Always in"],
  ["leave", "Left out"],
] as const;
const TYPES = [
  [false, "As found"],
  [true, "Category"],
] as const;

export function Named({ name, label }: { name: string; label: string | undefined }): JSX.Element {
  return (
    <>
      {name}
      {label && <small class="label">{label}</small>}
    </>
  );
}

export function Found({ column }: { column: ColumnDescription | undefined }): JSX.Element {
  if (!column) return <span class="bad">absent</span>;
  const levels = column.kind === "category" && !column.constant && count(column.levels.length, "level");
  const missing = column.missing > 0 && `${grouped(column.missing)} missing`;
  const remarks = [column.constant && "constant", levels, missing].filter(Boolean).join(", ");
  return (
    <span class={column.problem ? "bad" : undefined}>
      {KINDS[column.kind]} {remarks && <small>· {remarks}</small>}
    </span>
  );
}

/** What the sites found, each different finding once. */
function FoundAt({ workspace, name }: Props & { name: string }): JSX.Element {
  const [versions, findings] = [
    workspace.catalogue.value.versionsOf(name),
    new Map<string, [ColumnDescription | undefined, string[]]>(),
  ];
  const sites = workspace.descriptions.value.map(({ site }) => site);
  for (const site of sites) {
    const own = versions.find((version) => version.site === site);
    const key = own ? `${own.kind} ${own.constant} ${Boolean(own.problem)}` : "";
    const [before, at = []] = findings.get(key) ?? [];
    const levels = [...new Set([...(before?.levels ?? []), ...(own?.levels ?? [])])];
    findings.set(key, [
      own && { ...own, levels, missing: own.missing + (before?.missing ?? 0) },
      [...at, site],
    ]);
  }
  return (
    <>
      {[...findings].map(([key, [column, at]]) => (
        <div key={key}>
          <Found column={column} /> {findings.size > 1 && <small>at {inWords(at, 3)}</small>}
        </div>
      ))}
    </>
  );
}

function choices(workspace: Workspace, name: string): (JSX.Element | null)[] {
  const form = workspace.form.value;
  const roles = { Outcome: form.response, Clusters: form.cluster, Weights: form.weights };
  const role = Object.entries(roles).find(([, column]) => column === name);
  if (role) return [<strong key="use">{role[0]}</strong>, null];
  const others = form.categorical.filter((other) => other !== name);
  return [
    <Select
      key="use"
      label={`Use of ${name}`}
      value={workspace.useOf(name)}
      options={USES}
      onChange={(use) => workspace.setUse([name], use)}
    />,
    <Select
      key="type"
      label={`Type of ${name}`}
      value={form.categorical.includes(name)}
      options={TYPES}
      onChange={(isCategory) => workspace.change({ categorical: isCategory ? [...others, name] : others })}
    />,
  ];
}

function ColumnsTable({ workspace }: Props): JSX.Element {
  const [search, shown] = useFound(workspace.columns.value, "Find a column to change");
  const row = (name: string): (JSX.Element | null)[] => [
    <Named key="name" name={name} label={workspace.uses.value.labelOf(name)} />,
    ...choices(workspace, name),
    <FoundAt key="found" workspace={workspace} name={name} />,
  ];
  return (
    <fieldset class="stack" disabled={Boolean(workspace.shownBusy.value)}>
      {search}
      <Table
        stacks
        label="The columns and their use"
        headings={["Column", "Use", "Type", "Found"]}
        rows={shown.map(row)}
      />
    </fieldset>
  );
}

export function ColumnsPanel({ workspace }: Props): JSX.Element | null {
  const [columns, { plan, refusal = "" }] = [workspace.columns.value, workspace.preview.value];
  if (columns.length === 0) return null;
  const outline = plan
    ? `${plan.columns.length} of ${columns.length} can enter the model`
    : `${columns.length} found`;
  const [descriptions, { exclude }] = [workspace.descriptions.value, workspace.form.value];
  const isExcluded = (name: string): boolean =>
    exclude.includes(workspace.catalogue.value.versionsOf(name)[0]?.name ?? name);
  const used = ({ columns }: Description): ColumnDescription[] =>
    columns.filter(({ name }) => !isExcluded(name));
  const ownWarnings = descriptions.flatMap((own) =>
    [own, ...used(own)].flatMap(({ warnings }) => warnings.map((warning) => fromSite(own.site, warning))),
  );
  const warning = (own: Diagnostic): JSX.Element => (
    <Warning key={keyOf(own)} text={own} fixes={fixesOf(own, workspace)} />
  );
  return (
    <section class="panel stack" aria-label="Columns">
      {keyOf(refusal) !== keyOf(workspace.error.value) && (
        <Alert message={refusal} fixes={fixesOf(refusal, workspace)} />
      )}
      {workspace.sites.value.flatMap((site) =>
        site.privateWarnings.value
          .filter(({ column }) => column === null || !isExcluded(column))
          .map((own) => warning(fromSite(site.name.value, own, " (this warning is not sent or saved)"))),
      )}
      <fieldset disabled={Boolean(workspace.shownBusy.value)}>
        <Matching editor={workspace.editor} mayOpen={!workspace.result.report.value} />
      </fieldset>
      <Fold
        open={!workspace.result.report.value}
        title={
          <h2>
            Columns <small>{outline}</small>
          </h2>
        }
      >
        {!workspace.form.value.response && (
          <p>Check that each column was read correctly, then choose the outcome.</p>
        )}
        <FirstFew items={plan?.warnings ?? ownWarnings} most={5} more="warnings">
          {(items) => items.map(warning)}
        </FirstFew>
        <GapsFold workspace={workspace} />
        <ColumnsTable workspace={workspace} />
        <FirstFew items={plan?.notes ?? []} most={8} more="notes">
          {(items) => <List items={items} fixes={(note) => fixesOf(note, workspace)} />}
        </FirstFew>
      </Fold>
    </section>
  );
}
