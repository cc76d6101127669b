/** The result on show. It is one value with all that is known of how it came about, so no part can outlive it. */

import { computed, signal } from "@preact/signals";
import type { Inputs, Presentation, Report } from "../../pkg/fedquant.js";
import type { Example } from "../analysis/examples.ts";
import { type Form, questionIn } from "../analysis/form.ts";
import type { OnDemand } from "../workers/machine.ts";
import type { LoggedMessage } from "../workers/notices.ts";

/** The messages of a study, and the sites in this tab that took part. */
export interface Sent {
  sites: { name: string; fileBytes: number }[];
  messages: LoggedMessage[];
}

/** A study that ran wholly in this tab. */
export interface Run {
  form: Form;
  inputs: Inputs;
  /** The example that any of its files belonged to, whose credit is then due. */
  example: Example | undefined;
}

export interface Shown {
  json: string;
  /** Whether it is in a file, as it now is. */
  isSaved: boolean;
  sent?: Sent;
  run?: Run;
  /** Stands for the sites that it came from: their rows, options and rules. */
  sitesKey?: string;
}

const NO_INPUTS: Inputs = { flags: [], sites: [] };

export class ShownResult {
  readonly shown = signal<Shown | null>(null);
  readonly json = computed(() => this.shown.value?.json ?? null);
  readonly report = computed<Report | null>(() => JSON.parse(this.json.value ?? "null"));
  /** Goes up with each new result, but not with a change of its presentation. */
  readonly serial = signal(0);
  /** The different analyses that have been run. Choosing among them is selection too. */
  readonly tried = signal<string[]>([]);

  constructor(
    readonly central: OnDemand,
    private readonly sentSoFar: () => Sent,
  ) {}

  get inputs(): Inputs {
    return this.shown.value?.run?.inputs ?? NO_INPUTS;
  }

  get isSaved(): boolean {
    return this.shown.value?.isSaved ?? false;
  }

  /** Shows the result of the study that has just ended. */
  show(json: string, origin: Pick<Shown, "run" | "sitesKey"> = {}): void {
    this.#replace({ json, isSaved: false, sent: this.sentSoFar(), ...origin });
    const report = this.report.value;
    const { reference: _, ...question } = questionIn(report?.settings ?? {});
    const analysis = JSON.stringify([question, report?.sites]);
    if (origin.run) this.tried.value = [...new Set([...this.tried.value, analysis])];
  }

  showSaved(json: string): void {
    this.#replace({ json, isSaved: true });
  }

  #replace(shown: Shown): void {
    this.shown.value = shown;
    this.serial.value++;
  }

  /** Changes the result on show, unless it is no longer the one with this text. */
  amend(json: string, changes: Partial<Shown>): void {
    const shown = this.shown.peek();
    if (shown?.json === json) this.shown.value = { ...shown, ...changes };
  }

  async present(presentation: Presentation): Promise<void> {
    const before = this.json.value;
    if (before)
      this.amend(before, { json: await this.central.call("reopen", before, presentation), isSaved: false });
  }
}
