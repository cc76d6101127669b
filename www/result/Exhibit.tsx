/** One of a result's further tables and figures, with its exports. */
import type { ComponentChildren, JSX } from "preact";
import type { Exhibit, Framing, Topic } from "../../pkg/fedquant.js";
import type { Workspace } from "../analysis/workspace.ts";
import { Drawn, Fold, List, Scroller, Table } from "../parts/controls.tsx";
import { asPng, download } from "../parts/files.ts";
import { DownloadButton } from "./Figure.tsx";

const NAMES: Record<Topic, string> = {
  characteristics: "Table 1",
  curves: "the splines",
  subgroups: "the subgroups",
  quantiles: "the simultaneous bands",
  centiles: "the centiles",
  tests: "the tests",
};

interface Props {
  workspace: Workspace;
  exhibit: Exhibit;
  /** What the reader has set. */
  framing?: Framing;
  /** The controls that set it. */
  children?: ComponentChildren;
}

function Exports({ workspace, exhibit: { topic, svg }, framing = {} }: Props): JSX.Element {
  const json = workspace.result.json.value ?? "";
  // A file is drawn for paper, whatever the screen's width.
  const drawn = async (): Promise<string> =>
    (await workspace.central.call("exhibit", json, topic, framing)).svg ?? "";
  const formats = {
    ...(svg && { SVG: drawn, PNG: async () => asPng(await drawn()) }),
    CSV: () => workspace.central.call("exhibitCsv", json, topic, framing),
  };
  const save = (format: string, make: () => Promise<string | Blob>): Promise<void> =>
    workspace.attempt("", async () => download(`fedquant-${topic}.${format.toLowerCase()}`, await make()));
  return (
    <div class="row downloads">
      {Object.entries(formats).map(([format, make]) => (
        <DownloadButton key={format} what={`${NAMES[topic]} as ${format}`} onClick={() => save(format, make)}>
          {format}
        </DownloadButton>
      ))}
    </div>
  );
}

/** A row that goes on with the column above has no heading on the screen, but a screen reader needs one. */
function withRowHeadings(rows: string[][]): ComponentChildren[][] {
  const above = (row: number): string | undefined => rows.slice(0, row).findLast(([first]) => first)?.[0];
  return rows.map(([first, ...rest], row) => [
    first || (
      <span key="above" class="unseen">
        {above(row)}
      </span>
    ),
    ...rest,
  ]);
}

export function ExhibitView(props: Props): JSX.Element {
  const { title, lead, svg, tables, notes, topic } = props.exhibit;
  const all = tables.map(([headings = [], ...rows], place) => (
    <Table
      key={place}
      label={`${title}, part ${place + 1}`}
      headings={headings}
      rows={withRowHeadings(rows)}
    />
  ));
  const folded = all.splice(svg ? 0 : 1);
  return (
    <section class="exhibit stack tight" aria-label={title}>
      <div class="row spread">
        <h3>{title}</h3>
        <Exports {...props} />
      </div>
      {props.children}
      {lead.length > 0 && (
        <p class="sentence" role="status">
          {lead.join(" ")}
        </p>
      )}
      {svg && (
        <Scroller label={`${title}, as a figure`}>
          <Drawn svg={svg} />
        </Scroller>
      )}
      {all}
      {folded.length > 0 && (
        <Fold title={topic === "characteristics" ? "At each site" : "The numbers"} open={lead.length > 0}>
          {folded}
        </Fold>
      )}
      {notes.length > 0 && <List items={notes} />}
    </section>
  );
}
