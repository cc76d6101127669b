/** The questions that a site must settle about its own settings. */

import type { JSX } from "preact";
import { Warning } from "../parts/controls.tsx";
import { count, inWords } from "../parts/format.ts";
import type { Participant } from "./participant.ts";

interface Props {
  participant: Participant;
}

export function rulesInWords({ site, cluster }: Participant): string {
  const [{ min_rows }, { exclude = [] }] = [site.rules.value, site.options.value];
  const keptOut =
    exclude.length > 0 ? `Nothing is sent about ${inWords(exclude)}.` : "No column is kept out.";
  return `Nothing is reported on a group of fewer than ${count(min_rows, cluster.value ? "cluster" : "row")}. ${keptOut}`;
}

export function OfferedSettings({ participant }: Props): JSX.Element | null {
  const offered = participant.offered.value;
  if (!offered) return null;
  const keep = (): void => {
    participant.offered.value = null;
  };
  return (
    <Warning
      text={`None of the settings in ${offered.name} is in use yet, because they would ${offered.changes.join("; ")}. Use them only if they are your own.`}
      fixes={[
        { label: "Use these settings", apply: offered.use },
        { label: "Keep mine", apply: keep },
      ]}
    />
  );
}

/** The page stores nothing, so on another day it starts from the default rules. */
export function MissingSettings({ participant }: Props): JSX.Element | null {
  const missing =
    "You have not added your saved settings, so the page does not know which rules you chose earlier in this study.";
  if (participant.awaitsRules.value) {
    return (
      <Warning
        text={`${missing} Add your settings file, or enter the same rules under "Your rules". At present the page has the following rules. ${rulesInWords(participant)}`}
        fixes={[{ label: "These are my rules", apply: () => participant.confirmRules() }]}
      />
    );
  }
  const mayExplainError =
    participant.request.value && participant.error.value && !participant.knowsRules.value;
  return mayExplainError ? <Warning text={`${missing} If you saved any settings, add that file.`} /> : null;
}
