/** The expressions that the page's controls stand for. The library reads them, as it reads those that are typed. */

import { numberIn } from "../parts/numbers.ts";
import { Failure } from "../workers/bridge.ts";

export function quoted(name: string): string {
  const isPlain = /^\p{L}[\p{L}\p{N}_.]*$/u.test(name) && !/^(TRUE|FALSE|Inf|NA(_\w+_)?)$/.test(name);
  return isPlain ? name : `\`${name.replace(/[\\`]/g, "\\$&")}\``;
}

export function word(text: string): string {
  return `"${text.replace(/[\\"]/g, "\\$&")}"`;
}

/** How a definition for that site begins. Empty for all sites. */
export function sitePrefix(site: string): string {
  return site && `${/[=`<]/.test(site) ? quoted(site) : site}: `;
}

export function definition(site: string, name: string, formula: string): string {
  return `${sitePrefix(site)}${quoted(needed(name.trim(), "Give the column a name"))} = ${formula}`;
}

/** The definitions once a site has another name. */
export function withSiteRenamed(define: string[], before: string, after: string): string[] {
  const old = sitePrefix(before).toLowerCase();
  return define.map((text) =>
    text.toLowerCase().startsWith(old) ? sitePrefix(after) + text.slice(old.length) : text,
  );
}

export function needed(value: string, request: string): string {
  if (!value.trim()) throw new Failure(`${request}.`);
  return value;
}

export function column(name: string): string {
  return quoted(needed(name, "Choose a column"));
}

export function number(text: string, field: string): string {
  return String(numberIn(text, field));
}

/** A value at a cut goes to the higher group, as 65 does in "65 or more". */
export function groups(source: string, cuts: string): string {
  const points = needed(cuts, "Give the values at which to cut")
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((text) => numberIn(text, "A value to cut at"))
    .toSorted((a, b) => a - b);
  const labels = points.map((point, at) =>
    at === 0 ? `under ${point}` : `${points[at - 1]} to under ${point}`,
  );
  const all = [...labels, `${points.at(-1)} or more`].map(word).join(", ");
  return `cut(${column(source)}, c(-Inf, ${points.join(", ")}, Inf), labels = c(${all}), right = FALSE)`;
}

/** `pairs` has each level with the expression for its new value. */
export function recoded(source: string, pairs: [string, string][]): string {
  return `recode(${column(source)}, ${pairs.map(([level, value]) => `${word(level)} = ${value}`).join(", ")})`;
}
