/** A whole analysis in this tab. */

import type { JSX } from "preact";
import { Fold, List } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { ResultPanel } from "../result/ResultPanel.tsx";
import { ColumnsPanel } from "./ColumnsPanel.tsx";
import { creditFor, EXAMPLE } from "./example.ts";
import { responseOf } from "./form.ts";
import { Progress } from "./Progress.tsx";
import { QuestionPanel } from "./QuestionPanel.tsx";
import { SitesPanel } from "./SitesPanel.tsx";
import { openFiles, saveSettings } from "./saving.ts";
import { Welcome } from "./Welcome.tsx";
import type { Workspace } from "./workspace.ts";

/** What the user should do next, or what a run would do. */
function nextStep(workspace: Workspace): string {
  const [sites, response] = [workspace.sites.value, responseOf(workspace.form.value)];
  if (sites.some((site) => site.reading.value !== null)) return "Reading the files…";
  const unready = sites.find((site) => !site.described.value);
  if (unready?.awaitedFile.value) return `Add ${unready.awaitedFile.value} again. Settings hold no rows.`;
  if (unready) return `${unready.name.value} needs a file that can be read.`;
  return response ? `${response}, at ${count(sites.length, "site")}` : "Next, choose the outcome.";
}

/** The example's headline stands while its question is the example's. */
function Headline({ workspace }: { workspace: Workspace }): JSX.Element {
  const { response, exposure } = workspace.form.value;
  const isExample =
    creditFor(workspace.sites.value.map((site) => site.file.value)) &&
    response === "PM2.5" &&
    exposure.includes("WSPM");
  if (!isExample) return <h1 class="unseen">Analysis</h1>;
  return (
    <header class="stack tight">
      <h1>{EXAMPLE.headline}</h1>
      <Fold
        title={
          <small>Four stations keep their own hourly readings. Why the example leaves some columns out</small>
        }
      >
        <List items={EXAMPLE.choices} />
      </Fold>
    </header>
  );
}

export function AnalysisView({ workspace }: { workspace: Workspace }): JSX.Element {
  const [hasFiles, report] = [
    workspace.sites.value.some((site) => site.file.value || site.awaitedFile.value),
    workspace.result.report.value,
  ];
  const isEmpty = !hasFiles && !report;
  return (
    <div class={isEmpty ? "workbench empty" : "workbench"}>
      <div class="side stack">
        <SitesPanel workspace={workspace} title="Sites" onFiles={(files) => openFiles(workspace, files)} />
        <QuestionPanel workspace={workspace} />
      </div>
      <div class="stage stack">
        <Progress workspace={workspace}>
          {hasFiles && (
            <>
              <span>{nextStep(workspace)}</span>
              <button type="button" onClick={() => saveSettings(workspace)}>
                Save settings
              </button>
              <button type="button" class="primary" onClick={() => workspace.run()}>
                Run the analysis
              </button>
            </>
          )}
        </Progress>
        {isEmpty ? <Welcome workspace={workspace} /> : <Headline workspace={workspace} />}
        <ColumnsPanel workspace={workspace} />
        {report && <ResultPanel workspace={workspace} report={report} />}
      </div>
    </div>
  );
}
