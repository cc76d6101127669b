/** The paper's four scenarios, as presets that draw its figures. */

import type { JSX } from "preact";
import type { Cell, Scenario, Verdict } from "../../pkg/fedquant.js";
import { Alert, Drawn, Segments } from "../parts/controls.tsx";
import { useAnswer, useWidth } from "../parts/hooks.ts";
import type { Choices } from "./choices.ts";
import { helper, useRuns } from "./pool.ts";

const RUNS = 100;
const PRESETS = [
  ["I", "I: more sites"],
  ["II", "II: stronger signals"],
  ["III", "III: more central rows"],
  ["IV", "IV: against least squares"],
] as const;

function Figure({ scenario, choices }: { scenario: Scenario; choices: Choices }): JSX.Element {
  const { tau, errors, method, seed } = choices;
  const [measured, width] = useWidth();
  const [cells = []] = useAnswer(
    () => helper.call("scenarioCells", scenario, tau, errors),
    [scenario, tau, errors],
  );
  const experiments = cells.map(({ design, tau, loss }) => ({
    design,
    settings: { tau: [tau], loss, method, seed },
  }));
  const { verdicts, finished, error } = useRuns(experiments, RUNS, 5);
  const done = cells.length > 0 ? Math.min(...cells.map((_, index) => verdicts[index]?.length ?? 0)) : 0;
  const results = (): [Cell, Verdict[]][] =>
    cells.map((cell, index) => [cell, verdicts[index]?.slice(0, done) ?? []]);
  const [svg] = useAnswer(
    () => helper.call("scenarioFigure", scenario, results(), width || 600),
    [cells.length, done, width],
  );
  return (
    <div ref={measured} class="stack" aria-busy={!finished || cells.length === 0}>
      {svg && <Drawn svg={svg} />}
      <progress value={done / RUNS} aria-label="Runs of the scenario finished" />
      <small>
        Each point is based on {done} of {RUNS} simulated studies. The paper uses 500. Dist-SI is the paper's
        name for the selective method. The bars show the uncertainty of the simulation, as two standard
        errors.
      </small>
      <Alert message={error} />
    </div>
  );
}

export function Scenarios({
  choices,
  onChange,
}: {
  choices: Choices;
  onChange(changes: Partial<Choices>): void;
}): JSX.Element {
  const { scenario } = choices;
  return (
    <>
      <Segments<Scenario | "">
        label="Scenario"
        value={scenario}
        options={PRESETS}
        onChange={(picked) => onChange({ scenario: picked === scenario ? "" : picked })}
      />
      {scenario && <Figure key={scenario} scenario={scenario} choices={choices} />}
    </>
  );
}
