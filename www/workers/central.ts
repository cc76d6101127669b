/** The central worker. It talks to each site in the tab over that site's own channel. */

import {
  type Answer,
  Coordinator,
  type Inspection,
  inspect,
  type Outcome,
  type PlanOutline,
  type Refusal,
  type Request,
  type Settings,
  standing,
} from "../../pkg/fedquant.js";
import { fromSite } from "../parts/remarks.ts";
import { Failure, Remote, refusalOf } from "./bridge.ts";
import { notify } from "./notices.ts";
import type { SiteProtocol } from "./site.ts";

/** A study so far: its question or else the last message sent, and the answers that are already in. */
export interface Papers {
  sent: Question | string;
  received: string[];
}

export interface Step extends Outcome {
  /** The answers from this tab that the next step needs again: the summaries, if it is round 4. */
  kept: string[];
}

export interface Question {
  settings: Settings;
  central: string | null;
  /** From the sites in this tab that gave no description. */
  refusals?: Refusal[];
}

export interface Desk {
  expects: Answer;
  received: string[];
  awaited: string[];
  /** In round 4, the sites whose summary is not in. */
  unsummarised: string[];
}

export interface Outline extends Inspection {
  /** The same for every copy of a message, whatever mail has done to its spacing. */
  id: string;
  /** The sites whose selections a model was made from. */
  selectors: string[];
  /** The model that an estimate carries. */
  model: { id: string; text: string } | null;
}

const sites = new Map<string, Remote<SiteProtocol>>();

async function withCoordinator<T>(
  sent: Papers["sent"],
  work: (coordinator: Coordinator) => T | Promise<T>,
): Promise<T> {
  const coordinator =
    typeof sent === "string" ? Coordinator.resume(sent) : new Coordinator(sent.settings, sent.central);
  try {
    return await work(coordinator);
  } finally {
    coordinator.free();
  }
}

/** Puts a message to some of the sites in this tab, and gives the answers of those that are not left out. */
async function ask(
  coordinator: Coordinator,
  names: string[],
  sent: Outcome,
  kind: Answer,
): Promise<string[]> {
  const asked = [...sites].filter(([name]) => names.includes(name));
  const answers = asked.map(async ([site, remote]) => {
    const answer = remote.call("answer", sent.text);
    notify({ about: "message", message: { site, kind: sent.kind as Request, text: sent.text } });
    const text = await answer;
    notify({ about: "message", message: { site, kind, text } });
    return text;
  });
  // Every site finishes first, so that none answers a coordinator that is already gone.
  return (await Promise.allSettled(answers)).flatMap((answer) => {
    if (answer.status === "fulfilled") return answer.value;
    const refusal = refusalOf(answer.reason);
    if (refusal && coordinator.leaveOut(refusal)) return [];
    throw answer.reason;
  });
}

/** Asks the sites in this tab for whatever is still awaited, and gives their answers. */
async function gather(coordinator: Coordinator, sent: Outcome, without: string[]): Promise<string[]> {
  const answers: string[] = [];
  const take = async (names: string[], sent: Outcome, kind: Answer): Promise<void> => {
    const texts = await ask(
      coordinator,
      names.filter((name) => !without.includes(name)),
      sent,
      kind,
    );
    for (const text of texts) coordinator.receive(text);
    answers.push(...texts);
  };
  const unsummarised = coordinator.unsummarised();
  if (unsummarised.length > 0)
    await take(unsummarised, { kind: "model", text: coordinator.model() ?? "" }, "summary");
  await take(
    [...sites.keys()].filter((name) => coordinator.awaits(name)),
    sent,
    coordinator.expects(),
  );
  return answers;
}

function planned(coordinator: Coordinator, descriptions: string[], { refusals = [] }: Question): Outcome {
  for (const refusal of refusals) {
    if (!coordinator.leaveOut(refusal))
      throw new Failure(fromSite(refusal.site, refusal.cause), refusal.site);
  }
  for (const text of descriptions) coordinator.receive(text);
  return coordinator.advance([]);
}

async function outline(text: string): Promise<Outline> {
  const [inspection, fields] = [inspect(text), JSON.parse(text)];
  const selectors: string[] = (fields.selections ?? []).map(({ site }: { site: string }) => site);
  if (!["model", "estimate"].includes(inspection.kind))
    return { ...inspection, id: fields.checksum, selectors, model: null };
  // A model is known by the way that this release writes it, as the one in an estimate has no checksum of its own.
  const written = await withCoordinator(text, (coordinator) => coordinator.model() ?? "");
  const model = { id: JSON.parse(written).checksum, text: written };
  return inspection.kind === "model"
    ? { ...inspection, id: model.id, selectors, model: null }
    : { ...inspection, id: fields.checksum, selectors, model };
}

export const centralApi = {
  inspect,
  outline,
  standing,
  forgetSites: (): void => sites.clear(),
  connect(name: string, port: MessagePort): void {
    sites.set(name, new Remote(port));
  },

  check: ({ sent, received }: Papers): Promise<Desk> =>
    withCoordinator(sent, (coordinator) => {
      for (const text of received) coordinator.receive(text);
      const [expects, awaited] = [coordinator.expects(), coordinator.awaited()];
      return {
        expects,
        received: coordinator.received(),
        awaited,
        unsummarised: coordinator.unsummarised(),
      };
    }),

  /** The plan that these descriptions would give. No site is asked anything. */
  previewPlan: (descriptions: string[], question: Question): Promise<PlanOutline | null> =>
    withCoordinator(question, (coordinator) => {
      planned(coordinator, descriptions, question);
      return coordinator.plan();
    }),

  plan: (descriptions: string[], question: Question): Promise<string> =>
    withCoordinator(question, (coordinator) => planned(coordinator, descriptions, question).text),

  /** A whole study among the sites in this tab. Gives the result. */
  run: (descriptions: string[], question: Question): Promise<string> =>
    withCoordinator(question, async (coordinator) => {
      let outcome = planned(coordinator, descriptions, question);
      while (outcome.kind !== "result") {
        await gather(coordinator, outcome, []);
        outcome = coordinator.advance([]);
      }
      return outcome.text;
    }),

  /** Does one step of a study by files. With `refine`, the summaries lead to a fourth round. */
  advance: (sent: Outcome, received: string[], without: string[], refine: boolean): Promise<Step> =>
    withCoordinator(sent.text, async (coordinator) => {
      if (refine) coordinator.addFourthRound();
      for (const text of received) coordinator.receive(text);
      const own = await gather(coordinator, sent, without);
      const outcome = coordinator.advance(without);
      return { ...outcome, kept: outcome.kind === "estimate" ? own : [] };
    }),
};
