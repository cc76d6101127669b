/** A site's answer, and all that it is made from. */

import type { Answer, Cohort, Diagnostic, ReadOptions, Rules } from "../../pkg/fedquant.js";
import type { LocalSite } from "../analysis/local-site.ts";
import { Failure } from "../workers/bridge.ts";
import { ANSWERS, type RequestMessage } from "./message.ts";

/** An answer holds only for the very inputs that it was made from. */
export interface Inputs {
  name: string;
  file: File | null;
  options: ReadOptions;
  rules: Rules;
  ruleProblem: string;
  categorical: string[];
  cluster: string;
  cohort: Cohort;
  /** Without one, the answer is the site's description. */
  request: RequestMessage | null;
  ledger: string | null;
  ledgersDisagree: boolean;
}

export interface SiteAnswer {
  kind: Answer;
  study: string | null;
  text: string;
  /** The ledger with this answer entered, if that changed it. It must be saved before the answer may leave. */
  unsavedLedger: string | null;
  /** What the site should know of the study's cohort before it approves. */
  doubts: Diagnostic[];
}

export function kindOfAnswer(request: RequestMessage | null): Answer {
  return request ? ANSWERS[request.kind].answer : "description";
}

/** Works out the answer, to be read. That sends nothing, and enters nothing in the saved ledger. */
export async function makeAnswer(site: LocalSite, inputs: Inputs): Promise<SiteAnswer> {
  const { categorical, cluster, cohort, request, ledger } = inputs;
  const kind = kindOfAnswer(request);
  await site.describe({ categorical, cluster, cohort, isOwn: true });
  const description = site.described.value?.text;
  if (!description) throw new Failure(site.error.value);
  if (site.cohortError.value) throw new Failure(site.cohortError.value);
  if (!request) return { kind, study: null, text: description, unsavedLedger: null, doubts: [] };
  if (inputs.ledgersDisagree)
    throw new Failure(
      'The copies of your ledger disagree. Choose one under "Your ledger" before you answer.',
    );
  const machine = await site.ready();
  const [text, entered] = await machine.call("answerByHand", request.text, cluster, cohort, ledger);
  const doubts = request.kind === "plan" ? await machine.call("cohortDiagnostics", request.text) : [];
  return { kind, study: request.study, text, unsavedLedger: entered === ledger ? null : entered, doubts };
}
