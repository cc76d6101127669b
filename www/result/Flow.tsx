/** The flow of rows, from the sites' files to the analysis. */

import type { JSX } from "preact";
import type { Drawing } from "../../pkg/fedquant.js";
import type { Workspace } from "../analysis/workspace.ts";
import { Drawn, Scroller, Table } from "../parts/controls.tsx";
import { asPng, download } from "../parts/files.ts";
import { DownloadButton } from "./Figure.tsx";

export function Flow({ workspace, drawing }: { workspace: Workspace; drawing: Drawing }): JSX.Element {
  const [[headings = [], ...rows], json] = [drawing.flow, workspace.result.json.value ?? ""];
  // A file is drawn for paper, whatever the screen's width.
  const svg = async (): Promise<string> => (await workspace.central.call("draw", json, {})).flow_svg;
  const formats = {
    SVG: svg,
    PNG: async () => asPng(await svg()),
    CSV: () => workspace.central.call("flowCsv", json),
  };
  const save = (format: string, make: () => Promise<string | Blob>): Promise<void> =>
    workspace.attempt("", async () => download(`fedquant-flow.${format.toLowerCase()}`, await make()));
  return (
    <>
      <Table label="The flow of rows" headings={headings} rows={rows} />
      <Scroller label="The diagram of the flow">
        <Drawn svg={drawing.flow_svg} />
      </Scroller>
      <div class="row downloads">
        {Object.entries(formats).map(([format, make]) => (
          <DownloadButton key={format} what={`the flow as ${format}`} onClick={() => save(format, make)}>
            {format}
          </DownloadButton>
        ))}
      </div>
    </>
  );
}
