/** Saving text and pictures, and telling data files from the small JSON files of a study. */

import { Failure, remarkOf } from "../workers/bridge.ts";
import { prefixed, type Remark } from "./remarks.ts";

export const DATA_FILES =
  ".csv,.tsv,.txt,.dat,.gz,.xlsx,.xlsm,.xls,.ods,.dta,.sav,.zsav,.sas7bdat,.xpt,.parquet";
export const ALL_FILES = `${DATA_FILES},.json`;

const LARGEST_MESSAGE = 64 * 2 ** 20;
const MEDIA_TYPES: Record<string, string> = {
  json: "application/json",
  csv: "text/csv",
  svg: "image/svg+xml",
  html: "text/html",
};
/** Over 300 dots to the inch, at the size that it is drawn. */
const PNG_SCALE = 4;
/** Safari's limit on a canvas. */
const MOST_PIXELS = 4096 ** 2;

export function download(name: string, content: string | Blob): void {
  const type = MEDIA_TYPES[name.split(".").at(-1) ?? ""] ?? "text/plain";
  const link = document.createElement("a");
  link.href = URL.createObjectURL(typeof content === "string" ? new Blob([content], { type }) : content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function asPng(svg: string): Promise<Blob> {
  const [image, canvas] = [new Image(), document.createElement("canvas")];
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const scale = Math.min(PNG_SCALE, Math.sqrt(MOST_PIXELS / image.width / image.height));
  [canvas.width, canvas.height] = [image.width * scale, image.height * scale];
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!png)
    throw new Failure("The plot is too large for a PNG file. Show fewer rows, or download the SVG instead.");
  return png;
}

/** In UTF-8, or in the UTF-16 that PowerShell writes. */
async function readJson(file: File): Promise<string> {
  if (file.size > LARGEST_MESSAGE) throw new Failure("it is larger than the size limit of 64 MB");
  const bytes = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
}

export interface Paper {
  name: string;
  text: string;
  /** By its looks. Whatever opens it checks it. */
  kind: "settings" | "ledger" | "result" | "message";
}

function kindOf(text: string): Paper["kind"] {
  const [, kind] = /"kind"\s*:\s*"(?:site )?(settings|ledger)"/.exec(text.slice(0, 200)) ?? [];
  if (kind) return kind as Paper["kind"];
  return /"seed"\s*:/.test(text.slice(0, 60)) ||
    (/"fits"\s*:/.test(text) && !/"(checksum|study)"\s*:/.test(text))
    ? "result"
    : "message";
}

/** Only a file with .json in its name is opened here, since the page itself never reads a data file. */
export async function sortFiles(
  files: File[],
): Promise<{ data: File[]; papers: Paper[]; refusals: Remark[] }> {
  const isJson = ({ name }: File): boolean => /\.json(\.txt)?$/i.test(name);
  const [papers, refusals]: [Paper[], Remark[]] = [[], []];
  for (const file of files.filter(isJson)) {
    try {
      const text = await readJson(file);
      papers.push({ name: file.name, text, kind: kindOf(text) });
    } catch (error) {
      refusals.push(prefixed(`${file.name}: `, remarkOf(error)));
    }
  }
  return { data: files.filter((file) => !isJson(file)), papers, refusals };
}
