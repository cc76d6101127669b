/** The built-in example: four of Beijing's air-quality stations. */

import changping from "../../data/air/changping.csv?url";
import dongsi from "../../data/air/dongsi.csv?url";
import gucheng from "../../data/air/gucheng.csv?url";
import wanliu from "../../data/air/wanliu.csv?url";
import { Failure } from "../workers/bridge.ts";
import { EMPTY_FORM } from "./form.ts";
import type { Workspace } from "./workspace.ts";

const CREDIT =
  "Song Chen (2017), Beijing Multi-Site Air Quality, UCI Machine Learning Repository, doi:10.24432/C5RK5G, " +
  "CC BY 4.0. Random hours from four stations, March 2013 to February 2017.";

const exampleFiles = new WeakSet<File>();

/** The credit that is due if any of these files is the example's. */
export function creditFor(files: (File | null)[]): string | null {
  return files.some((file) => file && exampleFiles.has(file)) ? CREDIT : null;
}

async function fetchFile([name, url]: [string, string]): Promise<File> {
  const response = await fetch(url).catch(() => null);
  if (!response?.ok) throw new Failure(`The example's file ${name}.csv did not load; try again.`);
  const file = new File([await response.blob()], `${name}.csv`);
  exampleFiles.add(file);
  return file;
}

export async function runAirExample(workspace: Workspace): Promise<void> {
  await workspace.attempt("Loading the example", async () => {
    const files = await Promise.all(Object.entries({ wanliu, changping, dongsi, gucheng }).map(fetchFile));
    for (const site of workspace.sites.value) workspace.remove(site);
    workspace.form.value = {
      ...EMPTY_FORM,
      response: "PM2.5",
      tau: "0.1, 0.5, 0.9",
      // PM10 contains PM2.5.
      exclude: ["No", "day", "station", "PM10"],
      categorical: ["year", "month", "hour"],
    };
    workspace.centralSite.value = files.map((file) => workspace.addFile(file))[0] ?? null;
  });
  if (!workspace.error.value) await workspace.run();
}
