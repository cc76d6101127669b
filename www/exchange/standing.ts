/** Where a study stands. That follows from the set of its messages, whatever the order in which they came. */

import { nameKey } from "../analysis/local-site.ts";
import type { Remark } from "../parts/remarks.ts";
import type { Desk, Papers } from "../workers/central.ts";
import { isRequest, type Message, type RequestMessage, stepOf } from "./message.ts";

type Check = (papers: Papers) => Promise<Desk>;

/** One of several files of which only one can count. `files` are that file and all that follow from it. */
export interface Rival<Own extends Message = Message> {
  file: Own;
  files: Message[];
}

export type Finding =
  /** If none is `taken`, the study waits for the coordinator to choose. */
  | { about: "rivals"; rivals: Rival[]; taken: Rival | undefined }
  | { about: "refused"; file: Message; why: Remark }
  | { about: "other study" | "early" | "late descriptions" | "late summaries"; files: Message[] }
  /** A selection that is not in the model. `obsolete` are the files that a model made with it would replace. */
  | {
      about: "unused selection";
      file: Message;
      isCorrection: boolean;
      obsolete: Message[];
      hasPlan: boolean;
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
  desk: { expects: "description", received: [], awaited: [], unsummarised: [], refusals: [] },
  hasScores: false,
  findings: [],
};

/** Descriptions can be checked before there is a question. */
const UNASKED = { settings: {}, central: null };

export function awaitsChoice({ findings }: Standing): boolean {
  return findings.some((finding) => finding.about === "rivals" && !finding.taken);
}

function groups<T extends Message>(files: T[], keyOf: (file: T) => string | null): T[][] {
  return [...new Set(files.map(keyOf))].map((key) => files.filter((file) => keyOf(file) === key));
}

function senderOf({ sender }: Message): string {
  return nameKey(sender ?? "");
}

/** Goes down from the study to its model, its estimate and their answers, and notes what it leaves aside. */
class Survey {
  readonly findings: Finding[] = [];

  constructor(private readonly check: Check) {}

  /** Why the method would refuse each answer, if it were the only one from its site. */
  async #refusals(sent: Papers["sent"], answers: Message[]): Promise<Map<Message, Remark | null>> {
    const refusals = new Map<Message, Remark | null>();
    const bySite = groups(answers, senderOf);
    for (let copy = 0; refusals.size < answers.length; copy++) {
      const files = bySite.flatMap((own) => own[copy] ?? []);
      const desk = await this.check({ sent, received: files.map(({ text }) => text) });
      for (const [index, file] of files.entries()) refusals.set(file, desk.refusals[index] ?? null);
    }
    return refusals;
  }

  /** A request, with those of the `answers` that answer it and the `later` files that rest on it. */
  async rival(
    file: RequestMessage,
    answers: Message[],
    later: Message[] = [],
  ): Promise<Rival<RequestMessage>> {
    const refusals = await this.#refusals(file.text, answers);
    return { file, files: [file, ...answers.filter((answer) => !refusals.get(answer)), ...later] };
  }

  /** Takes the only rival that anything follows from. The others were abandoned. */
  choose<Own extends Message>(rivals: Rival<Own>[]): Rival<Own> | undefined {
    const pursued = rivals.length > 1 ? rivals.filter(({ files }) => files.length > 1) : rivals;
    const taken = pursued.length === 1 ? pursued[0] : undefined;
    if (rivals.length > 1) this.findings.push({ about: "rivals", rivals, taken });
    return taken;
  }

  /** The answers that the method accepts, from the sites that have just one. */
  async accepted(sent: Papers["sent"], answers: Message[]): Promise<Message[]> {
    const refusals = await this.#refusals(sent, answers);
    for (const [file, why] of refusals) if (why) this.findings.push({ about: "refused", file, why });
    const fitting = answers.filter((file) => !refusals.get(file));
    return groups(fitting, senderOf).flatMap(
      (own) => this.choose(own.map((file) => ({ file, files: [file] })))?.file ?? [],
    );
  }

  note(about: Extract<Finding, { files: Message[] }>["about"], files: Message[]): void {
    if (files.length > 0) this.findings.push({ about, files });
  }
}

function ofKind<T extends Message>(files: T[], kind: Message["kind"]): T[] {
  return files.filter((file) => file.kind === kind);
}

