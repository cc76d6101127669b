/** What the page says about files that it was given and does not use. */

import type { JSX } from "preact";
import { Alert, type Mend, Warning } from "../parts/controls.tsx";
import { asSentence, inWords } from "../parts/format.ts";

export interface Notice {
  text: string;
  /** A file that is damaged or does not fit is an error. One that is merely not needed is not. */
  isError?: boolean;
  mends?: Mend[];
}

export function notUsed(files: { name: string }[], why: string, mends: Mend[] = []): Notice {
  const names = inWords(files.map(({ name }) => name));
  const subject = files.length > 1 ? `The files ${names} were` : `The file ${names} was`;
  return { text: `${subject} not used. ${asSentence(why)}`, mends };
}

export function refused(file: { name: string }, why: string): Notice {
  return { ...notUsed([file], why), isError: true };
}

/** For a file that could not even be read. The `refusal` begins with the file's name. */
export function unreadable(refusal: string): Notice {
  return { text: `The page could not use ${refusal}`, isError: true };
}

export function Notices({ notices }: { notices: Notice[] }): JSX.Element {
  return (
    <>
      {notices.map(({ text, isError, mends = [] }) =>
        isError ? (
          <Alert key={text} message={text} mends={mends} />
        ) : (
          <Warning key={text} text={text} mends={mends} />
        ),
      )}
    </>
  );
}
