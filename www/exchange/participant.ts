/** A study by exchange of files, from one site's side. Nothing leaves but by its user's own hand. */

import { signal } from "@preact/signals";
import type { Answer, Request } from "../../pkg/fedquant.js";
import { LocalSite, nameOfFile, tidy, USUAL_RULES } from "../analysis/local-site.ts";
import {
  readSettings,
  restoreSite,
  type SavedSettings,
  savedSite,
  settingsText,
} from "../analysis/settings-file.ts";
import { download, type Paper, sortFiles } from "../parts/files.ts";
import { Failure, messageOf } from "../workers/bridge.ts";
import { Cancelled, OnDemand } from "../workers/machine.ts";
import { loosenings } from "./loosenings.ts";
import { ANSWERS, type Message, stepOf } from "./message.ts";

interface Ledger {
  text: string;
  summaries: number;
}

export class Participant {
  readonly site = new LocalSite("");
  readonly categorical = signal<string[]>([]);
  /** The column of the clusters, or empty. */
  readonly cluster = signal("");
  /** The coordinator's plan, model or estimate. */
  readonly request = signal<(Message & { kind: Request }) | null>(null);
  /** The answer to it, awaiting approval. */
  readonly answer = signal<string | null>(null);
  /** The site's record of what it has summarised, if it keeps one. It lives in a file, never in the browser. */
  readonly ledger = signal<Ledger | null>(null);
  /** The ledger with the answer entered. It must be saved before the answer may leave. */
  readonly unsavedLedger = signal<Ledger | null>(null);
  /** The text of the message that was last saved to be sent. */
  readonly saved = signal("");
  /** Whether each of one study's answers is saved as soon as it is made. */
  readonly savesAtOnce = signal(false);
  /** The files that were last refused, each with the reason. */
  readonly refused = signal<string[]>([]);
  /** Settings from a file that would let more leave. They may have come with the coordinator's mail, so the site must agree. */
  readonly offered = signal<{ name: string; changes: string[]; use(): void } | null>(null);
  readonly busy = signal(false);
  readonly error = signal("");
  /** Explains messages, even before the site has a file. */
  readonly reader = new OnDemand("The message reader");
  #isNamedByUser = false;
  #savedSettings = "";
  /** The study whose answers are saved at once, and the kinds that have been. */
  #standing: { study: string | null; kinds: Answer[] } | undefined;
  #turn = 0;

  constructor(private readonly onResult: (text: string) => Promise<void>) {}

  rename(name: string): void {
    this.#isNamedByUser = tidy(name) !== "";
    if (this.#isNamedByUser) this.site.name.value = tidy(name);
    this.refresh();
  }

  /** Withdraws an answer that was made under other options, and makes it again. */
  refresh(): void {
    this.answer.value = null;
    this.unsavedLedger.value = null;
    this.error.value = "";
    this.site.describe(this.categorical.value, this.cluster.value);
    this.#respond(++this.#turn);
  }

  #settings(): SavedSettings {
    const settings = {
      categorical: this.categorical.value,
      ...(this.cluster.value && { cluster: this.cluster.value }),
    };
    return { kind: "site settings", settings, central: null, sites: [savedSite(this.site)] };
  }

