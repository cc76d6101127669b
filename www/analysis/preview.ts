/** The plan that a run would make now. It is worked out again whenever the question or a file changes. */

import { effect } from "@preact/signals";
import type { PlanOutline } from "../../pkg/fedquant.js";
import type { Remark } from "../parts/remarks.ts";
import { remarkOf } from "../workers/bridge.ts";
import { Cancelled } from "../workers/machine.ts";
import { nameKey } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

/** Empty until there is an outcome and every file has been read. */
export interface Preview {
  plan?: PlanOutline;
  /** The keys of the columns that the plan did not pass over of its own accord. */
  planned?: Set<string>;
  /** Why there can be no plan. */
  refusal?: Remark;
}

async function previewOf(workspace: Workspace): Promise<Preview> {
  const [texts, { response, exclude }] = [workspace.descriptionTexts(), workspace.form.value];
  const isComplete = workspace.sites.value.every((site) => site.described.value ?? site.tooSmall.value);
  const isReady = isComplete && workspace.isDescribed.value && !workspace.cohortError.value;
  if (!isReady || !response || texts.length === 0) return {};
  try {
    const plan = await workspace.central.call("previewPlan", texts, workspace.question());
    return plan ? { plan, planned: new Set([...plan.columns, ...exclude].map(nameKey)) } : {};
  } catch (error) {
    return error instanceof Cancelled ? {} : { refusal: remarkOf(error) };
  }
}

export function followPlan(workspace: Workspace): void {
  effect(() => {
    let isCurrent = true;
    previewOf(workspace).then((preview) => {
      if (isCurrent) workspace.preview.value = preview;
    });
    return () => {
      isCurrent = false;
    };
  });
}
