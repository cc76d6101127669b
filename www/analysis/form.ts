/** The settings as they are typed, and their translation for the method. */

import type { Loss, Method, Settings } from "../../pkg/fedquant.js";
import { Failure } from "../workers/bridge.ts";

export interface Form {
  response: string;
  tau: string;
  level: number;
  method: Method;
  loss: Loss;
  exclude: string[];
  include: string[];
  categorical: string[];
  keep: string[];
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
  tau: "0.5",
  level: 0.9,
  method: "robust",
  loss: "quantile",
  exclude: [],
  include: [],
  categorical: [],
  keep: [],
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

export function hasQuantiles(loss: Loss): boolean {
  return loss === "quantile" || loss === "composite";
}

export function settingsOf(form: Form): Settings {
  const { response, level, method, loss, exclude, include, categorical, keep } = form;
  const tau = hasQuantiles(loss) ? levelsIn(form.tau).map((text) => numberIn(text, "A quantile level")) : [];
  const settings: Settings = { response, tau, level, method, loss, exclude, include, categorical, keep };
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
