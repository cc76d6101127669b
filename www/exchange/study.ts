/** A study by exchange of files, from the coordinator's side. All that it knows is in those files and the settings. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import { begin, connect } from "../analysis/begin.ts";
import { formOf } from "../analysis/form.ts";
import { nameKey } from "../analysis/local-site.ts";
import { hasUnsavedSettings } from "../analysis/saving.ts";
import { withLostRows } from "../analysis/splitting.ts";
import { Workspace } from "../analysis/workspace.ts";
import { download } from "../parts/files.ts";
import { inWords } from "../parts/format.ts";
import { Failure } from "../workers/bridge.ts";
import { Folder } from "./folder.ts";
import type { Message, RequestMessage } from "./message.ts";
import type { Notice } from "./Notices.tsx";
import { couldComeFrom, fullest, haveSameEstimates, roundsOf } from "./saved-results.ts";
import { awaitsChoice, NOT_BEGUN, standingOf } from "./standing.ts";

export class Study {
  readonly workspace = new Workspace();
  readonly folder = new Folder(this.workspace);
  readonly standing = signal(NOT_BEGUN);
  readonly sent = computed(() => this.standing.value.sent);
  /** About the files that were last added, and could not be kept. */
  readonly refused = signal<Notice[]>([]);

  /** The sites that were ticked as having dropped out, for the request with this id. */
  readonly #dropouts = signal<Record<string, string[]>>({});
  /** The sites to go on without. One whose answer has come after all is no longer among them. */
  readonly without = computed(() => {
    const { sent, desk } = this.standing.value;
    return desk.awaited.filter((site) => sent && this.#dropouts.value[sent.id]?.includes(site));
  });
  /** The plan's sites whose rows are in this tab. */
  readonly here = computed(() => {
    const planned = this.sent.value?.plan.sites.map(nameKey) ?? [];
    return this.workspace.sites.value.filter(
      (site) => site.file.value && planned.includes(nameKey(site.name.value)),
    );
  });
  /** The sites from which a file must still come. */
  readonly outstanding = computed(() => {
    const { awaited, unsummarised } = this.standing.value.desk;
    return [...new Set([...awaited, ...unsummarised])].filter(
      (site) => !this.isHere(site) && !this.without.value.includes(site),
    );
  });

  /** The saved results that this study could have given. */
  readonly savedResults = computed(() => {
    const plan = this.sent.value?.plan;
    return this.folder.results.value.filter(({ report }) => !plan || couldComeFrom(report, plan));
  });
  /** Null for a study that was reopened and whose files do not tell, as a plan does not fix its rounds. */
  readonly rounds = computed<number | null>(() => {
    const [{ sent, hasScores }, form] = [this.standing.value, this.workspace.form.value];
    if ((sent?.plan ?? this.workspace.preview.value.plan)?.can_refine === false) return 3;
    if (hasScores) return 4;
    if (!sent || form.rounds === 3) return form.rounds;
    if (sent.kind === "estimate") return 4;
    const saved = fullest(this.savedResults.value);
    if (saved) return roundsOf(saved.report);
    return form.response ? form.rounds : null;
  });
  /** All that a result depends on. */
  readonly #basis = computed(() => {
    const { sent, answers } = this.standing.value;
    const sites = this.here.value.map((site) => [site.rules.value, site.described.value?.text]);
    const inputs = [sent?.id, answers.map(({ id }) => id), this.without.value, sites];
    return JSON.stringify([...inputs, awaitsChoice(this.standing.value)]);
  });
  readonly #lastResult = signal<{ basis: string; text: string } | null>(null);
  /** The result that the present messages give, once it has been worked out. */
  readonly computedResult = computed(() =>
    this.#lastResult.value?.basis === this.#basis.value ? this.#lastResult.value.text : null,
  );
  /** A result from three rounds is not the end unless the study is known to stop there. */
  readonly isFinished = computed(() => this.computedResult.value !== null && this.rounds.value !== null);
  /** The saved result to show: one that the messages confirm, or else any while they give none. */
  readonly shownSaved = computed(() => {
    const [text, saved] = [this.computedResult.value, this.savedResults.value];
    if (text) return fullest(saved.filter(({ report }) => haveSameEstimates(report, JSON.parse(text))));
    const mayBeReplaced = this.workspace.busy.value && this.outstanding.value.length === 0;
    return mayBeReplaced ? undefined : fullest(saved);
  });

  /** Files that are added during a step wait for its end. */
  #work = Promise.resolve();

  constructor() {
    this.workspace.removeElsewhere = (names) =>
      this.remove(
        this.standing.value.descriptions.filter((file) => names.includes(file.description?.site ?? "")),
      );
    effect(() => {
      const [{ result }, saved, text] = [this.workspace, this.shownSaved.value, this.computedResult.value];
      untracked(() => {
        if (text && !saved) result.show(text);
        else result.shown.value = saved ? { json: saved.text, isSaved: true } : null;
      });
    });
  }

  isHere(site: string): boolean {
    return this.here.value.some(({ name }) => nameKey(name.value) === nameKey(site));
  }

  isUnsaved(): boolean {
    const { result } = this.workspace;
    return result.report.value ? !result.isSaved : !this.sent.value && hasUnsavedSettings(this.workspace);
  }

  setDroppedOut(site: string, hasDroppedOut: boolean): void {
    const [sent, others] = [this.sent.value, this.without.value.filter((other) => other !== site)];
    if (sent)
      this.#dropouts.value = {
        ...this.#dropouts.value,
        [sent.id]: hasDroppedOut ? [...others, site] : others,
      };
  }

  #inTurn(doing: string, work: () => Promise<void>): Promise<void> {
    this.#work = this.#work.then(() =>
      this.workspace.attempt(doing, () => {
        this.refused.value = [];
        return work();
      }),
    );
    return this.#work;
  }

  async #survey(): Promise<void> {
    const { central, elsewhere, form } = this.workspace;
    const standing = await standingOf(this.folder.messages.value, form.value.rounds === 3, central);
    batch(() => {
      this.standing.value = standing;
      elsewhere.value = standing.descriptions.flatMap(({ text, description }) =>
        description ? { text, description } : [],
      );
    });
  }

  /** The request that the next step would end, if nothing more is needed for that. */
  #answered(): RequestMessage | null {
    const isReady = this.outstanding.value.length === 0 && !awaitsChoice(this.standing.value);
    return isReady ? this.sent.value : null;
  }

  /** Does every step whose answers are in, and saves the message that the sites must then be sent. */
  async #goOn(made?: Message): Promise<void> {
    const { workspace, folder } = this;
    await this.#survey();
    for (let sent = this.#answered(); sent; sent = this.#answered()) {
      const { answers } = this.standing.value;
      const refines = sent.kind === "model" && this.rounds.value === 4;
      if (this.computedResult.value && !refines) return;
      await connect(workspace, this.here.value);
      const [basis, received] = [this.#basis.value, answers.map(({ text }) => text)];
      const asked = { kind: sent.kind, text: sent.text };
      const step = await workspace.central.call("advance", asked, received, this.without.value, refines);
      if (step.kind === "result") {
        this.#lastResult.value = { basis, text: await withLostRows(workspace, step.text) };
        return;
      }
      for (const text of step.kept) await folder.addMessage("A summary from this tab", text);
      made = await folder.addMessage(`${step.kind}.json`, step.text);
      await this.#survey();
      if (this.sent.value !== made) return;
    }
    // An answer shows that the message went out on an earlier day.
    if (made && this.standing.value.desk.received.length === 0) this.save();
  }

  /** Takes any of the study's files, in any order, and goes as far as they allow. */
  take(files: File[]): Promise<void> {
    return this.#inTurn("Checking the files", async () => {
      const [data, notices] = await this.folder.add(files);
      await this.#survey();
      this.refused.value = [...notices, ...(await this.folder.addLikelySites(data, this.sent.value?.plan))];
      await this.#goOn();
    });
  }

  /** The same, but every data file becomes a site in this tab, whatever its name. */
  takeAsSites(files: File[]): Promise<void> {
    return this.#inTurn("Checking the files", async () => {
      const [data, notices] = await this.folder.add(files);
      this.refused.value = [...notices, ...(await this.folder.addSites(data))];
      await this.#goOn();
    });
  }

  /** Takes messages out of the study, and goes as far as the others allow. */
  remove(files: Message[]): Promise<void> {
    return this.#inTurn("Checking the files", () => {
      this.folder.remove(files);
      return this.#goOn();
    });
  }

  /** Puts the plan's question in the settings, so that they speak for this study. */
  #settleRounds(rounds: 3 | 4): void {
    const [{ workspace, folder }, plan] = [this, this.sent.value?.plan];
    workspace.change({ ...(plan && formOf(plan.settings)), rounds });
    folder.results.value = folder.results.value.filter(({ report }) => roundsOf(report) >= rounds);
  }

  setRounds(rounds: 3 | 4): Promise<void> {
    return this.#inTurn("Working out the next step", () => {
      this.#settleRounds(rounds);
      return this.#goOn();
    });
  }

  save(): void {
    const sent = this.sent.value;
    if (sent) download(`${sent.kind}.json`, sent.text);
  }

  /** Ends the present step with what has come in. */
  advance(): Promise<void> {
    const { workspace } = this;
    return this.#inTurn("Working out the next step", async () => {
      const missing = inWords(this.outstanding.value);
      if (missing)
        throw new Failure(
          `Nothing has come from ${missing} yet. Wait for the file, or tick "Go on without".`,
        );
      if (this.rounds.value === null) this.#settleRounds(4);
      if (this.sent.value) return this.#goOn();
      await begin(workspace);
      const plan = await workspace.central.call("plan", workspace.descriptionTexts(), workspace.question());
      await this.#goOn(await this.folder.addMessage("plan.json", plan));
    });
  }

  /** Goes back to step 0, with the plan's question and the descriptions that have come in. */
  startAgain(): Promise<void> {
    const [{ workspace, folder }, plan] = [this, this.sent.value?.plan];
    return this.#inTurn("Going back to step 0", () => {
      batch(() => {
        if (plan) {
          workspace.change({ ...formOf(plan.settings), rounds: workspace.form.value.rounds });
          workspace.centralSite.value =
            workspace.sites.value.find((site) => site.name.value === plan.central) ?? null;
        }
        folder.remove(folder.messages.value.filter(({ kind }) => kind !== "description"));
        [folder.results.value, this.#dropouts.value, this.#lastResult.value] = [[], {}, null];
      });
      return this.#survey();
    });
  }
}
