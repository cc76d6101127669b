/** A site's worker. It reads its own file, and no row leaves it. */

import { needsConversion } from "../../pkg/conversion.js";
import {
  type Cohort,
  type Description,
  type Diagnostic,
  inspect,
  ledgerIncludes,
  type ReadOptions,
  type Rules,
  type Settings,
  type Site,
  watchImputing,
} from "../../pkg/fedquant.js";
import { Remote, serve } from "./bridge.ts";
import type { ConversionApi } from "./converter.ts";
import { pour, readFile } from "./file.ts";
import { notify } from "./notices.ts";

let site: Site | undefined;

function loaded(): Site {
  if (!site) throw new Error("the site has no file yet");
  return site;
}

function progress(share: number): void {
  notify({ about: "reading", share });
}

/** All that the central worker can ask of a site. It cannot set the disclosure rules. */
const protocol = { answer: (message: string): string => loaded().answer(message) };
export type SiteProtocol = typeof protocol;

export const siteApi = {
  ...protocol,
  ledgerIncludes,
  /** False if the file is not UTF-8 text, and so needs `convertAndRead`. */
  async read(name: string, file: Blob, options: ReadOptions): Promise<boolean> {
    watchImputing((share) => notify({ about: "imputing", share }));
    try {
      site = await readFile(name, file, options, progress);
    } catch (error) {
      if (!needsConversion(error)) throw error;
    }
    return site !== undefined;
  },
  async convertAndRead(
    converter: MessagePort,
    name: string,
    file: Blob,
    options: ReadOptions,
  ): Promise<void> {
    const [text, conversion] = await new Remote<ConversionApi>(converter)
      .call("convert", name, file, options)
      // The converter reads slices, and those stop at the file's old end if it has grown.
      .finally(() => pour(name, file, () => {}));
    site = await readFile(name, text, options, progress, conversion);
  },
  cohortDiagnostics: (message: string): Diagnostic[] => loaded().cohortDiagnostics(message),
  /** For a site on its own page: the answer, and any ledger as it must be saved before that is sent. */
  answerByHand(
    message: string,
    cluster: string,
    own: Cohort,
    ledger: string | null,
  ): [string, string | null] {
    loaded().setCluster(cluster || undefined);
    loaded().setCohort(own);
    if (!ledger) return [loaded().answer(message), null];
    const [answer = "", entered = ledger] = loaded().answerOnRecord(message, ledger);
    return [answer, entered];
  },
  configure: (name: string, rules: Rules): void => loaded().configure(name, rules),
  describe(
    asked: Settings,
    own: Cohort,
  ): [text: string, description: Description, privateWarnings: Diagnostic[]] {
    loaded().setCohort(own);
    const text = loaded().describe(asked);
    return [text, inspect(text).description as Description, loaded().privateWarnings(asked)];
  },
  rowsAboveFooter: (): number | undefined => loaded().rowsAboveFooter(),
  forgetStudy: (): void => loaded().forgetStudy(),
  levelsToSplitBy: (column: string, cluster?: string): [string[], number] =>
    loaded().levelsToSplitBy(column, cluster),
  listen: (port: MessagePort): void => serve(port, protocol, () => notify({ about: "crash" })),
};
