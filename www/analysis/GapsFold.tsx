/** The missing cells, by column and site, and what the study does about them. */

import type { JSX } from "preact";
import { Fold, SelectField, Table } from "../parts/controls.tsx";
import { count, grouped } from "../parts/format.ts";
import { useFound } from "../parts/search.tsx";
import { Titled } from "./Refinements.tsx";
import type { Workspace } from "./workspace.ts";

const WAYS: [string, string][] = [
  ["", "Impute if many rows would be lost"],
  ["20", "Impute the gaps"],
  ["0", "Use complete rows"],
];

interface Gaps {
  site: string;
  rows: number;
  /** Null if the site lacks the column. */
  missing: number | null;
}

function gapsIn(workspace: Workspace, name: string): Gaps[] {
  const versions = workspace.catalogue.value.versionsOf(name);
  return workspace.descriptions.value.map(({ site, rows }) => ({
    site,
    rows,
    missing: versions.find((own) => own.site === site)?.missing ?? null,
  }));
}

function total(all: Gaps[]): { rows: number; missing: number } {
  const sum = (of: (own: Gaps) => number): number => all.reduce((sum, own) => sum + of(own), 0);
  return { rows: sum(({ rows }) => rows), missing: sum(({ rows, missing }) => missing ?? rows) };
}

function Share({ rows, missing }: Omit<Gaps, "site">): JSX.Element {
  if (missing === null) return <span class="bad">absent</span>;
  const share = (100 * missing) / rows;
  return (
    <span class="gaps">
      <span class="gauge">
        <span style={{ width: `${share}%` }} />
      </span>
      {grouped(missing)} {missing > 0 && <small>({share < 1 ? "under 1" : Math.round(share)}%)</small>}
    </span>
  );
}

function GapsTable({ workspace, names }: { workspace: Workspace; names: string[] }): JSX.Element {
  const [search, shown] = useFound(names, "Find a column with gaps");
  const sites = workspace.descriptions.value.map(({ site }) => site);
  const row = (name: string): (JSX.Element | string)[] => {
    const all = gapsIn(workspace, name);
    const cells = sites.length > 1 ? [{ site: "", ...total(all) }, ...all] : all;
    return [name, ...cells.map(({ site, ...own }) => <Share key={site} {...own} />)];
  };
  return (
    <>
      {search}
      <Table
        label="Missing cells by column and site"
        headings={["Column", ...(sites.length > 1 ? ["All sites"] : []), ...sites]}
        rows={shown.map(row)}
      />
    </>
  );
}

/** What a run would do, in brief and in full. */
function treatment(workspace: Workspace): [string, string] {
  const settings = workspace.preview.value.plan?.settings;
  if (!settings) return ["", "Once you have chosen the outcome, this will say what is done about the gaps."];
  return settings.impute
    ? [
        ". The sites will impute",
        `Each site will impute its own gaps ${settings.impute} times, and the intervals will allow for that. Rows that lack the outcome will be left out. No imputed value leaves a site.`,
      ]
    : [
        ". Complete rows will be used",
        "Nothing will be imputed. A row will be left out if it lacks the outcome or a column of the model.",
      ];
}

export function GapsFold({ workspace }: { workspace: Workspace }): JSX.Element | null {
  const { impute, exclude } = workspace.form.value;
  const offered = workspace.columns.value.filter((name) => !exclude.includes(name));
  const counted = offered.map((name) => ({ name, ...total(gapsIn(workspace, name)) }));
  const names = counted
    .filter(({ missing }) => missing > 0)
    .toSorted((a, b) => b.missing - a.missing)
    .map(({ name }) => name);
  if (names.length === 0) return null;
  const [inBrief, inFull] = treatment(workspace);
  const isListed = WAYS.some(([value]) => value === impute);
  return (
    <div class="inset">
      <Fold title={<Titled title="Missing cells" state={`in ${count(names.length, "column")}${inBrief}`} />}>
        <fieldset disabled={Boolean(workspace.shownBusy.value)}>
          <SelectField
            label="What to do about gaps"
            hint={inFull}
            value={impute}
            options={isListed ? WAYS : [...WAYS, [impute, `Impute the gaps ${impute} times`]]}
            onChange={(impute) => workspace.change({ impute })}
          />
        </fieldset>
        <GapsTable workspace={workspace} names={names} />
      </Fold>
    </div>
  );
}
