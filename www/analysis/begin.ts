/** Makes the sites in this tab ready for a study. */

import { Failure } from "../workers/bridge.ts";
import { LocalSite, nameOfFile } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

/** Gives the central worker a fresh channel to every site in this tab. With `anew`, they forget their last study. */
export async function connect(workspace: Workspace, anew = false): Promise<void> {
  const link = async (site: LocalSite): Promise<void> => {
    site.activity.value = "";
    const [machine] = await Promise.all([site.ready(), workspace.describe(site)]);
    if (site.tooSmall.value) return;
    if (!site.described.value) throw new Failure(site.error.value, site.name.value);
    const { port1, port2 } = new MessageChannel();
    await Promise.all([
      anew && machine.call("forgetStudy"),
      machine.call("listen", port1),
      workspace.central.call("connect", site.name.value, port2),
    ]);
  };
  await Promise.all([workspace.central.call("forgetSites"), ...workspace.sites.value.map(link)]);
}

/** Refuses a split that leaves a cluster at several sites. Only a worker with the whole file can tell. */
async function checkSplit(sites: LocalSite[], cluster: string): Promise<void> {
  const split = new Map(sites.map((site) => [site.file.value, site.options.value]));
  for (const [file, { share, ...options }] of split) {
    if (share?.by === "random") {
      throw new Failure(
        "A split at random scatters each cluster over the sites; split by a column, or leave the file whole.",
      );
    }
    if (!file || !share) continue;
    const whole = new LocalSite(nameOfFile(file));
    whole.load(file, options);
    await whole
      .ready()
      .then((machine) => machine.call("levelsToSplitBy", share.column, cluster))
      .finally(() => whole.stop());
  }
}

/** The sites' part of step 0. */
export async function begin(workspace: Workspace): Promise<void> {
  const [sites, { cluster }] = [workspace.sites.value, workspace.form.value];
  if (cluster) await checkSplit(sites, cluster);
  const seed = await workspace.seed();
  for (const site of sites) {
    const [file, options] = [site.file.value, site.options.value];
    if (file && options.share?.by === "random" && options.share.seed !== seed) {
      site.load(file, { ...options, share: { ...options.share, seed } });
    }
  }
  await connect(workspace, true);
  workspace.sent = {
    sites: sites.map(({ name, file }) => ({ name: name.value, fileBytes: file.value?.size ?? 0 })),
    messages: sites.flatMap(({ name, described }) =>
      described.value ? { site: name.value, kind: "description" as const, text: described.value.text } : [],
    ),
  };
}
