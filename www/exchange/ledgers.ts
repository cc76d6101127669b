/** The copies of a site's ledger that the page was given. A ledger lives in a file, never in the browser. */

import { computed, signal } from "@preact/signals";
import type { OnDemand } from "../workers/machine.ts";
import { distinctName } from "./message.ts";

export interface Ledger {
  /** The file's name, or empty for a ledger that was started here and not yet saved. */
  name: string;
  text: string;
  summaries: number;
}

export class Ledgers {
  /** The copies that no other copy includes. Several mean that each lacks something, and none can be trusted. */
  readonly newest = signal<Ledger[]>([]);
  readonly open = computed(() => (this.newest.value.length === 1 ? (this.newest.value[0] ?? null) : null));
  readonly disagree = computed(() => this.newest.value.length > 1);

  constructor(private readonly reader: OnDemand) {}

  async read(name: string, text: string): Promise<Ledger> {
    return { name, text, summaries: await this.reader.call("summariesInLedger", text) };
  }

  async start(): Promise<void> {
    await this.add([await this.read("", await this.reader.call("newLedger"))]);
  }

  /** Gives those of the `added` copies that are older than another copy. */
  async add(added: Ledger[]): Promise<Ledger[]> {
    const copies = [...this.newest.value, ...added];
    const includes = await Promise.all(
      copies.map((own) =>
        Promise.all(copies.map(({ text }) => this.reader.call("ledgerIncludes", own.text, text))),
      ),
    );
    const isOlder = (own: number): boolean =>
      includes.some((row, other) => row[own] && !includes[own]?.[other]);
    const isRepeat = (own: number): boolean => includes.slice(0, own).some((row) => row[own]);
    const newest: Ledger[] = [];
    for (const copy of copies.filter((_, own) => !isOlder(own) && !isRepeat(own)))
      newest.push({ ...copy, name: distinctName(copy.name, newest) });
    this.newest.value = newest;
    return added.filter((copy) => isOlder(copies.indexOf(copy)));
  }

  use(ledger: Ledger): void {
    this.newest.value = [ledger];
  }
}
