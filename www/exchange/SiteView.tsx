/** A site's side of a study: see each message, and approve it, before it leaves. */

import type { JSX } from "preact";
import type { Answer, Description } from "../../pkg/fedquant.js";
import { Found, Named } from "../analysis/ColumnsPanel.tsx";
import { readingMends } from "../analysis/mends.ts";
import { DisclosureRules, ReadingOptions, SiteStatus } from "../analysis/SiteOptions.tsx";
import {
  Alert,
  Checkbox,
  FilePicker,
  Fold,
  List,
  type Mend,
  SelectField,
  Table,
  TextField,
  Warning,
} from "../parts/controls.tsx";
import { ALL_FILES } from "../parts/files.ts";
import { asList, byteLength, count, fromList, inWords, size } from "../parts/format.ts";
import { MessageContent } from "../result/MessageLog.tsx";
import { LedgerPanel } from "./LedgerPanel.tsx";
import { ANSWERS } from "./message.ts";
import { Note, reply } from "./Note.tsx";
import type { Participant } from "./participant.ts";
import { Steps } from "./Steps.tsx";

interface Props {
  participant: Participant;
}

const STEPS = { description: 0, selection: 1, summary: 2, scores: 3 };

const AFTERWARDS: Record<Answer, string> = {
  description: "Then wait for plan.json.",
  selection: "Then wait for model.json.",
  summary: "Your part is then done, unless the coordinator sends estimate.json for a fourth round.",
  scores: "Your part is then done.",
};

/** On a phone the rules themselves come after the approval. */
function RulesInShort({ participant }: Props): JSX.Element {
  const { site, cluster } = participant;
  const [{ min_rows }, { exclude = [] }] = [site.rules.value, site.options.value];
  return (
    <p class="aside">
      Under your rules nothing is reported on fewer than {count(min_rows, cluster.value ? "cluster" : "row")},
      and {exclude.length > 0 ? `nothing on ${inWords(exclude)}` : "no column is kept out"}.{" "}
      <button type="button" class="link" onClick={() => document.getElementById("rules")?.focus()}>
        Change the rules
      </button>
    </p>
  );
}

function OfferedSettings({ participant }: Props): JSX.Element | null {
  const offered = participant.offered.value;
  if (!offered) return null;
  const use = (): void => {
    offered.use();
    participant.refresh();
  };
  const keep = (): void => {
    participant.offered.value = null;
  };
  return (
    <Warning
      text={`The settings in ${offered.name} are not in use. They would ${offered.changes.join("; ")}. Use them only if they are your own.`}
      mends={[
        { label: "Use these settings", apply: use },
        { label: "Keep mine", apply: keep },
      ]}
    />
  );
}

function Approval({ participant, kind, text }: Props & { kind: Answer; text: string }): JSX.Element {
  const { site, savesAtOnce } = participant;
  const [awaitsLedger, isSaved] = [
    participant.unsavedLedger.value !== null,
    participant.saved.value === text,
  ];
  const [fileName, request] = [participant.fileName(kind), participant.request.value];
  return (
    <section class="panel stack" aria-label={`Your ${kind}`}>
      <h2>
        Your {kind}{" "}
        <small>
          {size(byteLength(text))}, from {size(site.file.value?.size ?? 0)} of data
        </small>
      </h2>
      <p>This is all that the coordinator will get from you in this step. It tells:</p>
      <MessageContent machine={participant.reader} text={text} answered={request?.text} />
      {kind === "summary" && !participant.ledger.value && (
        <Warning text="No ledger is open, so nothing has checked this summary against your earlier ones." />
      )}
      {kind === "scores" && !participant.ledger.value && (
        <Warning text="No ledger is open. Send scores only once for a model: two sets together could show single rows." />
      )}
      <RulesInShort participant={participant} />
      <div class="row">
        {awaitsLedger && (
          <button type="button" class="primary" onClick={() => participant.saveLedger()}>
            First save your updated ledger
          </button>
        )}
        <button
          type="button"
          class={awaitsLedger || isSaved ? undefined : "primary"}
          disabled={awaitsLedger}
          onClick={() => participant.save(kind, text)}
        >
          Approve and download
        </button>
        {kind === "description" && !savesAtOnce.value && (
          <button
            type="button"
            onClick={() => {
              savesAtOnce.value = true;
              participant.save(kind, text);
            }}
          >
            Approve, and download later answers at once
          </button>
        )}
      </div>
      {savesAtOnce.value && (
        <Checkbox
          label="Download this study's answers as they are made. Read each here before you send it."
          value
          onChange={() => {
            savesAtOnce.value = false;
          }}
        />
      )}
      {isSaved && <Note words={reply(kind, site.name.value, fileName, request?.study ?? null)} />}
    </section>
  );
}

/** What to send, or what is awaited. */
function nextMove(participant: Participant, kind: Answer, text: string | null | undefined): string {
  const { site, request } = participant;
  if (!site.file.value) {
    const file = site.awaitedFile.value || "your data file";
    return request.value
      ? `Add ${file}, to answer the coordinator's ${request.value.kind}.`
      : `Add ${file} to begin. You will send the coordinator three or four small files, and see exactly what each holds. This page sends nothing itself.`;
  }
  if (!text)
    return participant.busy.value || site.reading.value !== null
      ? `Working out your ${kind}…`
      : "There is nothing to send yet.";
  return participant.saved.value === text
    ? `Send ${participant.fileName(kind)} to the coordinator. ${AFTERWARDS[kind]}`
    : `The coordinator awaits your ${kind}. Read it below, and approve it if it may leave.`;
}

