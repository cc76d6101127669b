/** The coordinator's side of a study whose sites are on other computers. */

import type { JSX } from "preact";
import { ColumnsPanel } from "../analysis/ColumnsPanel.tsx";
import { Progress } from "../analysis/Progress.tsx";
import { QuestionPanel } from "../analysis/QuestionPanel.tsx";
import { SitesPanel } from "../analysis/SitesPanel.tsx";
import { saveSettings } from "../analysis/saving.ts";
import { Alert, Checkbox, FilePicker, Fold, Table, Warning } from "../parts/controls.tsx";
import { ALL_FILES } from "../parts/files.ts";
import { count, inWords } from "../parts/format.ts";
import { MessageContent } from "../result/MessageLog.tsx";
import { ResultPanel } from "../result/ResultPanel.tsx";
import { ANSWERS } from "./message.ts";
import { invitation, Note, request } from "./Note.tsx";
import { Steps } from "./Steps.tsx";
import type { Study } from "./study.ts";

const STAGES = {
  description: { step: 0, next: "Make and save the plan" },
  selection: { step: 1, next: "Make and save the model" },
  summary: { step: 2, next: "Compute the intervals" },
  scores: { step: 3, next: "Compute the intervals" },
} as const;

function Descriptions({ study }: { study: Study }): JSX.Element | null {
  const { elsewhere } = study.workspace;
  const rows = elsewhere.value.map((described) => {
    const { site, rows, columns } = described.description;
    const remove = (): void => {
      elsewhere.value = elsewhere.value.filter((other) => other !== described);
    };
    return [
      site,
      `${count(rows, "row")} × ${count(columns.length, "column")}`,
      <button key={site} type="button" class="link" aria-label={`Remove ${site}`} onClick={remove}>
        Remove
      </button>,
    ];
  });
  return rows.length > 0 ? (
    <Table label="Sites elsewhere" headings={["Site", "Holds", "Action"]} rows={rows} />
  ) : null;
}

function Attendance({ study }: { study: Study }): JSX.Element {
  const { received, awaited, unsummarised } = study.desk.value;
  const here = study.workspace.sites.value.map((site) => site.name.value);
  const state = (site: string): string => {
    if (here.includes(site)) return "In this tab";
    if (site === study.sent.value?.plan.central) return "Add its data file";
    return unsummarised.includes(site) ? "Waiting; add its summary from round 3 too" : "Waiting";
  };
  const without = (site: string): JSX.Element => (
    <Checkbox
      label={`Go on without ${site}`}
      value={study.without.value.includes(site)}
      onChange={(isLeft) => {
        study.without.value = [
          ...study.without.value.filter((other) => other !== site),
          ...(isLeft ? [site] : []),
        ];
      }}
    />
  );
  const rows = [
    ...awaited.map((site) => [site, state(site), without(site)]),
    ...received.map((site) => [
      site,
      unsummarised.includes(site) ? "Add its summary from round 3 too" : "✓ Received",
      null,
    ]),
  ];
  return (
    <Table stacks label="Answers so far" headings={["Site", "Answer", "If it has dropped out"]} rows={rows} />
  );
}

