/** Every message of a run, as it was sent. */

import type { JSX } from "preact";
import type { Workspace } from "../analysis/workspace.ts";
import { Alert, Fold, List, Scroller, Table } from "../parts/controls.tsx";
import { byteLength, count, size } from "../parts/format.ts";
import { useAnswer } from "../parts/hooks.ts";
import type { Machine } from "../workers/machine.ts";
import type { LoggedMessage, MessageKind } from "../workers/notices.ts";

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
      <List items={inspection?.explanation ?? []} verbatim />
      <Scroller label={`The exact ${inspection?.kind ?? "message"} ${inspection?.sender ?? ""}`}>
        <pre>{text}</pre>
      </Scroller>
    </>
  );
}

function Messages({ workspace }: { workspace: Workspace }): JSX.Element {
  const log = workspace.log.value;
  const isOutgoing = ({ kind }: LoggedMessage): boolean => !["plan", "model", "estimate"].includes(kind);
  const rows = workspace.sites.value.map((site) => {
    const sent = log.filter((message) => isOutgoing(message) && message.site === site.name.value);
    const [bytes, whole] = [byteLength(sent.map(({ text }) => text).join("")), site.file.value?.size ?? 0];
    return [site.name.value, size(whole), size(bytes), count(sent.length, "message")];
  });
  // The model carries the plan, so it can name what is in any answer.
  const answered = (log.find(({ kind }) => kind === "model") ?? log.find(({ kind }) => kind === "plan"))
    ?.text;
  return (
    <>
      <Table
        label="Sizes of data and messages"
        headings={["Site", "Its file", "It sent", "In"]}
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
          <MessageContent machine={workspace.central} text={text} answered={answered} />
        </Fold>
      ))}
    </>
  );
}

export function MessageLog({ workspace }: { workspace: Workspace }): JSX.Element | null {
  const { length } = workspace.log.value;
  return length === 0 ? null : (
    <Fold title={`What was sent: ${count(length, "message")}`}>
      <Messages workspace={workspace} />
    </Fold>
  );
}
