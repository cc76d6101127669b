/** Times the page's own WebAssembly and file reading in a dedicated worker. The files are real ones on the disk. */

import init, { Coordinator, type Method, type Settings, type Site } from "../pkg/fedquant.js";
import { readSite } from "../pkg/reading.js";
import { readFile } from "../www/workers/file.ts";

export interface SiteTimes {
  read: number;
  robust: number;
  paper: number;
  /** Robust with no central rows, so that the site also summarises rows that it sets aside. */
  holding: number;
  /** The most bytes held, over one reading and all the jobs. */
  memory: number;
}

export interface CentralTimes {
  columns: number;
  receive: number;
  solve: number;
  lastSite: number;
}

export type Job =
  | { kind: "site" | "parse" | "impute"; repeats: number }
  | { kind: "central"; repeats: number; penalty: number };

/** The browser optimises code only once it has run for a while. peers.R gives R as long. */
const WARM_UP_MS = 700;

async function median(repeats: number, measure: (turn: number) => number | Promise<number>): Promise<number> {
  let turn = 0;
  for (const start = performance.now(); performance.now() - start < WARM_UP_MS; ) await measure(turn++);
  const times: number[] = [];
  while (times.length < repeats) times.push(await measure(turn++));
  return times.toSorted((a, b) => a - b)[Math.floor(repeats / 2)] ?? 0;
}

async function timeAndFree(make: () => { free(): void } | Promise<{ free(): void }>): Promise<number> {
  const start = performance.now();
  const made = await make();
  const time = performance.now() - start;
  made.free();
  return time;
}

const read = (file: File): Promise<Site> => readFile(file.name, file, {}, () => {});

/** Takes a study through the sites' last round. `time` is that of the last site's whole job. */
function study(
  sites: Site[],
  centre: Site | null,
  settings: Settings,
): { model: string; summaries: string[]; time: number } {
  let time = 0;
  const askAll = (ask: (site: Site) => string): string[] =>
    sites.map((site) => {
      const start = performance.now();
      const answer = ask(site);
      if (site === sites.at(-1)) time += performance.now() - start;
      return answer;
    });
  const description = centre?.describe({});
  const coordinator = new Coordinator(
    { response: "y", rounds: 4, ...settings },
    description && JSON.parse(description).site,
  );
  if (description) coordinator.receive(description);
  for (const text of askAll((site) => site.describe({}))) coordinator.receive(text);
  const plan = coordinator.advance([]).text;
  for (const text of askAll((site) => site.answer(plan))) coordinator.receive(text);
  const model = coordinator.advance([]).text;
  const summaries = askAll((site) => site.answer(model));
  if (centre) coordinator.receive(centre.answer(model));
  for (const text of summaries) coordinator.receive(text);
  const last = coordinator.advance([]);
  coordinator.free();
  if (last.kind === "estimate") askAll((site) => site.answer(last.text));
  return { model, summaries, time };
}

async function timeSite(
  file: File,
  centre: Site,
  repeats: number,
  memory: WebAssembly.Memory,
): Promise<SiteTimes> {
  const site = await read(file);
  // A new seed makes a new plan, so nothing is reused from the turn before.
  const job = (method: Method, central: Site | null): Promise<number> =>
    median(repeats, (seed) => study([site], central, { method, seed }).time);
  const jobs = {
    robust: await job("robust", centre),
    paper: await job("paper", centre),
    holding: await job("robust", null),
  };
  const bytes = memory.buffer.byteLength;
  site.free();
  return { ...jobs, read: await median(repeats, () => timeAndFree(() => read(file))), memory: bytes };
}

/** A site's job with 20 imputations. */
async function timeImputing(file: File, repeats: number): Promise<number> {
  const site = await read(file);
  return median(repeats, (seed) => study([site], null, { impute: 20, seed }).time);
}

/** Reading without the browser's part in it: the bytes are already in the worker. */
async function timeParsing(file: File, repeats: number): Promise<number> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return median(repeats, () =>
    timeAndFree(() => readSite(file.name, bytes.length, {}, (take) => take(bytes))),
  );
}

async function timeCentral(
  files: File[],
  centre: Site,
  repeats: number,
  penalty: number,
): Promise<CentralTimes> {
  const sites: Site[] = [];
  for (const file of files) sites.push(await read(file));
  const { model, summaries, time } = study(sites, centre, { penalty, rounds: 3 });
  const collect = (): Coordinator => {
    const coordinator = Coordinator.resume(model);
    for (const summary of summaries) coordinator.receive(summary);
    return coordinator;
  };
  const coordinator = collect();
  return {
    columns: JSON.parse(model).terms[0].length,
    lastSite: time,
    solve: await median(repeats, () => {
      const start = performance.now();
      coordinator.advance(coordinator.awaited());
      return performance.now() - start;
    }),
    receive: await median(3, () => timeAndFree(collect)),
  };
}

async function run(job: Job, [centre, ...files]: [File, File, ...File[]]): Promise<unknown> {
  const { memory } = await init({ module_or_path: "/pkg/fedquant_bg.wasm" });
  if (job.kind === "central") return timeCentral(files, await read(centre), job.repeats, job.penalty);
  if (job.kind === "impute") return timeImputing(files[0], job.repeats);
  if (job.kind === "parse") return timeParsing(files[0], job.repeats);
  return timeSite(files[0], await read(centre), job.repeats, memory);
}

self.onmessage = ({ data }: MessageEvent<{ job: Job; files: [File, File, ...File[]] }>) =>
  run(data.job, data.files).then((times) => self.postMessage(times), reportError);
