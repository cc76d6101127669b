/** A study by exchange of files, from the coordinator's side. All that it knows is in those files. */

import { signal } from "@preact/signals";
import type { PlanOutline } from "../../pkg/fedquant.js";
import { Workspace } from "../analysis/workspace.ts";
import { readJson } from "../parts/files.ts";
import { Failure, messageOf } from "../workers/bridge.ts";
import type { Desk, Papers, Question } from "../workers/central.ts";
import { Cancelled } from "../workers/machine.ts";
import type { MessageKind } from "../workers/notices.ts";

/** Descriptions can be checked before there is a question. */
const UNASKED: Question = { settings: {}, central: null };

const ORDER: Record<MessageKind, number> = {
  description: 0,
  plan: 1,
  selection: 2,
  model: 3,
  summary: 4,
  estimate: 5,
  scores: 6,
};

export class Study {
  readonly workspace = new Workspace();
  /** The plan, model or estimate that the sites are to answer now. */
  readonly sent = signal<string | null>(null);
  readonly plan = signal<PlanOutline | null>(null);
  readonly desk = signal<Desk>({
    expects: "description",
    received: [],
    awaited: [],
    unsummarised: [],
    refusals: [],
  });
  /** The sites to go on without. */
  readonly without = signal<string[]>([]);
  /** The files that were last refused, each with the reason. */
  readonly refused = signal<string[]>([]);
  #answers: string[] = [];

  #papers(): Papers {
    const descriptions = this.workspace.elsewhere.value.map(({ text }) => text);
    return {
      sent: this.sent.value ?? UNASKED,
      received: this.sent.value === null ? descriptions : this.#answers,
    };
  }

  async #moveTo(sent: string | null, kept: string[] = []): Promise<void> {
    const { central } = this.workspace;
    const plan = sent === null ? null : (await central.call("inspect", sent)).plan;
    const desk = await central.call("check", { sent: sent ?? UNASKED, received: kept });
    this.#answers = kept.filter((_, index) => !desk.refusals[index]);
    this.sent.value = sent;
    this.plan.value = plan;
    this.desk.value = desk;
    this.without.value = [];
    this.workspace.result.json.value = null;
  }

  /** Takes any of the study's files, in any order. A refused file changes nothing. */
  take(files: File[]): Promise<void> {
    const { central, elsewhere } = this.workspace;
    return this.workspace.attempt("Checking the files", async () => {
      const refused: string[] = [];
      const opened = [];
      for (const file of files) {
        try {
          const text = await readJson(file);
          opened.push({ name: file.name, text, ...(await central.call("inspect", text)) });
        } catch (error) {
          if (error instanceof Cancelled) throw error;
          refused.push(`${file.name}: ${messageOf(error)}`);
        }
      }
      const own = opened.filter(({ plan }) => plan).toSorted((a, b) => ORDER[b.kind] - ORDER[a.kind])[0];
      const resumed = own && this.#leadsOn(own.kind, own.plan) ? own : undefined;
      if (resumed) await this.#moveTo(resumed.text, this.#answers);
      const answers = opened.filter((file) => file !== resumed);
      const { sent, received } = this.#papers();
      const desk = await central.call("check", {
        sent,
        received: [...received, ...answers.map(({ text }) => text)],
      });
      for (const [index, { name, text, description }] of answers.entries()) {
        const refusal = desk.refusals[received.length + index];
        if (refusal) refused.push(`${name}: ${refusal}`);
        else if (description) elsewhere.value = [...elsewhere.value, { text, description }];
        else this.#answers = [...this.#answers, text];
      }
      this.desk.value = desk;
      this.without.value = this.without.value.filter((site) => desk.awaited.includes(site));
      this.refused.value = refused;
    });
  }

  /** Whether a message of the coordinator's takes this study forward, so that taking it up loses nothing. */
  #leadsOn(kind: MessageKind, plan: PlanOutline | null): boolean {
    const { expects } = this.desk.value;
    return (
      expects === "description" || (ORDER[kind] > ORDER[expects] && plan?.study === this.plan.value?.study)
    );
  }

  /** The sites from which a file must still come. */
  outstanding(): string[] {
    const here = this.workspace.sites.value.map((site) => site.name.value);
    const { awaited, unsummarised } = this.desk.value;
    return [...new Set([...awaited, ...unsummarised])].filter(
      (site) => !here.includes(site) && !this.without.value.includes(site),
    );
  }

  /** Ends the present step with what has come in. With `refine`, the summaries lead to a fourth round. */
  advance(refine = false): Promise<void> {
    const { workspace } = this;
    return workspace.attempt("Asking the sites in this tab", async () => {
      this.refused.value = [];
      if (this.sent.value === null) return this.#moveTo((await workspace.begin()).text);
      if (this.outstanding().length > 0) {
        throw new Failure(
          `the message of ${this.outstanding().join(", ")} is missing; wait for it, or tick "Go on without"`,
        );
      }
      await workspace.connect();
      const { kind, text, kept } = await workspace.central.call(
        "advance",
        this.#papers(),
        this.without.value,
        refine,
      );
      if (kind === "result") workspace.result.show(text);
      else await this.#moveTo(text, kept);
    });
  }

  /** Goes back to step 0, with the descriptions that have come in. */
  replan(): Promise<void> {
    this.refused.value = [];
    return this.workspace.attempt("Going back", () => this.#moveTo(null));
  }
}
