/** A site's side of a study: see each message, and approve it, before it leaves. */

import type { JSX } from "preact";
import type { Answer } from "../../pkg/fedquant.js";
import { SiteStatus } from "../analysis/SiteOptions.tsx";
import { CohortFolds } from "../cohort/CohortFolds.tsx";
import { Alert, FilePicker, List } from "../parts/controls.tsx";
import { ALL_FILES } from "../parts/files.ts";
import { Approval } from "./Approval.tsx";
import { kindOfAnswer } from "./answer.ts";
import { LedgerPanel } from "./LedgerPanel.tsx";
import { Notices } from "./Notices.tsx";
import { OwnColumns } from "./OwnColumns.tsx";
import type { Participant } from "./participant.ts";
import { RulesPanel } from "./RulesPanel.tsx";
import { MissingSettings, OfferedSettings } from "./SettingsNotices.tsx";
import { Steps } from "./Steps.tsx";

interface Props {
  participant: Participant;
}

const TITLES = ["Step 0: describe", "Round 1: select", "Round 3: summarise", "Round 4: refine"];
const STEPS = { description: 0, selection: 1, summary: 2, scores: 3 };

const AFTERWARDS: Record<Answer, string> = {
  description: "Then wait for plan.json.",
  selection: "Then wait for model.json.",
  summary:
    "Then wait for estimate.json, unless the coordinator has said that this study stops after three rounds.",
  scores: "Your part is then done.",
};

/** What to send, or what is awaited. */
function nextMove(participant: Participant, kind: Answer, text: string | undefined): string {
  const { site, request } = participant;
  if (!site.file.value) {
    const file = site.awaitedFile.value || "your data file";
    return request.value
      ? `Add ${file}, so that you can answer the coordinator's ${request.value.kind}.`
      : `Add ${file} to begin. You will send the coordinator up to four small files, one at a time. You can read each file before you send it. This page sends nothing itself.`;
  }
  if (participant.offered.value) return "Choose below which settings to use. Nothing can be sent until then.";
  if (participant.awaitsRules.value) return `Check your rules before you answer the ${request.value?.kind}.`;
  if (!text) return participant.busy.value ? `Working out your ${kind}…` : "There is nothing to send yet.";
  const isLast = kind === "summary" && !request.value?.plan.can_refine;
  return participant.saved.value?.text === text
    ? `Send ${participant.fileName(kind)} to the coordinator. ${AFTERWARDS[isLast ? "scores" : kind]}`
    : `The coordinator is waiting for your ${kind}. Read it below. If you agree to send it, approve it.`;
}

export function SiteView({ participant }: Props): JSX.Element {
  const { site } = participant;
  const [described, request] = [site.described.value, participant.request.value];
  const [kind, answer] = [kindOfAnswer(request), participant.answer.value];
  return (
    <div class="workbench exchange">
      <div class="side stack">
        <RulesPanel participant={participant} />
        <section class="panel stack" aria-label="Your rows and columns">
          <h2>Your rows and columns</h2>
          <div class="folds">
            <CohortFolds editor={participant.editor} />
          </div>
        </section>
        <LedgerPanel participant={participant} />
      </div>
      <div class="stage stack">
        <h1>Join a study as a site</h1>
        <Steps
          titles={request?.plan.can_refine === false ? TITLES.slice(0, -1) : TITLES}
          current={STEPS[kind]}
        />
        <section class="panel stack" aria-label="This step">
          <p class="callout" role="status">
            {nextMove(participant, kind, answer?.text)}
          </p>
          <FilePicker accept={ALL_FILES} multiple onFiles={(files) => participant.take(files)}>
            <strong>Add your data file, and the study's files</strong>
            <small>
              You can add the coordinator's messages, your settings and your ledger in any order, or all at
              once. They stay on this computer.
            </small>
          </FilePicker>
          {site.file.value && (
            <div>
              {site.file.value.name} <SiteStatus site={site} />
            </div>
          )}
          {participant.busy.value && (
            <button type="button" class="link" onClick={() => participant.cancel()}>
              Cancel
            </button>
          )}
          {site.file.value && !answer && !participant.busy.value && !participant.awaitsChoice.value && (
            <button type="button" class="link" onClick={() => participant.retry()}>
              Try again
            </button>
          )}
          <OfferedSettings participant={participant} />
          <MissingSettings participant={participant} />
          <Notices notices={participant.notices.value} />
          <Alert message={participant.error.value} />
        </section>
        {described && !request && (
          <OwnColumns participant={participant} description={described.description} />
        )}
        {request && (
          <section class="panel stack" aria-label="From the coordinator">
            <h2>
              The coordinator's {request.kind} <small>Study {request.study?.slice(0, 8)}</small>
            </h2>
            <List items={request.explanation} />
          </section>
        )}
        {answer && <Approval participant={participant} answer={answer} />}
      </div>
    </div>
  );
}
