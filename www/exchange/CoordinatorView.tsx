/** The coordinator's side of a study whose sites are on other computers. */

import type { JSX } from "preact";
import { ColumnsPanel } from "../analysis/ColumnsPanel.tsx";
import { Progress } from "../analysis/Progress.tsx";
import { QuestionPanel } from "../analysis/QuestionPanel.tsx";
import { SitesPanel } from "../analysis/SitesPanel.tsx";
import { saveSettings } from "../analysis/saving.ts";
import { FilePicker, Warning } from "../parts/controls.tsx";
import { ALL_FILES } from "../parts/files.ts";
import { ResultPanel } from "../result/ResultPanel.tsx";
import { Attendance, Descriptions } from "./Attendance.tsx";
import { noticeOf } from "./findings.ts";
import { NextMove } from "./NextMove.tsx";
import { type Notice, Notices, notUsed } from "./Notices.tsx";
import { RoundsPanel } from "./RoundsPanel.tsx";
import { StartAgain } from "./StartAgain.tsx";
import { Steps } from "./Steps.tsx";
import { awaitsChoice } from "./standing.ts";
import type { Study } from "./study.ts";

interface Props {
  study: Study;
}

const STAGES = {
  description: { step: 0, next: "Make and save the plan" },
  selection: { step: 1, next: "Make and save the model" },
  summary: { step: 2, next: "Make and save the estimate" },
  scores: { step: 3, next: "Compute the intervals" },
} as const;

function noticesOf(study: Study): Notice[] {
  const whyNot = (fits: boolean): string => {
    if (!fits)
      return "It is the result of another study, or of other settings. You can open it under Analyse.";
    return study.computedResult.value
      ? "It was saved earlier. The result below is worked out from all the files that are here now."
      : "Another saved result is shown in its place.";
  };
  const results = study.folder.results.value.filter((result) => result !== study.shownSaved.value);
  return [
    ...study.refused.value,
    ...study.standing.value.findings.map((finding) => noticeOf(finding, (files) => study.remove(files))),
    ...(study.workspace.busy.value ? [] : results).map((result) =>
      notUsed([result], whyNot(study.savedResults.value.includes(result))),
    ),
  ];
}

/** Why the result on show is not the study's last word, if it is not. */
function caveatOf(study: Study): string | undefined {
  const saved = study.shownSaved.value;
  if (saved && !study.computedResult.value)
    return `The result below was saved earlier, in ${saved.name}, and may not be final. The files here are not yet enough to work the result out again.`;
  if (study.computedResult.value && !study.isFinished.value)
    return "The result below is provisional, because it rests on only three rounds.";
  return undefined;
}

function Buttons({ study }: Props): JSX.Element {
  const [{ workspace }, standing] = [study, study.standing.value];
  const [stage, { sent }] = [STAGES[standing.desk.expects], standing];
  const isBusy = Boolean(workspace.busy.value);
  return (
    <div class="row">
      {!study.isFinished.value && (
        <button
          type="button"
          class={study.outstanding.value.length > 0 ? undefined : "primary"}
          disabled={isBusy || awaitsChoice(standing)}
          onClick={() => study.advance()}
        >
          {(stage === STAGES.summary && study.rounds.value === 3 ? STAGES.scores : stage).next}
        </button>
      )}
      {sent ? (
        <StartAgain study={study} />
      ) : (
        <button type="button" class="link" disabled={isBusy} onClick={() => saveSettings(workspace)}>
          Save settings
        </button>
      )}
    </div>
  );
}

export function CoordinatorView({ study }: Props): JSX.Element {
  const [{ workspace }, { sent, desk }, caveat] = [study, study.standing.value, caveatOf(study)];
  const [stage, report] = [STAGES[desk.expects], workspace.result.report.value];
  const titles = ["Step 0: columns", "Round 1: selections", "Rounds 2 and 3: summaries"];
  if (study.rounds.value !== 3) titles.push("Round 4: scores");
  return (
    <div class="workbench exchange">
      <div class="side stack">
        {!sent && <QuestionPanel workspace={workspace} />}
        <RoundsPanel study={study} />
        <SitesPanel
          workspace={workspace}
          title="Sites in this tab, if any"
          onFiles={(files) => study.takeAsSites(files)}
        />
      </div>
      <div class="stage stack">
        <h1>Coordinate a study</h1>
        <Steps titles={[...titles, "Result"]} current={report && !caveat ? titles.length : stage.step} />
        <section class="panel stack" aria-label="This step">
          <NextMove study={study} />
          <FilePicker accept={ALL_FILES} multiple onFiles={(files) => study.take(files)}>
            <strong>Add the study's files</strong>
            <small>
              Add them in any order, all at once or as they arrive. The study goes as far as the files allow.
            </small>
          </FilePicker>
          <Notices notices={noticesOf(study)} />
          {sent ? <Attendance study={study} /> : <Descriptions study={study} />}
          <Progress workspace={workspace} />
          <Buttons study={study} />
        </section>
        {!sent && <ColumnsPanel workspace={workspace} />}
        {caveat && <Warning text={caveat} />}
        {report && <ResultPanel workspace={workspace} report={report} />}
      </div>
    </div>
  );
}
