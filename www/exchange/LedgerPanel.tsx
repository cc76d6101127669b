/** A site's record of its earlier summaries, kept in a file of its own. */

import type { JSX } from "preact";
import { FilePicker } from "../parts/controls.tsx";
import type { Participant } from "./participant.ts";

export function LedgerPanel({ participant }: { participant: Participant }): JSX.Element {
  const ledger = participant.ledger.value;
  return (
    <fieldset class="panel stack" disabled={participant.busy.value}>
      <h2>Your ledger</h2>
      <small>
        Two summaries that differ by a few rows give those rows away. A ledger remembers which rows you have
        summarised, and refuses a near repeat. It holds no cell, and is not for the coordinator. Always open
        its newest copy.
      </small>
      <FilePicker accept=".json" look="link" onFiles={(files) => participant.take(files)}>
        Open your ledger
      </FilePicker>
      <small role="status">{ledger && `A ledger is open. Summaries on record: ${ledger.summaries}.`}</small>
      {!ledger && (
        <button type="button" class="link" onClick={() => participant.startLedger()}>
          Start a ledger
        </button>
      )}
    </fieldset>
  );
}
