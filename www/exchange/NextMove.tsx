/** What the coordinator is to do now: whom to wait for, and what to send to whom. */

import type { ComponentChildren, JSX } from "preact";
import { Fold } from "../parts/controls.tsx";
import { inWords } from "../parts/format.ts";
import { MessageContent } from "../result/MessageLog.tsx";
import { ANSWERS, type RequestMessage } from "./message.ts";
import { invitation, Note, request } from "./Note.tsx";
import { awaitsChoice } from "./standing.ts";
import type { Study } from "./study.ts";

function Status({ children }: { children: ComponentChildren }): JSX.Element {
  return (
    <p class="callout" role="status">
      {children}
    </p>
  );
}

function Invitation({ study }: { study: Study }): JSX.Element {
  const described = study.workspace.descriptions.value.map(({ site }) => site);
  return (
    <>
      <Status>
        {described.length === 0
          ? "Send each site the note below. Each site will send back a description of its columns. Add those files here."
          : `You have descriptions from ${inWords(described)}. Once every site is in, choose your question and make the plan.`}
      </Status>
      <Note words={invitation(study.rounds.value ?? 4)} />
    </>
  );
}

function Request({ study, sent }: { study: Study; sent: RequestMessage }): JSX.Element {
  const outstanding = study.outstanding.value;
  const elsewhere = outstanding.filter((site) => site !== sent.plan.central);
  return (
    <>
      <Status>
        {elsewhere.length > 0 ? (
          <>
            Send <code>{sent.kind}.json</code> to <strong>{inWords(elsewhere)}</strong>. Each site will send
            back its {ANSWERS[sent.kind].answer}. Keep all of the study's files. With them you can close this
            page and go on another day.
          </>
        ) : outstanding.length > 0 ? (
          `Add the data file of ${outstanding}, which holds the central machine's rows.`
        ) : (
          "You are not waiting for any site. Press the button below to go on."
        )}
      </Status>
      <div class="row">
        <button type="button" onClick={() => study.save()}>
          Download {sent.kind}.json
        </button>
        <small>Study {sent.plan.study.slice(0, 8)}</small>
      </div>
      <div class="folds">
        <Note words={request(sent.kind, sent.plan.study, study.rounds.value ?? 4)} />
        <Fold title={`What the ${sent.kind} says`}>
          <MessageContent machine={study.workspace.central} text={sent.text} answered={undefined} />
        </Fold>
      </div>
    </>
  );
}

export function NextMove({ study }: { study: Study }): JSX.Element {
  const sent = study.sent.value;
  if (awaitsChoice(study.standing.value))
    return <Status>Some of the files contradict each other. Choose below which to use.</Status>;
  if (study.isFinished.value)
    return (
      <Status>The study is finished. Save the result below, and send it to the sites if you wish.</Status>
    );
  if (study.computedResult.value) {
    return (
      <Status>
        The summaries are in, and round 4 is next. Make the estimate, and send it to the sites. If this study
        was meant to end here, tick "Stop after three rounds".
      </Status>
    );
  }
  return sent ? <Request study={study} sent={sent} /> : <Invitation study={study} />;
}
