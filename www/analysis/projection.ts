/** The columns that a description would have under the study's cohort, where its site has not described them so. */

import { effect } from "@preact/signals";
import type { Description } from "../../pkg/fedquant.js";
import { given } from "../cohort/editor.ts";
import type { Workspace } from "./workspace.ts";

/** By the text of each description. If they cannot be worked out, the plan says why. */
export async function project(workspace: Workspace): Promise<Map<string, Description>> {
  const cohort = given(workspace.choices.value);
  const failed = workspace.sites.value.flatMap(
    (site) => (site.cohortError.value && site.described.value) || [],
  );
  const texts = [...failed, ...workspace.elsewhere.value].map(({ text }) => text);
  if (Object.keys(cohort).length === 0 || texts.length === 0) return new Map();
  const all = await workspace.central.call("projected", cohort, texts).catch(() => []);
  return new Map(all.map(({ description }, at) => [texts[at] ?? "", description as Description]));
}

export function followProjection(workspace: Workspace): void {
  effect(() => {
    let isCurrent = true;
    project(workspace).then((projected) => {
      if (isCurrent && projected.size + workspace.projected.peek().size > 0)
        workspace.projected.value = projected;
    });
    return () => {
      isCurrent = false;
    };
  });
}
