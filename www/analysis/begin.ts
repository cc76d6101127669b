/** Makes the sites in this tab ready for a study. */

import { Failure } from "../workers/bridge.ts";
import type { LocalSite } from "./local-site.ts";
import { project } from "./projection.ts";
import { settleSplits } from "./splitting.ts";
import type { Workspace } from "./workspace.ts";

/** Gives the central worker a fresh channel to each of the `sites`. With `anew`, they forget their last study. */
export async function connect(workspace: Workspace, sites: LocalSite[], anew = false): Promise<void> {
  const link = async (site: LocalSite): Promise<void> => {
    site.activity.value = "";
    const [machine] = await Promise.all([site.ready(), workspace.describe(site)]);
    if (site.tooSmall.value) return;
    if (!site.described.value) throw new Failure(site.error.value, site.name.value);
    if (site.cohortError.value) throw new Failure(site.cohortError.value, site.name.value);
    const { port1, port2 } = new MessageChannel();
    await Promise.all([
      anew && machine.call("forgetStudy"),
      machine.call("listen", port1),
      workspace.central.call("connect", site.name.value, port2),
    ]);
  };
  await Promise.all([workspace.central.call("forgetSites"), ...sites.map(link)]);
}

/** The sites' part of step 0. */
export async function begin(workspace: Workspace): Promise<void> {
  const sites = workspace.sites.value;
  await settleSplits(workspace);
  await connect(workspace, sites, true);
  // The question passes on only what is said of known columns, so the defined ones must be known by now.
  if (workspace.elsewhere.value.length > 0) workspace.projected.value = await project(workspace);
  workspace.sent = {
    sites: sites.map(({ name, file }) => ({ name: name.value, fileBytes: file.value?.size ?? 0 })),
    messages: sites.flatMap(({ name, described }) =>
      described.value ? { site: name.value, kind: "description" as const, text: described.value.text } : [],
    ),
  };
}
