/** The built-in examples: four of Beijing's air-quality stations, and a trial at four clinics. */
import changping from "../../data/air/changping.csv?url";
import dongsi from "../../data/air/dongsi.csv?url";
import gucheng from "../../data/air/gucheng.csv?url";
import wanliu from "../../data/air/wanliu.csv?url";
import kentucky from "../../data/births/kentucky.csv?url";
import minnesota from "../../data/births/minnesota.csv?url";
import mississippi from "../../data/births/mississippi.csv?url";
import newYork from "../../data/births/new-york.csv?url";
import type { Form } from "./form.ts";

export interface Example {
  headline: string;
  /** It leads to the `choices`. */
  subline: string;
  choices: string[];
  credit: string;
  /** Each site's file, by its name. */
  files: Record<string, string>;
  /** Whether the first of them is the central machine's. */
  hasCentral: boolean;
  question: Partial<Form> & Pick<Form, "response" | "exposure">;
}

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

export const AIR: Example = {
  headline: "Does wind clear Beijing's air, even in its worst hours?",
  subline: "Four stations each keep their own hourly readings. See why the example leaves some columns out.",
  choices: Object.entries(LEFT_OUT).map(([why, columns]) => `${why} (${columns.join(", ")}).`),
  credit:
    "Song Chen (2017), Beijing Multi-Site Air Quality, UCI Machine Learning Repository, doi:10.24432/C5RK5G, " +
    "CC BY 4.0. Random hours from four stations, March 2013 to February 2017.",
  files: { wanliu, changping, dongsi, gucheng },
  hasCentral: true,
  question: {
    // Concentrations vary by factors. In the cleanest hours the stations' slopes differ, so no low quantile is asked for.
    response: "PM2.5",
    transform: "log(y)",
    tau: "0.5, 0.75, 0.9",
    exposure: ["WSPM"],
    exclude: Object.values(LEFT_OUT).flat(),
    categorical: ["year", "hour"],
    reference: { year: "2013", hour: "0" },
    label: {
      "PM2.5": "fine-particle pollution",
      WSPM: "wind speed",
      TEMP: "temperature",
      DEWP: "dew point",
      PRES: "air pressure",
      hour: "hour of the day",
      day: "day of the month",
      year: "calendar year",
    },
    unit: { "PM2.5": "µg/m³", WSPM: "m/s", TEMP: "°C", DEWP: "°C", PRES: "hPa" },
  },
};

export const BIRTHS: Example = {
  headline: "Does treating gum disease in pregnancy raise birth weight, even for the smallest babies?",
  subline:
    "Four clinics each keep the records of their part in a trial. See how the example asks its question.",
  choices: [
    "It uses the live births from 32 weeks on, because each clinic has too few earlier ones for a curve.",
    "It compares babies of the same gestational age, which enters as a spline. So it asks about growth, and not about preterm birth.",
    "It gives the treatment's effect for first pregnancies and for later ones, with the test of interaction.",
    "It asks the clinics for Table 1 and for centiles. The chart is for teaching, and is no clinical reference.",
  ],
  credit:
    "The Obstetrics and Periodontal Therapy trial (Michalowicz and others, 2006), from the R package medicaldata " +
    "by Peter Higgins, MIT licence.",
  files: { kentucky, minnesota, mississippi, "new-york": newYork },
  hasCentral: false,
  question: {
    response: "weight",
    tau: "0.1, 0.5, 0.9",
    exposure: ["arm"],
    keep: ["spline(weeks,3)", "arm:pregnant_before"],
    where: ['outcome == "live birth"', "weeks >= 32"],
    reference: { arm: "control" },
    characteristics: true,
    centiles: true,
    label: {
      weight: "birth weight",
      arm: "trial arm",
      weeks: "gestational age",
      age: "mother's age",
      bmi: "mother's BMI",
      smoker: "smoking",
      education: "schooling",
      pregnant_before: "earlier pregnancy",
      pocket_depth: "gum pocket depth",
    },
    unit: { weight: "g", weeks: "weeks", age: "years", bmi: "kg/m²", pocket_depth: "mm" },
  },
};

/** By their names in the page's address. */
export const EXAMPLES = new Map(Object.entries({ air: AIR, births: BIRTHS }));
