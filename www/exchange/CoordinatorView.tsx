/** The coordinator's side of a study whose sites are on other computers. */

import type { JSX } from "preact";
import { ColumnsPanel } from "../analysis/ColumnsPanel.tsx";
import { Progress } from "../analysis/Progress.tsx";
import { QuestionPanel } from "../analysis/QuestionPanel.tsx";
import { SitesPanel } from "../analysis/SitesPanel.tsx";
import { Alert, Checkbox, FilePicker, Fold, Table } from "../parts/controls.tsx";
import { download } from "../parts/files.ts";
import { count } from "../parts/format.ts";
import { MessageContent } from "../result/MessageLog.tsx";
import { ResultPanel } from "../result/ResultPanel.tsx";
import { Steps } from "./Steps.tsx";
import type { Study } from "./study.ts";

const STAGES = {
  description: { step: 0, sent: "", answers: "descriptions", next: "Make the plan" },
  selection: { step: 1, sent: "plan", answers: "selections", next: "Make the model" },
  summary: { step: 2, sent: "model", answers: "summaries", next: "Compute the intervals" },
  scores: { step: 3, sent: "estimate", answers: "scores", next: "Compute the intervals" },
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
    if (site === study.plan.value?.central) return "Add its data file to the sites in this tab";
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
    ...received.map((site) => [
      site,
      unsummarised.includes(site) ? "Add its summary from round 3 too" : "✓ Received",
      "",
    ]),
    ...awaited.map((site) => [site, state(site), without(site)]),
  ];
  return <Table label="Answers so far" headings={["Site", "Answer", "If it has dropped out"]} rows={rows} />;
}

export function CoordinatorView({ study }: { study: Study }): JSX.Element {
  const { workspace } = study;
  const [stage, sent, report] = [
    STAGES[study.desk.value.expects],
    study.sent.value,
    workspace.result.report.value,
  ];
  const isBusy = Boolean(workspace.busy.value);
  const titles = ["Step 0: columns", "Round 1: selections", "Rounds 2 and 3: summaries"];
  if (stage === STAGES.scores) titles.push("Round 4: scores");
  const offersFourthRound = stage === STAGES.summary && study.plan.value?.can_refine;
  return (
    <div class="workbench exchange">
      <div class="side stack">
        <SitesPanel workspace={workspace} title="Sites in this tab, if any" />
        {sent === null && <QuestionPanel workspace={workspace} byMail />}
      </div>
      <div class="stage stack">
        <h1>Coordinate a study</h1>
        <Steps titles={[...titles, "Result"]} current={report ? titles.length : stage.step} />
        <section class="panel stack" aria-label="This step">
          {sent === null ? (
            <p>
              Ask each site to open this page, choose <strong>Join as a site</strong>, and mail you the
              description that it makes. To go on with an earlier study, add its <code>plan.json</code>,{" "}
              <code>model.json</code> or <code>estimate.json</code> here.
            </p>
          ) : (
            <>
              <p>
                Mail <code>{stage.sent}.json</code> to every site, and keep a copy: with it you can close this
                page and go on another day.{stage === STAGES.scores && " Keep the summaries too."}
              </p>
              <div class="row">
                <button type="button" class="primary" onClick={() => download(`${stage.sent}.json`, sent)}>
                  Download {stage.sent}.json
                </button>
                <small>Study {study.plan.value?.study.slice(0, 8)}</small>
              </div>
              <Fold title={`What the ${stage.sent} says`}>
                <MessageContent machine={workspace.central} text={sent} answered={undefined} />
              </Fold>
            </>
          )}
          <FilePicker accept=".json" multiple onFiles={(files) => study.take(files)}>
            <strong>Add the sites' {stage.answers}</strong>
            <small>Drop or choose their JSON files, all at once or as they arrive.</small>
          </FilePicker>
          {study.refused.value.map((refusal) => (
            <Alert key={refusal} message={`Refused ${refusal}`} />
          ))}
          {sent === null ? <Descriptions study={study} /> : <Attendance study={study} />}
          <Progress workspace={workspace} />
          <div class="row">
            <button
              type="button"
              class={study.outstanding().length > 0 ? undefined : "primary"}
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
            {sent !== null && (
              <button type="button" class="link" disabled={isBusy} onClick={() => study.replan()}>
                Start again from step 0
              </button>
            )}
          </div>
          {offersFourthRound && (
            <small>
              A fourth round makes the result as good as pooling the rows. Three rounds warn where it would
              matter.
            </small>
          )}
        </section>
        {sent === null && <ColumnsPanel workspace={workspace} open />}
        {report && <ResultPanel workspace={workspace} report={report} />}
      </div>
    </div>
  );
}
