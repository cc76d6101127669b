/** Intervals piling up against the truth, and each method's coverage settling. */

import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Coverage, Experiment, Judged, MethodCoverage, Verdict } from "../../pkg/fedquant.js";
import { Alert } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { helper, useRuns } from "./pool.ts";

const SHOWN = 90;
const [WIDTH, STEP] = [300, 3];

/** In the order of a coefficient's intervals. */
const METHODS = ["selective", "splitting", "naive"] as const;

/** One pile: the intervals of one method, in one of the experiments. */
export interface Contender {
  name: string;
  title: string;
  idea: string;
  method: (typeof METHODS)[number];
  experiment: number;
  /** Whose colour it takes. */
  ink: (typeof METHODS)[number];
}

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
        true value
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
        {coverage && `± ${(100 * coverage.error).toFixed(1)} `}contain the true value
        <br />
        average length {method?.mean_length?.toFixed(2) ?? "–"}
      </small>
    </p>
  );
}

interface Tallied {
  of: Verdict[][];
  coverages: (Coverage | null)[];
}

/** The tally of the runs so far. While one is being worked out, later runs wait for the next. */
function useCoverage(verdicts: Verdict[][]): Tallied | undefined {
  const [tallied, setTallied] = useState<Tallied>();
  const isAsking = useRef(false);
  useEffect(() => {
    if (verdicts.length === 0 || tallied?.of === verdicts || isAsking.current) return;
    isAsking.current = true;
    Promise.all(verdicts.map((own) => helper.call("coverage", own).catch(() => null))).then((coverages) => {
      isAsking.current = false;
      setTallied({ of: verdicts, coverages });
    });
  }, [verdicts, tallied]);
  return verdicts.length > 0 ? tallied : undefined;
}

interface Props {
  label: string;
  experiments: Experiment[];
  contenders: Contender[];
  runs: number;
  /** Judges the exposure alone. */
  onlyKept?: boolean;
}

function ofKept(verdict: Verdict): Verdict {
  if (!("coefficients" in verdict)) return verdict;
  return { ...verdict, coefficients: verdict.coefficients.filter(({ kept }) => kept) };
}

export function Piles({ label, experiments, contenders, runs, onlyKept = false }: Props): JSX.Element {
  const { verdicts: all, finished, error } = useRuns(experiments, runs, 6);
  const verdicts = useMemo(() => (onlyKept ? all.map((own) => own.map(ofKept)) : all), [all, onlyKept]);
  const tallied = useCoverage(verdicts);
  const coverages = tallied?.coverages ?? [];
  const judged = verdicts.map((own) =>
    own.flatMap((verdict) => ("coefficients" in verdict ? verdict.coefficients : [])),
  );
  const lengths = contenders.map(
    ({ method, experiment }) => coverages[experiment]?.[method].mean_length ?? 0,
  );
  const isBusy = !finished || tallied?.of !== verdicts;
  const failed = coverages.find((own) => own?.first_failure);
  return (
    <section class="stack" aria-label={label} aria-busy={isBusy}>
      <div class="piles">
        {contenders.map(({ name, title, idea, method, experiment, ink }) => (
          <div key={name} class={`method ${ink}`}>
            <h3>{title}</h3>
            <small>{idea}</small>
            <Tally name={name} method={coverages[experiment]?.[method]} />
            <Pile
              judged={judged[experiment]?.slice(-SHOWN) ?? []}
              position={METHODS.indexOf(method)}
              reach={1.25 * Math.max(...lengths) || 1}
            />
          </div>
        ))}
      </div>
      <div class="row spread">
        <small>
          <span class="key hit" /> contains the true value <span class="key miss" /> misses it. Only the
          latest {SHOWN} intervals are drawn, but the percentages count them all.
        </small>
        <small role="status">
          {isBusy
            ? "Running…"
            : `${count(coverages[0]?.runs ?? 0, "run")}, ${count(judged[0]?.length ?? 0, "interval")}`}
        </small>
      </div>
      <progress value={(verdicts[0]?.length ?? 0) / runs} aria-label="Runs finished" />
      <Alert
        message={
          error || (failed ? `${count(failed.failed_runs, "run")} failed: ${failed.first_failure}` : "")
        }
      />
    </section>
  );
}
