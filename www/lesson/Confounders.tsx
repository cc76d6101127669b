/** A confounder that selection by the outcome misses, and that double selection catches. */

import type { JSX } from "preact";
import type { Experiment, Reason, Walkthrough } from "../../pkg/fedquant.js";
import { Alert, Scroller, Segments } from "../parts/controls.tsx";
import { useAnswer } from "../parts/hooks.ts";
import type { Choices } from "./choices.ts";
import { type Marked, Picks } from "./Picks.tsx";
import { type Contender, Piles } from "./Piles.tsx";
import { helper } from "./pool.ts";

const [COLUMNS, CONFOUNDERS, RUNS] = [30, 5, 150];
const STEPS = [
  ["outcome", "Pick by the outcome"],
  ["double", "Pick by the treatment too"],
] as const;
const CAPTIONS = {
  outcome:
    "Each site picks the columns that predict the outcome. These confounders change the outcome only a little, so they are easily missed. Their effect is then wrongly credited to the treatment.",
  double:
    "Each site now also picks the columns that predict the treatment. The confounders predict the treatment strongly, so they are found. This is called double selection. fedquant uses it when you name an exposure.",
};
const CONTENDERS: Contender[] = [
  {
    name: "by outcome",
    title: "By the outcome",
    idea: "Adjusts for the columns that predict the outcome.",
    ink: "naive" as const,
  },
  {
    name: "double",
    title: "Double selection",
    idea: "Also adjusts for the columns that predict the treatment.",
    ink: "selective" as const,
  },
].map((contender, experiment) => ({ ...contender, experiment, method: "selective" }));

export function confounded(adjust: Choices["adjust"], seed: number): Experiment {
  return {
    design: {
      ...{ columns: COLUMNS, signals: 2, signal: 0.5, correlation: 0 },
      site_rows: [500, 500, 500, 500],
      central_rows: 0,
      confounding: { confounders: CONFOUNDERS },
    },
    settings: { tau: [0.5], adjust, seed },
  };
}

function OneAnalysis({ walk }: { walk: Walkthrough }): JSX.Element {
  const coefficients = walk.report.fits[0]?.coefficients ?? [];
  const pickedFor = (reason: Reason): string[] =>
    coefficients.filter(({ reasons }) => reasons?.includes(reason)).map(({ name }) => name);
  const model = coefficients.filter(({ kept }) => !kept).map(({ name }) => name);
  const rows: Marked[] = [
    ["Confounders", "signal", walk.confounders],
    ["Other causes", "signal", walk.signals],
    ["For the outcome", "pick", pickedFor("predicts_response")],
  ];
  if (walk.report.settings.adjust === "double")
    rows.push(["For the treatment", "pick", pickedFor("predicts_exposure")]);
  const caught = walk.confounders.filter((name) => model.includes(name)).length;
  const { estimate = 0, lower = 0, upper = 0 } = coefficients.find(({ kept }) => kept)?.selective ?? {};
  return (
    <>
      <Scroller label="The confounders and the picks">
        <Picks rows={[...rows, ["The model", "union", model]]} width={COLUMNS} labels={120} />
      </Scroller>
      <p role="status">
        The model has {caught} of the {CONFOUNDERS} confounders. The treatment's effect is estimated as{" "}
        {estimate.toFixed(2)} (90% interval {lower.toFixed(2)} to {upper.toFixed(2)}).{" "}
        <strong>
          {lower <= 0 && upper >= 0
            ? "The interval contains the true effect, which is 0."
            : "The interval misses the true effect, which is 0."}
        </strong>
      </p>
    </>
  );
}

export function Confounders({
  choices: { adjust, seed },
  onChange,
}: {
  choices: Choices;
  onChange(changes: Partial<Choices>): void;
}): JSX.Element {
  const [walk, error] = useAnswer(
    () => helper.call("walkthrough", confounded(adjust, seed), 0),
    [adjust, seed],
  );
  return (
    <>
      <p>
        Four sites, with 500 rows each, study the effect of a treatment. In truth the treatment has no effect.
        But {CONFOUNDERS} of their {COLUMNS} columns are confounders: they make treatment much more likely,
        and they also raise the outcome a little.
      </p>
      <Segments
        label="How columns are picked"
        value={adjust}
        options={STEPS}
        onChange={(adjust) => onChange({ adjust })}
      />
      <p aria-live="polite">{CAPTIONS[adjust]}</p>
      <Alert message={error} />
      {walk && <OneAnalysis walk={walk} />}
      {adjust === "double" && (
        <Piles
          label="Coverage of the treatment's effect"
          experiments={STEPS.map(([way]) => confounded(way, seed))}
          contenders={CONTENDERS}
          runs={RUNS}
          onlyKept
        />
      )}
    </>
  );
}
