/** Which site gets which data file. */

import { batch } from "@preact/signals";
import { namesElsewhere } from "../../pkg/conversion.js";
import type { ReadOptions, Share } from "../../pkg/fedquant.js";
import { Failure } from "../workers/bridge.ts";
import { type LocalSite, nameOfFile } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

/** The file goes to the sites whose saved settings name it, or else makes a new one. */
export function addFile(
  workspace: Workspace,
  file: File,
  name = nameOfFile(file),
  options: ReadOptions = {},
): LocalSite | null {
  const waiting = workspace.sites.value.filter((site) => site.awaitedFile.value === file.name);
  const isSplit = waiting.some((site) => site.options.value.share);
  const sites =
    waiting.length > 0 ? waiting.slice(0, isSplit ? undefined : 1) : [workspace.addSite(name) ?? []].flat();
  for (const site of sites) site.load(file, waiting.length > 0 ? site.options.value : options);
  return sites[0] ?? null;
}

export function setFile(workspace: Workspace, site: LocalSite, file: File): void {
  const before = site.file.value;
  const isUnnamed = before ? site.name.value === nameOfFile(before) : /^site \d+$/.test(site.name.value);
  const { share: _, rows_above_footer: _rows, ...options } = site.options.value;
  batch(() => {
    if (isUnnamed) workspace.rename(site, nameOfFile(file));
    site.load(file, options);
  });
}

/** Replaces a site by several, each of which reads the same file and keeps only its share. */
export function split(workspace: Workspace, site: LocalSite, by: string | number): Promise<void> {
  return workspace.attempt("Splitting the file", async () => {
    let shares: [string, Share][];
    let leftOver = 0;
    if (typeof by === "string") {
      const [levels, rows] = await (await site.ready()).call("levelsToSplitBy", by);
      shares = levels.map((level) => [level, { by: "column", column: by, level }]);
      leftOver = rows;
    } else {
      const seed = await workspace.seed();
      shares = Array.from({ length: by }, (_, part) => [
        `part ${part + 1}`,
        { by: "random", part, parts: by, seed },
      ]);
    }
    const [file, rows_above_footer] = [site.file.value, await (await site.ready()).call("rowsAboveFooter")];
    workspace.remove(site);
    for (const [name, share] of shares)
      if (file) addFile(workspace, file, name, { ...site.options.value, share, rows_above_footer });
    if (leftOver > 0)
      throw new Failure(`No site gets the ${leftOver} rows in which ${by} is missing or too rare.`);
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
