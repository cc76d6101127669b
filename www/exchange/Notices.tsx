/** What the page says about files that it was given and does not use. */

import type { JSX } from "preact";
import { Alert, type OfferedFix, Warning } from "../parts/controls.tsx";
import { asSentence, inWords } from "../parts/format.ts";
import { keyOf, prefixed, type Remark } from "../parts/remarks.ts";

export interface Notice {
  text: Remark;
  /** A file that is damaged or does not fit is an error. One that is merely not needed is not. */
  isError?: boolean;
  fixes?: OfferedFix[];
}

export function notUsed(files: { name: string }[], why: Remark, fixes: OfferedFix[] = []): Notice {
  const names = inWords(files.map(({ name }) => name));
  const subject = files.length > 1 ? `The files ${names} were` : `The file ${names} was`;
  const reason = typeof why === "string" ? asSentence(why) : why;
  return { text: prefixed(`${subject} not used. `, reason), fixes };
}

export function refused(file: { name: string }, why: Remark): Notice {
  return { ...notUsed([file], why), isError: true };
}

/** For a file that could not even be read. The `refusal` begins with the file's name. */
export function unreadable(refusal: Remark): Notice {
  return { text: prefixed("The page could not use ", refusal), isError: true };
}

export function Notices({ notices }: { notices: Notice[] }): JSX.Element {
  return (
    <>
      {notices.map(({ text, isError, fixes = [] }) =>
        isError ? (
          <Alert key={keyOf(text)} message={text} fixes={fixes} />
        ) : (
          <Warning key={keyOf(text)} text={text} fixes={fixes} />
        ),
      )}
    </>
  );
}
