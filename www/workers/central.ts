/** The central worker. It talks to each site in the tab over that site's own channel. */

import { Coordinator, inspect, type PlanOutline, type Settings, type Stage } from "../../pkg/fedquant.js";
import { messageOf, Remote } from "./bridge.ts";
import { notify } from "./notices.ts";
import type { SiteProtocol } from "./site.ts";

/** A study so far: the last plan or model sent, if any, and the answers that came as files. */
export interface Papers {
  sent: string | null;
  received: string[];
}

export interface Desk {
  stage: Stage;
  received: string[];
  awaited: string[];
  /** For each paper received, why it was refused, or null. */
  refusals: (string | null)[];
}

const EXCHANGED = {
  descriptions: ["plan", "description"],
  selections: ["plan", "selection"],
  summaries: ["model", "summary"],
} as const;

const sites = new Map<string, Remote<SiteProtocol>>();

async function withCoordinator<T>(
  sent: string | null,
  work: (coordinator: Coordinator) => T | Promise<T>,
): Promise<T> {
  const coordinator = sent === null ? new Coordinator() : Coordinator.resume(sent);
  try {
    return await work(coordinator);
  } finally {
    coordinator.free();
  }
}

/** Takes in the files, then asks the sites in this tab for whatever is still awaited. */
async function gather(
  coordinator: Coordinator,
  papers: Papers,
  categorical: string[],
  without: string[],
): Promise<void> {
  const { sent, received } = papers;
  for (const text of received) coordinator.receive(text);
  const awaited = coordinator.awaited().filter((name) => !without.includes(name));
  const asked = [...sites].filter(([name]) => sent === null || awaited.includes(name));
  const [out, back] = EXCHANGED[coordinator.stage()];
  const answers = asked.map(async ([site, remote]) => {
    if (sent !== null) notify({ about: "message", message: { site, kind: out, text: sent } });
    const text = await (sent === null ? remote.call("describe", categorical) : remote.call("answer", sent));
    notify({ about: "message", message: { site, kind: back, text } });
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
      const [stage, awaited] = [coordinator.stage(), coordinator.awaited()];
      return { stage, received: coordinator.received(), awaited, refusals };
    }),

  /** The plan that these descriptions would give. No site is asked anything. */
  previewPlan: (
    descriptions: string[],
    settings: Settings,
    central: string | null,
  ): Promise<PlanOutline | null> =>
    withCoordinator(null, (coordinator) => {
      for (const text of descriptions) coordinator.receive(text);
      return inspect(coordinator.makePlan(settings, central)).plan;
    }),

  makePlan: (papers: Papers, settings: Settings, central: string | null): Promise<string> =>
    withCoordinator(null, async (coordinator) => {
      await gather(coordinator, papers, settings.categorical ?? [], []);
      return coordinator.makePlan(settings, central);
    }),

  makeModel: (papers: Papers, without: string[]): Promise<string> =>
    withCoordinator(papers.sent, async (coordinator) => {
      await gather(coordinator, papers, [], without);
      return coordinator.makeModel(without);
    }),

  /** Solves the barrier problem, and returns the result as JSON. */
  finish: (papers: Papers, without: string[]): Promise<string> =>
    withCoordinator(papers.sent, async (coordinator) => {
      await gather(coordinator, papers, [], without);
      const analysis = coordinator.finish(without);
      const json = analysis.json();
      analysis.free();
      return json;
    }),
};
