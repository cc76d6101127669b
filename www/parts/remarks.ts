/** What the page shows as an error, a warning or a note. Its words are shown, and never read. */

import type { Diagnostic } from "../../pkg/fedquant.js";
import { asSentence } from "./format.ts";

/** One of the library's diagnostics, or the page's own words. The empty string says nothing. */
export type Remark = Diagnostic | string;

export function diagnosticOf(remark: Remark): Diagnostic | null {
  return typeof remark === "string" ? null : remark;
}

/** Without the command's flags, since the page has controls in their place. */
export function textOf(remark: Remark): string {
  if (typeof remark === "string") return remark;
  return remark.fixes.reduce((text, { flag }) => text.replaceAll(` (${flag})`, ""), remark.message);
}

/** A diagnostic is a sentence already, and may begin with a column's name in lower case. */
export function sentenceOf(remark: Remark): string {
  return typeof remark === "string" ? asSentence(remark) : textOf(remark);
}

export function prefixed(words: string, remark: Remark): Remark {
  return typeof remark === "string" ? words + remark : { ...remark, message: words + remark.message };
}

/** As one site reported it. */
export function fromSite(site: string, diagnostic: Diagnostic, aside = ""): Diagnostic {
  return { ...diagnostic, site, message: `Site ${site}${aside}: ${diagnostic.message}` };
}

/** The sites that it names, if any. */
export function sitesOf({ site, figures }: Diagnostic): string[] {
  return site ? [site] : ((figures.sites as string[] | undefined) ?? []);
}

type Cause = Pick<Diagnostic, "code" | "figures">;

/** Its code, and then those of its causes. */
export function codesOf({ code, figures }: Cause): string[] {
  return [code, ...(figures.cause ? codesOf(figures.cause as Cause) : [])];
}

/** The same for two remarks that say the same. */
export function keyOf(remark: Remark): string {
  return typeof remark === "string" ? remark : `${remark.code} ${remark.message}`;
}
