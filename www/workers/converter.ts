/** A worker that turns one site's file into text, and is then ended. A browser has room for only so many WebAssembly memories. */

import { unlessTrapped } from "../../pkg/conversion.js";
import startConverter, { convert } from "../../pkg/converter.js";
import type { ReadOptions } from "../../pkg/fedquant.js";
import { serve } from "./bridge.ts";
import { notify } from "./notices.ts";

/** Only the site's own worker can ask, so the text never passes through the page. */
const conversion = {
  convert(name: string, file: Blob, options: ReadOptions): [text: Blob, conversion: string] {
    const pieces: Blob[] = [];
    try {
      const account = convert(
        name,
        file,
        JSON.stringify(options),
        (piece) => pieces.push(new Blob([piece])),
        (share) => notify({ about: "reading", share }),
      );
      return [new Blob(pieces), account];
    } catch (error) {
      throw unlessTrapped(error, name);
    }
  },
};
export type ConversionApi = typeof conversion;

export const converterApi = {
  async startConverter(module: WebAssembly.Module, port: MessagePort): Promise<void> {
    await startConverter({ module_or_path: module });
    serve(port, conversion);
  },
};
