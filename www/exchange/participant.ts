/** A study by exchange of files, from one site's side. Nothing leaves but by its user's own hand. */

import { batch, computed, effect, signal } from "@preact/signals";
import type { Answer } from "../../pkg/fedquant.js";
import { Catalogue } from "../analysis/catalogue.ts";
import { LocalSite, nameKey, tidy, USUAL_RULES } from "../analysis/local-site.ts";
import {
  readSettings,
  restoreSite,
  type SavedSettings,
  savedSite,
  settingsText,
} from "../analysis/settings-file.ts";
import { CohortEditor, cohortIn, given, NO_COHORT } from "../cohort/editor.ts";
import { download } from "../parts/files.ts";
import type { Remark } from "../parts/remarks.ts";
import { Failure, remarkOf } from "../workers/bridge.ts";
import { OnDemand } from "../workers/machine.ts";
import { type Inputs, makeAnswer, type SiteAnswer } from "./answer.ts";
import { takeFiles } from "./intake.ts";
import { Ledgers } from "./ledgers.ts";
import { loosenings } from "./loosenings.ts";
import type { RequestMessage } from "./message.ts";
import type { Notice } from "./Notices.tsx";

interface Attempt {
  inputs: Inputs;
  answer: SiteAnswer | null;
  error: Remark;
}

/** A tap on a button need not take the focus, and a field reports its text only when it loses that. */
function finishTyping(): void {
  if (document.activeElement instanceof HTMLInputElement && document.activeElement.type === "text")
    document.activeElement.blur();
}

