/** Times the page's own WebAssembly in a dedicated worker. The files are real ones on the disk. */

import init, { Coordinator, type Method, type Settings, Site } from "../pkg/fedquant.js";

export interface SiteTimes {
  read: number;
  robust: number;
  paper: number;
  memory: number;
}

export interface CentralTimes {
  columns: number;
  receive: number;
  solve: number;
}

export type Job = { kind: "site"; repeats: number } | { kind: "central"; penalty: number };

function median(repeats: number, measure: (turn: number) => number): number {
  const times = Array.from({ length: repeats }, (_, turn) => measure(turn));
  return times.toSorted((a, b) => a - b)[Math.floor(repeats / 2)] ?? 0;
}

function stopwatch(): { total: number; time<T>(work: () => T): T } {
  return {
    total: 0,
    time(work) {
      const start = performance.now();
      const result = work();
      this.total += performance.now() - start;
      return result;
    },
  };
}

const read = (file: File): Site => Site.fromBlob(file.name, file, {}, () => {});

/** Takes a study to round 3, and returns the model and the summaries. Only `sites` are timed. */
function study(
  sites: Site[],
  centre: File,
  settings: Settings,
): { model: string; summaries: string[]; total: number } {
  const [coordinator, watch] = [new Coordinator(), stopwatch()];
  coordinator.receive(read(centre).describe([]));
  for (const site of sites) coordinator.receive(watch.time(() => site.describe([])));
  const plan = coordinator.makePlan({ response: "y", ...settings }, centre.name);
  for (const site of sites) coordinator.receive(watch.time(() => site.answer(plan)));
  const model = coordinator.makeModel([]);
  const summaries = sites.map((site) => watch.time(() => site.answer(model)));
  return { model, summaries, total: watch.total };
}

function timeSite(file: File, centre: File, repeats: number): Omit<SiteTimes, "memory"> {
  const sites: Site[] = [];
  const reading = median(repeats, () => {
    sites.pop()?.free();
    const watch = stopwatch();
    sites.push(watch.time(() => read(file)));
    return watch.total;
  });
  // A new seed makes a new plan, so nothing is reused from the turn before.
  const job = (method: Method): number =>
    median(repeats, (seed) => study(sites, centre, { method, seed }).total);
  return { read: reading, robust: job("robust"), paper: job("paper") };
}

function timeCentral(files: File[], centre: File, penalty: number): CentralTimes {
  const { model, summaries } = study(files.map(read), centre, { penalty });
  const coordinator = Coordinator.resume(model);
  const receiving = stopwatch();
  for (const summary of summaries) receiving.time(() => coordinator.receive(summary));
  const solve = median(5, () => {
    const watch = stopwatch();
    watch.time(() => coordinator.finish([centre.name])).free();
    return watch.total;
  });
  return { columns: JSON.parse(model).terms[0].length, receive: receiving.total, solve };
}

self.onmessage = async ({ data }: MessageEvent<{ job: Job; files: [File, File, ...File[]] }>) => {
  const { memory } = await init({ module_or_path: "/pkg/fedquant_bg.wasm" });
  const [{ job }, [centre, ...files]] = [data, data.files];
  try {
    if (job.kind === "central") self.postMessage(timeCentral(files, centre, job.penalty));
    else self.postMessage({ ...timeSite(files[0], centre, job.repeats), memory: memory.buffer.byteLength });
  } catch (error) {
    reportError(error);
  }
};
