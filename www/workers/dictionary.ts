/** Reads a data dictionary, from text or by way of the converter. */

import { needsConversion } from "../../pkg/conversion.js";
import { type Dictionary, readDictionary } from "../../pkg/fedquant.js";
import { Remote } from "./bridge.ts";
import type { ConversionApi } from "./converter.ts";

/** Just over the library's limit, so that it refuses a larger file without the whole of it in memory. */
const MOST_BYTES = 2 ** 24 + 1;

async function read(file: Blob): Promise<Dictionary> {
  return readDictionary(new Uint8Array(await file.slice(0, MOST_BYTES).arrayBuffer()));
}

export const dictionaryApi = {
  /** Null if the file needs `convertDictionary`. */
  readDictionary: (file: Blob): Promise<Dictionary | null> =>
    read(file).catch((error) => (needsConversion(error) ? null : Promise.reject(error))),
  async convertDictionary(converter: MessagePort, file: File): Promise<Dictionary> {
    const [text] = await new Remote<ConversionApi>(converter).call("convert", file.name, file, {});
    return read(text);
  },
};
