/** A study by exchange of files, from one site's side. Nothing leaves but by its user's own download. */

import { signal } from "@preact/signals";
import type { Inspection } from "../../pkg/fedquant.js";
import { LocalSite, nameOfFile, tidy } from "../analysis/local-site.ts";
import { download, readJson } from "../parts/files.ts";
import { Failure, messageOf } from "../workers/bridge.ts";
import { Cancelled, OnDemand } from "../workers/machine.ts";

interface Ledger {
  text: string;
  summaries: number;
}

export class Participant {
  readonly site = new LocalSite("");
  readonly categorical = signal<string[]>([]);
  /** The column of the clusters, or empty. */
  readonly cluster = signal("");
  /** The coordinator's plan, model or estimate. */
  readonly request = signal<(Inspection & { text: string }) | null>(null);
  /** The answer to it, awaiting approval. */
  readonly answer = signal<string | null>(null);
  /** The site's record of what it has summarised, if it keeps one. It lives in a file, never in the browser. */
  readonly ledger = signal<Ledger | null>(null);
  /** The ledger with the answer entered. It must be saved before the answer may leave. */
  readonly unsavedLedger = signal<Ledger | null>(null);
  readonly ledgerError = signal("");
  readonly busy = signal(false);
  readonly error = signal("");
  /** Explains messages, even before the site has a file. */
  readonly reader = new OnDemand("The message reader");
  #isNamedByUser = false;

  setFile(file: File): void {
    if (!this.#isNamedByUser) this.site.name.value = nameOfFile(file);
    this.site.load(file);
    this.refresh();
  }

  rename(name: string): void {
    this.#isNamedByUser = tidy(name) !== "";
    if (this.#isNamedByUser) this.site.name.value = tidy(name);
    this.refresh();
  }

  /** Withdraws an answer that was made under other options. */
  refresh(): void {
    this.#withdraw();
    this.site.describe(this.categorical.value, this.cluster.value);
  }

  #withdraw(): void {
    this.answer.value = null;
    this.unsavedLedger.value = null;
    this.error.value = "";
  }

  async #checked(text: string): Promise<Ledger> {
    return { text, summaries: await this.reader.call("summariesInLedger", text) };
  }

  /** Opens a ledger's file, or starts a ledger. A refused file changes nothing. */
  async useLedger(file: File | null): Promise<void> {
    try {
      this.ledger.value = await this.#checked(await (file ? readJson(file) : this.reader.call("newLedger")));
      this.ledgerError.value = "";
      this.#withdraw();
    } catch (error) {
      this.ledgerError.value = `Refused ${file?.name ?? "the ledger"}: ${messageOf(error)}`;
    }
  }

  saveLedger(): void {
    const ledger = this.unsavedLedger.value;
    if (!ledger) return;
    download(`${this.site.name.value}-ledger.json`, ledger.text);
    this.ledger.value = ledger;
    this.unsavedLedger.value = null;
  }

  async #attempt(work: () => Promise<void>): Promise<void> {
    this.busy.value = true;
    this.error.value = "";
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Cancelled)) this.error.value = messageOf(error);
    } finally {
      this.busy.value = false;
    }
  }

  take(file: File): Promise<void> {
    return this.#attempt(async () => {
      try {
        const text = await readJson(file);
        const inspection = await this.reader.call("inspect", text);
        if (!inspection.plan)
          throw new Failure(
            `it is a site's ${inspection.kind}, not the coordinator's plan, model or estimate`,
          );
        this.request.value = { ...inspection, text };
        this.#withdraw();
      } catch (error) {
        throw new Failure(`Refused ${file.name}: ${messageOf(error)}`);
      }
    });
  }

  respond(): Promise<void> {
    return this.#attempt(async () => {
      const [request, ledger, machine] = [this.request.value, this.ledger.value, await this.site.ready()];
      if (!request) return;
      await machine.call("setCluster", this.cluster.value || undefined);
      const [answer = null, entered] = ledger
        ? await machine.call("answerOnRecord", request.text, ledger.text)
        : [await machine.call("answer", request.text)];
      const unsaved = entered && entered !== ledger?.text ? await this.#checked(entered) : null;
      if (request !== this.request.value || ledger !== this.ledger.value) return;
      this.unsavedLedger.value = unsaved;
      this.answer.value = answer;
    });
  }
}
