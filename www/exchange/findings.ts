/** The words for the files that a study leaves aside, and the buttons that change that. */

import type { OfferedFix } from "../parts/controls.tsx";
import { inWords } from "../parts/format.ts";
import { isRequest, type Message } from "./message.ts";
import { type Notice, notUsed, refused } from "./Notices.tsx";
import type { Finding, Rival } from "./standing.ts";

/** Every choice takes some files out of the study. What is left decides the rest. */
type Remove = (files: Message[]) => void;

function described(file: Message, rivals: Rival[]): string {
  if (rivals.some((other) => other.file.study !== file.study) && isRequest(file))
    return `${file.name} (study ${file.plan.study.slice(0, 8)}, of ${file.plan.settings.response})`;

  return file.kind === "model"
    ? `${file.name} (from the selections of ${inWords(file.selectors)})`
    : file.name;
}

function aboutRivals(rivals: Rival[], taken: Rival | undefined, remove: Remove): Notice {
  const others = rivals.filter((rival) => rival !== taken);
  const listed = inWords(others.map(({ file }) => described(file, rivals)));
  const fixes = others.map((rival) => ({
    label: `Use ${rival.file.name}${taken ? " instead" : ""}`,
    apply: () => remove(rivals.flatMap(({ files }) => files).filter((file) => !rival.files.includes(file))),
  }));
  if (taken) {
    const text = `The study goes on with ${taken.file.name}, because the sites have answered that file. There is no answer to ${listed}.`;
    return { text, fixes };
  }
  const { sender, kind } = rivals[0]?.file ?? {};
  const problem = sender
    ? `There is more than one ${kind} file from ${sender}, and they differ: ${listed}.`
    : `A study can go on with only one of these files: ${listed}.`;
  return { text: `${problem} Choose the file to use.`, fixes };
}

function aboutSelection(finding: Extract<Finding, { about: "unused_selection" }>, remove: Remove): Notice {
  const { file, is_correction, obsolete, has_plan } = finding;
  const why = is_correction
    ? `The model was made with a different selection from ${file.sender}.`
    : `The model was made without a selection from ${file.sender}.`;
  const remedy = `To use this selection, ${has_plan ? "" : "add plan.json and "}make the model again. Every site must then answer the new model.`;
  const remake: OfferedFix = {
    label: `Make the model again with ${file.name}`,
    apply: () => remove(obsolete),
  };
  return notUsed([file], `${why} ${remedy}`, has_plan ? [remake] : []);
}

export function noticeOf(finding: Finding, remove: Remove): Notice {
  if (finding.about === "rivals") return aboutRivals(finding.rivals, finding.taken, remove);
  if (finding.about === "unused_selection") return aboutSelection(finding, remove);
  if (finding.about === "refused") {
    const { file, why } = finding;
    return { ...refused(file, why), fixes: [{ label: `Remove ${file.name}`, apply: () => remove([file]) }] };
  }
  const { about, files } = finding;
  const [names, senders] = [
    inWords(files.map(({ name }) => name)),
    inWords(files.flatMap(({ sender }) => sender ?? [])),
  ];
  const notices = {
    other_study: notUsed(files, `${files.length > 1 ? "They belong" : "It belongs"} to another study.`),
    early: {
      text: `Kept for a later step: ${names}. Add the plan, model or estimate that you sent, or the answers that are still missing.`,
    },
    late_descriptions: {
      text: `The plan was made without ${senders}. To bring more sites in, start again from step 0.`,
    },
    late_summaries: {
      text: `The estimate was made without the summary of ${senders}. A late summary still counts in the result, but its site takes no part in round 4.`,
    },
  };
  return notices[about];
}
