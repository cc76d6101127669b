/** Sorts the files that a site adds: its data, its settings, its ledger, and the study's messages. */

import { batch } from "@preact/signals";
import { nameOfFile } from "../analysis/local-site.ts";
import { type Paper, sortFiles } from "../parts/files.ts";
import { messageOf } from "../workers/bridge.ts";
import type { Ledger } from "./ledgers.ts";
import { isRequest, type Message, type RequestMessage, stepOf } from "./message.ts";
import { type Notice, notUsed, refused, unreadable } from "./Notices.tsx";
import type { Participant } from "./participant.ts";

function takeRequest(participant: Participant, requests: RequestMessage[]): Notice[] {
  const [request] = requests.toSorted((a, b) => stepOf(b.kind) - stepOf(a.kind));
  const atHand = participant.request.value;
  if (!request) return [];
  if (requests.some(({ study }) => study !== request.study))
    return [notUsed(requests, "They belong to different studies. Add the one that you want to answer.")];
  if (atHand?.study === request.study && stepOf(request.kind) < stepOf(atHand.kind))
    return [notUsed([request], `The study has already gone on to its ${atHand.kind}.`)];
  participant.request.value = request;
  return [];
}

function takeData(participant: Participant, data: File[], messages: Message[]): Notice[] {
  const [file, ...others] = data;
  if (others.length > 0) return [notUsed(data, "A site has one data file. Add that file by itself.")];
  // The site's own earlier answers tell what it was called.
  const senders = new Set(messages.flatMap(({ sender }) => sender ?? []));
  if (file) participant.load(file, (senders.size === 1 && [...senders][0]) || nameOfFile(file));
  return [];
}

/** Takes the files in any order, and says which it did not use. Those change nothing. */
export async function takeFiles(participant: Participant, files: File[]): Promise<Notice[]> {
  const { data, papers, refusals } = await sortFiles(files.toSorted((a, b) => a.name.localeCompare(b.name)));
  const [notices, messages, ledgers]: [Notice[], Message[], Ledger[]] = [refusals.map(unreadable), [], []];
  const open = async ({ name, kind, text }: Paper): Promise<void> => {
    if (kind === "settings") await participant.openSettings(name, text);
    else if (kind === "ledger") ledgers.push(await participant.ledgers.read(name, text));
    else if (kind === "result") await participant.showResult(text);
    else messages.push({ name, text, ...(await participant.reader.call("inspect", text)) });
  };
  for (const paper of papers)
    await open(paper).catch((error) => notices.push(refused(paper, messageOf(error))));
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
