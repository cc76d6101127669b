/** The settings as they are typed, and their translation for the method. */

import type { Loss, Method, Settings, Slopes } from "../../pkg/fedquant.js";
import { fromList } from "../parts/format.ts";
import { Failure } from "../workers/bridge.ts";

/** Functions of the response, which is written y. */
export const TRANSFORMS = ["y", "log(y)", "log(y+1)", "sqrt(y)"] as const;
export type Transform = (typeof TRANSFORMS)[number];

export interface Form {
  response: string;
  transform: Transform;
  tau: string;
  level: number;
  simultaneous: boolean;
  per: Record<string, number>;
  method: Method;
  loss: Loss;
  /** Empty if there is no such column. */
  cluster: string;
  weights: string;
  slopes: Slopes;
  rounds: 3 | 4;
  exclude: string[];
  include: string[];
  categorical: string[];
  keep: string[];
  reference: Record<string, string>;
  byLevel: boolean;
  derive: string;
  /** The derived terms that are always in the model. */
  keepDerived: string;
  minSites: string;
  seed: string;
  penalty: string;
  pilotPenalty: string;
  bandwidth: string;
  holdout: string;
}

/** An empty field stands for the method's own default. */
export const EMPTY_FORM: Form = {
  response: "",
  transform: "y",
  tau: "0.5",
  level: 0.9,
  simultaneous: false,
  per: {},
  method: "robust",
  loss: "quantile",
  cluster: "",
  weights: "",
  slopes: "shared",
  rounds: 4,
  exclude: [],
  include: [],
  categorical: [],
  keep: [],
  reference: {},
  byLevel: false,
  derive: "",
  keepDerived: "",
  minSites: "",
  seed: "",
  penalty: "",
  pilotPenalty: "",
  bandwidth: "",
  holdout: "",
};

function numberIn(text: string, field: string, whole = false): number {
  const value = Number(text.replace(",", "."));
  if (whole ? Number.isSafeInteger(value) && value >= 0 : Number.isFinite(value)) return value;
  throw new Failure(`${field} must be a ${whole ? "whole " : ""}number, but is "${text}"`);
}

export function levelsIn(text: string): string[] {
  // "0,1 0,9" is written with decimal commas; "0.1,0.9" is not.
  const pointed = text.includes(".") ? text : text.replace(/\b0,(?=\d)/g, "0.");
  return pointed.split(/[\s,;]+/).filter(Boolean);
}

/** Reads "CO=100, TEMP=10". */
export function unitsIn(text: string): Record<string, number> {
  const pairs = fromList(text).map((pair) => {
    const [, column, units] = /^(.+)=([^=]+)$/.exec(pair) ?? [];
    if (!column || !units)
      throw new Failure(`Units are written as column=number, such as age=10, and not "${pair}"`);
    return [column.trim(), numberIn(units, `The units of ${column}`)];
  });
  return Object.fromEntries(pairs);
}

export function responseOf({ response, transform }: Form): string {
  return response && transform.replace("y", () => response);
}

export function hasQuantiles(loss: Loss): boolean {
  return { quantile: true, composite: true, squared: false, huber: false }[loss];
}

export function settingsOf(form: Form): Settings {
  const { level, simultaneous, per, method, loss, exclude, include, categorical, reference } = form;
  const tau = hasQuantiles(loss) ? levelsIn(form.tau).map((text) => numberIn(text, "A quantile level")) : [];
  const settings: Settings = {
    ...{ tau, level, simultaneous, per, method, loss, exclude, include, categorical, reference },
    response: responseOf(form),
    by_level: form.byLevel,
    slopes: form.slopes,
    rounds: form.rounds,
    derive: fromList(form.derive),
    keep: [...form.keep, ...fromList(form.keepDerived)],
  };
  for (const key of ["cluster", "weights"] as const) if (form[key]) settings[key] = form[key];
  const numbers = [
    ["min_sites", form.minSites, "The number of selecting sites", true],
    ["seed", form.seed, "The seed", true],
    ["penalty", form.penalty, "The penalty factor", false],
    ["pilot_penalty", form.pilotPenalty, "The pilot penalty factor", false],
    ["bandwidth", form.bandwidth, "The bandwidth factor", false],
    ["holdout", form.holdout, "The share set aside", false],
  ] as const;
  for (const [key, text, field, whole] of numbers) {
    if (text.trim()) settings[key] = numberIn(text, field, whole);
  }
  return settings;
}
