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
      "Thirty sites, with 80 rows each, study the 90th percentile of a skewed outcome. Each site has only 8 rows above that percentile, so its own estimate is a little biased. All the sites are biased in the same direction. Averaging their estimates reduces the noise, but leaves the bias.",
    design: {
      ...FEW_COLUMNS,
      site_rows: Array<number>(30).fill(80),
      central_rows: 0,
      errors: "exponential",
      spread: "rising",
    },
    ways: [
      ["Three rounds", "Averages the estimates that the sites make alone.", { tau: [0.9], rounds: 3 }],
      [
        "Four rounds",
        "Sends that average back to the sites, and corrects it with their answers.",
        { tau: [0.9], rounds: 4 },
      ],
    ],
  },
  clusters: {
    title: "Rows that belong together",
    story:
      "Three sites and the central machine each have 30 patients, with 10 visits for each patient. One patient's visits are alike, so these 300 rows hold much less information than 300 different patients would. Allowing for selection does not correct this.",
    design: { ...FEW_COLUMNS, site_rows: [300, 300, 300], central_rows: 300, survey: { clusters: 30 } },
    ways: [
      ["Rows counted", "Treats every visit as a different patient.", { tau: [0.5] }],
      [
        "Patients counted",
        "Groups the visits by patient, as the Clusters setting does.",
        { tau: [0.5], cluster: "id" },
      ],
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
