/** A study by exchange of files, from the coordinator's side. All that it knows is in those files. */

import { batch, signal } from "@preact/signals";
import type { PlanOutline, Report, Request, Settings } from "../../pkg/fedquant.js";
import { begin, connect } from "../analysis/begin.ts";
import { formOf, questionIn } from "../analysis/form.ts";
import { nameKey } from "../analysis/local-site.ts";
import { hasUnsavedSettings, openOwn } from "../analysis/saving.ts";
import { Workspace } from "../analysis/workspace.ts";
import { download } from "../parts/files.ts";
import { inWords } from "../parts/format.ts";
import { Failure, messageOf } from "../workers/bridge.ts";
import type { Desk, Question } from "../workers/central.ts";
import { Cancelled } from "../workers/machine.ts";
import { type Message, openMessage, stepOf } from "./message.ts";

/** Descriptions can be checked before there is a question. */
const UNASKED: Question = { settings: {}, central: null };
const EMPTY_DESK: Desk = {
  expects: "description",
  received: [],
  awaited: [],
  unsummarised: [],
  refusals: [],
};

export class Study {
  readonly workspace = new Workspace();
  /** The plan, model or estimate that the sites are to answer now. */
  readonly sent = signal<(Message & { kind: Request; plan: PlanOutline }) | null>(null);
  readonly desk = signal(EMPTY_DESK);
  /** The sites to go on without. */
  readonly without = signal<string[]>([]);
  /** The files that were last refused, each with the reason. */
  readonly refused = signal<string[]>([]);
  /** The sites' answers, for whichever round. Those that came early wait here for their turn. */
  readonly answers = signal<Message[]>([]);

  /** Files that are added during a step wait for its end. */
  #work = Promise.resolve();

