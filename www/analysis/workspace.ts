/** The sites in this tab, the settings, and the steps of the protocol. */

import { computed, effect, signal } from "@preact/signals";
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
import type { Step } from "../workers/central.ts";
import { Cancelled, OnDemand } from "../workers/machine.ts";
import type { LoggedMessage, MessageKind } from "../workers/notices.ts";
import { EMPTY_FORM, type Form, settingsOf } from "./form.ts";
import { type Described, LocalSite, nameKey, nameOfFile, tidy } from "./local-site.ts";

const MOST_MACHINES = 65;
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
const DOING = {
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
  readonly form = signal<Form>(EMPTY_FORM);
  /** What is under way; empty when nothing is. */
  readonly busy = signal("");
  readonly error = signal("");
  readonly log = signal<LoggedMessage[]>([]);
  /** The plan that a run would make now, or why it could not. */
  readonly preview = signal<PlanOutline | string | null>(null);
  readonly central = new OnDemand("The central machine", (notice) => {
    if (notice.about === "message") this.#record(notice.message);
  });
  readonly result = new ShownResult(this.central);
  readonly #described = computed(() => [
    ...this.sites.value.flatMap((site) => site.described.value ?? []),
    ...this.elsewhere.value,
  ]);
  readonly descriptions = computed<Description[]>(() =>
    this.#described.value.map(({ description }) => description),
  );
  /** Each column once, as the first site to have it spells it. */
  readonly columns = computed<string[]>(() => {
    const names = this.descriptions.value.flatMap(({ columns }) => columns.map(({ name }) => name));
    const spelling = new Map(names.toReversed().map((name) => [nameKey(name), name]));
    return [...new Set(names.map((name) => spelling.get(nameKey(name)) ?? name))];
  });

  constructor() {
    let latest = 0;
    effect(() => {
      const ticket = ++latest;
      this.#previewPlan().then((preview) => {
        if (ticket === latest) this.preview.value = preview;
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

  async #previewPlan(): Promise<PlanOutline | string | null> {
    const [texts, form] = [this.#described.value.map(({ text }) => text), this.form.value];
    const isComplete = this.sites.value.every((site) => site.described.value);
    const central = this.centralName();
    if (!isComplete || !form.response || texts.length === 0) return null;
    try {
      return await this.central.call("previewPlan", texts, { settings: this.settings(), central });
    } catch (error) {
      return error instanceof Cancelled ? null : messageOf(error);
    }
  }

  centralName(): string | null {
    return this.centralSite.value?.name.value ?? null;
  }

  /** Choices about columns that no file has any longer stay in the form, but are not passed on. */
  settings(): Settings {
    const present = new Set(this.columns.value.map(nameKey));
    const known = (names: string[]): string[] => names.filter((name) => present.has(nameKey(name)));
    const form = this.form.value;
    const exclude = known(form.exclude);
    const [include, categorical, keep] = [known(form.include), known(form.categorical), known(form.keep)];
    const offered = <T>(choices: Record<string, T>, isCategory: boolean): Record<string, T> => {
      const names = known(Object.keys(choices)).filter(
        (name) => ![...exclude, form.response, form.cluster, form.weights].includes(name),
      );
      const fitting = names.filter((name) => this.levelsOf(name).length > 0 === isCategory);
      return Object.fromEntries(Object.entries(choices).filter(([name]) => fitting.includes(name)));
    };
    const [reference, per] = [offered(form.reference, true), offered(form.per, false)];
    return settingsOf({ ...form, exclude, include, categorical, keep, reference, per });
  }

  /** The levels that the sites name, if the column is a category. */
  levelsOf(name: string): string[] {
    const key = nameKey(name);
    const versions = this.descriptions.value.flatMap(({ columns }) =>
      columns.filter((column) => nameKey(column.name) === key),
    );
    const isCategory =
      this.form.value.categorical.includes(name) || versions.some(({ kind }) => kind === "category");
    const levels = isCategory ? versions.flatMap(({ levels }) => levels ?? []) : [];
    const spelling = new Map(levels.map((level) => [nameKey(level), level]));
    return [...spelling.values()].toSorted((a, b) => a.localeCompare(b, "en", { numeric: true }));
  }

  change(changes: Partial<Form>): void {
    this.form.value = { ...this.form.value, ...changes };
    if (changes.categorical || changes.cluster !== undefined)
      for (const site of this.sites.value) this.describe(site);
  }

  /** Gives a column one of the roles in which it is no candidate, and takes back any other use of it. */
  assign(role: "response" | "cluster" | "weights", column: string): void {
    const form = this.form.value;
    const others = (names: string[]): string[] => names.filter((name) => name !== column);
    const changes: Partial<Form> = {
      exclude: others(form.exclude),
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
    const { categorical, cluster } = this.form.peek();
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

  addFile(file: File, name = nameOfFile(file), options: ReadOptions = {}): LocalSite | null {
    const site = this.addSite(name);
    site?.load(file, options);
    if (site) this.describe(site);
    return site;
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

  /** The study's seed. It is drawn once, so that running again does not draw other held rows. */
  async seed(): Promise<number> {
    if (!this.form.value.seed.trim()) this.change({ seed: String(await this.central.call("freshSeed")) });
    return this.settings().seed ?? 0;
  }

  /** Gives the central worker a fresh channel to every site in this tab. */
  async connect(): Promise<void> {
    const sites = this.sites.value;
    for (const site of sites) site.activity.value = "";
    const machines = await Promise.all(sites.map((site) => site.ready()));
    await Promise.all(sites.map((site) => this.describe(site)));
    await this.central.call("forgetSites");
    for (const [index, machine] of machines.entries()) {
      const { port1, port2 } = new MessageChannel();
      await machine.call("listen", port1);
      await this.central.call("connect", sites[index]?.name.value ?? "", port2);
    }
  }

  /** Refuses a split that leaves a cluster at several sites. Only a worker with the whole file can tell. */
  async #checkSplit(cluster: string): Promise<void> {
    const split = new Map(this.sites.value.map((site) => [site.file.value, site.options.value]));
    for (const [file, { share, ...options }] of split) {
      if (share?.by === "random") {
        throw new Failure(
          "A split at random scatters each cluster over the sites; split by a column, or leave the file whole.",
        );
      }
      if (!file || !share) continue;
      const whole = new LocalSite(nameOfFile(file));
      whole.load(file, options);
      await whole
        .ready()
        .then((machine) => machine.call("levelsToSplitBy", share.column, cluster))
        .finally(() => whole.stop());
    }
  }

  /** Does step 0. */
  async begin(): Promise<Step> {
    if (this.form.value.cluster) await this.#checkSplit(this.form.value.cluster);
    const seed = await this.seed();
    for (const site of this.sites.value) {
      const [file, options] = [site.file.value, site.options.value];
      if (file && options.share?.by === "random" && options.share.seed !== seed) {
        site.load(file, { ...options, share: { ...options.share, seed } });
      }
    }
    await this.connect();
    for (const site of this.sites.value) await (await site.ready()).call("forgetStudy");
    this.log.value = [];
    const received = this.elsewhere.value.map(({ text }) => text);
    return this.central.call(
      "advance",
      { sent: { settings: this.settings(), central: this.centralName() }, received },
      [],
    );
  }

  run(): Promise<void> {
    return this.attempt("Step 0: agreeing on the columns", async () => {
      let outcome = await this.begin();
      const { plan } = await this.central.call("inspect", outcome.text);
      const refine = this.form.value.rounds === 4 && plan?.can_refine;
      while (outcome.kind !== "result") {
        this.busy.value = DOING[outcome.kind];
        outcome = await this.central.call(
          "advance",
          { sent: outcome.text, received: outcome.kept },
          [],
          refine,
        );
      }
      this.result.show(outcome.text, this.sites.value, this.centralSite.value);
    });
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
  }
}
