/** fedquant for another page or a Node script: the whole protocol in the calling thread. */

import { namesElsewhere, needsConversion, unlessTrapped } from "./conversion.js";
import startConverter, { convert } from "./converter.js";
import init, { Analysis, Coordinator, inspect, readDictionary as readText, type Site } from "./fedquant.js";
import { readSite } from "./reading.js";
import { refusalIn } from "./refusal.js";
import type {
  Contrast,
  Description,
  Dictionary,
  Outcome,
  Presentation,
  ReadOptions,
  Report,
  Rules,
  Settings,
} from "./types.js";

export type {
  Adjust,
  Adjustment,
  Agreement,
  BetweenSites,
  CategoryTest,
  Coefficient,
  Contrast,
  Diagnostic,
  Dictionary,
  Disagreement,
  ErrorKind,
  FedquantError,
  Fit,
  Interval,
  Presentation,
  Reason,
  Report,
  RestsOn,
  Rules,
  Settings,
  SiteReport,
  Skip,
} from "./types.js";

export interface Dataset {
  /** Stands for the site in results and errors. */
  name: string;
  /** A CSV file as text, or a file of any format that is read as bytes. */
  data: string | Uint8Array;
  /** What the file cannot say about itself. */
  options?: Omit<ReadOptions, "share" | "rows_above_footer" | "names_elsewhere">;
  /** The site's disclosure rules. */
  rules?: Rules;
}

export interface Study extends Settings {
  response: string;
  sites: Dataset[];
  /** Rows that take no part in selection. Without them, each site sets some of its own aside. */
  central?: Dataset;
  /** Gets each warning that quotes a value which too few rows have for the result to carry it. */
  onPrivateWarning?: (warning: string, site: string) => void;
}

function decoded(module: { default: string }): { module_or_path: Uint8Array } {
  const text = atob(module.default);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = text.charCodeAt(index);
  return { module_or_path: bytes };
}

/** JavaScript's way to leave a field out is to leave it undefined. */
function given<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

let loading: Promise<unknown> | undefined;
let loadingConverter: Promise<unknown> | undefined;

function load(): Promise<unknown> {
  loading ??= import("./fedquant_base64.js").then(decoded).then(init);
  return loading;
}

function bytesOf(data: string | Uint8Array): Uint8Array {
  return typeof data === "string" ? new TextEncoder().encode(data) : data;
}

/** A file as pieces of UTF-8 text, with the converter's account of it. */
async function converted(
  name: string,
  bytes: Uint8Array,
  options: ReadOptions,
): Promise<[Uint8Array<ArrayBuffer>[], string]> {
  loadingConverter ??= import("./converter_base64.js").then(decoded).then(startConverter);
  await loadingConverter;
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  try {
    return [
      pieces,
      convert(
        name,
        bytes,
        JSON.stringify(options),
        (piece) => pieces.push(piece),
        () => {},
      ),
    ];
  } catch (error) {
    throw unlessTrapped(error, name);
  }
}

/** Reads a data dictionary for a study's `dictionary`, from the text or the bytes of a spreadsheet or of REDCap's own file. */
export async function readDictionary(data: string | Uint8Array): Promise<Dictionary> {
  await load();
  try {
    return readText(bytesOf(data));
  } catch (error) {
    if (!needsConversion(error)) throw error;
  }
  const [pieces] = await converted("dictionary", bytesOf(data), {});
  return readText(new Uint8Array(await new Blob(pieces).arrayBuffer()));
}

async function read({ name, data, options = {} }: Dataset, names_elsewhere: string[] = []): Promise<Site> {
  const bytes = bytesOf(data);
  // Text is already decoded, whatever its file was in.
  const known = given(typeof data === "string" ? { ...options, encoding: undefined } : options);
  try {
    return await readSite(name, bytes.length, known, (take) => take(bytes));
  } catch (error) {
    if (!needsConversion(error)) throw error;
  }
  const [pieces, conversion] = await converted(name, bytes, { ...known, names_elsewhere });
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return readSite(name, size, known, (take) => pieces.forEach(take), conversion);
}

/** Adds each site to `machines` as soon as it is read, so that the caller can free them whatever happens. */
async function readAll(datasets: Dataset[], machines: Map<Dataset, Site>): Promise<void> {
  for (const dataset of datasets) machines.set(dataset, await read(dataset));
  if (!loadingConverter) return;
  const described = [...machines].flatMap(([dataset, site]) => {
    try {
      return { dataset, site, own: inspect(site.describe({})).description as Description };
    } catch {
      // The study's own step 0 meets the same error, and deals with it.
      return [];
    }
  });
  for (const { dataset, site, own } of described) {
    const names = namesElsewhere(
      own,
      described.map(({ own }) => own),
    );
    if (names.length === 0) continue;
    machines.set(dataset, await read(dataset, names));
    site.free();
  }
}

/** Runs a whole study. Unusable input rejects with a `FedquantError`, which names the site and the cause. */
export async function analyze({ sites, central, onPrivateWarning, ...settings }: Study): Promise<Report> {
  await load();
  const coordinator = new Coordinator(given({ ...settings, rounds: settings.rounds ?? 4 }), central?.name);
  const machines = new Map<Dataset, Site>();
  try {
    await readAll(
      (central ? [central, ...sites] : sites).map((dataset) => ({ ...dataset })),
      machines,
    );
    for (const [{ name, rules }, site] of machines) {
      site.configure(name, given(rules ?? {}));
      if (onPrivateWarning)
        for (const warning of site.privateWarnings(given(settings))) onPrivateWarning(warning.message, name);
    }
    let sent: Outcome | undefined;
    while (sent?.kind !== "result") {
      for (const [, site] of [...machines].filter(([{ name }]) => coordinator.awaits(name))) {
        try {
          coordinator.receive(sent ? site.answer(sent.text) : site.describe(given(settings)));
        } catch (error) {
          const refusal = refusalIn(error);
          if (!refusal || !coordinator.leaveOut(refusal)) throw error;
        }
      }
      sent = coordinator.advance([]);
    }
    return JSON.parse(sent.text);
  } finally {
    for (const handle of [coordinator, ...machines.values()]) handle.free();
  }
}

/** The forest plot of a result, as a standalone SVG document. */
export function forestPlot(report: Report): Promise<string> {
  return opened(report, (analysis) => analysis.draw({}).svg);
}

/** The flow of rows from the sites' files to the analysis, as a standalone SVG document. */
export function flowDiagram(report: Report): Promise<string> {
  return opened(report, (analysis) => analysis.draw({}).flow_svg);
}

/** A sum of coefficients and their multiples, such as `month=8 - month=7`, in each fit of a result. */
export function contrast(report: Report, combination: string): Promise<Contrast[]> {
  return opened(report, (analysis) => analysis.contrast(combination));
}

/** A copy of a result at another confidence, with simultaneous intervals or not, or to be drawn in other units. */
export function show(report: Report, presentation: Presentation): Promise<Report> {
  return opened(report, (analysis) => {
    analysis.present(given(presentation));
    return JSON.parse(analysis.json());
  });
}

async function opened<T>(report: Report, use: (analysis: Analysis) => T): Promise<T> {
  await load();
  const analysis = Analysis.fromJson(JSON.stringify(report));
  try {
    return use(analysis);
  } finally {
    analysis.free();
  }
}
