/** Saving an analysis's settings, and opening whatever files are given to it. */

import { batch } from "@preact/signals";
import type { Report } from "../../pkg/fedquant.js";
import { download, type Paper, sortFiles } from "../parts/files.ts";
import { prefixed, type Remark, sentenceOf } from "../parts/remarks.ts";
import { Failure, remarkOf } from "../workers/bridge.ts";
import { Cancelled } from "../workers/machine.ts";
import { leaveExample } from "./example-files.ts";
import { formOf, settingsOf } from "./form.ts";
import { readSettings, restoreSite, savedSite, savedSites, settingsText } from "./settings-file.ts";
import { addFiles } from "./site-files.ts";
import type { Workspace } from "./workspace.ts";

function snapshot(workspace: Workspace): string {
  return JSON.stringify([
    workspace.choices.value,
    workspace.sites.value.map(savedSite),
    workspace.centralName(),
  ]);
}

export function markSaved(workspace: Workspace): void {
  workspace.saved = snapshot(workspace);
}

/** Files can be chosen again in a moment, so work begins with a question, a cohort or with a site's own options. */
export function hasUnsavedSettings(workspace: Workspace): boolean {
  const hasOptions = workspace.sites.value.some((site) => Object.keys(savedSite(site).options).length > 0);
  const { response, define, where } = workspace.form.value;
  return (
    (hasOptions || response !== "" || define.length + where.length > 0) &&
    snapshot(workspace) !== workspace.saved
  );
}

export function saveSettings(workspace: Workspace): Promise<void> {
  return workspace.attempt("", async () => {
    for (const site of workspace.sites.value) site.checkRules();
    const [settings, sites] = [settingsOf(workspace.form.value), savedSites(workspace.sites.value)];
    download(
      "fedquant-settings.json",
      settingsText({ kind: "settings", settings, central: workspace.centralName(), sites }),
    );
    markSaved(workspace);
  });
}

/** Gives the files already here that the settings name, which must then be added again. Other sites stay as they are. */
async function openSettings(workspace: Workspace, text: string): Promise<File[]> {
  const { settings, central, sites } = await readSettings(text, "settings", workspace.central);
  leaveExample(
    workspace,
    sites.map(({ file }) => file),
  );
  const named = workspace.sites.value.filter(
    (site) => !site.file.value || sites.some(({ file }) => file === site.file.value?.name),
  );
  batch(() => {
    for (const site of named) workspace.remove(site);
    workspace.change(formOf(settings));
    for (const saved of sites) {
      const site = workspace.addSite(saved.name);
      if (site) restoreSite(site, { ...saved, name: site.name.value });
      if (saved.name === central) workspace.centralSite.value = site;
    }
  });
  markSaved(workspace);
  return [...new Set(named.flatMap((site) => site.file.value ?? []))];
}

/** A result brings its question, unless one is being asked. */
export async function openResult(workspace: Workspace, text: string): Promise<void> {
  const json = await workspace.central.call("reopen", text, {});
  const { sites, settings }: Report = JSON.parse(json);
  batch(() => {
    leaveExample(
      workspace,
      sites.map(({ name }) => `${name}.csv`),
    );
    workspace.result.showSaved(json);
    if (workspace.form.value.response) return;
    workspace.change(formOf(settings));
    markSaved(workspace);
  });
}

/** Asks first if that would lose work. The example can be run again at any time. */
export function startAgain(workspace: Workspace): void {
  const shown = workspace.result.shown.value;
  const isUnsaved = hasUnsavedSettings(workspace) || (shown && !shown.isSaved && !shown.run?.example);
  const question = "Your settings or your result are not saved. Clear them and start again?";
  if (!isUnsaved || confirm(question)) workspace.startAgain();
}

/** Opens the settings, results and data among the files. Gives the other papers, and why any file was refused. */
export async function openOwn(
  workspace: Workspace,
  files: File[],
): Promise<[others: Paper[], refusals: Remark[]]> {
  const { data: tables, papers, refusals } = await sortFiles(files);
  leaveExample(
    workspace,
    tables.map(({ name }) => name),
  );
  const named: File[] = [];
  for (const { name, kind, text } of papers.toSorted((a, b) => b.kind.localeCompare(a.kind))) {
    try {
      if (kind === "settings") named.push(...(await openSettings(workspace, text)));
      if (kind === "result") await openResult(workspace, text);
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      refusals.push(prefixed(`${name}: `, remarkOf(error)));
    }
  }
  const [data, unread] = await workspace.editor.takeDictionary(tables);
  refusals.push(...unread);
  // A file that comes with the settings takes the place of the copy that was here.
  const kept = named.filter(({ name }) => !data.some((file) => file.name === name));
  refusals.push(...(await addFiles(workspace, [...kept, ...data])));
  return [papers.filter(({ kind }) => kind === "message" || kind === "ledger"), refusals];
}

export function openFiles(workspace: Workspace, files: File[]): Promise<void> {
  const open = async (): Promise<void> => {
    const [others, refusals] = await openOwn(workspace, files);
    const why =
      "this file is not a saved result or saved settings. If it is a message from a study, open it under Coordinate or Join as a site";
    refusals.push(...others.map(({ name }) => `${name}: ${why}`));
    const remarks = refusals.map((refusal) => prefixed("Could not open ", refusal));
    if (remarks[0]) throw new Failure(remarks.length > 1 ? remarks.map(sentenceOf).join(" ") : remarks[0]);
  };
  workspace.opening = workspace.opening.then(() => workspace.attempt("", open));
  return workspace.opening;
}
