/** Changes to the definitions, the criteria and the dictionary: a study's, or a site's own. */

import type { Cohort, Dictionary } from "../../pkg/fedquant.js";
import type { Catalogue } from "../analysis/catalogue.ts";
import { diagnosticOf, prefixed, type Remark } from "../parts/remarks.ts";
import { remarkOf } from "../workers/bridge.ts";
import { type OnDemand, takeMachine, withConverter } from "../workers/machine.ts";

export type WholeCohort = Required<Cohort>;
export const NO_COHORT: WholeCohort = { define: [], where: [], dictionary: [] };

export function cohortIn({ define = [], where = [], dictionary = [] }: Cohort): WholeCohort {
  return { define, where, dictionary };
}

/** Only the parts that have something, as settings have them. */
export function given(cohort: Cohort): Cohort {
  return Object.fromEntries(Object.entries(cohortIn(cohort)).filter(([, part]) => part.length > 0));
}

/** In a worker of its own, since the file may turn out to hold a site's rows. */
async function readDictionary(file: File): Promise<Dictionary> {
  const reader = takeMachine(() => "The dictionary's reader");
  try {
    let dictionary = await reader.call("readDictionary", file);
    const convert = async (port: MessagePort): Promise<void> => {
      dictionary = await reader.call("convertDictionary", port, file);
    };
    if (!dictionary) await withConverter(file.name, () => {}, convert);
    return dictionary ?? [];
  } finally {
    reader.stop();
  }
}

export interface CohortHolder {
  /** A site's own definitions do not name it. */
  isOwn: boolean;
  machine: OnDemand;
  cohort(): WholeCohort;
  change(changes: Cohort): void;
  catalogue(): Catalogue;
  /** The sites' descriptions, or null while they are being made again. */
  descriptions(): string[] | null;
  siteNames(): string[];
}

export class CohortEditor {
  /** For the command that repeats an analysis. */
  dictionaryName = "dictionary.csv";

  constructor(readonly holder: CohortHolder) {}

  async define(text: string): Promise<void> {
    const { holder } = this;
    const before = holder.cohort().define;
    const define = await holder.machine.call("withDefinition", before, text, holder.isOwn);
    // Another click may have come in between.
    if (JSON.stringify(before) === JSON.stringify(holder.cohort().define)) holder.change({ define });
    else await this.define(text);
  }

  async require(criterion: string): Promise<void> {
    await this.holder.machine.call("cohortInWords", { where: [criterion] });
    this.holder.change({ where: [...new Set([...this.holder.cohort().where, criterion.trim()])] });
  }

  remove(part: "define" | "where", text: string): void {
    this.holder.change({ [part]: this.holder.cohort()[part].filter((other) => other !== text) });
  }

  async openDictionary(file: File): Promise<void> {
    this.holder.change({ dictionary: await readDictionary(file) });
    this.dictionaryName = file.name;
  }

  /** Opens a file whose name calls it a dictionary, if it is one, and gives the other files and any refusal. */
  async takeDictionary(files: File[]): Promise<[others: File[], refusals: Remark[]]> {
    const file = files.find(({ name }) => /dictionary/i.test(name));
    const others = files.filter((other) => other !== file);
    try {
      if (file) await this.openDictionary(file);
      return [others, []];
    } catch (error) {
      const [remark, name] = [remarkOf(error), `${file?.name}: `];
      if (["not_a_dictionary", "dictionary_too_large"].includes(diagnosticOf(remark)?.code ?? ""))
        return [files, []];
      return [others, [prefixed(name, remark)]];
    }
  }
}
