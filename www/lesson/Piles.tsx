/** Intervals piling up against the truth, and each method's coverage settling. */

import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Coverage, Experiment, Judged, MethodCoverage, Verdict } from "../../pkg/fedquant.js";
import { Alert } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { helper, useRuns } from "./pool.ts";

const RUNS = 300;
const SHOWN = 90;
const [WIDTH, STEP] = [300, 3];

/** With each one's position among a coefficient's intervals. */
const METHODS = [
  {
    name: "naive",
    position: 2,
    title: "Naive",
    idea: "Uses all rows, and forgets that they chose the column.",
  },
  {
    name: "splitting",
    position: 1,
    title: "Splitting",
    idea: "Uses only the rows that took no part in choosing.",
  },
  { name: "selective", position: 0, title: "Selective", idea: "Uses all rows, and allows for the choosing." },
] as const;

function Pile({
  judged,
  position,
  reach,
}: {
  judged: Judged[];
  position: number;
  reach: number;
}): JSX.Element {
  const paths = { hit: "", miss: "" };
  for (const [index, { intervals, truth }] of judged.entries()) {
    const interval = intervals[position];
    if (!interval) continue;
    const [from, to] = [interval.lower, interval.upper].map(
      (end) => (WIDTH / 2) * (1 + (end - truth) / reach),
    );
    const outcome = interval.lower <= truth && truth <= interval.upper ? "hit" : "miss";
    paths[outcome] += `M${from?.toFixed(1)} ${(SHOWN - index) * STEP}H${to?.toFixed(1)}`;
  }
  return (
    <svg
      class="pile"
      viewBox={`0 0 ${WIDTH} ${SHOWN * STEP + 22}`}
      role="img"
      aria-label="The latest intervals, each placed against its true value"
    >
      <path class="hit" d={paths.hit} />
      <path class="miss" d={paths.miss} />
      <path class="truth" d={`M${WIDTH / 2} 0V${SHOWN * STEP + 6}`} />
      <text x={WIDTH / 2} y={SHOWN * STEP + 19}>
        the truth
      </text>
    </svg>
  );
}

function Tally({ name, method }: { name: string; method: MethodCoverage | undefined }): JSX.Element {
  const coverage = method?.coverage;
  return (
    <p class="tally">
      <output name={name} aria-label={name} aria-live="off">
        {coverage ? `${(100 * coverage.rate).toFixed(1)}%` : "–"}
      </output>
      <small>
        {coverage ? `± ${(100 * coverage.error).toFixed(1)} hold the truth` : "hold the truth"}
        <br />
        mean length {method?.mean_length?.toFixed(2) ?? "–"}
      </small>
    </p>
  );
}

/** The tally of the runs so far. While one is being worked out, later runs wait for the next. */
function useCoverage(
  verdicts: Verdict[] | undefined,
): { of: Verdict[]; coverage: Coverage | null } | undefined {
  const [tallied, setTallied] = useState<{ of: Verdict[]; coverage: Coverage | null }>();
  const isAsking = useRef(false);
  useEffect(() => {
    if (!verdicts || tallied?.of === verdicts || isAsking.current) return;
    isAsking.current = true;
    const asked = helper.call("coverage", verdicts).catch(() => null);
    asked.then((coverage) => {
      isAsking.current = false;
      setTallied({ of: verdicts, coverage });
    });
  }, [verdicts, tallied]);
  return verdicts && tallied;
}

export function Piles({ experiment }: { experiment: Experiment }): JSX.Element {
  const runs = useRuns([experiment], RUNS, 6);
  const verdicts = runs.verdicts[0];
  const tallied = useCoverage(verdicts);
  const coverage = tallied?.coverage;
  const judged = (verdicts ?? []).flatMap((verdict) =>
    "coefficients" in verdict ? verdict.coefficients : [],
  );
  const lengths = METHODS.map(({ name }) => coverage?.[name].mean_length ?? 0);
  const isBusy = !runs.finished || tallied?.of !== verdicts;
  return (
    <section class="stack" aria-label="Coverage of the three methods" aria-busy={isBusy}>
      <div class="piles">
        {METHODS.map(({ name, position, title, idea }) => (
          <div key={name} class={`method ${name}`}>
            <h3>{title}</h3>
            <small>{idea}</small>
            <Tally name={name} method={coverage?.[name]} />
            <Pile
              judged={judged.slice(-SHOWN)}
              position={position}
              reach={1.25 * Math.max(...lengths) || 1}
            />
          </div>
        ))}
      </div>
      <div class="row spread">
        <small>
          <span class="key hit" /> holds the truth <span class="key miss" /> misses it. The latest {SHOWN}{" "}
          intervals are drawn; all are counted.
        </small>
        <small role="status">
          {isBusy ? "Running…" : `${count(coverage?.runs ?? 0, "run")}, ${count(judged.length, "interval")}`}
        </small>
      </div>
      <progress value={(verdicts?.length ?? 0) / RUNS} aria-label="Runs finished" />
      <Alert
        message={
          runs.error ||
          (coverage?.first_failure
            ? `${count(coverage.failed_runs, "run")} failed: ${coverage.first_failure}`
            : "")
        }
      />
    </section>
  );
}
