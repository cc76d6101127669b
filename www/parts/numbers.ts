/** The one reader of the numbers that people type. */

import { Failure } from "../workers/bridge.ts";

/** Ways to write a number: its pattern, and the mark that parts its thousands. The first that fits is taken. */
const SPELLINGS: [RegExp, RegExp | ""][] = [
  // The page writes 50,000 for fifty thousand, so it reads that too. 0,125 and 1,5 have a decimal comma.
  [/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, /,/g],
  [/^(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i, ""],
  [/^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/, /\./g],
  [/^[1-9]\d{0,2}([\s'’]\d{3})+([.,]\d*)?$/, /[\s'’]/g],
];

/** NaN if the text is no number. */
function read(text: string): number {
  const digits = text.trim().replace(/^[+−-]/, "");
  const spelling = SPELLINGS.find(([pattern]) => pattern.test(digits));
  const size = spelling ? Number(digits.replace(spelling[1], "").replace(",", ".")) : Number.NaN;
  return /^\s*[−-]/.test(text) ? -size : size;
}

function refuse(text: string, field: string, wanted: string): never {
  throw new Failure(`${field} must be ${wanted}, but it is ${text.trim() ? `"${text.trim()}"` : "empty"}.`);
}

/** `field` begins the error's sentence, as in "The penalty factor". */
export function numberIn(text: string, field: string): number {
  const value = read(text);
  return Number.isFinite(value) ? value : refuse(text, field, "a number, such as 0.5 or 1,000");
}

export function wholeNumberIn(text: string, field: string): number {
  // Whoever types 1.000 here does not mean 1.
  const value = /^\s*[1-9]\d{0,2}\.\d{3}\s*$/.test(text) ? Number.NaN : read(text);
  return Number.isSafeInteger(value) && value >= 0
    ? value
    : refuse(text, field, "a whole number, such as 10 or 1,000");
}

/** Says how a comma was taken, since countries differ on that. Empty for any other text. */
export function readingOf(text: string): string {
  return text.includes(",") && Number.isFinite(read(text)) ? `Read as ${read(text)}.` : "";
}
