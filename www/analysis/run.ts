/** A study among the sites in this tab: running it, following its messages, and stopping it. */

import { batch } from "@preact/signals";
import { Cancelled } from "../workers/machine.ts";
import type { LoggedMessage, MessageKind } from "../workers/notices.ts";
import { begin } from "./begin.ts";
import { inputsOf } from "./command-line.ts";
import { exampleIn } from "./example-files.ts";
import { withLostRows } from "./splitting.ts";
import { sitesKey } from "./staleness.ts";
import type { Workspace } from "./workspace.ts";

/** To show that a run is under way would slow down a shorter one, and only flicker. */
const UNNOTICED_MS = 120;
/** What a site is doing once each kind of message has passed. */
const ACTIVITY: Record<MessageKind, string> = {
  description: "Columns described",
  plan: "Selecting…",
  selection: "Selection sent",
  model: "Summarising…",
  summary: "Summary sent",
  estimate: "Scoring…",
  scores: "Scores sent",
};

/** What is under way once the sites are sent each kind of message. */
const DOING: Partial<Record<MessageKind, string>> = {
  plan: "Round 1: sites select columns",
  model: "Rounds 2 and 3: sites summarise the model",
  estimate: "Round 4: sites refine the pooled estimate",
};

export function runStudy(workspace: Workspace): Promise<void> {
  const work = async (): Promise<void> => {
    await workspace.opening;
    await begin(workspace);
    const inputs = inputsOf(workspace.sites.value, workspace.centralSite.value);
    if (workspace.form.value.dictionary.length > 0)
      inputs.flags?.push(`--dictionary=${workspace.editor.dictionaryName}`);
    const run = { form: workspace.form.value, inputs, example: exampleIn(workspace) };
    const origin = { run, sitesKey: sitesKey(workspace) };
    const result = await workspace.central.call("run", workspace.descriptionTexts(), workspace.question());
    const warned = await withLostRows(workspace, result);
    batch(() => workspace.result.show(warned, origin));
  };
  return workspace.attempt("Step 0: agreeing on the columns", work, UNNOTICED_MS);
}

export function record(workspace: Workspace, message: LoggedMessage): void {
  const { sent, busy } = workspace;
  workspace.sent = { ...sent, messages: [...sent.messages, message] };
  const site = workspace.sites.value.find((site) => site.name.value === message.site);
  if (site) site.activity.value = ACTIVITY[message.kind];
  if (busy.value) busy.value = DOING[message.kind] ?? busy.value;
}

/** Ends the central worker and the sites that are at work. The others keep the rows they have read. */
export function halt(workspace: Workspace, reason: Error = new Cancelled()): void {
  workspace.central.stop(reason);
  if (!(reason instanceof Cancelled)) return;
  workspace.wholeFileReader?.stop();
  const idle = [ACTIVITY.description, ACTIVITY.selection, ACTIVITY.summary, ACTIVITY.scores];
  for (const site of workspace.sites.value) if (!idle.includes(site.activity.value)) site.stop();
}
