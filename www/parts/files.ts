/** Saving text, and opening the small JSON files of a study. */

import { Failure } from "../workers/bridge.ts";

const LARGEST_MESSAGE = 64 * 2 ** 20;
const MEDIA_TYPES: Record<string, string> = {
  json: "application/json",
  csv: "text/csv",
  svg: "image/svg+xml",
  html: "text/html",
};

export function download(name: string, text: string): void {
  const type = MEDIA_TYPES[name.split(".").at(-1) ?? ""] ?? "text/plain";
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A message or a result, in UTF-8 or in the UTF-16 that PowerShell writes. A data file is not read. */
export async function readJson(file: File): Promise<string> {
  if (file.size > LARGEST_MESSAGE) throw new Failure("it is larger than the size limit of 64 MB");
  if (/\.(csv|tsv|xlsx)$/i.test(file.name))
    throw new Failure("this is a data file, where a JSON file is needed");
  const bytes = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
}
