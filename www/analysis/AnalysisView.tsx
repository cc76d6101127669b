/** A whole analysis in this tab. */

import type { JSX } from "preact";
import { count } from "../parts/format.ts";
import { ResultPanel } from "../result/ResultPanel.tsx";
import { ColumnsPanel } from "./ColumnsPanel.tsx";
import { responseOf } from "./form.ts";
import { Progress } from "./Progress.tsx";
import { QuestionPanel } from "./QuestionPanel.tsx";
import { SitesPanel } from "./SitesPanel.tsx";
import { Welcome } from "./Welcome.tsx";
import type { Workspace } from "./workspace.ts";

/** What the user should do next, or what a run would do. */
function nextStep(workspace: Workspace): string {
  const [sites, response] = [workspace.sites.value, responseOf(workspace.form.value)];
  if (sites.some((site) => site.reading.value !== null)) return "Reading the files…";
  const unready = sites.find((site) => !site.described.value);
  if (unready) return `${unready.name.value} needs a file that can be read.`;
  return response ? `${response}, at ${count(sites.length, "site")}` : "Next, choose a response.";
}

export function AnalysisView({ workspace }: { workspace: Workspace }): JSX.Element {
  const [hasFiles, report] = [
    workspace.sites.value.some((site) => site.file.value),
    workspace.result.report.value,
  ];
  const isEmpty = !hasFiles && !report;
  return (
    <div class={isEmpty ? "workbench empty" : "workbench"}>
      <div class="side stack">
        <SitesPanel workspace={workspace} title="Sites" />
        <QuestionPanel workspace={workspace} />
      </div>
      <div class="stage stack">
        <Progress workspace={workspace}>
          {hasFiles && (
            <>
              <span>{nextStep(workspace)}</span>
              <button type="button" class="primary" onClick={() => workspace.run()}>
                Run the analysis
              </button>
            </>
          )}
        </Progress>
        {isEmpty ? <Welcome workspace={workspace} /> : <h1 class="unseen">Analysis</h1>}
        <ColumnsPanel workspace={workspace} open={!report} />
        {report && <ResultPanel workspace={workspace} report={report} />}
      </div>
    </div>
  );
}
