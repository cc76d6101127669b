/** A whole analysis in this tab. */

import type { JSX } from "preact";
import { Fold, List } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { ResultPanel } from "../result/ResultPanel.tsx";
import { ColumnsPanel } from "./ColumnsPanel.tsx";
import { exampleOf } from "./example.ts";
import { responseOf } from "./form.ts";
import { Progress } from "./Progress.tsx";
import { QuestionPanel } from "./QuestionPanel.tsx";
import { SitesPanel } from "./SitesPanel.tsx";
import { openFiles, saveSettings, startAgain } from "./saving.ts";
import { changedSinceResult } from "./staleness.ts";
import { Welcome } from "./Welcome.tsx";
import type { Workspace } from "./workspace.ts";

/** What the user should do next, or what a run would do. */
function nextStep(workspace: Workspace): string {
  const [sites, response] = [workspace.sites.value, responseOf(workspace.form.value)];
  if (sites.length === 0) return "To run this analysis again, add its data files.";
  if (sites.some((site) => site.reading.value !== null)) return "Reading the files…";
  const unready = sites.find((site) => !site.described.value);
  if (unready?.awaitedFile.value)
    return `Add ${unready.awaitedFile.value} again. The saved settings name this file, but do not contain its data.`;
  if (unready) return `Site ${unready.name.value} is not ready. See its entry under Sites.`;
  return response ? `${response}, at ${count(sites.length, "site")}` : "Next, choose the outcome.";
}

/** Why the result on show no longer holds, or empty if it does. */
function staleNotice(workspace: Workspace): string {
  const changed = changedSinceResult(workspace);
  if (!changed) return "";
  const what = changed === "settings" ? "settings" : "sites, their files or their options";
  const first = workspace.sites.value.length > 0 ? "Run" : "Add the data files and run";
  return `The ${what} have changed since this result was made. ${first} the analysis to bring it up to date.`;
}

/** The example's headline belongs to its result. */
function Headline({ workspace }: { workspace: Workspace }): JSX.Element {
  const example = exampleOf(workspace.result.shown.value?.run);
  if (!example) return <h1 class="unseen">Analysis</h1>;
  return (
    <header class="stack tight">
      <h1>{example.headline}</h1>
      <Fold title={<small>{example.subline}</small>}>
        <List items={example.choices} />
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
          {!isEmpty && (
            <>
              <span>{nextStep(workspace)}</span>
              <button type="button" class="link" onClick={() => startAgain(workspace)}>
                Start again
              </button>
              <button type="button" onClick={() => saveSettings(workspace)}>
                Save settings
              </button>
              <button type="button" class="primary" disabled={!hasFiles} onClick={() => workspace.run()}>
                Run the analysis
              </button>
            </>
          )}
        </Progress>
        {isEmpty ? <Welcome workspace={workspace} /> : <Headline workspace={workspace} />}
        <ColumnsPanel workspace={workspace} />
        {report && <ResultPanel workspace={workspace} report={report} stale={staleNotice(workspace)} />}
      </div>
    </div>
  );
}
