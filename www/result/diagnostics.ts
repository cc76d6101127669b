/** A result's warnings or notes, as they are listed. */

import type { Drawing, Report, Severity } from "../../pkg/fedquant.js";
import { keyOf, prefixed, type Remark } from "../parts/remarks.ts";

/** Those about the study come first. One that several fits share is listed once, after their titles. */
export function listed(report: Report, severity: Severity, drawing: Drawing | undefined): Remark[] {
  const all = report.diagnostics?.filter((own) => own.severity === severity) ?? [];
  const ofFits = new Map<string, [Remark, titles: string[]]>();
  for (const own of all) {
    if (own.fit === null) continue;
    const [, titles = []] = ofFits.get(keyOf(own)) ?? [];
    ofFits.set(keyOf(own), [own, [...titles, drawing?.fits[own.fit]?.title ?? ""]]);
  }
  return [
    ...all.filter(({ fit }) => fit === null),
    ...[...ofFits.values()].map(([own, titles]) => prefixed(`${titles.join(", ")}: `, own)),
  ];
}
