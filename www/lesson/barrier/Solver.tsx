/** The solver's path for one column, with the controls that play it. */

import type { JSX } from "preact";
import type { BarrierTrace, Coefficient } from "../../../pkg/fedquant.js";
import { count } from "../../parts/format.ts";
import { useWidth } from "../../parts/hooks.ts";
import { EstimatePath, slope } from "./EstimatePath.tsx";
import { usePlayback } from "./playback.ts";
import { SiteWalls } from "./SiteWalls.tsx";

interface Props {
  trace: BarrierTrace;
  coefficient: Coefficient;
  truth: number;
}

const KEY = [
  ["wall", "Wall", "Beyond a wall, the site would have decided otherwise about this column."],
  ["curve", "Barrier", "A penalty that rises steeply near a wall."],
  ["expected", "Ring", "Where the estimate alone would put the site's evidence."],
  [
    "held",
    "Ball",
    "Where the evidence is likely to be, given the site's decision. The ring pulls the ball, and the barrier holds it back.",
  ],
] as const;

function Key(): JSX.Element {
  return (
    <ul class="walls-key">
      {KEY.map(([mark, name, meaning]) => (
        <li key={mark}>
          <svg class="walls" width="20" height="20" aria-hidden="true">
            {mark === "wall" && <path class={mark} d="M10 1V19" />}
            {mark === "curve" && <path class={mark} d="M1 17Q17 17 18 1" />}
            {(mark === "expected" || mark === "held") && <circle class={mark} cx="10" cy="10" r="6" />}
          </svg>
          <span>
            <strong>{name}.</strong> {meaning}
          </span>
        </li>
      ))}
    </ul>
  );
}

function captionOf({ trace: { steps }, coefficient, truth }: Props, step: number): string {
  const at = (step: number): string => slope(steps[step]?.estimate ?? 0);
  if (step === steps.length - 1) {
    const { lower, upper } = coefficient.barrier ?? coefficient.selective;
    const verdict = lower <= truth && truth <= upper ? "contains" : "misses";
    return `Solved. A slope of ${at(step)} best explains what the sites saw. If a ring now lies beyond a wall, that site's decision is put down to luck. The green line is the 90% barrier interval, from ${slope(lower)} to ${slope(upper)}. It ${verdict} the true value.`;
  }
  if (step === 0)
    return `The solver starts at ${at(0)}, an estimate that ignores the picking. It will move the estimate until the balls are, on balance, as near as they can be to what the sites saw.`;
  return at(step) === at(step - 1)
    ? `Step ${step} is too small to see. The estimate stays at about ${at(step)}.`
    : `Step ${step} moves the estimate from ${at(step - 1)} to ${at(step)}. The rings move with it. A ball follows its ring freely in the open, but hardly moves near a wall.`;
}

export function Solver(props: Props): JSX.Element {
  const [{ trace }, last] = [props, props.trace.steps.length - 1];
  const { step, position, isPlaying, goTo, toggle } = usePlayback(last);
  const [measured, width] = useWidth();
  return (
    <>
      <Key />
      <fieldset class="row" aria-label="The solver">
        <button type="button" class="primary play" onClick={toggle}>
          {isPlaying ? "Pause" : step < last ? "Play" : "Play again"}
        </button>
        {/* A disabled button would drop the keyboard's focus. */}
        <button type="button" aria-disabled={step === 0} onClick={() => goTo(step - 1)}>
          Back
        </button>
        <button type="button" aria-disabled={step === last} onClick={() => goTo(step + 1)}>
          Next step
        </button>
        <small>
          {step} of {count(last, "step")}
        </small>
      </fieldset>
      <div ref={measured} class="solver">
        {width > 0 && (
          <>
            <EstimatePath {...props} position={position} width={width} />
            {trace.sites.map((site) => (
              <SiteWalls key={site.site} trace={trace} site={site} position={position} width={width} />
            ))}
          </>
        )}
      </div>
      <p class="callout solver" role="status">
        {captionOf(props, step)}
      </p>
    </>
  );
}