export class Participant {
  readonly site = new LocalSite("");
  readonly categorical = signal<string[]>([]);
  /** The column of the clusters, or empty. */
  readonly cluster = signal("");
  /** Its own mapping to the study's variables, and whatever it knows of the study's criteria and dictionary. */
  readonly cohort = signal(NO_COHORT);
  /** The coordinator's plan, model or estimate. */
  readonly request = signal<RequestMessage | null>(null);
  /** The answer that was last saved to be sent. */
  readonly saved = signal<SiteAnswer | null>(null);
  /** About the files that were last added. */
  readonly notices = signal<Notice[]>([]);
  /** Settings from a file that would let more leave. They may have come with the coordinator's mail, so the site must agree. */
  readonly offered = signal<{ name: string; changes: string[]; use(): void } | null>(null);
  /** Explains messages, even before the site has a file. */
  readonly reader = new OnDemand("The message reader");
  readonly ledgers = new Ledgers(this.reader);
  readonly #catalogue = computed(() => {
    const described = this.site.described.value;
    return new Catalogue(described ? [described.description] : []);
  });
  readonly editor = new CohortEditor({
    isOwn: true,
    machine: this.reader,
    cohort: () => this.cohort.value,
    change: (changes) => {
      this.cohort.value = { ...this.cohort.value, ...changes };
    },
    catalogue: () => this.#catalogue.value,
    descriptions: () =>
      this.busy.value || !this.site.described.value ? null : [this.site.described.value.text],
    siteNames: () => [this.site.name.value],
  });
  #intake = Promise.resolve();
  #isNamedByUser = false;
  readonly #savedSettings = signal("");

  readonly #inputs = computed<Inputs>(() => ({
    name: this.site.name.value,
    file: this.site.file.value,
    options: this.site.options.value,
    rules: this.site.rules.value,
    ruleProblem: this.site.ruleProblem.value,
    categorical: this.categorical.value,
    cluster: this.cluster.value,
    cohort: this.cohort.value,
    request: this.request.value,
    ledger: this.ledgers.open.value?.text ?? null,
    ledgersDisagree: this.ledgers.disagree.value,
  }));
  readonly #lastAttempt = signal<Attempt | null>(null);
  /** Any change of a file or a setting withdraws the answer in that same instant. */
  readonly #attempt = computed(() =>
    this.#lastAttempt.value?.inputs === this.#inputs.value ? this.#lastAttempt.value : null,
  );
  /** Whether the rules are the site's own: it opened them, approved a description under them, or confirmed them. */
  readonly knowsRules = signal(false);
  /** Round 1 seals the rules, and later rounds check the seal. The central machine has no round 1, and so no seal. */
  readonly awaitsRules = computed(() => {
    const request = this.request.value;
    if (!request || !this.site.file.value || this.knowsRules.value) return false;
    return request.kind === "plan" || nameKey(request.plan.central ?? "") === nameKey(this.site.name.value);
  });
  /** Offered settings may also be stricter in parts, so no answer may leave while they wait. */
  readonly awaitsChoice = computed(() => this.awaitsRules.value || this.offered.value !== null);
  readonly answer = computed(() => (this.awaitsChoice.value ? null : (this.#attempt.value?.answer ?? null)));
  readonly error = computed(() => this.#attempt.value?.error ?? "");
  /** The inputs that still need an answer. */
  readonly #due = computed(() => (this.site.file.value && !this.#attempt.value ? this.#inputs.value : null));
  readonly busy = computed(() => this.#due.value !== null);

  /** It holds under the settings that it was given with, for one study, and for one answer of each kind. */
  readonly #standingApproval = signal<{ settings: string; answers: SiteAnswer[] } | null>(null);
  /** Whether each answer is saved as soon as it is made. */
  readonly savesAtOnce = computed(
    () => !this.offered.value && this.#standingApproval.value?.settings === settingsText(this.#settings()),
  );

  constructor(readonly showResult: (text: string) => Promise<void>) {
    effect(() => {
      const inputs = this.#due.value;
      // One change may set several signals, and the worker must not start between two of them.
      if (inputs) queueMicrotask(() => this.#respond(inputs));
    });
  }

  async #respond(inputs: Inputs): Promise<void> {
    if (this.#due.value !== inputs) return;
    const attempt: Attempt = await makeAnswer(this.site, inputs).then(
      (answer) => ({ inputs, answer, error: "" }),
      (error) => ({ inputs, answer: null, error: remarkOf(error) }),
    );
    if (this.#due.value !== inputs) return;
    this.#lastAttempt.value = attempt;
    if (attempt.answer) this.#saveIfApproved(attempt.answer);
  }

  cancel(): void {
    this.#lastAttempt.value = { inputs: this.#inputs.value, answer: null, error: "" };
    this.site.stop();
  }

  retry(): void {
    this.#lastAttempt.value = null;
  }

  confirmRules(): void {
    finishTyping();
    this.knowsRules.value = true;
  }

  rename(name: string): void {
    this.#isNamedByUser = tidy(name) !== "";
    if (this.#isNamedByUser) this.site.name.value = tidy(name);
  }

  /** `name` is for a site that has not been given one. */
  load(file: File, name: string): void {
    if (!this.#isNamedByUser) this.site.name.value = name;
    this.site.load(file);
  }

  #settings(): SavedSettings {
    const settings = {
      categorical: this.categorical.value,
      ...(this.cluster.value && { cluster: this.cluster.value }),
      ...given(this.cohort.value),
    };
    return { kind: "site settings", settings, central: null, sites: [savedSite(this.site)] };
  }

  saveSettings(): void {
    finishTyping();
    if (this.site.ruleProblem.value) return;
    this.#savedSettings.value = settingsText(this.#settings());
    download(`${this.site.name.value}-settings.json`, this.#savedSettings.value);
  }

  isUnsaved(): boolean {
    const { options, rules } = savedSite(this.site);
    const own = [
      this.#isNamedByUser,
      Object.keys(options).length,
      JSON.stringify(rules) !== JSON.stringify(USUAL_RULES),
      this.cluster.value,
      this.categorical.value.length,
      Object.keys(given(this.cohort.value)).length,
    ];
    return own.some(Boolean) && settingsText(this.#settings()) !== this.#savedSettings.value;
  }

  async openSettings(name: string, text: string): Promise<void> {
    const saved = await readSettings(text, "site settings", this.reader);
    const [{ categorical = [], cluster = "" }, [site]] = [saved.settings, saved.sites];
    if (!site) throw new Failure("These settings do not name a site.");
    const use = (): void => {
      restoreSite(this.site, site);
      [this.categorical.value, this.cluster.value, this.cohort.value] = [
        categorical,
        cluster,
        cohortIn(saved.settings),
      ];
      [this.#isNamedByUser, this.#savedSettings.value] = [true, settingsText(this.#settings())];
      [this.offered.value, this.knowsRules.value] = [null, true];
    };
    const changes = loosenings(this.#settings(), saved);
    if (changes.length === 0) use();
    else this.offered.value = { name, changes, use };
  }

  async saveLedger(answer: SiteAnswer): Promise<void> {
    finishTyping();
    const name = `${this.site.name.value}-ledger.json`;
    const ledger = answer.unsavedLedger && (await this.ledgers.read(name, answer.unsavedLedger));
    if (!ledger || answer !== this.answer.value) return;
    download(name, ledger.text);
    // The saved ledger would give the same answer again, so the answer stays.
    batch(() => {
      this.ledgers.use(ledger);
      const kept = { ...answer, unsavedLedger: null };
      this.#lastAttempt.value = { inputs: this.#inputs.value, answer: kept, error: "" };
    });
  }

  fileName(kind: Answer): string {
    return `${this.site.name.value}-${kind}.json`;
  }

  /** Saves the answer that was on the screen, unless the settings on the screen now call for another. */
  approve(answer: SiteAnswer): boolean {
    finishTyping();
    if (answer !== this.answer.value || answer.unsavedLedger) return false;
    download(this.fileName(answer.kind), answer.text);
    [this.saved.value, this.knowsRules.value] = [answer, true];
    return true;
  }

  approveAll(description: SiteAnswer): void {
    if (this.approve(description))
      this.#standingApproval.value = { settings: settingsText(this.#settings()), answers: [] };
  }

  endStandingApproval(): void {
    this.#standingApproval.value = null;
  }

  #saveIfApproved(answer: SiteAnswer): void {
    const approval = this.#standingApproval.value;
    if (!approval || !this.savesAtOnce.value || !answer.study) return;
    const isCovered = approval.answers.every(
      ({ study, kind }) => study === answer.study && kind !== answer.kind,
    );
    if (isCovered && this.approve(answer))
      this.#standingApproval.value = { ...approval, answers: [...approval.answers, answer] };
  }

  take(files: File[]): Promise<void> {
    finishTyping();
    // Copies of a ledger are compared with the open one, so one lot of files waits for the last.
    this.#intake = this.#intake.then(async () => {
      this.notices.value = await takeFiles(this, files).catch((error) => [
        { text: remarkOf(error), isError: true },
      ]);
    });
    return this.#intake;
  }
}