  saveSettings(): void {
    this.#savedSettings = settingsText(this.#settings());
    download(`${this.site.name.value}-settings.json`, this.#savedSettings);
  }

  isUnsaved(): boolean {
    const { options, rules } = savedSite(this.site);
    const own = [
      this.#isNamedByUser,
      Object.keys(options).length,
      JSON.stringify(rules) !== JSON.stringify(USUAL_RULES),
      this.cluster.value,
      this.categorical.value.length,
    ];
    return own.some(Boolean) && settingsText(this.#settings()) !== this.#savedSettings;
  }

  async #openSettings(name: string, text: string): Promise<void> {
    const saved = await readSettings(text, "site settings", this.reader);
    const [{ categorical = [], cluster = "" }, [site]] = [saved.settings, saved.sites];
    if (!site) throw new Failure("these settings name no site");
    const use = (): void => {
      restoreSite(this.site, site);
      [this.categorical.value, this.cluster.value] = [categorical, cluster];
      [this.#isNamedByUser, this.#savedSettings] = [true, settingsText(this.#settings())];
      [this.offered.value, this.savesAtOnce.value] = [null, false];
    };
    const changes = loosenings(this.#settings(), saved);
    if (changes.length === 0) use();
    else [this.offered.value, this.savesAtOnce.value] = [{ name, changes, use }, false];
  }

  async #checked(text: string): Promise<Ledger> {
    return { text, summaries: await this.reader.call("summariesInLedger", text) };
  }

  async startLedger(): Promise<void> {
    this.ledger.value = await this.#checked(await this.reader.call("newLedger"));
    this.refresh();
  }

  saveLedger(): void {
    const ledger = this.unsavedLedger.value;
    if (!ledger) return;
    download(`${this.site.name.value}-ledger.json`, ledger.text);
    this.ledger.value = ledger;
    this.unsavedLedger.value = null;
  }

  fileName(kind: Answer): string {
    return `${this.site.name.value}-${kind}.json`;
  }

  save(kind: Answer, text: string): void {
    download(this.fileName(kind), text);
    this.saved.value = text;
  }

  /** Takes the data file, the site's settings and ledger, and the study's messages, in any order. A refused file changes nothing. */
  async take(files: File[]): Promise<void> {
    const { data, papers, refusals } = await sortFiles(files);
    const [messages, ledgers]: [Message[], Ledger[]] = [[], []];
    const open = async ({ name, kind, text }: Paper): Promise<void> => {
      if (kind === "settings") await this.#openSettings(name, text);
      else if (kind === "ledger") ledgers.push(await this.#checked(text));
      else if (kind === "result") await this.onResult(text);
      else messages.push({ name, text, ...(await this.reader.call("inspect", text)) });
    };
    for (const paper of papers)
      await open(paper).catch((error) => refusals.push(`${paper.name}: ${messageOf(error)}`));
    const requests = messages.filter(({ plan }) => plan).toSorted((a, b) => stepOf(b.kind) - stepOf(a.kind));
    const [[request], atHand] = [requests, this.request.value];
    if (requests.some(({ study }) => study !== request?.study)) {
      refusals.push(
        `${requests.map(({ name }) => name).join(", ")}: they belong to different studies; add the one to answer`,
      );
    } else if (request && atHand?.study === request.study && stepOf(request.kind) < stepOf(atHand.kind)) {
      refusals.push(`${request.name}: the study has gone on from there, to its ${atHand.kind}`);
    } else if (request) this.request.value = request as typeof atHand;
    // A ledger only grows, so of several copies the longest is the newest.
    this.ledger.value =
      ledgers.toSorted((a, b) => b.summaries - a.summaries || b.text.length - a.text.length)[0] ??
      this.ledger.value;
    const [file, ...others] = data;
    if (others.length > 0)
      refusals.push(`${data.map(({ name }) => name).join(", ")}: a site has one data file; add it by itself`);
    else if (file) {
      // The site's own earlier answers tell what it was called.
      const senders = new Set(messages.flatMap(({ sender }) => sender ?? []));
      if (!this.#isNamedByUser)
        this.site.name.value = (senders.size === 1 && [...senders][0]) || nameOfFile(file);
      this.site.load(file);
    }
    for (const { name, kind, sender } of requests.length > 0 ? [] : messages) {
      if (data.length === 0 || sender !== this.site.name.value)
        refusals.push(`${name}: it is a site's ${kind}, not the coordinator's plan, model or estimate`);
    }
    this.refused.value = refusals;
    this.refresh();
  }

  /** Works out the answer, to be read. That sends nothing, and enters nothing in the saved ledger. */
  async #respond(turn: number): Promise<void> {
    const [request, ledger] = [this.request.value, this.ledger.value];
    if (!request || !this.site.file.value) return;
    this.busy.value = true;
    try {
      const machine = await this.site.ready();
      await machine.call("setCluster", this.cluster.value || undefined);
      const [answer = "", entered] = ledger
        ? await machine.call("answerOnRecord", request.text, ledger.text)
        : [await machine.call("answer", request.text)];
      const unsaved = entered && entered !== ledger?.text ? await this.#checked(entered) : null;
      if (turn !== this.#turn) return;
      [this.unsavedLedger.value, this.answer.value] = [unsaved, answer];
      if (!unsaved) this.#saveIfApproved(request, answer);
    } catch (error) {
      if (turn === this.#turn && !(error instanceof Cancelled)) this.error.value = messageOf(error);
    } finally {
      if (turn === this.#turn) this.busy.value = false;
    }
  }

  /** A standing approval holds for the first study that asks, and for one answer of each kind. */
  #saveIfApproved({ kind: asked, study }: Message & { kind: Request }, answer: string): void {
    if (!this.savesAtOnce.value) return;
    const kind = ANSWERS[asked].answer;
    this.#standing ??= { study, kinds: [] };
    if (this.#standing.study !== study || this.#standing.kinds.includes(kind)) return;
    this.#standing.kinds.push(kind);
    this.save(kind, answer);
  }
}
