import { Reading, type ReadOptions, type Site } from "./fedquant.js";

/** Reads a file that `pour` hands over a piece at a time. `conversion` is the converter's account of it. */
export async function readSite(
  name: string,
  size: number,
  options: ReadOptions,
  pour: (take: (piece: Uint8Array) => void) => void | Promise<void>,
  conversion?: string,
): Promise<Site> {
  const reading = new Reading(name, size, options, conversion);
  try {
    await pour((piece) => reading.add(piece));
  } catch (error) {
    // A call that trapped still holds the object.
    if (!(error instanceof WebAssembly.RuntimeError)) reading.free();
    throw error;
  }
  return reading.finish();
}
