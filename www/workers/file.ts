/** Streams a file into a site, so that the browser fetches the next piece while this one is parsed. */

import type { ReadOptions, Site } from "../../pkg/fedquant.js";
import { readSite } from "../../pkg/reading.js";
import { Failure } from "./bridge.ts";

const PIECE_BYTES = 1 << 20;
/** Progress is reported each time this much more is read. */
const PROGRESS_BYTES = 4 << 20;

interface Pieces {
  /** The piece is good until the next call; `undefined` ends the file. */
  next(): Promise<Uint8Array | undefined>;
  cancel(): Promise<void>;
}

/** Chromium collects a reader that only its own pending read refers to, and the read then never ends. */
const inUse = new Set<Pieces>();

function piecesOf(file: Blob): Pieces {
  const stream = file.stream();
  try {
    // One buffer, used again and again, spares the cost of fresh memory.
    const reader = stream.getReader({ mode: "byob" });
    let buffer = new ArrayBuffer(PIECE_BYTES);
    const next = async (): Promise<Uint8Array | undefined> => {
      const { done, value } = await reader.read(new Uint8Array(buffer));
      if (done) return undefined;
      buffer = value.buffer;
      return value;
    };
    return { next, cancel: () => reader.cancel() };
  } catch {
    // Older Safari has no byte streams.
    const reader = stream.getReader();
    return { next: async () => (await reader.read()).value, cancel: () => reader.cancel() };
  }
}

/** Hands over all of a file. Firefox reads one that has changed without complaint, so its length must tell. */
export async function pour(name: string, file: Blob, take: (piece: Uint8Array) => void): Promise<void> {
  const lost = (): never => {
    const why =
      "the file could not be read, because it was moved or changed after it was chosen. Choose the file again";
    throw new Failure(`site ${name}: ${why}`, name);
  };
  const pieces = piecesOf(file);
  inUse.add(pieces);
  try {
    let read = 0;
    for (let piece = await pieces.next().catch(lost); piece; piece = await pieces.next().catch(lost)) {
      read += piece.length;
      if (read > file.size) lost();
      take(piece);
    }
    if (read < file.size) lost();
  } finally {
    inUse.delete(pieces);
    pieces.cancel().catch(() => {});
  }
}

export function readFile(
  name: string,
  file: Blob,
  options: ReadOptions,
  progress: (share: number) => void,
  conversion?: string,
): Promise<Site> {
  let [read, reported] = [0, 0];
  return readSite(
    name,
    file.size,
    options,
    (take) =>
      pour(name, file, (piece) => {
        take(piece);
        read += piece.length;
        if (read - reported < PROGRESS_BYTES) return;
        progress(read / file.size);
        reported = read;
      }),
    conversion,
  );
}
