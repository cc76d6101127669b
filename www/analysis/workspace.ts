/** The sites in this tab, the question, and what has come of them. */

import { batch, computed, signal } from "@preact/signals";
import type { Description, Presentation } from "../../pkg/fedquant.js";
import { CohortEditor, cohortIn } from "../cohort/editor.ts";
import { withSiteRenamed } from "../cohort/formulas.ts";
import type { Remark } from "../parts/remarks.ts";
import { type Sent, ShownResult } from "../result/shown.ts";
import { remarkOf, siteOf } from "../workers/bridge.ts";
import type { Question } from "../workers/central.ts";
import { Cancelled, OnDemand } from "../workers/machine.ts";
import { Catalogue } from "./catalogue.ts";
import { EMPTY_FORM, type Form } from "./form.ts";
import { type Asked, type Described, LocalSite, nameKey, tidy } from "./local-site.ts";
import { followPlan, type Preview } from "./preview.ts";
import { followProjection } from "./projection.ts";
import { halt, record, runStudy } from "./run.ts";
import { matchEncodings } from "./site-files.ts";
import { recogniseFiles } from "./staleness.ts";
import { type Role, type Use, Uses } from "./uses.ts";

const MOST_MACHINES = 65;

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
  readonly error = signal<Remark>("");
  /** What the latest study has sent so far. A result keeps its own copy. */
  sent: Sent = { sites: [], messages: [] };
  readonly preview = signal<Preview>({});
  readonly central = new OnDemand("The central machine", (notice) => {
    if (notice.about === "message") batch(() => record(this, notice.message));
  });
  readonly result = new ShownResult(this.central, () => this.sent);
  readonly #described = computed(() => [
    ...this.sites.value.flatMap((site) => site.described.value ?? []),
    ...this.elsewhere.value,
  ]);
  /** What some descriptions would be under the cohort, by their texts. */
  readonly projected = signal(new Map<string, Description>());
  readonly descriptions = computed<Description[]>(() =>
    this.#described.value.map(({ text, description }) => this.projected.value.get(text) ?? description),
  );
  readonly catalogue = computed(() => new Catalogue(this.descriptions.value));
  readonly columns = computed<string[]>(() => this.catalogue.value.names);
  readonly uses = computed(() => new Uses(this.form.value, this.catalogue.value));
  /** The part of the question that a site's description depends on. */
  readonly #asked = computed(() => {
    const { categorical, cluster } = this.choices.value;
    return JSON.stringify({
      categorical,
      cluster,
      cohort: cohortIn(this.choices.value),
      isOwn: false,
    } satisfies Asked);
  });
  /** Whether no site's description is for an earlier question. */
  readonly isDescribed = computed(() =>
    this.sites.value.every(({ described: { value } }) => !value || value.asked === this.#asked.value),
  );
  readonly cohortError = computed<Remark>(
    () => this.sites.value.map((site) => site.cohortError.value).find(Boolean) ?? "",
  );
  readonly editor = new CohortEditor({
    isOwn: false,
    machine: this.central,
    cohort: () => cohortIn(this.choices.value),
    change: (changes) => this.change(changes),
    catalogue: () => this.catalogue.value,
    descriptions: () => (this.isDescribed.value ? this.descriptionTexts() : null),
    siteNames: () => this.descriptions.value.map(({ site }) => site),
  });
  /** The latest site that read the whole of a split file, so that Cancel can stop it. */
  wholeFileReader: LocalSite | undefined;
  /** Set by a study that keeps the descriptions of sites on other computers. */
  removeElsewhere: ((names: string[]) => Promise<void>) | undefined;
  /** Ends once the files that were added have been given out. Later files and runs wait for it. */
  opening = Promise.resolve();
  /** The settings as they were last saved or opened. */
  saved = "";

  constructor() {
    followPlan(this);
    followProjection(this);
    recogniseFiles(this);
    this.descriptions.subscribe(() => matchEncodings(this));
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
    return site.describe(JSON.parse(this.#asked.peek()));
  }

  #freeName(wanted: string, self?: LocalSite): string {
    const others = this.sites.value.filter((site) => site !== self).map((site) => nameKey(site.name.value));
    let name = wanted;
    for (let copy = 2; others.includes(nameKey(name)); copy++) name = `${wanted} ${copy}`;
    return name;
  }

  rename(site: LocalSite, name: string): void {
    const [before, after] = [site.name.value, this.#freeName(tidy(name) || site.name.value, site)];
    const { define } = this.choices.value;
    batch(() => {
      site.name.value = after;
      if (define.length > 0) this.change({ define: withSiteRenamed(define, before, after) });
    });
  }

  /** The site's description then follows its file, its options and the question. */
  addSite(name: string): LocalSite | null {
    if (this.sites.value.length >= MOST_MACHINES) {
      this.error.value =
        "No more sites can be added. A study can have at most 64 sites and one central machine.";
      return null;
    }
    const site = new LocalSite(this.#freeName(name));
    site.onDeath = (failure) => {
      if (this.busy.value) halt(this, failure);
    };
    this.sites.value = [...this.sites.value, site];
    site.follow(this.#asked, () => this.describe(site));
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

  /** Takes sites out of the study, be they in this tab or on other computers. */
  async removeNamed(names: string[]): Promise<void> {
    for (const site of this.sites.value.filter(({ name }) => names.includes(name.value))) this.remove(site);
    await this.removeElsewhere?.(names);
  }

  /** Forgets the question, and with it the analyses that were tried. */
  forgetQuestion(): void {
    [this.choices.value, this.result.tried.value] = [EMPTY_FORM, []];
  }

  /** Leaves the screen as it first was. */
  startAgain(): void {
    batch(() => {
      for (const site of this.sites.value) this.remove(site);
      this.forgetQuestion();
      [this.result.shown.value, this.error.value] = [null, ""];
    });
  }

  async seed(): Promise<number> {
    return this.question().settings.seed ?? this.central.call("usualSeed");
  }

  run(): Promise<void> {
    return runStudy(this);
  }

  /** Does some work, and shows its failure in place of throwing it. `doing` is shown after `unnoticedMs`. */
  async attempt(doing: string, work: () => Promise<void>, unnoticedMs = 0): Promise<void> {
    if (doing && this.busy.value) return;
    const notice = (): void => {
      this.#isUnnoticed.value = false;
    };
    const timer = doing ? setTimeout(notice, unnoticedMs) : undefined;
    if (doing) [this.#isUnnoticed.value, this.busy.value] = [unnoticedMs > 0, doing];
    this.error.value = "";
    try {
      await work();
    } catch (error) {
      const site = this.sites.value.find((site) => site.name.value === siteOf(error));
      for (const other of this.sites.value) other.activity.value = other === site ? "Stopped" : "";
      if (!(error instanceof Cancelled)) this.error.value = remarkOf(error);
    } finally {
      clearTimeout(timer);
      if (doing) this.busy.value = "";
    }
  }
}
