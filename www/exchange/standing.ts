/** Where a study stands. This puts the files in the place of their positions. */

import type { Finding as Found } from "../../pkg/fedquant.js";
import type { Remark } from "../parts/remarks.ts";
import type { Desk } from "../workers/central.ts";
import type { OnDemand } from "../workers/machine.ts";
import type { Message, RequestMessage } from "./message.ts";

/** One of several files of which only one can count. `files` are that file and all that follow from it. */
export interface Rival {
  file: Message;
  files: Message[];
}

export type Finding =
  /** If none is `taken`, the study waits for the coordinator to choose. */
  | { about: "rivals"; rivals: Rival[]; taken: Rival | undefined }
  | { about: "refused"; file: Message; why: Remark }
  | { about: "other_study" | "early" | "late_descriptions" | "late_summaries"; files: Message[] }
  /** A selection that is not in the model. `obsolete` are the files that a model made with it would replace. */
  | {
      about: "unused_selection";
      file: Message;
      is_correction: boolean;
      obsolete: Message[];
      has_plan: boolean;
    };

export interface Standing {
  descriptions: Message[];
  /** The plan, model or estimate that the sites are to answer now. */
  sent: RequestMessage | null;
  /** The answers that the present step uses. Round 4 needs the summaries again. */
  answers: Message[];
  desk: Desk;
  hasScores: boolean;
  findings: Finding[];
}

export const NOT_BEGUN: Standing = {
  descriptions: [],
  sent: null,
  answers: [],
  desk: { expects: "description", received: [], awaited: [], unsummarised: [] },
  hasScores: false,
  findings: [],
};

export function awaitsChoice({ findings }: Standing): boolean {
  return findings.some((finding) => finding.about === "rivals" && !finding.taken);
}

/** The library decides, and names each file by its position. */
export async function standingOf(
  given: Message[],
  stopsAtThree: boolean,
  central: OnDemand,
): Promise<Standing> {
  const messages = given.toSorted((a, b) => a.id.localeCompare(b.id));
  const texts = (files: Message[]): string[] => files.map(({ text }) => text);
  const found = await central.call("standing", texts(messages), stopsAtThree);
  const at = (file: number): Message => messages[file] as Message;
  const withFiles = (finding: Found): Finding => {
    if ("files" in finding) return { about: finding.about, files: finding.files.map(at) };
    if (finding.about === "refused") return { ...finding, file: at(finding.file) };
    if (finding.about === "unused_selection")
      return { ...finding, file: at(finding.file), obsolete: finding.obsolete.map(at) };
    const rivals = finding.rivals.map(({ file, files }) => ({ file: at(file), files: files.map(at) }));
    return {
      about: "rivals",
      rivals,
      taken: rivals.find((_, k) => finding.rivals[k]?.file === finding.taken),
    };
  };
  const [sent, answers] = [
    found.sent === null ? null : (at(found.sent) as RequestMessage),
    found.answers.map(at),
  ];
  return {
    descriptions: found.descriptions.map(at),
    sent,
    answers,
    desk: sent ? await central.call("check", { sent: sent.text, received: texts(answers) }) : NOT_BEGUN.desk,
    hasScores: found.has_scores,
    findings: found.findings.map(withFiles),
  };
}
