/** Streams a file into a site, so that the browser fetches the next piece while this one is parsed. */

import { readSite } from "../../npm/reading.ts";
import type { ReadOptions, Site } from "../../pkg/fedquant.js";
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

export function readFile(
  name: string,
  file: Blob,
  options: ReadOptions,
  progress: (share: number) => void,
): Promise<Site> {
  const lost = (): never => {
    const why = "the file could not be read: it was moved or changed after it was chosen; choose it again";
    throw new Failure(`site ${name}: ${why}`, name);
  };
  return readSite(name, file.size, options, async (take) => {
    const pieces = piecesOf(file);
    inUse.add(pieces);
    try {
      for (let [read, reported] = [0, 0]; read < file.size; ) {
        // A stream that ends early must not pass for a shorter file.
        const piece = (await pieces.next().catch(lost)) ?? lost();
        take(piece);
        read += piece.length;
        if (read - reported < PROGRESS_BYTES) continue;
        progress(read / file.size);
        reported = read;
      }
    } finally {
      inUse.delete(pieces);
      pieces.cancel().catch(() => {});
    }
  });
}
