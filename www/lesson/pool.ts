/** Runs many simulated analyses on a pool of workers. */

import { useEffect, useState } from "preact/hooks";
import type { Experiment, Verdict } from "../../pkg/fedquant.js";
import type { Remark } from "../parts/remarks.ts";
import { remarkOf } from "../workers/bridge.ts";
import { OnDemand } from "../workers/machine.ts";

const SIZE = Math.min(8, Math.max(2, navigator.hardwareConcurrency || 2));
const pool = Array.from({ length: SIZE }, () => new OnDemand("A simulation"));

/** For the small jobs, which should not wait behind the runs. */
export const helper = new OnDemand("The lesson");

export interface Runs {
  /** For each experiment, its runs so far, from the first on and without gaps. */
  verdicts: Verdict[][];
  finished: boolean;
  error: Remark;
}

async function runAll(
  experiments: Experiment[],
  runs: number,
  batch: number,
  stop: AbortSignal,
  report: (verdicts: Verdict[][]) => void,
): Promise<void> {
  const batches = Math.ceil(runs / batch);
  const done = experiments.map(() => Array<Verdict[] | undefined>(batches).fill(undefined));
  const withoutGaps = (parts: (Verdict[] | undefined)[]): Verdict[] =>
    parts.slice(0, [...parts, undefined].indexOf(undefined)).flatMap((part) => part ?? []);
  let next = 0;
  const work = async (machine: OnDemand): Promise<void> => {
    while (next < batches * experiments.length && !stop.aborted) {
      const [index, part] = [next % experiments.length, Math.floor(next++ / experiments.length)];
      const [experiment, parts] = [experiments[index], done[index]];
      if (!experiment || !parts) return;
      parts[part] = await machine.call(
        "simulate",
        experiment,
        part * batch,
        Math.min(batch, runs - part * batch),
      );
      if (!stop.aborted) report(done.map(withoutGaps));
    }
  };
  await Promise.all(pool.map(work));
}

/** The runs of `experiments` as they come in. They start again when the experiments change. */
export function useRuns(experiments: Experiment[], runs: number, batch: number): Runs {
  const key = JSON.stringify(experiments);
  const [state, setState] = useState<Runs & { key: string }>();
  useEffect(() => {
    const stop = new AbortController();
    const update = (changes: Partial<Runs>): void => {
      if (stop.signal.aborted) return;
      setState((before) => ({ ...(before?.key === key ? before : NO_RUNS), ...changes, key }));
    };
    setState(undefined);
    runAll(JSON.parse(key), runs, batch, stop.signal, (verdicts) => update({ verdicts })).then(
      () => update({ finished: true }),
      (error) => update({ finished: true, error: remarkOf(error) }),
    );
    return () => stop.abort();
  }, [key, runs, batch]);
  return state?.key === key ? state : NO_RUNS;
}

const NO_RUNS: Runs = { verdicts: [], finished: false, error: "" };
