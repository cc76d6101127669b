/** Which site gets which data file. */

import { batch } from "@preact/signals";
import { namesElsewhere } from "../../pkg/conversion.js";
import { takeFileAway } from "./example-files.ts";
import { type LocalSite, nameOfFile } from "./local-site.ts";
import { partsOf } from "./splitting.ts";
import type { Workspace } from "./workspace.ts";

/** A browser refuses to read a chosen file once it has changed on the disk. The one byte is not looked at. */
function hasChanged(file: File): Promise<boolean> {
  return file
    .slice(0, 1)
    .arrayBuffer()
    .then(
      () => false,
      (error: Error) => error.name === "NotReadableError",
    );
}

/** The file that is here and of which `file` is a later state, if that can be told for certain. */
async function earlierState(workspace: Workspace, file: File): Promise<File | undefined> {
  const older = [...new Set(workspace.sites.value.flatMap((site) => site.file.value ?? []))].filter(
    ({ name, lastModified }) => name === file.name && lastModified < file.lastModified,
  );
  const answers = await Promise.all(older.map(hasChanged));
  const changed = older.filter((_, index) => answers[index]);
  return changed.length === 1 ? changed[0] : undefined;
}

/** Whether a site already has this very file, unchanged. */
export function isHere(workspace: Workspace, file: File): boolean {
  const keyOf = ({ name, size, lastModified }: File): string => JSON.stringify([name, size, lastModified]);
  return workspace.sites.value.some((site) => site.file.value && keyOf(site.file.value) === keyOf(file));
}

/** Of the sites whose saved settings name a file like this, those that it is for. Empty if that cannot be told. */
function ownersAmong(workspace: Workspace, waiting: LocalSite[], file: File): LocalSite[] {
  const fitting = waiting.filter(({ awaitedBytes = file.size }) => awaitedBytes === file.size);
  return fitting[0] && partsOf(workspace, fitting[0]).length === fitting.length ? fitting : [];
}

/**
 * Each file goes to the sites whose saved settings name it, or to those that have an earlier state of it,
 * or else makes a new site. Gives why any file was refused.
 */
export async function addFiles(workspace: Workspace, files: File[]): Promise<string[]> {
  const isAlone = (file: File): boolean => files.every((other) => other === file || other.name !== file.name);
  const earlier = await Promise.all(files.map((file) => isAlone(file) && earlierState(workspace, file)));
  const [repeated, refusals] = [files.filter((file) => isHere(workspace, file)), new Set<string>()];
  batch(() => {
    for (const [index, file] of files.entries()) {
      const waiting = workspace.sites.value.filter((site) => site.awaitedFile.value === file.name);
      const sites =
        waiting.length > 0
          ? ownersAmong(workspace, waiting, file)
          : workspace.sites.value.filter((site) => site.file.value === earlier[index]);
      for (const site of sites) site.load(file);
      if (sites.length > 0) continue;
      if (repeated.includes(file))
        refusals.add(
          `${file.name} is already here. It was not added again, because its rows would count twice`,
        );
      else if (waiting.length === 0) workspace.addSite(nameOfFile(file))?.load(file);
      else
        refusals.add(
          `${file.name}: several sites have a file of that name, and the settings do not tell whose this one is. Choose each site's file under the site's name`,
        );
    }
  });
  return [...refusals];
}

/** An earlier site with a file of the same name. Until this site is renamed, it may have been meant as a newer copy. */
export function namesakeOf(workspace: Workspace, site: LocalSite): LocalSite | undefined {
  const [file, sites] = [site.file.value, workspace.sites.value];
  if (!file || site.options.value.share || !site.name.value.startsWith(nameOfFile(file))) return undefined;
  return sites.slice(0, sites.indexOf(site)).find((other) => other.file.value?.name === file.name);
}

/** Gives a site another file. The parts of a split all get it, and each keeps only its share. */
export function setFile(workspace: Workspace, site: LocalSite, file: File): void {
  const [before, parts] = [site.file.value, partsOf(workspace, site)];
  const isUnnamed = before ? site.name.value === nameOfFile(before) : /^site \d+$/.test(site.name.value);
  takeFileAway(workspace, () => {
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
