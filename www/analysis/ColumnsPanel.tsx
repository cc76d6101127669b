/** What each site made of its file, and how each column will be used. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ColumnDescription, Description, Kind } from "../../pkg/fedquant.js";
import { Alert, Fold, List, Select, Table, TextField, Warning } from "../parts/controls.tsx";
import { count, withoutFlags } from "../parts/format.ts";
import { nameKey } from "./local-site.ts";
import { mendsOf } from "./mends.ts";
import type { Workspace } from "./workspace.ts";

const MOST_CELLS_SHOWN = 1200;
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
  ["offer", "Sites may select"],
  ["keep", "Always in the model"],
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
  const levels = column.kind === "category" && !column.constant && count(column.levels?.length ?? 0, "level");
  const missing = column.missing > 0 && `${column.missing.toLocaleString("en")} missing`;
  const remarks = [column.constant && "constant", levels, missing].filter(Boolean).join(", ");
  return (
    <span class={column.problem ? "bad" : undefined}>
      {KINDS[column.kind]} {remarks && <small>· {remarks}</small>}
    </span>
  );
}

function choices(workspace: Workspace, name: string): JSX.Element[] {
  const [form, preview] = [workspace.form.value, workspace.preview.value];
  const roles = { Response: form.response, Clusters: form.cluster, Weights: form.weights };
  const role = Object.entries(roles).find(([, column]) => nameKey(column) === nameKey(name));
  if (role) return [<strong key="use">{role[0]}</strong>, <span key="type" />];
  const toggled = (names: string[], isIn: boolean): string[] => [
    ...names.filter((other) => other !== name),
    ...(isIn ? [name] : []),
  ];
  const isDropped =
    typeof preview === "object" && preview?.columns.every((column) => nameKey(column) !== nameKey(name));
  const use = form.keep.includes(name)
    ? "keep"
    : form.exclude.includes(name) || isDropped
      ? "leave"
      : "offer";
  return [
    <Select
      key="use"
      label={`Use of ${name}`}
      value={use}
      options={USES}
      onChange={(use) =>
        workspace.change({
          exclude: toggled(form.exclude, use === "leave"),
          keep: toggled(form.keep, use === "keep"),
          include: toggled(form.include, use === "offer"),
        })
      }
    />,
    <Select
      key="type"
      label={`Type of ${name}`}
      value={form.categorical.includes(name)}
      options={TYPES}
      onChange={(isCategory) => workspace.change({ categorical: toggled(form.categorical, isCategory) })}
    />,
  ];
}

function Reference({ workspace, name }: { workspace: Workspace; name: string }): JSX.Element | null {
  const [levels, { reference }] = [workspace.levelsOf(name), workspace.form.value];
  if (levels.length < 2) return null;
  const others = Object.entries(reference).filter(([column]) => column !== name);
  return (
    <Select
      label={`Reference of ${name}`}
      value={Object.entries(reference).find(([column]) => column === name)?.[1] ?? ""}
      options={[["", "Commonest"], ...levels.map((level) => [level, level] as const)]}
      onChange={(level) =>
        workspace.change({ reference: Object.fromEntries(level ? [...others, [name, level]] : others) })
      }
    />
  );
}

function ColumnsTable({ workspace }: { workspace: Workspace }): JSX.Element {
  const [search, setSearch] = useState("");
  const [descriptions, all] = [workspace.descriptions.value, workspace.columns.value];
  const found = descriptions.map(
    ({ columns }) => new Map(columns.map((column) => [nameKey(column.name), column])),
  );
  const matching = all.filter((name) => nameKey(name).includes(nameKey(search)));
  const shown = matching.slice(0, MOST_CELLS_SHOWN / (descriptions.length + 4));
  const row = (name: string): (string | JSX.Element)[] => [
    <Named
      key="name"
      name={name}
      label={found.map((columns) => columns.get(nameKey(name))?.label).find(Boolean)}
    />,
    ...choices(workspace, name),
    <Reference key="reference" workspace={workspace} name={name} />,
    ...found.map((columns, site) => <Found key={site} column={columns.get(nameKey(name))} />),
  ];
  return (
    <fieldset class="stack" disabled={Boolean(workspace.busy.value)}>
      {all.length > 20 && <TextField live label="Find a column" value={search} onChange={setSearch} />}
      <Table
        label="Columns at each site"
        headings={["Column", "Use", "Type", "Reference", ...descriptions.map(({ site }) => `At ${site}`)]}
        rows={shown.map(row)}
      />
      {shown.length < matching.length && (
        <small>Type part of a name to see the other {count(matching.length - shown.length, "column")}.</small>
      )}
    </fieldset>
  );
}

export function ColumnsPanel({
  workspace,
  open,
}: {
  workspace: Workspace;
  open: boolean;
}): JSX.Element | null {
  const [columns, preview] = [workspace.columns.value, workspace.preview.value];
  if (columns.length === 0) return null;
  const plan = typeof preview === "string" ? null : preview;
  const outline = plan ? `${plan.columns.length} of ${columns.length} on offer` : `${columns.length} found`;
  const [descriptions, { exclude }] = [workspace.descriptions.value, workspace.form.value];
  const used = ({ columns }: Description): ColumnDescription[] =>
    columns.filter(({ name }) => !exclude.includes(name));
  const refusal = typeof preview === "string" ? preview : "";
  const problem = descriptions
    .flatMap(used)
    .find(({ problem }) => problem && withoutFlags(refusal).endsWith(withoutFlags(problem)))?.problem;
  const problemMends = mendsOf(problem ?? refusal, workspace);
  const ownWarnings = descriptions.flatMap((own) =>
    [own, ...used(own)].flatMap(({ warnings = [] }) => warnings.map((text) => `Site ${own.site}: ${text}`)),
  );
  const warning = (text: string): JSX.Element => (
    <Warning key={text} text={text} mends={mendsOf(text, workspace)} />
  );
  return (
    <section class="panel stack" aria-label="Columns">
      <Alert
        message={refusal !== workspace.error.value || (problem && problemMends.length > 0) ? refusal : ""}
        mends={problemMends}
      />
      {workspace.sites.value.flatMap((site) =>
        site.privateWarnings.value
          .filter((text) => !exclude.some((name) => text.includes(` in ${name} `)))
          .map((text) => warning(`Site ${site.name.value}, for its own eyes: ${text}`)),
      )}
      <Fold
        open={open}
        title={
          <h2>
            Columns <small>{outline}</small>
          </h2>
        }
      >
        {!workspace.form.value.response && <p>Check what each site found, then choose a response.</p>}
        {(plan?.warnings ?? ownWarnings).map(warning)}
        <ColumnsTable workspace={workspace} />
        {plan && <List items={plan.notes} mends={(text) => mendsOf(text, workspace)} />}
      </Fold>
    </section>
  );
}
