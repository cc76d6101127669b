/** A site's answer in full, and the buttons that let it leave. */

import type { JSX } from "preact";
import { Checkbox, Warning } from "../parts/controls.tsx";
import { byteLength, size } from "../parts/format.ts";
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
          {size(byteLength(text))}, from {size(site.file.value?.size ?? 0)} of data
        </small>
      </h2>
      <p>This is all that the coordinator will get from you in this step. It tells:</p>
      <MessageContent machine={participant.reader} text={text} answered={request?.text} />
      {kind === "summary" && !participant.ledgers.open.value && (
        <Warning text="No ledger is open, so nothing has checked this summary against your earlier ones." />
      )}
      {kind === "scores" && !participant.ledgers.open.value && (
        <Warning text="No ledger is open. Send scores only once for a model: two sets together could show single rows." />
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
          label="Download this study's answers as they are made. Read each here before you send it."
          value
          onChange={() => participant.endStandingApproval()}
        />
      )}
      {isSaved && kind !== "scores" && participant.isUnsaved() && (
        <Warning
          text="Your settings are not saved. You will need the same settings in the next round."
          mends={[{ label: "Save my settings", apply: () => participant.saveSettings() }]}
        />
      )}
      {isSaved && <Note words={reply(kind, site.name.value, fileName, request?.study ?? null)} />}
    </section>
  );
}
