/** A ready note to go with a file. It names the step, and says nothing of any rows. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answer, Request } from "../../pkg/fedquant.js";
import { Fold } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { ANSWERS } from "./message.ts";

interface Words {
  subject: string;
  body: string;
}

function page(): string {
  return location.protocol.startsWith("http")
    ? `${location.origin}${location.pathname}?view=site`
    : 'fedquant.html, under "Join as a site"';
}

export function invitation(rounds: number): Words {
  return {
    subject: "A study with fedquant: please describe your columns",
    body: `We are planning a study with fedquant. None of your rows will leave your computer.

1. Open ${page()}
2. Add your data file. Set your own privacy rules, and name any columns that must be kept out.
3. The page will describe your columns. Read the description, approve it, and send me that file.

Save your settings there. I will ask you for ${rounds === 3 ? "two" : "three"} more files, and you will need the same settings for each.
If you prefer the command line, run: fedquant site describe YOUR-FILE --output description.json`,
  };
}

export function request(kind: Request, study: string, rounds: number): Words {
  const { answer, command } = ANSWERS[kind];
  const toCome = { plan: rounds - 2, model: rounds - 3, estimate: 0 }[kind];
  const outlook =
    toCome > 0
      ? `After this one I will ask you for ${count(toCome, "more file")}.`
      : "This is the last file that I will ask you for.";
  return {
    subject: `Study ${study.slice(0, 8)}: please answer the ${kind}`,
    body: `Attached is ${kind}.json. ${outlook}

1. Open ${page()}
2. Add ${kind}.json, the same data file as before, and your saved settings. If you keep a ledger, add that too.
3. The page will make your ${answer} file. Read it, approve it, and send it only to me.

If you prefer the command line, run: fedquant site ${command} YOUR-FILE ${kind}.json --output ${answer}.json`,
  };
}

export function reply(kind: Answer, site: string, file: string, study: string | null): Words {
  return {
    subject: `${study ? `Study ${study.slice(0, 8)}` : "A study with fedquant"}: the ${kind} from ${site}`,
    body: `Attached is ${file}, the ${kind} from ${site}. Add it to fedquant's page under "Coordinate", with the study's other files.`,
  };
}

export function Note({ words: { subject, body } }: { words: Words }): JSX.Element {
  const [copied, setCopied] = useState<[body: string, isDone: boolean]>();
  const copy = async (): Promise<void> => {
    const isDone = await navigator.clipboard?.writeText(`${subject}\n\n${body}`).then(
      () => true,
      () => false,
    );
    setCopied([body, isDone ?? false]);
  };
  const outcome = copied?.[0] === body ? copied[1] : undefined;
  return (
    <Fold title="A note to send">
      <blockquote>
        <strong>{subject}</strong>
        {`\n\n${body}`}
      </blockquote>
      <div class="row">
        <button type="button" onClick={copy}>
          Copy the note
        </button>
        <a
          href={`mailto:?subject=${encodeURIComponent(subject)}&body=${encodeURIComponent(body)}`}
          target="_blank"
          rel="noreferrer"
        >
          Start a mail with this note
        </a>
        <small role="status">
          {outcome !== undefined &&
            (outcome
              ? "Copied."
              : "The browser could not copy the note. Select the text and copy it yourself.")}
        </small>
      </div>
    </Fold>
  );
}
