/** A study by exchange of files, from one site's side. Nothing leaves but by its user's own download. */

import { signal } from "@preact/signals";
import type { Inspection } from "../../pkg/fedquant.js";
import { LocalSite, nameOfFile, tidy } from "../analysis/local-site.ts";
import { readJson } from "../parts/files.ts";
import { Failure, messageOf } from "../workers/bridge.ts";
import { Cancelled, OnDemand } from "../workers/machine.ts";

export class Participant {
  readonly site = new LocalSite("");
  readonly categorical = signal<string[]>([]);
  /** The coordinator's plan or model. */
  readonly request = signal<(Inspection & { text: string }) | null>(null);
  /** The answer to it, awaiting approval. */
  readonly answer = signal<string | null>(null);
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
    this.answer.value = null;
    this.error.value = "";
    this.site.describe(this.categorical.value);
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
          throw new Failure(`it is a ${inspection.kind}, not the coordinator's plan or model`);
        this.request.value = { ...inspection, text };
        this.answer.value = null;
      } catch (error) {
        throw new Failure(`Refused ${file.name}: ${messageOf(error)}`);
      }
    });
  }

  respond(): Promise<void> {
    return this.#attempt(async () => {
      const request = this.request.value;
      if (request) this.answer.value = await (await this.site.ready()).call("answer", request.text);
    });
  }
}
