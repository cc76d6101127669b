/** Tells the examples' files from the user's own, so that nothing of the example carries over to those. */

import { batch } from "@preact/signals";
import type { Example } from "./examples.ts";
import type { LocalSite } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

export const exampleFiles = new WeakMap<File, Example>();

function isExampleSite({ file }: LocalSite): boolean {
  return file.value !== null && exampleFiles.has(file.value);
}

function hasExampleFile(workspace: Workspace): boolean {
  return workspace.sites.value.some(isExampleSite);
}

/** The example that any of the files belong to. */
export function exampleIn(workspace: Workspace): Example | undefined {
  return workspace.sites.value.flatMap(({ file }) => (file.value && exampleFiles.get(file.value)) ?? [])[0];
}

/** Clears the example away before work on other files begins. Files named like its own belong to the same work. */
export function leaveExample(workspace: Workspace, fileNames: string[]): void {
  const sites = workspace.sites.value.filter((site) => site.file.value || site.awaitedFile.value);
  const isInTheWay = (site: LocalSite): boolean =>
    isExampleSite(site) && !fileNames.includes(site.file.value?.name ?? "");
  if (fileNames.length > 0 && sites.length > 0 && sites.every(isInTheWay)) workspace.startAgain();
}

/** Removes or replaces a file. The example's question and result go with its last one, unless other files have its outcome. */
export function takeFileAway(workspace: Workspace, change: () => void): void {
  batch(() => {
    const hadExample = hasExampleFile(workspace);
    change();
    if (
      !hadExample ||
      hasExampleFile(workspace) ||
      workspace.catalogue.value.has(workspace.form.value.response)
    )
      return;
    workspace.forgetQuestion();
    if (workspace.result.shown.value?.run?.example) workspace.result.shown.value = null;
  });
}
