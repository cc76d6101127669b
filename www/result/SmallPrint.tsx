/** What went into a result, what was left out, and how it was worked out. */

import type { JSX } from "preact";
import type { Drawing, Report } from "../../pkg/fedquant.js";
import { fixesAndRuns } from "../analysis/fixes.ts";
import type { Workspace } from "../analysis/workspace.ts";
import { FirstFew, Fold, List, Table } from "../parts/controls.tsx";
import { listed } from "./diagnostics.ts";
import { Flow } from "./Flow.tsx";
import { MessageLog } from "./MessageLog.tsx";

export function SmallPrint({
  workspace,
  report,
  drawing,
}: {
  workspace: Workspace;
  report: Report;
  drawing: Drawing;
}): JSX.Element {
  const [headings = [], ...rows] = drawing.sites;
  return (
    <section class="panel stack" aria-label="Rows and methods">
      <h2>Which rows and columns were used</h2>
      <Table label="Rows at each site" headings={headings} rows={rows} />
      <Fold title="The flow of rows, as a table and a diagram" open={Boolean(report.settings.where?.length)}>
        <Flow workspace={workspace} drawing={drawing} />
      </Fold>
      <FirstFew items={[...drawing.omissions, ...listed(report, "note", drawing)]} most={12} more="notes">
        {(items) => <List items={items} fixes={(note) => fixesAndRuns(note, workspace)} />}
      </FirstFew>
      <Fold title="Methods and assumptions">
        <p>{drawing.methods}</p>
        <List items={drawing.assumptions} />
      </Fold>
      <MessageLog result={workspace.result} />
    </section>
  );
}
