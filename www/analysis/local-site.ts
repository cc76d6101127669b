/** A site in this tab: a file, and the worker that reads it. The page itself never opens the file. */

import { batch, computed, effect, type ReadonlySignal, signal, untracked } from "@preact/signals";
import type { Cohort, Description, Diagnostic, ReadOptions, Refusal, Rules } from "../../pkg/fedquant.js";
import { given } from "../cohort/editor.ts";
import { numberIn, wholeNumberIn } from "../parts/numbers.ts";
import { diagnosticOf, type Remark } from "../parts/remarks.ts";
import { Failure, messageOf, refusalOf, remarkOf } from "../workers/bridge.ts";
import { Cancelled, type Machine, takeMachine, withConverter } from "../workers/machine.ts";

export interface Described {
  text: string;
  description: Description;
  /** What a site in this tab was asked, as JSON. */
  asked?: string;
}

/** What a description depends on, besides the site's file and rules. */
export interface Asked {
  categorical: string[];
  cluster: string;
  cohort: Cohort;
  /** Whether the cohort is the site's own, and not the study's. */
  isOwn: boolean;
}

export function tidy(name: string): string {
  return name.normalize("NFC").trim().replace(/\s+/g, " ");
}

export function nameKey(name: string): string {
  return (/^[!-~]*$/.test(name) ? name : tidy(name)).toLowerCase();
}

export function nameOfFile(file: File): string {
  return tidy(file.name.replace(/(\.[^.]*)?\.gz$|\.[^.]*$/i, "")) || "site";
}

/** The same as the command line's defaults. */
export const USUAL_RULES: Required<Rules> = { min_rows: 5, rows_per_parameter: 3 };

const RULE_READERS: Record<keyof Rules, (text: string) => number> = {
  min_rows: (text) => wholeNumberIn(text, "The fewest rows to report on"),
  rows_per_parameter: (text) => numberIn(text, "The rows per parameter"),
};

/** Under the cohort. If that fails, the file is described as it is, and the failure comes too. */
async function describeIn(
  machine: Machine,
  { categorical, cluster, cohort, isOwn }: Asked,
): Promise<[[string, Description, Diagnostic[]], Remark]> {
  const [plain, parts] = [{ categorical, ...(cluster && { cluster }) }, given(cohort)];
  try {
    return [await machine.call("describe", isOwn ? plain : { ...plain, ...parts }, isOwn ? parts : {}), ""];
  } catch (error) {
    const kind = refusalOf(error)?.kind;
    if (!kind || (kind === "too_few_rows" && !isOwn) || Object.keys(parts).length === 0) throw error;
    return [await machine.call("describe", plain, {}), remarkOf(error)];
  }
}

let lastId = 0;

export class LocalSite {
  readonly id = ++lastId;
  readonly name = signal("");
  readonly file = signal<File | null>(null);
  /** The name of the file that saved settings say it had, until it has one again. */
  readonly awaitedFile = signal("");
  /** That file's size, if its name alone does not tell it from another site's. */
  awaitedBytes: number | undefined;
  readonly options = signal<ReadOptions>({});
  readonly rules = signal(USUAL_RULES);
  /** What was typed for a rule and is no number. The site answers nothing until that is corrected. */
  readonly mistypedRules = signal<{ [Rule in keyof Rules]?: { text: string; problem: string } | undefined }>(
    {},
  );
  readonly ruleProblem = computed(() => Object.values(this.mistypedRules.value).find(Boolean)?.problem ?? "");
  readonly described = signal<Described | null>(null);
  /** Warnings that quote a value which too few rows have for a message to carry it. */
  readonly privateWarnings = signal<Diagnostic[]>([]);
  /** The share of the file read so far, while it is being read. */
  readonly reading = signal<number | null>(null);
  readonly activity = signal("");
  /** The share of its imputations that is done, while it is at them. */
  readonly imputing = signal<number | null>(null);
  readonly error = signal<Remark>("");
  /** Why the cohort cannot be made here. `described` then has the file as it is, so that the cause can be mended. */
  readonly cohortError = signal<Remark>("");
  /** The sheets with tables, once a workbook has turned out to have several. */
  readonly workbook = signal<{ file: File | null; sheets: string[] } | null>(null);
  /** Whether the error is no fault of the file, such as a reader that did not load. */
  readonly canRetry = signal(false);
  /** If it has too few rows to describe its columns, a study goes on without it. */
  readonly tooSmall = signal<Refusal | null>(null);
  onDeath: (failure: Failure) => void = () => {};
  #machine: Machine | undefined;
  #read: Promise<void> | undefined;
  #turn = 0;
  #unfollow = (): void => {};
  /** The latest description that was asked for. It holds while its worker lives. */
  #describing: { asked: string; machine: Machine | undefined; done: Promise<void> } | undefined;

  constructor(name: string) {
    this.name.value = name;
  }

  /** Takes another file or other reading options. The next request reads it in a fresh worker. */
  load(file: File, options: ReadOptions = this.options.value): void {
    batch(() => {
      this.stop();
      this.file.value = file;
      this.awaitedFile.value = "";
      // A copy, so that loading the same file again counts as a change.
      this.options.value = { ...options };
      this.described.value = null;
      this.tooSmall.value = null;
      this.privateWarnings.value = [];
      [this.error.value, this.cohortError.value] = ["", ""];
      this.activity.value = "";
    });
  }

