/** The files of a study that the coordinator has added or made. All else is worked out from them. */

import { signal } from "@preact/signals";
import type { PlanOutline } from "../../pkg/fedquant.js";
import { nameKey, nameOfFile } from "../analysis/local-site.ts";
import { openOwn } from "../analysis/saving.ts";
import { addFiles, isHere } from "../analysis/site-files.ts";
import type { Workspace } from "../analysis/workspace.ts";
import { type Paper, sortFiles } from "../parts/files.ts";
import { remarkOf } from "../workers/bridge.ts";
import { Cancelled } from "../workers/machine.ts";
import { mayBeNote, mayHoldRows } from "./data-files.ts";
import { distinctName, type Message, openMessage } from "./message.ts";
import { type Notice, notUsed, refused, unreadable } from "./Notices.tsx";
import type { SavedResult } from "./saved-results.ts";

export class Folder {
  readonly messages = signal<Message[]>([]);
  readonly results = signal<SavedResult[]>([]);

  constructor(private readonly workspace: Workspace) {}

  async addMessage(name: string, text: string): Promise<Message> {
    const opened = await openMessage(this.workspace.central, name, text);
    const messages = this.messages.value;
    const known = messages.find(({ id }) => id === opened.id);
    if (known) return known;
    const message = { ...opened, name: distinctName(name, messages) };
    this.messages.value = [...messages, message];
    // An estimate carries its model, so the model's own file is not needed.
    if (message.model) await this.addMessage("model.json", message.model.text);
    return message;
  }

  remove(files: Message[]): void {
    this.messages.value = this.messages.value.filter((message) => !files.includes(message));
  }

  async #addResult({ name, text: given }: Paper): Promise<void> {
    const text = await this.workspace.central.call("reopen", given, {});
    const results = this.results.value;
    if (results.every((result) => result.text !== text))
      this.results.value = [
        ...results,
        { name: distinctName(name, results), text, report: JSON.parse(text) },
      ];
  }

  /** Opens the messages, results and settings. Gives the other files, and what is wrong with any of them. */
  async add(files: File[]): Promise<[data: File[], notices: Notice[]]> {
    const sorted = files.toSorted((a, b) => a.name.localeCompare(b.name));
    const { data, papers, refusals } = await sortFiles(sorted);
    const notices = refusals.map(unreadable);
    for (const paper of papers) {
      const { name, kind, text } = paper;
      try {
        if (kind === "message") await this.addMessage(name, text);
        else if (kind === "result") await this.#addResult(paper);
        else if (kind === "ledger")
          notices.push(notUsed([paper], "It is a site's ledger, which should stay at that site."));
        else notices.push(...(await openOwn(this.workspace, [new File([text], name)]))[1].map(unreadable));
      } catch (error) {
        if (error instanceof Cancelled) throw error;
        notices.push(refused(paper, remarkOf(error)));
      }
    }
    return [data, notices];
  }

  /** Makes a site in this tab of each file that is not one already. */
  async addSites(files: File[]): Promise<Notice[]> {
    const fresh = files.filter((file) => !isHere(this.workspace, file));
    return (await addFiles(this.workspace, fresh)).map(unreadable);
  }

  /** The same for the files that may be a site's. Once there is a plan, only the plan can name a site. */
  async addLikelySites(files: File[], plan: PlanOutline | undefined): Promise<Notice[]> {
    const isNamed = ({ name }: File): boolean =>
      this.workspace.sites.value.some((site) => name === (site.file.value?.name ?? site.awaitedFile.value));
    const isPlanned = (file: File): boolean =>
      plan?.sites.map(nameKey).includes(nameKey(nameOfFile(file))) === true;
    const isLikely = (file: File): boolean =>
      mayHoldRows(file) && (plan ? isPlanned(file) : !mayBeNote(file));
    const likely = files.filter((file) => isNamed(file) || isLikely(file));
    const strays = files.filter((file) => !likely.includes(file));
    const why = plan
      ? "No site in the plan has such a name."
      : "The page takes tables and the study's JSON files, and sets notes and reports aside.";
    const remedy = `If a file does hold a site's rows, add it under "Sites in this tab" and give it that site's name.`;
    const notices = await this.addSites(likely);
    return strays.length > 0 ? [...notices, notUsed(strays, `${why} ${remedy}`)] : notices;
  }
}
