import type { PlanOutline, Request } from "../../pkg/fedquant.js";
import type { Outline } from "../workers/central.ts";
import type { OnDemand } from "../workers/machine.ts";
import type { MessageKind } from "../workers/notices.ts";

/** A message that was opened or made, with its file's name. */
export interface Message extends Outline {
  name: string;
  text: string;
}

/** One of the coordinator's messages, which the sites answer. */
export interface RequestMessage extends Message {
  kind: Request;
  plan: PlanOutline;
}

export function isRequest(message: Message): message is RequestMessage {
  return message.plan !== null;
}

export async function openMessage(reader: OnDemand, name: string, text: string): Promise<Message> {
  return { name, text, ...(await reader.call("outline", text)) };
}

const ORDER: MessageKind[] = ["description", "plan", "selection", "model", "summary", "estimate", "scores"];

/** Its place in a study. */
export function stepOf(kind: MessageKind): number {
  return ORDER.indexOf(kind);
}

/** For each of the coordinator's messages: the answer to it, and the command's name for that step. */
export const ANSWERS = {
  plan: { answer: "selection", command: "select" },
  model: { answer: "summary", command: "summarize" },
  estimate: { answer: "scores", command: "refine" },
} as const;

/** Mail gives a corrected file the same name as the first, and a person must be able to tell them apart. */
export function distinctName(name: string, others: { name: string }[]): string {
  let free = name;
  for (let copy = 1; others.some((other) => other.name === free); copy++)
    free = `${name} (added later${copy > 1 ? `, no. ${copy}` : ""})`;
  return free;
}