/** Who is awaited, and what to send to whom. */
function NextMove({ study }: { study: Study }): JSX.Element {
  const [sent, { workspace }] = [study.sent.value, study];
  const outstanding = study.outstanding();
  const elsewhere = outstanding.filter((site) => site !== sent?.plan.central);
  if (workspace.result.report.value && outstanding.length === 0) {
    return (
      <p class="callout" role="status">
        Nobody is awaited. Save the result below, and send it to the sites if you wish.
      </p>
    );
  }
  if (!sent) {
    const described = workspace.descriptions.value.map(({ site }) => site);
    return (
      <>
        <p class="callout" role="status">
          {described.length === 0
            ? "Send each site the note below, and add the descriptions that come back."
            : `Descriptions are in from ${inWords(described)}. If no other site is to come, ask your question and make the plan.`}
        </p>
        <Note words={invitation()} />
      </>
    );
  }
  return (
    <>
      <p class="callout" role="status">
        {elsewhere.length > 0 ? (
          <>
            Send <code>{sent.kind}.json</code> to <strong>{inWords(elsewhere)}</strong>, and wait for the{" "}
            {ANSWERS[sent.kind].answer} of each. Keep every file: with them you can close this page and go on
            another day.
          </>
        ) : outstanding.length > 0 ? (
          `Add the data file of ${outstanding}, the central machine.`
        ) : (
          "Nobody is awaited."
        )}
      </p>
      <div class="row">
        <button type="button" onClick={() => study.save()}>
          Download {sent.kind}.json
        </button>
        <small>Study {sent.plan.study.slice(0, 8)}</small>
      </div>
      <div class="folds">
        <Note words={request(sent.kind, sent.plan.study)} />
        <Fold title={`What the ${sent.kind} says`}>
          <MessageContent machine={workspace.central} text={sent.text} answered={undefined} />
        </Fold>
      </div>
    </>
  );
}

export function CoordinatorView({ study }: { study: Study }): JSX.Element {
  const { workspace } = study;
  const [stage, sent, report] = [
    STAGES[study.desk.value.expects],
    study.sent.value,
    workspace.result.report.value,
  ];
  const [isBusy, early, late] = [Boolean(workspace.busy.value), study.early(), study.latecomers()];
  const titles = ["Step 0: columns", "Round 1: selections", "Rounds 2 and 3: summaries"];
  if (stage === STAGES.scores) titles.push("Round 4: scores");
  const offersFourthRound = stage === STAGES.summary && sent?.plan.can_refine;
  const take = (files: File[]): Promise<void> => study.take(files);
  return (
    <div class="workbench exchange">
      <div class="side stack">
        {!sent && <QuestionPanel workspace={workspace} byMail />}
        <SitesPanel workspace={workspace} title="Sites in this tab, if any" onFiles={take} />
      </div>
      <div class="stage stack">
        <h1>Coordinate a study</h1>
        <Steps titles={[...titles, "Result"]} current={report ? titles.length : stage.step} />
        <section class="panel stack" aria-label="This step">
          <NextMove study={study} />
          <FilePicker accept={ALL_FILES} multiple onFiles={take}>
            <strong>Add the study's files</strong>
            <small>
              Any of them, in any order, all at once or as they arrive. The study goes as far as they allow.
            </small>
          </FilePicker>
          {study.refused.value.map((refusal) => (
            <Alert key={refusal} message={`Refused ${refusal}`} />
          ))}
          {early.length > 0 && (
            <p class="callout">
              Kept for a later step: {inWords(early.map(({ name }) => name))}. Add the plan, model or estimate
              that was sent, or the answers that are still awaited.
            </p>
          )}
          {late.length > 0 && (
            <Warning
              text={`The plan was made without ${inWords(late)}. To take more sites in, start again from step 0.`}
            />
          )}
          {sent ? <Attendance study={study} /> : <Descriptions study={study} />}
          <Progress workspace={workspace} />
          <div class="row">
            <button
              type="button"
              class={study.outstanding().length > 0 || report ? undefined : "primary"}
              disabled={isBusy}
              onClick={() => study.advance()}
            >
              {stage.next}
            </button>
            {offersFourthRound && (
              <button type="button" disabled={isBusy} onClick={() => study.advance(true)}>
                Ask for a fourth round
              </button>
            )}
            <button
              type="button"
              class="link"
              disabled={isBusy}
              onClick={() => (sent ? study.replan() : saveSettings(workspace))}
            >
              {sent ? "Start again from step 0" : "Save settings"}
            </button>
          </div>
          {offersFourthRound && (
            <small>
              A fourth round makes the result as good as pooling the rows. Three rounds warn where it would
              matter.
            </small>
          )}
        </section>
        {!sent && <ColumnsPanel workspace={workspace} />}
        {report && <ResultPanel workspace={workspace} report={report} />}
      </div>
    </div>
  );
}