function Clusters({ participant }: Props): JSX.Element {
  const { cluster, site } = participant;
  const names = site.described.value?.description.columns.map(({ name }) => name) ?? [];
  return (
    <SelectField
      label="Clusters"
      hint="The column that is the same in rows that belong together, such as a patient's visits. None of its values is sent, and a plan must count its clusters."
      value={cluster.value}
      options={[...new Set(["", ...names, cluster.value])].map((name) => [name, name || "None"] as const)}
      onChange={(column) => {
        cluster.value = column;
        participant.refresh();
      }}
    />
  );
}

function OwnColumns({ participant, description }: Props & { description: Description }): JSX.Element {
  const { categorical } = participant;
  const asCategory = (name: string): JSX.Element => (
    <Checkbox
      label={`List the values of ${name}`}
      value={categorical.value.includes(name)}
      onChange={(isListed) => {
        categorical.value = [
          ...categorical.value.filter((other) => other !== name),
          ...(isListed ? [name] : []),
        ];
        participant.refresh();
      }}
    />
  );
  const rows = description.columns.map((column) => [
    <Named key="name" name={column.name} label={column.label} />,
    <Found key={column.name} column={column} />,
    asCategory(column.name),
  ]);
  const mends = (text: string): Mend[] => readingMends(text, [participant.site], () => participant.refresh());
  const warnings = [
    ...description.columns.flatMap(({ name, problem }) => (problem ? [`Column ${name}: ${problem}`] : [])),
    ...[description, ...description.columns].flatMap(({ warnings = [] }) => warnings),
    ...participant.site.privateWarnings.value.map((text) => `For your own eyes: ${text}`),
  ];
  return (
    <section class="panel stack" aria-label="Your columns">
      {warnings.map((text) => (
        <Warning key={text} text={text} mends={mends(text)} />
      ))}
      <Fold title={<h2>How your file was read</h2>}>
        <Table
          label="Your columns and their types"
          headings={["Column", "Found", "As a category"]}
          rows={rows}
        />
        <List items={description.notes} mends={mends} />
      </Fold>
    </section>
  );
}

export function SiteView({ participant }: Props): JSX.Element {
  const { site } = participant;
  const [described, request] = [site.described.value, participant.request.value];
  const kind = request ? ANSWERS[request.kind].answer : "description";
  const text = request ? participant.answer.value : described?.text;
  const refresh = (): void => participant.refresh();
  return (
    <div class="workbench exchange">
      <div class="side stack">
        <fieldset class="panel stack" disabled={participant.busy.value}>
          <h2 id="rules" tabIndex={-1}>
            Your rules
          </h2>
          <TextField
            label="Site name"
            hint="Use the same name, file and rules in every round. Saved settings bring them back."
            value={site.name.value}
            onChange={(name) => participant.rename(name)}
          />
          <DisclosureRules site={site} onChange={refresh} />
          <TextField
            label="Columns to keep out"
            hint="Nothing is sent about them, not even their names. Separate names with commas."
            value={asList(site.options.value.exclude)}
            onChange={(text) => {
              site.changeOptions({ exclude: fromList(text) });
              refresh();
            }}
          />
          <Clusters participant={participant} />
          <small>These rules hold whatever the coordinator asks. Only you can change them.</small>
          <Fold title="Reading the file" open={Boolean(site.error.value)}>
            <ReadingOptions site={site} onChange={refresh} />
          </Fold>
          <button type="button" disabled={!site.name.value} onClick={() => participant.saveSettings()}>
            Save settings
          </button>
        </fieldset>
        <LedgerPanel participant={participant} />
      </div>
      <div class="stage stack">
        <h1>Join a study as a site</h1>
        <Steps
          titles={["Step 0: describe", "Round 1: select", "Round 3: summarise", "Round 4: refine, if asked"]}
          current={STEPS[kind]}
        />
        <section class="panel stack" aria-label="This step">
          <p class="callout" role="status">
            {nextMove(participant, kind, text)}
          </p>
          <FilePicker accept={ALL_FILES} multiple onFiles={(files) => participant.take(files)}>
            <strong>Add your data file, and the study's files</strong>
            <small>
              The coordinator's messages, your settings and your ledger, in any order or all at once. They
              stay on this computer.
            </small>
          </FilePicker>
          {site.file.value && (
            <div>
              {site.file.value.name} <SiteStatus site={site} />
            </div>
          )}
          {participant.busy.value && (
            <button type="button" class="link" onClick={() => site.stop()}>
              Cancel
            </button>
          )}
          <OfferedSettings participant={participant} />
          {participant.refused.value.map((refusal) => (
            <Alert key={refusal} message={`Refused ${refusal}`} />
          ))}
          <Alert message={site.error.value || participant.error.value} />
        </section>
        {described && !request && (
          <OwnColumns participant={participant} description={described.description} />
        )}
        {request && (
          <section class="panel stack" aria-label="From the coordinator">
            <h2>
              The coordinator's {request.kind} <small>Study {request.study?.slice(0, 8)}</small>
            </h2>
            <List items={request.explanation} verbatim />
          </section>
        )}
        {text && <Approval participant={participant} kind={kind} text={text} />}
      </div>
    </div>
  );
}
