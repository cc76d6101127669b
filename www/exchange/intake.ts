/** Sorts the files that a site adds: its data, its settings, its ledger, and the study's messages. */

import { batch } from "@preact/signals";
import { type LocalSite, nameKey, nameOfFile } from "../analysis/local-site.ts";
import type { OfferedFix } from "../parts/controls.tsx";
import { type Paper, sortFiles } from "../parts/files.ts";
import { remarkOf } from "../workers/bridge.ts";
import { mayBeNote, mayHoldRows } from "./data-files.ts";
import type { Ledger } from "./ledgers.ts";
import { isRequest, type Message, openMessage, type RequestMessage, stepOf } from "./message.ts";
import { type Notice, notUsed, refused, unreadable } from "./Notices.tsx";
import type { Participant } from "./participant.ts";

function takeRequest(participant: Participant, requests: RequestMessage[]): Notice[] {
  const answering = (request: RequestMessage): OfferedFix =>
    choice(participant, `Answer ${request.name}`, () => {
      participant.request.value = request;
    });
  const isPassed = (own: RequestMessage, other: RequestMessage | null): boolean =>
    other?.study === own.study && stepOf(other.kind) > stepOf(own.kind);
  const latest = requests.filter((own) => !requests.some((other) => isPassed(own, other)));
  const [[request], atHand] = [latest, participant.request.value];
  if (!request) return [];
  if (latest.some(({ id }) => id !== request.id)) {
    const why =
      "They ask for different things. Ask the coordinator which one is current, and answer only that one.";
    return [notUsed(latest, why, latest.map(answering))];
  }
  if (isPassed(request, atHand))
    return [
      notUsed([request], `The study has already gone on to its ${atHand?.kind}.`, [answering(request)]),
    ];
  if (request.id !== atHand?.id) participant.request.value = request;
  return [];
}

/** The files that could be the site's data. Only a lone one is taken without asking. */
function likelyData(site: LocalSite, data: File[], knownName: string): File[] {
  const [open, tables] = [site.file.value, data.filter(mayHoldRows)];
  const named = data.filter(({ name }) => name === (open?.name ?? site.awaitedFile.value));
  const plain = tables.filter((file) => !mayBeNote(file));
  const isCalled = (name: string) => (file: File) => nameKey(nameOfFile(file)) === nameKey(name);
  // The open file gives way only to a new version of itself, unless it is a note that could not be read.
  const tiers =
    open && !(mayBeNote(open) && site.error.value)
      ? [named]
      : [named, plain.filter(isCalled(knownName)), plain, site.awaitedFile.value ? [] : tables];
  return tiers.find((files) => files.length > 0) ?? [];
}

function takeData(participant: Participant, data: File[], messages: Message[]): Notice[] {
  const { site } = participant;
  // The site's own earlier answers tell what it was called.
  const [sender = "", ...otherSenders] = new Set(messages.flatMap(({ sender }) => sender ?? []));
  const formerName = otherSenders.length === 0 ? sender : "";
  const load = (file: File): void => participant.load(file, formerName || nameOfFile(file));
  const likely = likelyData(site, data, formerName || site.name.value);
  const chosen = likely.length === 1 ? likely[0] : undefined;
  if (chosen) load(chosen);
  const others = data.filter((file) => file !== chosen);
  if (others.length === 0) return [];
  const open = site.file.value;
  const why = open ? `Your data file is ${open.name}.` : "The page cannot tell which file holds your data.";
  const offered = others.filter((file) => others.length === 1 || mayHoldRows(file));
  const fixes = offered.map((file) =>
    choice(participant, `Use ${file.name} as my data file`, () => load(file)),
  );
  return [notUsed(others, why, fixes)];
}

/** A button that settles its notice, which then goes. */
function choice(participant: Participant, label: string, act: () => void): OfferedFix {
  const fix: OfferedFix = {
    label,
    apply: () => {
      participant.notices.value = participant.notices.value.filter(({ fixes }) => !fixes?.includes(fix));
      act();
    },
  };
  return fix;
}

/** Takes the files in any order, and says which it did not use. Those change nothing. */
export async function takeFiles(participant: Participant, files: File[]): Promise<Notice[]> {
  const {
    data: tables,
    papers,
    refusals,
  } = await sortFiles(files.toSorted((a, b) => a.name.localeCompare(b.name)));
  const [notices, messages, ledgers]: [Notice[], Message[], Ledger[]] = [refusals.map(unreadable), [], []];
  const open = async ({ name, kind, text }: Paper): Promise<void> => {
    if (kind === "settings") await participant.openSettings(name, text);
    else if (kind === "ledger") ledgers.push(await participant.ledgers.read(name, text));
    else if (kind === "message") messages.push(await openMessage(participant.reader, name, text));
    else if (files.length === 1) await participant.showResult(text);
    else notices.push(notUsed([{ name }], "It is a study's result. To read it, add it by itself."));
  };
  for (const paper of papers)
    await open(paper).catch((error) => notices.push(refused(paper, remarkOf(error))));
  const [data, unread] = await participant.editor.takeDictionary(tables);
  notices.push(...unread.map(unreadable));
  for (const older of await participant.ledgers.add(ledgers))
    notices.push(notUsed([older], "It is an older copy of your ledger. The page is using the newer copy."));

  // These come last, so that no answer is made before the settings and the ledger are in force.
  const requests = messages.filter(isRequest);
  batch(() => notices.push(...takeRequest(participant, requests), ...takeData(participant, data, messages)));
  for (const message of requests.length > 0 ? [] : messages) {
    const why = `It is a site's ${message.kind}. Add the plan, the model or the estimate that the coordinator sent you.`;
    if (data.length === 0 || message.sender !== participant.site.name.value)
      notices.push(refused(message, why));
  }
  return notices;
}
