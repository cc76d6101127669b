/** The way back to step 0. It asks first, if that would lose anything. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Warning } from "../parts/controls.tsx";
import { count, inWords } from "../parts/format.ts";
import type { Study } from "./study.ts";

function losses(study: Study): string {
  const answers = study.folder.messages.value.filter(({ study, sender }) => study && sender).length;
  const lost = [
    study.isUnsaved() && "the result, which you have not saved",
    answers > 0 && `${count(answers, "answer")} from the sites`,
  ];
  return inWords(lost.filter((loss) => loss !== false).toReversed());
}

export function StartAgain({ study }: { study: Study }): JSX.Element {
  const [[isAsking, setAsking], lost] = [useState(false), losses(study)];
  const start = (): void => {
    setAsking(false);
    study.startAgain();
  };
  return isAsking && lost ? (
    <Warning
      text={`If you start again, this page will drop ${lost}. It will keep your question and the sites' descriptions. Files that you have saved are not affected.`}
      fixes={[
        { label: "Keep this study", apply: () => setAsking(false) },
        { label: "Drop it and start again", apply: start },
      ]}
    />
  ) : (
    <button
      type="button"
      class="link"
      disabled={Boolean(study.workspace.busy.value)}
      onClick={() => (lost ? setAsking(true) : start())}
    >
      Start again from step 0
    </button>
  );
}
