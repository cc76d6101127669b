/** The estimate on its way from the solver's start to its answer, with the intervals that follow. */

import type { JSX } from "preact";
import type { BarrierTrace, Coefficient, Interval } from "../../../pkg/fedquant.js";
import { between } from "./playback.ts";

const [MARGIN, PATH, REFINED, FLOOR] = [12, 52, 100, 114];

export function slope(value: number): string {
  return Math.abs(value) < 5e-4 ? "0.000" : value.toFixed(3).replace("-", "−");
}

interface Props {
  trace: BarrierTrace;
  coefficient: Coefficient;
  truth: number;
  position: number;
  width: number;
}

export function EstimatePath({ trace, coefficient, truth, position, width }: Props): JSX.Element {
  const { selective, barrier = selective } = coefficient;
  const estimates = trace.steps.map(({ estimate }) => estimate);
  const all = [truth, ...estimates, barrier.lower, barrier.upper, selective.lower, selective.upper];
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const place = (value: number): number => MARGIN + ((width - 2 * MARGIN) * (value - low)) / (high - low);
  /** For the middle of words that reach `half` pixels to each side. */
  const inside = (value: number, half: number): number =>
    Math.max(half, Math.min(width - half, place(value)));
  const span = ({ lower, upper }: Interval, y: number): string => `M${place(lower)} ${y}H${place(upper)}`;
  const [[start = 0], now] = [estimates, between(estimates, position)];
  const isSolved = position === estimates.length - 1;
  return (
    <svg
      class="walls"
      width={width}
      height={FLOOR + 22}
      role="img"
      aria-label={`The estimate for ${trace.column} on its way, beside the true value of ${slope(truth)}`}
    >
      <text y="14">
        <tspan class="name">The estimate</tspan> of the slope of {trace.column}
      </text>
      <path class="floor" d={`M0 ${FLOOR}H${width}`} />
      <path class="truth" d={`M${place(truth)} ${PATH - 8}V${FLOOR + 4}`} />
      <text class="tick" x={inside(truth, 56)} y={FLOOR + 17}>
        true value {slope(truth)}
      </text>
      {isSolved && (
        <g>
          <path class="interval barrier" d={span(barrier, PATH)} />
          <path class="interval selective" d={span(selective, REFINED)} />
          <circle class="refined" cx={place(selective.estimate)} cy={REFINED} r="4.5" />
          <text class="value" x={inside(selective.estimate, 66)} y={REFINED - 9}>
            after round 4: {slope(selective.estimate)}
          </text>
        </g>
      )}
      {!isSolved && <path class="trail" d={`M${place(start)} ${PATH}H${place(now)}`} />}
      {estimates.slice(1, Math.ceil(position)).map((estimate, step) => (
        <circle key={step} class="passed" cx={place(estimate)} cy={PATH} r="3.5" />
      ))}
      <path class="start" d={`M${place(start)} ${PATH - 7}l7 7-7 7-7-7Z`} />
      <text class="value faint" x={inside(start, 16)} y={PATH + 19}>
        start
      </text>
      <circle class="estimate" cx={place(now)} cy={PATH} r="7" />
      <text class="value name" x={inside(now, 48)} y={PATH - 13}>
        {isSolved && "barrier: "}
        {slope(now)}
      </text>
    </svg>
  );
}
