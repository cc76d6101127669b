/** The sites in this tab, the question, and what has come of them. */

import { batch, computed, effect, signal } from "@preact/signals";
import { namesElsewhere } from "../../pkg/conversion.js";
import type {
  Description,
  PlanOutline,
  Presentation,
  ReadOptions,
  Settings,
  Share,
} from "../../pkg/fedquant.js";
import { ShownResult } from "../result/shown.ts";
import { Failure, messageOf, siteOf } from "../workers/bridge.ts";
import type { Question } from "../workers/central.ts";
import { Cancelled, OnDemand } from "../workers/machine.ts";
import type { LoggedMessage, MessageKind } from "../workers/notices.ts";
import { begin } from "./begin.ts";
import { Catalogue, type ColumnAtSite } from "./catalogue.ts";
import { EMPTY_FORM, type Form, questionIn, settingsOf } from "./form.ts";
import { type Described, LocalSite, nameKey, nameOfFile, tidy } from "./local-site.ts";

const MOST_MACHINES = 65;
/** To show that a run is under way would slow down a shorter one, and only flicker. */
const UNNOTICED_MS = 120;
/** What a site is doing once each kind of message has passed. */
const ACTIVITY: Record<MessageKind, string> = {
  description: "Described",
  plan: "Selecting…",
  selection: "Selected",
  model: "Summarising…",
  summary: "Summary sent",
  estimate: "Scoring…",
  scores: "Scores sent",
};

/** What is under way once the sites are sent each kind of message. */
const DOING: Partial<Record<MessageKind, string>> = {
  plan: "Round 1: sites select columns",
  model: "Rounds 2 and 3: sites summarise the model",
  estimate: "Round 4: sites refine the pooled estimate",
};

export type Use = "offer" | "exposure" | "keep" | "leave";

