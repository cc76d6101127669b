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

/** A study so far: its question or else the last message sent, and the answers that came as files. */
export interface Papers {
  sent: Question | string;
  received: string[];
}

export interface Question {
  settings: Settings;
  central: string | null;
}

export interface Desk {
  expects: Answer;
  received: string[];
  awaited: string[];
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

/** Takes in the files, then asks the sites in this tab for whatever is still awaited. */
async function gather(
  coordinator: Coordinator,
  { sent, received }: Papers,
  without: string[],
): Promise<void> {
  for (const text of received) coordinator.receive(text);
  const asked = [...sites].filter(([name]) => coordinator.awaits(name) && !without.includes(name));
  if (typeof sent === "string") {
    const { kind } = inspect(sent);
    for (const [site] of asked) notify({ about: "message", message: { site, kind, text: sent } });
  }
  const answers = asked.map(async ([site, remote]) => {
    const text = await (typeof sent === "string"
      ? remote.call("answer", sent)
      : remote.call("describe", sent.settings.categorical ?? []));
    notify({ about: "message", message: { site, kind: coordinator.expects(), text } });
    coordinator.receive(text);
  });
  // Every site finishes first, so that none answers a coordinator that is already gone.
  const failed = (await Promise.allSettled(answers)).find((answer) => answer.status === "rejected");
  if (failed) throw failed.reason;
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
      return { expects, received: coordinator.received(), awaited, refusals };
    }),

  /** The plan that these descriptions would give. No site is asked anything. */
  previewPlan: (descriptions: string[], question: Question): Promise<PlanOutline | null> =>
    withCoordinator(question, (coordinator) => {
      for (const text of descriptions) coordinator.receive(text);
      return inspect(coordinator.advance([]).text).plan;
    }),

  /** Does one step of the study. */
  advance: (papers: Papers, without: string[]): Promise<Outcome> =>
    withCoordinator(papers.sent, async (coordinator) => {
      await gather(coordinator, papers, without);
      return coordinator.advance(without);
    }),
};
