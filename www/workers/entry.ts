/** The one worker script. What a worker is depends on which of these it is asked to do. */

import init, * as wasm from "../../pkg/fedquant.js";
import { serve } from "./bridge.ts";
import { centralApi } from "./central.ts";
import { converterApi } from "./converter.ts";
import { dictionaryApi } from "./dictionary.ts";
import { drawingApi } from "./drawing.ts";
import { rehearsalApi } from "./rehearsal.ts";
import { siteApi } from "./site.ts";

/** Holds a lock for life. Browsers give no event when a worker dies, but they do free its locks. */
function holdLock(name: string): Promise<boolean> {
  return new Promise((resolve) => {
    const forever = (): Promise<never> => {
      resolve(true);
      return new Promise(() => {});
    };
    if (navigator.locks) navigator.locks.request(name, forever).catch(() => resolve(false));
    else resolve(false);
  });
}

const {
  checkSiteOptions,
  freshSeed,
  usualSeed,
  newLedger,
  summariesInLedger,
  simulate,
  coverage,
  walkthrough,
  scenarioCells,
  scenarioFigure,
} = wasm;
const { cohortInWords, withDefinition, grid, projected, draftDictionary, dictionaryAsCsv } = wasm;
const api = {
  async start(module: WebAssembly.Module, lock: string): Promise<boolean> {
    await init({ module_or_path: module });
    return holdLock(lock);
  },
  checkSiteOptions,
  freshSeed,
  usualSeed,
  newLedger,
  summariesInLedger,
  ...siteApi,
  ...converterApi,
  ...centralApi,
  ...drawingApi,
  ...dictionaryApi,
  ...{ cohortInWords, withDefinition, grid, projected, draftDictionary, dictionaryAsCsv },
  ...rehearsalApi,
  ...{ simulate, coverage, walkthrough, scenarioCells, scenarioFigure },
};
export type WorkerApi = typeof api;

serve(self, api);