  #inTurn(doing: string, work: () => Promise<void>): Promise<void> {
    this.#work = this.#work.then(() => this.workspace.attempt(doing, work));
    return this.#work;
  }

  isUnsaved(): boolean {
    const { result } = this.workspace;
    return result.json.value ? !result.isSaved : !this.sent.value && hasUnsavedSettings(this.workspace);
  }

  /** The answers to a later message than the one at hand. */
  early(): Message[] {
    return this.answers.value.filter(({ kind }) => stepOf(kind) > stepOf(this.desk.value.expects));
  }

  /** The answers that the present step uses. Round 4 needs the summaries again. */
  #due(): Message[] {
    const step = stepOf(this.sent.value?.kind ?? "description");
    const isDue = ({ kind }: Message): boolean =>
      stepOf(kind) === step + 1 || (kind === "summary" && this.sent.value?.kind === "estimate");
    return this.sent.value
      ? this.answers.value.filter(isDue).toSorted((a, b) => stepOf(a.kind) - stepOf(b.kind))
      : [];
  }

  async #opened(name: string, text: string): Promise<Message> {
    return openMessage(this.workspace.central, name, text);
  }

  #refuse(file: Message, why: string): void {
    this.refused.value = [...this.refused.value, `${file.name}: ${why}`];
    this.answers.value = this.answers.value.filter((other) => other !== file);
  }

  /** Brings the desk up to date with the answers, and drops those that the method refuses. */
  async #check(): Promise<void> {
    const sent = this.sent.value;
    for (const file of this.answers.value) {
      if (sent && file.study !== sent.study)
        this.#refuse(file, `it belongs to another study than ${sent.plan.study.slice(0, 8)}`);
    }
    const due = this.#due();
    const desk = sent
      ? await this.workspace.central.call("check", { sent: sent.text, received: due.map(({ text }) => text) })
      : EMPTY_DESK;
    for (const [index, file] of due.entries())
      if (desk.refusals[index]) this.#refuse(file, desk.refusals[index]);
    this.desk.value = desk;
    this.without.value = this.without.value.filter((site) => desk.awaited.includes(site));
  }

  #moveTo(sent: Message | null): void {
    batch(() => {
      this.sent.value = sent as typeof this.sent.value;
      this.without.value = [];
      this.workspace.result.json.value = null;
    });
  }

  /** Takes up the furthest of the coordinator's own messages, if that loses nothing. */
  #resume(own: Message[], others: Message[]): void {
    // A folder may hold an abandoned plan too. The study to go on with is the one that has the most files.
    const filesOf = ({ study }: Message): number =>
      [...own, ...others, ...this.answers.value].filter((file) => file.study === study).length;
    const files = own.toSorted((a, b) => filesOf(b) - filesOf(a) || stepOf(b.kind) - stepOf(a.kind));
    const [first] = files;
    if (
      !this.sent.value &&
      files.some((file) => first && file.study !== first.study && filesOf(file) === filesOf(first))
    ) {
      for (const file of files) this.#refuse(file, "several studies were given; add the files of one");
      return;
    }
    for (const file of files) {
      const sent = this.sent.value;
      const ahead = sent ? stepOf(file.kind) - stepOf(sent.kind) : 1;
      if (sent && file.study !== sent.study) {
        this.#refuse(file, "it belongs to another study; start again from step 0 to take that up");
      } else if (
        ahead > 0 ||
        (ahead === 0 && this.desk.value.received.length === 0 && file.text !== sent?.text)
      ) {
        this.#moveTo(file);
      }
    }
  }

  async #addDescriptions(files: Message[]): Promise<void> {
    const { central, elsewhere } = this.workspace;
    const known = elsewhere.value.map(({ text }) => text);
    const { refusals } = await central.call("check", {
      sent: UNASKED,
      received: [...known, ...files.map(({ text }) => text)],
    });
    for (const [index, file] of files.entries()) {
      const [{ text, description }, refusal] = [file, refusals[known.length + index]];
      if (refusal) this.#refuse(file, refusal);
      else if (description) elsewhere.value = [...elsewhere.value, { text, description }];
    }
  }

  /** The sites whose description came too late for the plan. */
  latecomers(): string[] {
    const planned = this.sent.value?.plan.sites.map(nameKey);
    const described = this.workspace.elsewhere.value.map(({ description }) => description.site);
    return described.filter((site) => planned && !planned.includes(nameKey(site)));
  }

  /** A result does not name its study, but it has the plan's sites and settings. */
  #couldGive({ sites, settings }: Report): boolean {
    const plan = this.sent.value?.plan;
    const outline = (names: string[], { rounds: _, ...own }: Settings): string =>
      JSON.stringify([names, questionIn(own)]);
    return (
      !plan ||
      outline(plan.sites, plan.settings) ===
        outline(
          sites.map(({ name }) => name),
          settings,
        )
    );
  }

  /** Takes any of the study's files, in any order, and goes as far as they allow. A refused file changes nothing. */
  take(files: File[]): Promise<void> {
    const { workspace } = this;
    return this.#inTurn("Checking the files", async () => {
      const [shown, resultBefore] = [workspace.result.serial.value, workspace.result.json.value];
      const [papers, refusals] = await openOwn(workspace, files);
      const { serial, json, report } = workspace.result;
      const result = serial.value > shown ? { text: json.value, report: report.value } : null;
      const known = new Set([...workspace.elsewhere.value, ...this.answers.value].map(({ text }) => text));
      const opened: Message[] = [];
      for (const { name, text } of papers) {
        try {
          if (!known.has(text)) opened.push(await this.#opened(name, text));
          known.add(text);
        } catch (error) {
          if (error instanceof Cancelled) throw error;
          refusals.push(`${name}: ${messageOf(error)}`);
        }
      }
      this.refused.value = refusals;
      this.#resume(
        opened.filter(({ plan }) => plan),
        opened.filter(({ plan }) => !plan),
      );
      await this.#addDescriptions(opened.filter(({ description }) => description));
      const before = this.answers.value;
      this.answers.value = [...before, ...opened.filter(({ plan, description }) => !plan && !description)];
      await this.#check();
      if (result?.report && this.#couldGive(result.report)) {
        json.value = result.text;
        return;
      }
      if (result) {
        this.refused.value = [
          ...this.refused.value,
          "a saved result: it is from another study; open it under Analyse",
        ];
        json.value = json.value && resultBefore;
      }
      if (this.#due().some((file) => !before.includes(file)) || !json.value) await this.#goOn();
    });
  }

  /** The sites from which a file must still come. */
  outstanding(): string[] {
    const here = this.workspace.sites.value.map((site) => nameKey(site.name.value));
    const { awaited, unsummarised } = this.desk.value;
    return [...new Set([...awaited, ...unsummarised])].filter(
      (site) => !here.includes(nameKey(site)) && !this.without.value.includes(site),
    );
  }

  /** Does every step whose answers are in, and saves the message that the sites must then be sent. */
  async #goOn(refine = false, unsent = false): Promise<void> {
    const { workspace } = this;
    for (let sent = this.sent.value; sent && this.outstanding().length === 0; sent = this.sent.value) {
      await connect(workspace);
      const without = this.without.value;
      const refines = sent.kind === "model" && (refine || this.early().length > 0);
      const due = this.#due().map(({ text }) => text);
      const asked = { kind: sent.kind, text: sent.text };
      const { kind, text, kept } = await workspace.central.call("advance", asked, due, without, refines);
      if (kind === "result") return workspace.result.show(text);
      const own = await Promise.all(kept.map((text) => this.#opened("A summary from this tab", text)));
      this.answers.value = [...this.answers.value, ...own];
      this.#moveTo(await this.#opened(`${kind}.json`, text));
      await this.#check();
      unsent = true;
    }
    // An answer shows that the message went out on an earlier day.
    if (unsent && this.answers.value.every(({ kind }) => stepOf(kind) < stepOf(this.desk.value.expects)))
      this.save();
  }

  save(): void {
    const sent = this.sent.value;
    if (sent) download(`${sent.kind}.json`, sent.text);
  }

  /** Ends the present step with what has come in. With `refine`, the summaries lead to a fourth round. */
  advance(refine = false): Promise<void> {
    const { workspace } = this;
    return this.#inTurn("Working out the next step", async () => {
      this.refused.value = [];
      if (this.outstanding().length > 0) {
        throw new Failure(
          `the message of ${inWords(this.outstanding())} is missing; wait for it, or tick "Go on without"`,
        );
      }
      if (this.sent.value) return this.#goOn(refine);
      await begin(workspace);
      const plan = await workspace.central.call("plan", workspace.descriptionTexts(), workspace.question());
      this.#moveTo(await this.#opened("plan.json", plan));
      await this.#check();
      await this.#goOn(false, true);
    });
  }

  /** Goes back to step 0, with the descriptions that have come in. */
  replan(): void {
    const [{ workspace }, plan] = [this, this.sent.value?.plan];
    if (plan) {
      workspace.change(formOf(plan.settings));
      workspace.centralSite.value =
        workspace.sites.value.find((site) => site.name.value === plan.central) ?? null;
    }
    this.#moveTo(null);
    batch(() => {
      [this.refused.value, this.answers.value, this.desk.value] = [[], [], EMPTY_DESK];
    });
  }
}
