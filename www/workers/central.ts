/** The central worker. It talks to each site in the tab over that site's own channel. */

import {
  type Answer,
  Coordinator,
  inspect,
  type Outcome,
  type PlanOutline,
  type Settings,
} from "../../pkg/fedquant.js";
import { messageOf, Remote } from "./bridge.ts";
import { notify } from "./notices.ts";
import type { SiteProtocol } from "./site.ts";

/** A study so far: its question or else the last message sent, and the answers that are already in. */
export interface Papers {
  sent: Question | string;
  received: string[];
}

export interface Step extends Outcome {
  /** The answers that the next step needs again: the summaries, if it is round 4. */
  kept: string[];
}

export interface Question {
  settings: Settings;
  central: string | null;
}

export interface Desk {
  expects: Answer;
  received: string[];
  awaited: string[];
  /** In round 4, the sites whose summary is not in. */
  unsummarised: string[];
  /** For each paper received, why it was refused, or null. */
  refusals: (string | null)[];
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

/** Puts a request to some of the sites in this tab, and gives their answers. */
async function ask(names: string[], sent: Papers["sent"], kind: Answer): Promise<string[]> {
  const asked = [...sites].filter(([name]) => names.includes(name));
  if (typeof sent === "string" && asked.length > 0) {
    const { kind } = inspect(sent);
    for (const [site] of asked) notify({ about: "message", message: { site, kind, text: sent } });
  }
  const answers = asked.map(async ([site, remote]) => {
    const text = await (typeof sent === "string"
      ? remote.call("answer", sent)
      : remote.call("describe", sent.settings.categorical ?? [], sent.settings.cluster));
    notify({ about: "message", message: { site, kind, text } });
    return text;
  });
  // Every site finishes first, so that none answers a coordinator that is already gone.
  await Promise.allSettled(answers);
  return Promise.all(answers);
}

/** Takes in the papers, then asks the sites in this tab for whatever is still awaited. Gives all the answers. */
async function gather(coordinator: Coordinator, papers: Papers, without: string[]): Promise<string[]> {
  const answers: string[] = [];
  const take = (texts: string[]): void => {
    for (const text of texts) coordinator.receive(text);
    answers.push(...texts);
  };
  const staying = (names: string[]): string[] => names.filter((name) => !without.includes(name));
  take(papers.received);
  const unsummarised = staying(coordinator.unsummarised());
  if (unsummarised.length > 0) take(await ask(unsummarised, coordinator.model() ?? "", "summary"));
  const awaited = [...sites.keys()].filter((name) => coordinator.awaits(name));
  take(await ask(staying(awaited), papers.sent, coordinator.expects()));
  return answers;
}

export const centralApi = {
  inspect,
  forgetSites: (): void => sites.clear(),
  connect(name: string, port: MessagePort): void {
    sites.set(name, new Remote(port));
  },

  check: ({ sent, received }: Papers): Promise<Desk> =>
    withCoordinator(sent, (coordinator) => {
      const refusals = received.map((text) => {
        try {
          coordinator.receive(text);
          return null;
        } catch (error) {
          return messageOf(error);
        }
      });
      const [expects, awaited] = [coordinator.expects(), coordinator.awaited()];
      return {
        expects,
        received: coordinator.received(),
        awaited,
        unsummarised: coordinator.unsummarised(),
        refusals,
      };
    }),

  /** The plan that these descriptions would give. No site is asked anything. */
  previewPlan: (descriptions: string[], question: Question): Promise<PlanOutline | null> =>
    withCoordinator(question, (coordinator) => {
      for (const text of descriptions) coordinator.receive(text);
      return inspect(coordinator.advance([]).text).plan;
    }),

  /** Does one step of the study. With `refine`, the summaries lead to a fourth round. */
  advance: (papers: Papers, without: string[], refine = false): Promise<Step> =>
    withCoordinator(papers.sent, async (coordinator) => {
      if (refine) coordinator.addFourthRound();
      const answers = await gather(coordinator, papers, without);
      const outcome = coordinator.advance(without);
      const isUsed = (text: string): boolean =>
        without.length === 0 || !without.includes(inspect(text).sender ?? "");
      return { ...outcome, kept: outcome.kind === "estimate" ? answers.filter(isUsed) : [] };
    }),
};
