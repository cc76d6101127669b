/** A site's record of its earlier summaries, kept in a file of its own. */

import type { JSX } from "preact";
import { FilePicker, Warning } from "../parts/controls.tsx";
import { inWords } from "../parts/format.ts";
import type { Ledger } from "./ledgers.ts";
import type { Participant } from "./participant.ts";

function status({ name, summaries }: Ledger): string {
  const recorded = `${summaries} ${summaries === 1 ? "summary" : "summaries"}`;
  return name
    ? `A ledger is open: ${name}. It records ${recorded}.`
    : "A ledger is open. It is new, and still empty.";
}

export function LedgerPanel({ participant }: { participant: Participant }): JSX.Element {
  const { ledgers } = participant;
  const [copies, open] = [ledgers.newest.value, ledgers.open.value];
  return (
    <fieldset class="panel stack">
      <h2>Your ledger</h2>
      <small>
        If you send two summaries whose rows differ by only a few people, someone could work out those
        people's values. A ledger is a file that remembers which rows you have summarised, so that the page
        can refuse such a near repeat. It holds none of your values. Keep it with your data, and do not send
        it to the coordinator.
      </small>
      <small>
        Always open the newest copy. Browsers give the plain name to the oldest copy and number the later
        ones. If you are unsure, add all the copies, and the page will use the newest.
      </small>
      <FilePicker accept=".json" look="link" multiple onFiles={(files) => participant.take(files)}>
        Open your ledger
      </FilePicker>
      <small role="status">{open && status(open)}</small>
      {ledgers.disagree.value && (
        <Warning
          text={`Each of ${inWords(copies.map(({ name }) => name))} records something that another copy lacks. Choose the copy to use. Your answers will not be checked against what only the other copies record.`}
          fixes={copies.map((copy) => ({ label: `Use ${copy.name}`, apply: () => ledgers.use(copy) }))}
        />
      )}
      {copies.length === 0 && (
        <button type="button" class="link" onClick={() => ledgers.start()}>
          Start a ledger
        </button>
      )}
    </fieldset>
  );
}