/** The files of the study to go on with. None, if there is no request or the coordinator must choose. */
function filesOfStudy(survey: Survey, messages: Message[]): Message[] {
  const studies = groups(messages, ({ study }) => study);
  const rivals = studies.flatMap((files) => {
    const file = files.find(isRequest);
    return file ? [{ file, files }] : [];
  });
  const loose = studies.filter((files) => !files.some(isRequest)).flat();
  survey.note(rivals.length > 0 ? "other study" : "early", loose);
  return survey.choose(rivals)?.files ?? [];
}

/** Takes the only one of the `rivals` that was pursued, and gives the `files` that are left without the others'. */
function narrow(
  survey: Survey,
  rivals: Rival<RequestMessage>[],
  files: Message[],
): [RequestMessage | undefined, Message[]] {
  const taken = survey.choose(rivals);
  const aside = rivals.flatMap((rival) => (rival === taken ? [] : rival.files));
  return [taken?.file, files.filter((file) => taken?.files.includes(file) || !aside.includes(file))];
}

function noteUnusedSelections(survey: Survey, model: Message, files: Message[]): void {
  const later = files.filter(({ kind }) => stepOf(kind) > stepOf("selection"));
  const [selections, hasPlan] = [ofKind(files, "selection"), ofKind(files, "plan").length > 0];
  for (const file of selections) {
    const used = model.seals.find(({ site }) => nameKey(site) === senderOf(file));
    if (used?.seal === file.seals[0]?.seal) continue;
    const obsolete = [
      ...later,
      ...selections.filter((own) => own !== file && senderOf(own) === senderOf(file)),
    ];
    survey.findings.push({ about: "unused selection", file, isCorrection: Boolean(used), obsolete, hasPlan });
  }
}

/** The furthest request that counts, and the files that go with it. */
async function furthest(survey: Survey, all: Message[]): Promise<[RequestMessage | undefined, Message[]]> {
  const requests = all.filter(isRequest);
  const estimates = await Promise.all(
    ofKind(requests, "estimate").map((file) => survey.rival(file, ofKind(all, "scores"))),
  );
  const estimatesOf = (model?: Message): typeof estimates =>
    estimates.filter(({ file }) => file.model?.id === model?.id);
  const models = await Promise.all(
    ofKind(requests, "model").map((file) =>
      survey.rival(
        file,
        ofKind(all, "summary"),
        estimatesOf(file).flatMap(({ files }) => files),
      ),
    ),
  );
  const [model, ofModel] = narrow(survey, models, all);
  if (!model) return [ofKind(requests, "plan")[0], ofModel];
  noteUnusedSelections(survey, model, all);
  const [estimate, files] = narrow(survey, estimatesOf(model), ofModel);
  return [estimate ?? model, files];
}

/** `stopsAtThree` sets an estimate aside, unless a site has already answered it. */
export async function standingOf(
  messages: Message[],
  stopsAtThree: boolean,
  check: Check,
): Promise<Standing> {
  const survey = new Survey(check);
  const sorted = messages.toSorted(
    (a, b) =>
      stepOf(a.kind) - stepOf(b.kind) || senderOf(a).localeCompare(senderOf(b)) || a.id.localeCompare(b.id),
  );
  const described = ofKind(sorted, "description");
  const ofStudy = filesOfStudy(
    survey,
    sorted.filter(({ study }) => study),
  );
  const skipsEstimate = stopsAtThree && ofKind(ofStudy, "scores").length === 0;
  const counted = ofStudy.filter(({ kind }) => !(skipsEstimate && kind === "estimate"));
  const [sent, files] = await furthest(survey, counted);
  const { findings } = survey;
  if (!sent) return { ...NOT_BEGUN, descriptions: await survey.accepted(UNASKED, described), findings };

  const planned = sent.plan.sites.map(nameKey);
  survey.note(
    "late descriptions",
    described.filter((file) => !planned.includes(senderOf(file))),
  );
  const step = stepOf(sent.kind) + 1;
  survey.note(
    "early",
    files.filter(({ kind }) => stepOf(kind) > step),
  );
  const summaries =
    sent.kind === "estimate" ? await survey.accepted(sent.text, ofKind(files, "summary")) : [];
  const due = files.filter(({ kind }) => stepOf(kind) === step);
  const answers = [...summaries, ...(await survey.accepted(sent.text, due))];
  const desk = await check({ sent: sent.text, received: answers.map(({ text }) => text) });
  const asked = [...desk.received, ...desk.awaited].map(nameKey);
  survey.note(
    "late summaries",
    summaries.filter((file) => !asked.includes(senderOf(file))),
  );
  const descriptions = groups(described, senderOf).flatMap((own) => own[0] ?? []);
  return { descriptions, sent, answers, desk, hasScores: ofKind(files, "scores").length > 0, findings };
}
