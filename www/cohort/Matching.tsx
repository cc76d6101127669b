/** The data dictionary, and the grid of the study's variables by its sites. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Grid, GridCell, GridRow } from "../../pkg/fedquant.js";
import { Alert, FilePicker, Fold, Table } from "../parts/controls.tsx";
import { DATA_FILES, download } from "../parts/files.ts";
import { count } from "../parts/format.ts";
import { useAnswer } from "../parts/hooks.ts";
import { prefixed, type Remark } from "../parts/remarks.ts";
import { useFound } from "../parts/search.tsx";
import { remarkOf } from "../workers/bridge.ts";
import type { CohortEditor } from "./editor.ts";
import { Mend } from "./Mend.tsx";

interface Props {
  editor: CohortEditor;
}

/** Wider tables are compared only on request, so that no analysis waits for it. */
const MOST_COMPARED_UNASKED = 100;

function DictionaryButtons({ editor }: Props): JSX.Element {
  const [{ holder }, [error, setError]] = [editor, useState<Remark>("")];
  const { dictionary } = holder.cohort();
  const attempt = (work: Promise<void>, subject = ""): Promise<void> =>
    work.then(
      () => setError(""),
      (error) => setError(prefixed(subject, remarkOf(error))),
    );
  const save = async (): Promise<void> => {
    const text =
      dictionary.length > 0
        ? holder.machine.call("dictionaryAsCsv", dictionary)
        : holder.machine.call("draftDictionary", holder.descriptions() ?? []);
    download("dictionary.csv", await text);
  };
  const compared = holder.isOwn
    ? "If the coordinator has sent you a data dictionary, open it to check your file against it."
    : "Each site is compared with what most of the sites have. To check units, ranges and codes too, open a data dictionary. You can finish a draft in a spreadsheet, or use REDCap's.";
  return (
    <>
      <p class="aside">
        {dictionary.length > 0
          ? `The dictionary has ${count(dictionary.length, "variable")}. Press any cell to say where a site keeps a variable, or to convert it.`
          : compared}
      </p>
      <div class="row">
        <FilePicker
          accept={DATA_FILES}
          look="link"
          onFiles={([file]) => attempt(editor.openDictionary(file), `Could not open ${file.name}. `)}
        >
          {dictionary.length > 0 ? "Open another dictionary" : "Open a data dictionary"}
        </FilePicker>
        {!holder.isOwn && (
          <button type="button" class="link" onClick={() => attempt(save())}>
            {dictionary.length > 0 ? "Download the dictionary" : "Download a draft"}
          </button>
        )}
        {dictionary.length > 0 && (
          <button type="button" class="link" onClick={() => holder.change({ dictionary: [] })}>
            Remove the dictionary
          </button>
        )}
      </div>
      <Alert message={error} />
    </>
  );
}

function differs({ cells }: GridRow): boolean {
  return cells.some(({ warning }) => warning);
}

function GridTable({ editor, grid }: Props & { grid: Grid }): JSX.Element {
  const [chosen, choose] = useState<[variable: string, site: string] | null>(null);
  const names = grid.rows.map(({ variable }) => variable.name);
  const byName = new Map(grid.rows.map((row) => [row.variable.name, row]));
  const isUrgent = (name: string): number => Number(differs(byName.get(name) as GridRow));
  const [search, found] = useFound(
    names.toSorted((a, b) => isUrgent(b) - isUrgent(a)),
    "Find a variable",
  );
  const button = (name: string, site: string, { warning, gist }: GridCell): JSX.Element => (
    <button
      type="button"
      class={warning ? "cell differs" : "cell"}
      aria-label={`${name} at ${site}: ${[!warning && "matches", gist].filter(Boolean).join(", ")}`}
      aria-expanded={chosen?.[0] === name && chosen[1] === site}
      onClick={() => choose([name, site])}
    >
      {warning ? "✕" : "✓"} {gist}
    </button>
  );
  const rows = grid.rows
    .filter(({ variable }) => found.includes(variable.name))
    .map(({ variable: { name, label, unit }, cells }) => [
      <>
        {name} <small class="label">{[label !== name && label, unit].filter(Boolean).join(", ")}</small>
      </>,
      ...cells.map((cell, site) => button(name, grid.sites[site] ?? "", cell)),
    ]);
  const row = chosen && byName.get(chosen[0]);
  const cell = chosen && row?.cells[grid.sites.indexOf(chosen[1])];
  return (
    <>
      {search}
      <Table label="The variables at each site" headings={["Variable", ...grid.sites]} rows={rows} />
      {row && cell && (
        <Mend
          key={JSON.stringify(chosen)}
          {...{ editor, row, cell }}
          site={chosen[1]}
          onDone={() => choose(null)}
        />
      )}
    </>
  );
}

/** The latest grid. It stays while the sites describe their files again. */
function useGrid({ holder }: CohortEditor, isWanted: boolean): [Grid | undefined, Remark] {
  const [descriptions, cohort] = [holder.descriptions(), holder.cohort()];
  // A site's own definitions are in its description.
  const settings = holder.isOwn ? { ...cohort, define: [] } : cohort;
  const ask = (): Promise<Grid | undefined> => {
    if (!isWanted) return Promise.resolve(undefined);
    return descriptions ? holder.machine.call("grid", settings, descriptions) : new Promise(() => {});
  };
  return useAnswer(ask, [isWanted, JSON.stringify([settings, descriptions])]);
}

/** `mayOpen` lets it unfold by itself when the sites differ. */
export function Matching({ editor, mayOpen }: Props & { mayOpen: boolean }): JSX.Element {
  const [{ holder }, [isAsked, setAsked], [hasDiffered, setDiffered]] = [
    editor,
    useState(false),
    useState(false),
  ];
  const [hasDictionary, areSeveral] = [holder.cohort().dictionary.length > 0, holder.siteNames().length > 1];
  const isNarrow = holder.catalogue().names.length <= MOST_COMPARED_UNASKED;
  const [grid, error] = useGrid(editor, hasDictionary || (areSeveral && (isNarrow || isAsked)));
  const differences = grid?.rows.filter(differs).length ?? 0;
  if (differences > 0 && !hasDiffered) setDiffered(true);
  const state = differences > 0 ? `${count(differences, "variable")} to mend` : "all match";
  return (
    <Fold
      open={mayOpen && hasDiffered}
      title={
        <h2>
          {holder.isOwn ? "Your columns and the study's" : "The sites' variables"}{" "}
          <small class={differences > 0 ? "bad" : undefined}>
            {grid ? state : "and the data dictionary"}
          </small>
        </h2>
      }
    >
      <DictionaryButtons editor={editor} />
      <Alert message={error} />
      {grid && <GridTable editor={editor} grid={grid} />}
      {!grid && !error && areSeveral && !isAsked && (
        <button type="button" class="link" onClick={() => setAsked(true)}>
          Compare the sites' columns
        </button>
      )}
    </Fold>
  );
}
