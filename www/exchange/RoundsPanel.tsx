/** The one setting that can still change once the plan is made, since a plan does not fix its rounds. */

import type { JSX } from "preact";
import { Checkbox } from "../parts/controls.tsx";
import type { Study } from "./study.ts";

export function RoundsPanel({ study }: { study: Study }): JSX.Element | null {
  const { sent, hasScores } = study.standing.value;
  if (!sent?.plan.can_refine || hasScores) return null;
  return (
    <fieldset class="panel stack" disabled={Boolean(study.workspace.busy.value)}>
      <h2>Settings</h2>
      <Checkbox
        label="Stop after three rounds"
        value={study.rounds.value === 3}
        onChange={(stops) => study.setRounds(stops ? 3 : 4)}
      />
      <small>
        A study has four rounds, as it does under Analyse. Stopping after three spares each site one file, but
        the intervals may then miss the true value more often than they claim.
      </small>
    </fieldset>
  );
}
