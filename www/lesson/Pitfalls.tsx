/** Two more ways in which 90% stops meaning 90%, each beside its mend. */

import type { JSX } from "preact";
import type { Settings, Synthetic } from "../../pkg/fedquant.js";
import { Segments } from "../parts/controls.tsx";
import type { Choices } from "./choices.ts";
import { type Contender, Piles } from "./Piles.tsx";

const RUNS = 100;
const FEW_COLUMNS = { columns: 8, signals: 3, signal: 0.5 };

interface Pitfall {
  title: string;
  story: string;
  design: Synthetic;
  /** The way that fails and the way that holds: a title, the idea, and the settings. */
  ways: [string, string, Settings][];
}

const PITFALLS: Record<Exclude<Choices["pitfall"], "">, Pitfall> = {
  sites: {
    title: "Many small sites",
    story:
      "30 sites of 80 rows ask about the 90% quantile of a skewed outcome. Each has only 8 rows beyond it, so its own fit is a little biased, and all in the same direction. Averaging removes noise, but not bias.",
    design: {
      ...FEW_COLUMNS,
      site_rows: Array<number>(30).fill(80),
      central_rows: 0,
      errors: "exponential",
      spread: "rising",
    },
    ways: [
      ["Three rounds", "Averages the sites' own fits.", { tau: [0.9], rounds: 3 }],
      ["Four rounds", "Asks each site how its rows would move that average.", { tau: [0.9], rounds: 4 }],
    ],
  },
  clusters: {
    title: "Rows that belong together",
    story:
      "Four machines each hold 10 visits of 30 patients. A patient's visits are alike, so 300 rows tell much less than 300 patients would. No allowance for selection can mend that.",
    design: { ...FEW_COLUMNS, site_rows: [300, 300, 300], central_rows: 300, survey: { clusters: 30 } },
    ways: [
      ["Rows counted", "Takes each visit for another patient.", { tau: [0.5] }],
      ["Patients counted", "Names the patient's column under Clusters.", { tau: [0.5], cluster: "id" }],
    ],
  },
};

export function Pitfalls({
  choices,
  onChange,
}: {
  choices: Choices;
  onChange(changes: Partial<Choices>): void;
}): JSX.Element {
  const { pitfall, seed } = choices;
  const chosen = pitfall ? PITFALLS[pitfall] : undefined;
  const contender = ([title, idea]: Pitfall["ways"][number], experiment: number): Contender => ({
    ...{ title, idea, experiment },
    name: experiment ? "mended" : "unmended",
    method: "selective",
    ink: experiment ? "selective" : "naive",
  });
  return (
    <>
      <Segments<Choices["pitfall"]>
        label="Pitfall"
        value={pitfall}
        options={(["sites", "clusters"] as const).map((own) => [own, PITFALLS[own].title])}
        onChange={(picked) => onChange({ pitfall: picked === pitfall ? "" : picked })}
      />
      {chosen && <p>{chosen.story}</p>}
      {chosen && (
        <Piles
          key={pitfall}
          label={chosen.title}
          experiments={chosen.ways.map(([, , settings]) => ({
            design: chosen.design,
            settings: { ...settings, seed },
          }))}
          contenders={chosen.ways.map(contender)}
          runs={RUNS}
        />
      )}
    </>
  );
}
