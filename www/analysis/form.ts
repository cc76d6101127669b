/** The settings as they are typed, and their translation for the method. */

import type { Adjust, Loss, Method, Presentation, Settings, Slopes } from "../../pkg/fedquant.js";
import { given, NO_COHORT, type WholeCohort } from "../cohort/editor.ts";
import { asList, fromList } from "../parts/format.ts";
import { numberIn, wholeNumberIn } from "../parts/numbers.ts";

/** Functions of the response, which is written y. */
export const TRANSFORMS = ["y", "log(y)", "log(y+1)", "sqrt(y)"] as const;
export type Transform = (typeof TRANSFORMS)[number];

export interface Form extends WholeCohort {
  response: string;
  transform: Transform;
  tau: string;
  level: number;
  simultaneous: boolean;
  per: Record<string, number>;
  label: Record<string, string>;
  unit: Record<string, string>;
  method: Method;
  loss: Loss;
  /** Empty if there is no such column. */
  cluster: string;
  weights: string;
  slopes: Slopes;
  rounds: 3 | 4;
  /** Empty for all. The page keeps a list that settings bring, and itself leaves columns out. */
  candidates: string[];
  exclude: string[];
  include: string[];
  categorical: string[];
  /** Like `keep`, it holds both columns and derived terms. Only the files can tell which is which. */
  exposure: string[];
  adjust: Adjust;
  keep: string[];
  reference: Record<string, string>;
  byLevel: boolean;
  characteristics: boolean;
  centiles: boolean;
  jitter: boolean;
  derive: string;
  impute: string;
  minSites: string;
  seed: string;
  penalty: string;
  pilotPenalty: string;
  bandwidth: string;
  holdout: string;
}

/** An empty field stands for the method's own default. */
export const EMPTY_FORM: Form = {
  ...NO_COHORT,
  response: "",
  transform: "y",
  tau: "0.5",
  level: 0.9,
  simultaneous: false,
  per: {},
  label: {},
  unit: {},
  method: "robust",
  loss: "quantile",
  cluster: "",
  weights: "",
  slopes: "shared",
  rounds: 4,
  candidates: [],
  exclude: [],
  include: [],
  categorical: [],
  exposure: [],
  adjust: "double",
  keep: [],
  reference: {},
  byLevel: false,
  characteristics: false,
  centiles: false,
  jitter: false,
  derive: "",
  impute: "",
  minSites: "",
  seed: "",
  penalty: "",
  pilotPenalty: "",
  bandwidth: "",
  holdout: "",
};

export function levelsIn(text: string): string[] {
  // "0,1 0,9" is written with decimal commas; "0.1,0.9" is not.
  const pointed = text.includes(".") ? text : text.replace(/\b0,(?=\d)/g, "0.");
  return pointed.split(/[\s,;]+/).filter(Boolean);
}

export function responseOf({ response, transform }: Form): string {
  return response && transform.replace("y", () => response);
}

export function hasQuantiles(loss: Loss): boolean {
  return { quantile: true, composite: true, squared: false, huber: false }[loss];
}

const NUMBERS = [
  ["impute", "impute", "The number of imputations", wholeNumberIn],
  ["min_sites", "minSites", "The number of sites needed to select a column", wholeNumberIn],
  ["seed", "seed", "The seed", wholeNumberIn],
  ["penalty", "penalty", "The penalty factor", numberIn],
  ["pilot_penalty", "pilotPenalty", "The pilot penalty factor", numberIn],
  ["bandwidth", "bandwidth", "The bandwidth factor", numberIn],
  ["holdout", "holdout", "The share of rows set aside", numberIn],
] as const;

export function settingsOf(form: Form): Settings {
  const { level, simultaneous, per, label, unit, method, loss, exclude, include, categorical, reference } =
    form;
  const tau = hasQuantiles(loss) ? levelsIn(form.tau).map((text) => numberIn(text, "A quantile level")) : [];
  const settings: Settings = {
    ...{ tau, level, simultaneous, per, label, unit, method, loss, exclude, include, categorical, reference },
    response: responseOf(form),
    by_level: form.byLevel,
    slopes: form.slopes,
    rounds: form.rounds,
    derive: fromList(form.derive),
    keep: form.keep,
    ...given(form),
  };
  if (form.candidates.length > 0) settings.candidates = form.candidates;
  if (form.exposure.length > 0) settings.exposure = form.exposure;
  // The usual choice is left to the method, since the paper's has no double selection.
  if (form.adjust !== EMPTY_FORM.adjust) settings.adjust = form.adjust;
  for (const key of ["characteristics", "centiles", "jitter"] as const) if (form[key]) settings[key] = true;
  for (const key of ["cluster", "weights"] as const) if (form[key]) settings[key] = form[key];
  for (const [key, typed, field, read] of NUMBERS) {
    if (form[typed].trim()) settings[key] = read(form[typed], field);
  }
  return settings;
}

/** The form that gives these settings. */
export function formOf(settings: Settings): Form {
  const { response = "", tau = [], derive = [], by_level = false, cluster, weights } = settings;
  // Without exposures of their own, the kept terms are the exposures.
  const [exposure = [], keep = []] = settings.exposure?.length
    ? [settings.exposure, settings.keep]
    : [settings.keep];
  const [, outer, column = response, plusOne = ""] = /^(log|sqrt)\((.+?)(\+1)?\)$/.exec(response) ?? [];
  const transform = TRANSFORMS.find((own) => own === `${outer}(y${plusOne})`);
  const form: Form = {
    ...EMPTY_FORM,
    ...(transform ? { response: column, transform } : { response }),
    tau: tau.join(", "),
    cluster: cluster ?? "",
    weights: weights ?? "",
    byLevel: by_level,
    derive: asList(derive),
    exposure,
    keep,
  };
  const alike = [
    "level",
    "simultaneous",
    "per",
    "label",
    "unit",
    "adjust",
    "method",
    "loss",
    "slopes",
    "rounds",
    "define",
    "where",
    "dictionary",
    "candidates",
    "exclude",
    "include",
    "categorical",
    "reference",
    "characteristics",
    "centiles",
    "jitter",
  ] as const;
  for (const key of alike) Object.assign(form, { [key]: settings[key] ?? form[key] });
  for (const [key, typed] of NUMBERS) form[typed] = String(settings[key] ?? "");
  return form;
}

/** Settings or a form, less what only changes how a result is presented. */
export function questionIn<T extends Partial<Record<keyof Presentation, unknown>>>(
  all: T,
): Omit<T, keyof Presentation> {
  const {
    level: _level,
    simultaneous: _simultaneous,
    per: _per,
    label: _label,
    unit: _unit,
    ...question
  } = all;
  return question;
}
