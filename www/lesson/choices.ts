/** The lesson's settings. They live in the address, so that a link repeats the lesson exactly. */

import type { Errors, Experiment, Method, Scenario } from "../../pkg/fedquant.js";

export interface Choices {
  sites: number;
  central: number;
  signal: number;
  tau: number;
  errors: Errors;
  method: Method;
  seed: number;
  /** Which analysis is stepped through, and how far. */
  run: number;
  step: number;
  /** How far the chapter on confounders has gone. */
  adjust: "outcome" | "double";
  pitfall: "sites" | "clusters" | "";
  scenario: Scenario | "";
}

export const SITE_ROWS = 400;
export const COLUMNS = 100;
export const SIGNALS = 3;

export const USUAL: Choices = {
  sites: 2,
  central: 100,
  signal: 0.05,
  tau: 0.5,
  errors: "normal",
  method: "robust",
  seed: 1,
  run: 1,
  step: 1,
  adjust: "outcome",
  pitfall: "",
  scenario: "",
};

/** Least, most and step. */
export const RANGES = {
  sites: [1, 8, 1],
  central: [0, 1000, 100],
  signal: [0, 0.6, 0.05],
  tau: [0.1, 0.9, 0.1],
  seed: [0, 2 ** 32, 1],
  run: [1, 100_000, 1],
  step: [1, 4, 1],
} as const;

export const ERRORS = [
  ["normal", "Normal"],
  ["t3", "Heavy tails (t₃)"],
  ["cauchy", "Cauchy"],
  ["exponential", "Skewed"],
] as const;

const WORDS = {
  errors: ERRORS.map(([errors]) => errors),
  method: ["robust", "paper"],
  adjust: ["outcome", "double"],
  pitfall: ["sites", "clusters"],
  scenario: ["I", "II", "III", "IV"],
};

/** A value that is not understood gives way to the usual one; a number out of range is brought in. */
export function choicesInAddress(): Choices {
  const parameters = new URLSearchParams(location.search);
  const given: Record<string, number | string> = {};
  for (const [name, [least, most, step]] of Object.entries(RANGES)) {
    const value = Number.parseFloat(parameters.get(name) ?? "");
    if (Number.isFinite(value))
      given[name] = Math.min(most, Math.max(least, step >= 1 ? Math.round(value) : value));
  }
  for (const [name, words] of Object.entries(WORDS)) {
    const word = words.find((word) => word === parameters.get(name));
    if (word) given[name] = word;
  }
  return { ...USUAL, ...given };
}

export function writeAddress(choices: Choices): void {
  const filled = Object.entries(choices).flatMap(([name, value]) =>
    value === "" ? [] : [[name, String(value)]],
  );
  history.replaceState(
    null,
    "",
    `?${new URLSearchParams([["example", "lesson"], ...filled])}${location.hash}`,
  );
}

export function experimentOf({ sites, central, signal, tau, errors, method, seed }: Choices): Experiment {
  const site_rows = Array<number>(sites).fill(SITE_ROWS);
  return {
    design: { site_rows, central_rows: central, columns: COLUMNS, signals: SIGNALS, signal, errors },
    // Many columns and a light penalty let a handful of noise columns in, and the bias is plainest on those.
    settings: { tau: [tau], method, seed, penalty: 0.7 },
  };
}
