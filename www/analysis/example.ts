/** The built-in example: four of Beijing's air-quality stations. */

import changping from "../../data/air/changping.csv?url";
import dongsi from "../../data/air/dongsi.csv?url";
import gucheng from "../../data/air/gucheng.csv?url";
import wanliu from "../../data/air/wanliu.csv?url";
import type { Run } from "../result/shown.ts";
import { Failure } from "../workers/bridge.ts";
import { exampleFiles } from "./example-files.ts";
import { EMPTY_FORM } from "./form.ts";
import { markSaved } from "./saving.ts";
import { addFiles } from "./site-files.ts";
import type { Workspace } from "./workspace.ts";

const CREDIT =
  "Song Chen (2017), Beijing Multi-Site Air Quality, UCI Machine Learning Repository, doi:10.24432/C5RK5G, " +
  "CC BY 4.0. Random hours from four stations, March 2013 to February 2017.";

const LEFT_OUT = {
  "The other pollutants rise and fall together with PM2.5, but do not explain it": [
    "PM10",
    "SO2",
    "NO2",
    "CO",
    "O3",
  ],
  "The same wind direction brings different air to different stations": ["wd"],
  "Few hours have any rain": ["RAIN"],
  "The weather columns already describe the season": ["month"],
  "Two columns only number the rows and name the station": ["No", "station"],
};
const LABELS = {
  "PM2.5": "fine-particle pollution",
  WSPM: "wind speed",
  TEMP: "temperature",
  DEWP: "dew point",
  PRES: "air pressure",
  hour: "hour of the day",
  day: "day of the month",
  year: "calendar year",
};
const UNITS = { "PM2.5": "µg/m³", WSPM: "m/s", TEMP: "°C", DEWP: "°C", PRES: "hPa" };

export const EXAMPLE = {
  headline: "Does wind clear Beijing's air, even in its worst hours?",
  choices: Object.entries(LEFT_OUT).map(([why, columns]) => `${why} (${columns.join(", ")}).`),
};

/** The credit that is due for the data of a run. */
export function creditFor(run: Run | undefined): string | null {
  return run?.usesExample ? CREDIT : null;
}

/** Whether a run asked the example's question of the example's files. */
export function isExample(run: Run | undefined): boolean {
  return Boolean(run?.usesExample && run.form.response === "PM2.5" && run.form.exposure.includes("WSPM"));
}

async function fetchFile([name, url]: [string, string]): Promise<File> {
  const response = await fetch(url).catch(() => null);
  if (!response?.ok)
    throw new Failure(`The example's file ${name}.csv did not load. Check your connection and try again.`);
  const file = new File([await response.blob()], `${name}.csv`);
  exampleFiles.add(file);
  return file;
}

export async function runAirExample(workspace: Workspace): Promise<void> {
  await workspace.attempt("Loading the example", async () => {
    const files = await Promise.all(Object.entries({ wanliu, changping, dongsi, gucheng }).map(fetchFile));
    workspace.startAgain();
    workspace.choices.value = {
      ...EMPTY_FORM,
      // Concentrations vary by factors. In the cleanest hours the stations' slopes differ, so no low quantile is asked for.
      response: "PM2.5",
      transform: "log(y)",
      tau: "0.5, 0.75, 0.9",
      exposure: ["WSPM"],
      exclude: Object.values(LEFT_OUT).flat(),
      categorical: ["year", "hour"],
      reference: { year: "2013", hour: "0" },
      label: LABELS,
      unit: UNITS,
    };
    await addFiles(workspace, files);
    workspace.centralSite.value = workspace.sites.value[0] ?? null;
  });
  if (!workspace.error.value) await workspace.run();
  markSaved(workspace);
}
