/** Which site gets which data file. */

import { batch } from "@preact/signals";
import { namesElsewhere } from "../../pkg/conversion.js";
import { type LocalSite, nameOfFile } from "./local-site.ts";
import { partsOf } from "./splitting.ts";
import type { Workspace } from "./workspace.ts";

/** The file goes to the sites whose saved settings name it, or else makes a new one. */
export function addFile(workspace: Workspace, file: File): LocalSite | null {
  const waiting = workspace.sites.value.filter((site) => site.awaitedFile.value === file.name);
  const isSplit = waiting.some((site) => site.options.value.share);
  const sites =
    waiting.length > 0
      ? waiting.slice(0, isSplit ? undefined : 1)
      : [workspace.addSite(nameOfFile(file)) ?? []].flat();
  for (const site of sites) site.load(file);
  return sites[0] ?? null;
}

/** Gives a site another file. The parts of a split all get it, and each keeps only its share. */
export function setFile(workspace: Workspace, site: LocalSite, file: File): void {
  const [before, parts] = [site.file.value, partsOf(workspace, site)];
  const isUnnamed = before ? site.name.value === nameOfFile(before) : /^site \d+$/.test(site.name.value);
  batch(() => {
    if (isUnnamed && !site.options.value.share) workspace.rename(site, nameOfFile(file));
    for (const part of parts) {
      // How the old file was read says nothing of the new one. Columns that were kept out must stay out.
      const { share, exclude } = part.options.value;
      part.load(
        file,
        before ? { ...(parts.length > 1 && { share }), ...(exclude && { exclude }) } : part.options.value,
      );
    }
  });
}

/** Reads a file again if its encoding was guessed, and the other sites' names may tell a better one. */
export function matchEncodings(workspace: Workspace): void {
  for (const site of workspace.busy.peek() ? [] : workspace.sites.peek()) {
    const own = site.described.peek()?.description;
    const tried = site.options.peek().names_elsewhere ?? [];
    const names = own ? namesElsewhere(own, workspace.descriptions.peek()) : [];
    if (!names.every((name) => tried.includes(name))) site.changeOptions({ names_elsewhere: names });
  }
}
