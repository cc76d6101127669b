/** Runs a built-in example. */
import type { Run } from "../result/shown.ts";
import { Failure } from "../workers/bridge.ts";
import { exampleFiles } from "./example-files.ts";
import type { Example } from "./examples.ts";
import { EMPTY_FORM } from "./form.ts";
import { markSaved } from "./saving.ts";
import { addFiles } from "./site-files.ts";
import type { Workspace } from "./workspace.ts";

/** The example whose question a run asked of its files, if there is one. */
export function exampleOf(run: Run | undefined): Example | undefined {
  const question = run?.example?.question;
  const isAsked =
    run?.form.response === question?.response &&
    question?.exposure.every((name) => run?.form.exposure.includes(name));
  return isAsked ? run?.example : undefined;
}

async function fetchFile([name, url]: [string, string], example: Example): Promise<File> {
  const response = await fetch(url).catch(() => null);
  if (!response?.ok)
    throw new Failure(`The example's file ${name}.csv did not load. Check your connection and try again.`);
  const file = new File([await response.blob()], `${name}.csv`);
  exampleFiles.set(file, example);
  return file;
}

export async function runExample(workspace: Workspace, example: Example): Promise<void> {
  await workspace.attempt("Loading the example", async () => {
    const files = await Promise.all(Object.entries(example.files).map((file) => fetchFile(file, example)));
    workspace.startAgain();
    workspace.choices.value = { ...EMPTY_FORM, ...example.question };
    await addFiles(workspace, files);
    workspace.centralSite.value = (example.hasCentral && workspace.sites.value[0]) || null;
  });
  if (!workspace.error.value) await workspace.run();
  markSaved(workspace);
}
