/** A whole analysis in this tab. */

import type { JSX } from "preact";
import { ResultPanel } from "../result/ResultPanel.tsx";
import { ColumnsPanel } from "./ColumnsPanel.tsx";
import { Progress } from "./Progress.tsx";
import { QuestionPanel } from "./QuestionPanel.tsx";
import { SitesPanel } from "./SitesPanel.tsx";
import { Welcome } from "./Welcome.tsx";
import type { Workspace } from "./workspace.ts";

export function AnalysisView({ workspace }: { workspace: Workspace }): JSX.Element {
  const [hasSites, report] = [workspace.sites.value.length > 0, workspace.result.report.value];
  const isEmpty = !workspace.sites.value.some((site) => site.file.value) && !report;
  return (
    <div class={isEmpty ? "workbench empty" : "workbench"}>
      <div class="side stack">
        <SitesPanel workspace={workspace} title="Sites" />
        <QuestionPanel workspace={workspace} />
        <button
          type="button"
          class="primary run"
          disabled={!hasSites || Boolean(workspace.busy.value)}
          onClick={() => workspace.run()}
        >
          Run the analysis
        </button>
      </div>
      <div class="stage stack">
        <Progress workspace={workspace} />
        {isEmpty ? <Welcome workspace={workspace} /> : <h1 class="unseen">Analysis</h1>}
        <ColumnsPanel workspace={workspace} open={!report} />
        {report && <ResultPanel workspace={workspace} report={report} />}
      </div>
    </div>
  );
}