  /** Calls `describe` whenever `asked` changes, or anything of the site's own that a description depends on. */
  follow(asked: ReadonlySignal<unknown>, describe: () => void): void {
    this.#unfollow = effect(() => {
      for (const input of [asked, this.name, this.file, this.options, this.rules, this.ruleProblem])
        input.value;
      untracked(describe);
    });
  }

  close(): void {
    this.#unfollow();
    this.stop();
  }

  changeOptions(changes: ReadOptions): void {
    const options = { ...this.options.value, ...changes };
    if (this.file.value) this.load(this.file.value, options);
    else this.options.value = options;
  }

  typeRule(rule: keyof Rules, text: string): void {
    const { [rule]: _, ...others } = this.mistypedRules.value;
    try {
      this.rules.value = { ...this.rules.value, [rule]: RULE_READERS[rule](text) };
      this.mistypedRules.value = others;
    } catch (error) {
      this.mistypedRules.value = { ...others, [rule]: { text, problem: messageOf(error) } };
    }
  }

  /** Throws unless the rules in force are those that were typed. */
  checkRules(): void {
    const [name, problem] = [this.name.value, this.ruleProblem.value];
    if (problem) throw new Failure(`Site ${name} has a rule that cannot be used. ${problem}`, name);
  }

  /** All that was said of its file. */
  diagnostics(): Diagnostic[] {
    const { notes = [], warnings = [], columns = [] } = this.described.value?.description ?? {};
    const ofColumns = columns.flatMap((column) => column.warnings.concat(column.problem ?? []));
    return [...notes, ...warnings, ...ofColumns, ...this.privateWarnings.value];
  }

  stop(): void {
    this.#machine?.stop();
    this.reading.value = null;
    this.imputing.value = null;
  }

  /** The site's worker, with the file read and the present name and rules in force. */
  async ready(): Promise<Machine> {
    const [file, name] = [this.file.value, this.name.value];
    if (!file) throw new Failure(`Site ${name} has no file. Choose a file for it, or remove the site.`, name);
    const machine = this.#machine?.alive ? this.#machine : this.#start(file);
    await this.#read;
    this.checkRules();
    await machine.call("configure", this.name.value, this.rules.value);
    return machine;
  }

  #start(file: File): Machine {
    const machine = takeMachine(() => `site ${this.name.value}`);
    machine.onNotice = (notice) => {
      if (notice.about === "reading") this.reading.value = notice.share;
      if (notice.about === "imputing") this.imputing.value = notice.share < 1 ? notice.share : null;
    };
    machine.onDeath = (failure) => {
      [this.error.value, this.canRetry.value] = [failure.remark, true];
      this.onDeath(failure);
    };
    this.#machine = machine;
    this.reading.value = 0;
    [this.error.value, this.canRetry.value] = ["", false];
    const read = async (...source: [string, File, ReadOptions]): Promise<void> => {
      if (await machine.call("read", ...source)) return;
      await withConverter(source[0], machine.onNotice, (port) =>
        machine.call("convertAndRead", port, ...source),
      );
    };
    // A refusal of the file would only be repeated. After any other failure, the next request starts afresh.
    const giveUp = (error: Error): never => {
      if (machine.alive && !refusalOf(error)) {
        machine.stop(error);
        this.canRetry.value = true;
      }
      throw error;
    };
    this.#read = read(this.name.value, file, this.options.value)
      .catch(giveUp)
      .finally(() => {
        if (this.#machine === machine) this.reading.value = null;
      });
    return machine;
  }

  /** Brings `described` up to date, or else `error`. */
  describe(question: Asked): Promise<void> {
    if (!this.file.peek()) return Promise.resolve();
    const rules = [this.rules.peek(), this.ruleProblem.peek()];
    const asked = JSON.stringify([this.name.peek(), rules, question]);
    if (
      !this.#machine?.alive ||
      this.#describing?.asked !== asked ||
      this.#describing.machine !== this.#machine
    ) {
      const done = this.#describe(question);
      this.#describing = { asked, done, machine: this.#machine };
    }
    return this.#describing.done;
  }

  async #describe(question: Asked): Promise<void> {
    // An answer under earlier rules may arrive after the present ones were refused.
    const turn = ++this.#turn;
    try {
      const [[text, description, privateWarnings], cohortError] = await describeIn(
        await this.ready(),
        question,
      );
      if (turn !== this.#turn) return this.#describing?.done;
      batch(() => {
        this.privateWarnings.value = privateWarnings;
        this.described.value = { text, description, asked: JSON.stringify(question) };
        this.cohortError.value = cohortError;
        this.tooSmall.value = null;
        this.error.value = "";
      });
    } catch (error) {
      if (turn !== this.#turn) return this.#describing?.done;
      if (error instanceof Cancelled) return;
      const refusal = refusalOf(error);
      [this.described.value, this.cohortError.value] = [null, ""];
      this.tooSmall.value = refusal?.kind === "too_few_rows" ? refusal : null;
      this.error.value = remarkOf(error);
      const sheets = diagnosticOf(this.error.value)?.figures.sheets as string[] | undefined;
      if (sheets) this.workbook.value = { file: this.file.value, sheets };
    }
  }
}