export class Workspace {
  readonly sites = signal<LocalSite[]>([]);
  /** The site whose rows are the central machine's. */
  readonly centralSite = signal<LocalSite | null>(null);
  /** The descriptions of sites on other computers. */
  readonly elsewhere = signal<Described[]>([]);
  /** The settings as they were chosen or opened, whatever files are here now. */
  readonly choices = signal<Form>(EMPTY_FORM);
  /** The same, spelt as the present files spell their columns. The controls and the run both read this. */
  readonly form = computed<Form>(() => this.catalogue.value.respell(this.choices.value));
  /** What is under way; empty when nothing is. */
  readonly busy = signal("");
  readonly #isUnnoticed = signal(false);
  /** The same, as the page shows it. */
  readonly shownBusy = computed(() => (this.#isUnnoticed.value ? "" : this.busy.value));
  readonly error = signal("");
  readonly log = signal<LoggedMessage[]>([]);
  /** The plan that a run would make now, or why it could not. */
  readonly preview = signal<PlanOutline | string | null>(null);
  readonly central = new OnDemand("The central machine", (notice) => {
    if (notice.about === "message") batch(() => this.#record(notice.message));
  });
  readonly result = new ShownResult(this.central);
  readonly #described = computed(() => [
    ...this.sites.value.flatMap((site) => site.described.value ?? []),
    ...this.elsewhere.value,
  ]);
  readonly descriptions = computed<Description[]>(() =>
    this.#described.value.map(({ description }) => description),
  );
  readonly catalogue = computed(() => new Catalogue(this.descriptions.value));
  readonly columns = computed<string[]>(() => this.catalogue.value.names);
  #excludedInPreview: string[] = [];
  /** If there is a plan, the keys of the columns that it did not pass over of its own accord. */
  readonly #planned = computed(() => {
    const plan = this.preview.value;
    if (!plan || typeof plan === "string") return null;
    return new Set([...plan.columns, ...this.#excludedInPreview].map(nameKey));
  });
  /** All that a run depends on: the question, and the sites. */
  readonly #basis = computed(() => {
    const sites = this.sites.value.map((site) => [
      site.name.value,
      site.rules.value,
      site.described.value?.text,
    ]);
    const sorted = (_: string, value: unknown): unknown => (Array.isArray(value) ? value.toSorted() : value);
    return [JSON.stringify(questionIn(this.form.value), sorted), JSON.stringify([sites, this.centralName()])];
  });
  readonly #basisOfResult = signal<[serial: number, basis: string[]] | null>(null);
  /** Whether the settings or the files have changed since the result on show was run or opened. */
  readonly isStale = computed(() => {
    const [serial, basis = []] = this.#basisOfResult.value ?? [];
    return serial === this.result.serial.value && basis.some((own, part) => own !== this.#basis.value[part]);
  });
  /** The settings as they were last saved or opened. */
  saved = "";

  constructor() {
    let latest = 0;
    effect(() => {
      const [ticket, asked] = [++latest, this.form.value];
      this.#previewPlan(asked).then((preview) => {
        if (ticket !== latest) return;
        this.#excludedInPreview = asked.exclude;
        this.preview.value = preview;
      });
    });
    this.descriptions.subscribe(() => this.#matchEncodings());
  }

  /** Reads a file again if its encoding was guessed, and the other sites' names may tell a better one. */
  #matchEncodings(): void {
    for (const site of this.busy.peek() ? [] : this.sites.peek()) {
      const own = site.described.peek()?.description;
      const tried = site.options.peek().names_elsewhere ?? [];
      const names = own ? namesElsewhere(own, this.descriptions.peek()) : [];
      if (names.every((name) => tried.includes(name))) continue;
      site.changeOptions({ names_elsewhere: names });
      this.describe(site);
    }
  }

  async #previewPlan(form: Form): Promise<PlanOutline | string | null> {
    const texts = this.descriptionTexts();
    const isComplete = this.sites.value.every((site) => site.described.value ?? site.tooSmall.value);
    if (!isComplete || !form.response || texts.length === 0) return null;
    try {
      return await this.central.call("previewPlan", texts, this.question(form));
    } catch (error) {
      return error instanceof Cancelled ? null : messageOf(error);
    }
  }

  /** Takes the result on show as the answer to the present question. Nothing is known of its files. */
  adoptResult(): void {
    this.#basisOfResult.value = [this.result.serial.value, this.#basis.value.slice(0, 1)];
  }

  centralName(): string | null {
    return this.centralSite.value?.name.value ?? null;
  }

  descriptionTexts(): string[] {
    return this.#described.value.map(({ text }) => text);
  }

  question(form = this.form.value): Question {
    const refusals = this.sites.value.flatMap((site) => site.tooSmall.value ?? []);
    return { settings: this.#settings(form), central: this.centralName(), refusals };
  }

  /**
   * Choices about columns that no file has any longer stay in the form, but are not passed on.
   * An exposure or a kept column that no file has must stop the run, so those are passed on all the same.
   */
  #settings(form: Form): Settings {
    const isKnown = (name: string): boolean => this.catalogue.value.has(name);
    const only = <T>(choices: Record<string, T>, test: (name: string) => boolean): Record<string, T> =>
      Object.fromEntries(Object.entries(choices).filter(([name]) => isKnown(name) && test(name)));
    const isOffered = (name: string): boolean =>
      ![...form.exclude, form.response, form.cluster, form.weights].includes(name);
    const isCategory = (name: string): boolean => this.levelsOf(name, form).length > 0;
    return settingsOf({
      ...form,
      exclude: form.exclude.filter(isKnown),
      include: form.include.filter(isKnown),
      categorical: form.categorical.filter(isKnown),
      reference: only(form.reference, (name) => isOffered(name) && isCategory(name)),
      per: only(form.per, (name) => isOffered(name) && !isCategory(name)),
      label: only(form.label, isKnown),
      unit: only(form.unit, isKnown),
    });
  }

  versionsOf(name: string): ColumnAtSite[] {
    return this.catalogue.value.versionsOf(name);
  }

  /** What the analyst or a file calls the column, if anything. */
  labelOf(name: string): string | undefined {
    const given = Object.entries(this.form.value.label).find(([column]) => column === name)?.[1];
    return given ?? this.versionsOf(name).find(({ label }) => label)?.label;
  }

  /** The levels that the sites name, if the column is a category. */
  levelsOf(name: string, form = this.form.value): string[] {
    const isCategory =
      form.categorical.includes(name) || this.versionsOf(name).some(({ kind }) => kind === "category");
    return isCategory ? this.catalogue.value.levelsOf(name) : [];
  }

  /** The columns that are not the outcome, the clusters or the weights. */
  explanatory(): string[] {
    const { response, cluster, weights } = this.form.value;
    return this.columns.value.filter((name) => ![response, cluster, weights].includes(name));
  }

  useOf(name: string): Use {
    const { exposure, keep, exclude } = this.form.value;
    if (exposure.includes(name)) return "exposure";
    if (keep.includes(name)) return "keep";
    return exclude.includes(name) || this.#planned.value?.has(nameKey(name)) === false ? "leave" : "offer";
  }

  setUse(names: string[], use: Use): void {
    const { exclude, exposure, keep, include } = this.form.value;
    const set = (before: string[], added: string[]): string[] => [
      ...before.filter((name) => !names.includes(name)),
      ...added,
    ];
    // The plan passes over these unless it is told. Choosing many at once does not tell it.
    const isDoubtful = (name: string): boolean =>
      this.versionsOf(name).some(
        ({ kind, patchy }) => patchy || !["number", "yes_no", "category"].includes(kind),
      );
    this.change({
      exclude: set(exclude, use === "leave" ? names : []),
      exposure: set(exposure, use === "exposure" ? names : []),
      keep: set(keep, use === "keep" ? names : []),
      include: set(include, use === "offer" && names.length === 1 ? names.filter(isDoubtful) : []),
    });
  }

  change(changes: Partial<Form>): void {
    this.choices.value = { ...this.form.value, ...changes };
    if (changes.categorical || changes.cluster !== undefined)
      for (const site of this.sites.value) this.describe(site);
  }

  /** Gives a column one of the roles in which it is no candidate, and takes back any other use of it. */
  assign(role: "response" | "cluster" | "weights", column: string): void {
    const form = this.form.value;
    const others = (names: string[]): string[] => names.filter((name) => name !== column);
    const changes: Partial<Form> = {
      exclude: others(form.exclude),
      exposure: others(form.exposure),
      keep: others(form.keep),
      include: others(form.include),
    };
    if (form.categorical.includes(column)) changes.categorical = others(form.categorical);
    for (const other of ["response", "cluster", "weights"] as const)
      if (column && form[other] === column) changes[other] = "";
    this.change({ ...changes, [role]: column });
  }

  /** Changes the result on show, and then the settings of the next run too. */
  present(presentation: () => Presentation): Promise<void> {
    return this.attempt("", async () => {
      const changes = presentation();
      await this.result.present(changes);
      this.change(changes);
    });
  }

  describe(site: LocalSite): Promise<void> {
    const { categorical, cluster } = this.choices.peek();
    return site.describe(categorical, cluster);
  }

  #freeName(wanted: string, self?: LocalSite): string {
    const others = this.sites.value.filter((site) => site !== self).map((site) => nameKey(site.name.value));
    let name = wanted;
    for (let copy = 2; others.includes(nameKey(name)); copy++) name = `${wanted} ${copy}`;
    return name;
  }

  rename(site: LocalSite, name: string): void {
    site.name.value = this.#freeName(tidy(name) || site.name.value, site);
    this.describe(site);
  }

  addSite(name: string): LocalSite | null {
    if (this.sites.value.length >= MOST_MACHINES) {
      this.error.value = "A study is limited to 64 sites and one central machine.";
      return null;
    }
    const site = new LocalSite(this.#freeName(name));
    site.onDeath = (failure) => {
      if (this.busy.value) this.#halt(failure);
    };
    this.sites.value = [...this.sites.value, site];
    return site;
  }

  /** The file goes to the sites whose saved settings name it, or else makes a new one. */
  addFile(file: File, name = nameOfFile(file), options: ReadOptions = {}): LocalSite | null {
    const waiting = this.sites.value.filter((site) => site.awaitedFile.value === file.name);
    const isSplit = waiting.some((site) => site.options.value.share);
    const sites =
      waiting.length > 0 ? waiting.slice(0, isSplit ? undefined : 1) : [this.addSite(name) ?? []].flat();
    for (const site of sites) {
      site.load(file, waiting.length > 0 ? site.options.value : options);
      this.describe(site);
    }
    return sites[0] ?? null;
  }

  setFile(site: LocalSite, file: File): void {
    const before = site.file.value;
    const isUnnamed = before ? site.name.value === nameOfFile(before) : /^site \d+$/.test(site.name.value);
    if (isUnnamed) site.name.value = this.#freeName(nameOfFile(file), site);
    const { share: _, rows_above_footer: _rows, ...options } = site.options.value;
    site.load(file, options);
    this.describe(site);
  }

  remove(site: LocalSite): void {
    site.stop();
    this.sites.value = this.sites.value.filter((other) => other !== site);
    if (this.centralSite.value === site) this.centralSite.value = null;
    this.error.value = "";
  }

  /** Replaces a site by several, each of which reads the same file and keeps only its share. */
  split(site: LocalSite, by: string | number): Promise<void> {
    return this.attempt("Splitting the file", async () => {
      let shares: [string, Share][];
      let leftOver = 0;
      if (typeof by === "string") {
        const [levels, rows] = await (await site.ready()).call("levelsToSplitBy", by);
        shares = levels.map((level) => [level, { by: "column", column: by, level }]);
        leftOver = rows;
      } else {
        const seed = await this.seed();
        shares = Array.from({ length: by }, (_, part) => [
          `part ${part + 1}`,
          { by: "random", part, parts: by, seed },
        ]);
      }
      const [file, rows_above_footer] = [site.file.value, await (await site.ready()).call("rowsAboveFooter")];
      this.remove(site);
      for (const [name, share] of shares)
        if (file) this.addFile(file, name, { ...site.options.value, share, rows_above_footer });
      if (leftOver > 0)
        throw new Failure(`No site gets the ${leftOver} rows in which ${by} is missing or too rare.`);
    });
  }

  async seed(): Promise<number> {
    return this.question().settings.seed ?? this.central.call("usualSeed");
  }

  async run(): Promise<void> {
    if (this.busy.value) return;
    const notice = (): void => {
      this.#isUnnoticed.value = false;
    };
    const timer = setTimeout(notice, UNNOTICED_MS);
    this.#isUnnoticed.value = true;
    await this.attempt("Step 0: agreeing on the columns", async () => {
      await begin(this);
      const basis = this.#basis.value;
      const result = await this.central.call("run", this.descriptionTexts(), this.question());
      batch(() => {
        this.result.show(result, this.sites.value, this.centralSite.value);
        this.#basisOfResult.value = [this.result.serial.value, basis];
      });
    });
    clearTimeout(timer);
    notice();
  }

  /** Does some work, and shows its failure in place of throwing it. */
  async attempt(doing: string, work: () => Promise<void>): Promise<void> {
    if (doing && this.busy.value) return;
    if (doing) this.busy.value = doing;
    this.error.value = "";
    try {
      await work();
    } catch (error) {
      const site = this.sites.value.find((site) => site.name.value === siteOf(error));
      for (const other of this.sites.value) other.activity.value = other === site ? "Stopped" : "";
      if (!(error instanceof Cancelled)) this.error.value = messageOf(error);
    } finally {
      if (doing) this.busy.value = "";
    }
  }

  cancel(): void {
    this.#halt(new Cancelled());
  }

  /** Ends the central worker and the sites that are at work. The others keep the rows they have read. */
  #halt(reason: Error): void {
    this.central.stop(reason);
    const isIdle = (site: LocalSite): boolean =>
      [ACTIVITY.description, ACTIVITY.selection, ACTIVITY.summary, ACTIVITY.scores].includes(
        site.activity.value,
      );
    if (reason instanceof Cancelled) for (const site of this.sites.value) if (!isIdle(site)) site.stop();
  }

  #record(message: LoggedMessage): void {
    this.log.value = [...this.log.value, message];
    const site = this.sites.value.find((site) => site.name.value === message.site);
    if (site) site.activity.value = ACTIVITY[message.kind];
    if (this.busy.value) this.busy.value = DOING[message.kind] ?? this.busy.value;
  }
}
