/** fedquant for another page or a Node script: the whole protocol in the calling thread. */

import { needsConversion } from "./conversion.js";
import startConverter, { convert } from "./converter.js";
import init, {
  Analysis,
  Coordinator,
  type Outcome,
  type Report,
  type Settings,
  type Site,
} from "./fedquant.js";
import { readSite } from "./reading.js";

export type { Agreement, Coefficient, Fit, Interval, Report, Settings, SiteReport } from "./fedquant.js";

export interface Dataset {
  /** Stands for the site in results and errors. */
  name: string;
  /** A CSV file as text or bytes, or an .xlsx workbook as bytes. */
  data: string | Uint8Array;
}

export interface Study extends Settings {
  response: string;
  sites: Dataset[];
  /** Rows that take no part in selection. Without them, each site sets some of its own aside. */
  central?: Dataset;
}

function wasmAt(url: URL): { module_or_path: URL | Uint8Array } {
  // Not an import, which a bundler would try to follow.
  const isOnDisk = url.protocol === "file:";
  return { module_or_path: isOnDisk ? process.getBuiltinModule("node:fs").readFileSync(url) : url };
}

let loading: Promise<unknown> | undefined;
let loadingConverter: Promise<unknown> | undefined;

function load(): Promise<unknown> {
  loading ??= init(wasmAt(new URL("./fedquant_bg.wasm", import.meta.url)));
  return loading;
}

async function read({ name, data }: Dataset): Promise<Site> {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  try {
    return await readSite(name, bytes.length, {}, (take) => take(bytes));
  } catch (error) {
    if (!needsConversion(error)) throw error;
  }
  loadingConverter ??= startConverter(wasmAt(new URL("./converter_bg.wasm", import.meta.url)));
  await loadingConverter;
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  const note = convert(
    name,
    bytes,
    null,
    null,
    (piece) => pieces.push(piece),
    () => {},
  );
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return readSite(name, size, {}, (take) => pieces.forEach(take), { note });
}

/** Runs the three rounds. Unusable input rejects with an error that names the site and the cause. */
export async function analyze({ sites, central, ...settings }: Study): Promise<Report> {
  await load();
  const given = Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
  const [coordinator, machines] = [new Coordinator(given, central?.name), [] as [string, Site][]];
  try {
    for (const dataset of central ? [central, ...sites] : sites)
      machines.push([dataset.name, await read(dataset)]);
    let sent: Outcome | undefined;
    while (sent?.kind !== "result") {
      for (const [, site] of machines.filter(([name]) => coordinator.awaits(name))) {
        coordinator.receive(sent ? site.answer(sent.text) : site.describe(settings.categorical ?? []));
      }
      sent = coordinator.advance([]);
    }
    return JSON.parse(sent.text);
  } finally {
    for (const handle of [coordinator, ...machines.map(([, site]) => site)]) handle.free();
  }
}

/** The forest plot of a result, as a standalone SVG document. */
export async function forestPlot(report: Report): Promise<string> {
  await load();
  return once(Analysis.fromJson(JSON.stringify(report)), (analysis) => analysis.draw({}).svg);
}

function once<T>(analysis: Analysis, use: (analysis: Analysis) => T): T {
  try {
    return use(analysis);
  } finally {
    analysis.free();
  }
}
