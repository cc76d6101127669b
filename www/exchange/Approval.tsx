/** A site's answer in full, and the buttons that let it leave. */

import type { JSX } from "preact";
import { Checkbox, Warning } from "../parts/controls.tsx";
import { byteLength, size } from "../parts/format.ts";
import { keyOf } from "../parts/remarks.ts";
import { MessageContent } from "../result/MessageLog.tsx";
import type { SiteAnswer } from "./answer.ts";
import { Note, reply } from "./Note.tsx";
import type { Participant } from "./participant.ts";
import { rulesInWords } from "./SettingsNotices.tsx";

interface Props {
  participant: Participant;
}

/** On a phone the rules themselves come after the approval. */
function RulesInShort({ participant }: Props): JSX.Element {
  return (
    <p class="aside">
      {rulesInWords(participant)}{" "}
      <button type="button" class="link" onClick={() => document.getElementById("rules")?.focus()}>
        Change the rules
      </button>
    </p>
  );
}

export function Approval({ participant, answer }: Props & { answer: SiteAnswer }): JSX.Element {
  const [{ site, savesAtOnce }, { kind, text }, saved] = [participant, answer, participant.saved.value];
  const [awaitsLedger, isSaved] = [answer.unsavedLedger !== null, saved?.text === text];
  const [fileName, request] = [participant.fileName(kind), participant.request.value];
  return (
    <section class="panel stack" aria-label={`Your ${kind}`}>
      <h2>
        Your {kind}{" "}
        <small>
          {size(byteLength(text))}, made from {size(site.file.value?.size ?? 0)} of data
        </small>
      </h2>
      <p>This file is all that the coordinator will get from you in this step. This is what it says:</p>
      <MessageContent machine={participant.reader} text={text} answered={request?.text} />
      {answer.doubts.map((doubt) => (
        <Warning key={keyOf(doubt)} text={doubt} />
      ))}
      {kind === "summary" && !participant.ledgers.open.value && (
        <Warning text="No ledger is open, so this summary has not been checked against the summaries that you sent before. If you keep a ledger, add it now." />
      )}
      {kind === "scores" && !participant.ledgers.open.value && (
        <Warning text="No ledger is open, so the page cannot tell whether you have already sent scores for this model. Send them only once. Two sets of scores together could reveal single rows." />
      )}
      {!isSaved && saved?.kind === kind && saved.study === answer.study && (
        <Warning
          text={`The ${kind} that you downloaded earlier was made from other settings or files. Do not send that file. If you have already sent it, tell the coordinator.`}
        />
      )}
      <RulesInShort participant={participant} />
      <div class="row">
        {awaitsLedger && (
          <button type="button" class="primary" onClick={() => participant.saveLedger(answer)}>
            First save your updated ledger
          </button>
        )}
        <button
          type="button"
          class={awaitsLedger || isSaved ? undefined : "primary"}
          disabled={awaitsLedger}
          onClick={() => participant.approve(answer)}
        >
          Approve and download
        </button>
        {kind === "description" && !savesAtOnce.value && (
          <button type="button" onClick={() => participant.approveAll(answer)}>
            Approve, and download later answers at once
          </button>
        )}
      </div>
      {savesAtOnce.value && (
        <Checkbox
          label="Download each answer of this study as soon as it is made. Read it here before you send it."
          value
          onChange={() => participant.endStandingApproval()}
        />
      )}
      {isSaved && kind !== "scores" && participant.isUnsaved() && (
        <Warning
          text="Your settings are not saved. You will need the same settings in the next round."
          fixes={[{ label: "Save my settings", apply: () => participant.saveSettings() }]}
        />
      )}
      {isSaved && <Note words={reply(kind, site.name.value, fileName, request?.study ?? null)} />}
    </section>
  );
}
