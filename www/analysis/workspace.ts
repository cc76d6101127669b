/** The sites in this tab, the question, and what has come of them. */

import { batch, computed, signal } from "@preact/signals";
import type { Description, Presentation } from "../../pkg/fedquant.js";
import { ShownResult } from "../result/shown.ts";
import { messageOf, siteOf } from "../workers/bridge.ts";
import type { Question } from "../workers/central.ts";
import { Cancelled, OnDemand } from "../workers/machine.ts";
import type { LoggedMessage, MessageKind } from "../workers/notices.ts";
import { begin } from "./begin.ts";
import { Catalogue } from "./catalogue.ts";
import { EMPTY_FORM, type Form, questionIn } from "./form.ts";
import { type Described, LocalSite, nameKey, tidy } from "./local-site.ts";
import { followPlan, type Preview } from "./preview.ts";
import { matchEncodings } from "./site-files.ts";
import { type Role, type Use, Uses } from "./uses.ts";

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
  readonly preview = signal<Preview>({});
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
  readonly uses = computed(() => new Uses(this.form.value, this.catalogue.value));
  /** The part of the question that a site's description depends on. */
  readonly #kinds = computed(() =>
    JSON.stringify([this.choices.value.categorical, this.choices.value.cluster]),
  );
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
    followPlan(this);
    this.descriptions.subscribe(() => matchEncodings(this));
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

  question(): Question {
    const refusals = this.sites.value.flatMap((site) => site.tooSmall.value ?? []);
    return { settings: this.uses.value.settings(), central: this.centralName(), refusals };
  }

  useOf(name: string): Use {
    return this.uses.value.useOf(name, this.preview.value.planned);
  }

  setUse(names: string[], use: Use): void {
    this.change(this.uses.value.withUse(names, use));
  }

  assign(role: Role, column: string): void {
    this.change(this.uses.value.withRole(role, column));
  }

  change(changes: Partial<Form>): void {
    this.choices.value = { ...this.form.value, ...changes };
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
  }

  /** The site's description then follows its file, its options and the question. */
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
    site.follow(this.#kinds, () => this.describe(site));
    return site;
  }

  remove(site: LocalSite): void {
    site.close();
    batch(() => {
      this.sites.value = this.sites.value.filter((other) => other !== site);
      if (this.centralSite.value === site) this.centralSite.value = null;
      this.error.value = "";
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
