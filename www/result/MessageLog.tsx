/** Every message of a run, as it was sent. */

import type { JSX } from "preact";
import { Alert, Fold, List, Scroller, Table } from "../parts/controls.tsx";
import { byteLength, count, size } from "../parts/format.ts";
import { useAnswer } from "../parts/hooks.ts";
import type { Machine } from "../workers/machine.ts";
import type { LoggedMessage, MessageKind } from "../workers/notices.ts";
import type { Sent, ShownResult } from "./shown.ts";

const STEPS: Record<MessageKind, string> = {
  description: "Step 0: description from",
  plan: "Step 0: plan to",
  selection: "Round 1: selection from",
  model: "Round 2: model to",
  summary: "Round 3: summary from",
  estimate: "Round 4: estimate to",
  scores: "Round 4: scores from",
};

interface ContentProps {
  machine: Pick<Machine, "call">;
  text: string;
  /** The coordinator's message that it answers. */
  answered: string | undefined;
}

/** A message in plain words, and then exactly. */
export function MessageContent({ machine, text, answered }: ContentProps): JSX.Element {
  const [inspection, error] = useAnswer(() => machine.call("inspect", text, answered), [text, answered]);
  return (
    <>
      <Alert message={error} />
      <List items={inspection?.explanation ?? []} />
      <Scroller label={`The exact ${inspection?.kind ?? "message"} ${inspection?.sender ?? ""}`}>
        <pre>{text}</pre>
      </Scroller>
    </>
  );
}

function Messages({ machine, sent }: { machine: ContentProps["machine"]; sent: Sent }): JSX.Element {
  const log = sent.messages;
  const isOutgoing = ({ kind }: LoggedMessage): boolean => !["plan", "model", "estimate"].includes(kind);
  const rows = sent.sites.map(({ name, fileBytes }) => {
    const own = log.filter((message) => isOutgoing(message) && message.site === name);
    const bytes = byteLength(own.map(({ text }) => text).join(""));
    return [name, size(fileBytes), size(bytes), count(own.length, "message")];
  });
  // The model carries the plan, so it can name what is in any answer.
  const answered = (log.find(({ kind }) => kind === "model") ?? log.find(({ kind }) => kind === "plan"))
    ?.text;
  return (
    <>
      <Table
        label="Sizes of data and messages"
        headings={["Site", "Size of its file", "Size of what it sent", "Messages"]}
        rows={rows}
      />
      {log.map(({ site, kind, text }) => (
        <Fold
          key={`${kind} ${site}`}
          title={
            <span>
              {STEPS[kind]} {site} <small>{size(byteLength(text))}</small>
            </span>
          }
        >
          <MessageContent machine={machine} text={text} answered={answered} />
        </Fold>
      ))}
    </>
  );
}

export function MessageLog({ result }: { result: ShownResult }): JSX.Element | null {
  const sent = result.shown.value?.sent;
  return sent?.messages.length ? (
    <Fold title={`What was sent: ${count(sent.messages.length, "message")}`}>
      <Messages machine={result.central} sent={sent} />
    </Fold>
  ) : null;
}
