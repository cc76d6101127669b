/** A site's side of a study: see each message, and approve it, before it leaves. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Description } from "../../pkg/fedquant.js";
import { Found, Named } from "../analysis/ColumnsPanel.tsx";
import { readingMends } from "../analysis/mends.ts";
import { DisclosureRules, ReadingOptions, SiteStatus } from "../analysis/SiteOptions.tsx";
import {
  Alert,
  Checkbox,
  DATA_FILES,
  FilePicker,
  Fold,
  List,
  type Mend,
  SelectField,
  Table,
  TextField,
  Warning,
} from "../parts/controls.tsx";
import { download } from "../parts/files.ts";
import { asList, byteLength, fromList, size } from "../parts/format.ts";
import { MessageContent } from "../result/MessageLog.tsx";
import type { MessageKind } from "../workers/notices.ts";
import { LedgerPanel } from "./LedgerPanel.tsx";
import type { Participant } from "./participant.ts";
import { Steps } from "./Steps.tsx";

interface Props {
  participant: Participant;
}

/** For each request, the step that it begins, its answer, and the button that makes that. */
const STAGES: Partial<Record<MessageKind, { step: number; answer: string; agree: string }>> = {
  plan: { step: 1, answer: "selection", agree: "Agree and select columns" },
  model: { step: 2, answer: "summary", agree: "Agree and summarise" },
  estimate: { step: 3, answer: "scores", agree: "Agree and refine" },
};

const AFTERWARDS: Record<string, string> = {
  summary: "Your part is then done, unless the coordinator asks for a fourth round.",
  scores: "Your part is then done.",
};

function Approval({ participant, kind, text }: Props & { kind: string; text: string }): JSX.Element {
  const [approved, setApproved] = useState("");
  const { site } = participant;
  const fileName = `${site.name.value}-${kind}.json`;
  const awaitsLedger = participant.unsavedLedger.value !== null;
  const approve = (): void => {
    download(fileName, text);
    setApproved(text);
  };
  return (
    <section class="panel stack" aria-label={`Your ${kind}`}>
      <h2>
        Your {kind}{" "}
        <small>
          {size(byteLength(text))}, from {size(site.file.value?.size ?? 0)} of data
        </small>
      </h2>
      <p>This is all that the coordinator will get from you in this step. It tells:</p>
      <MessageContent machine={participant.reader} text={text} answered={participant.request.value?.text} />
      {kind === "summary" && !participant.ledger.value && (
        <Warning text="No ledger is open, so nothing has checked this summary against your earlier ones." />
      )}
      {kind === "scores" && !participant.ledger.value && (
        <Warning text="No ledger is open. Send scores only once for a model: two sets together could show single rows." />
      )}
      <div class="row">
        {awaitsLedger && (
          <button type="button" class="primary" onClick={() => participant.saveLedger()}>
            First save your updated ledger
          </button>
        )}
        <button
          type="button"
          class={awaitsLedger ? undefined : "primary"}
          disabled={awaitsLedger}
          onClick={approve}
        >
          Approve and download
        </button>
        <span role="status">
          {approved === text &&
            `Mail ${fileName} to the coordinator. ${AFTERWARDS[kind] ?? "You may close this page until the answer comes."}`}
        </span>
      </div>
    </section>
  );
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

function Request({ participant }: Props): JSX.Element {
  const [request, isBusy] = [participant.request.value, participant.busy.value];
  return (
    <section class="panel stack" aria-label="From the coordinator">
      <h2>{request ? `The coordinator's ${request.kind}` : "When the coordinator answers"}</h2>
      {request && (
        <>
          <List items={request.explanation} verbatim />
          <div class="row">
            <button
              type="button"
              class={participant.answer.value ? undefined : "primary"}
              disabled={isBusy || !participant.site.file.value}
              onClick={() => participant.respond()}
            >
              {STAGES[request.kind]?.agree}
            </button>
            {isBusy && (
              <button type="button" onClick={() => participant.site.stop()}>
                Cancel
              </button>
            )}
            <small>
              {participant.site.file.value
                ? `Study ${request.plan?.study.slice(0, 8)}. Nothing is sent yet.`
                : "Add your data file first."}
            </small>
          </div>
        </>
      )}
      <Alert message={participant.error.value} />
      <FilePicker accept=".json" onFiles={([file]) => participant.take(file)}>
        <strong>Open the coordinator's plan.json, model.json or estimate.json</strong>
      </FilePicker>
    </section>
  );
}

export function SiteView({ participant }: Props): JSX.Element {
  const { site } = participant;
  const [described, request, answer] = [
    site.described.value,
    participant.request.value,
    participant.answer.value,
  ];
  const refresh = (): void => participant.refresh();
  const stage = request && STAGES[request.kind];
  return (
    <div class="workbench">
      <div class="side stack">
        <fieldset class="panel stack" disabled={participant.busy.value}>
          <h2>Your data</h2>
          <FilePicker accept={DATA_FILES} onFiles={([file]) => participant.setFile(file)}>
            <strong>{site.file.value?.name ?? "Add your data file"}</strong>
            {site.file.value ? (
              <SiteStatus site={site} />
            ) : (
              <small>CSV, Excel, Stata, SPSS, SAS or Parquet. It stays on this computer.</small>
            )}
          </FilePicker>
          <Alert message={site.error.value} />
          <TextField
            label="Site name"
            hint="Use the same name, file and rules in every round."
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
        </fieldset>
        <LedgerPanel participant={participant} />
      </div>
      <div class="stage stack">
        <h1>Join a study as a site</h1>
        <Steps
          titles={["Step 0: describe", "Round 1: select", "Round 3: summarise", "Round 4: refine, if asked"]}
          current={stage?.step ?? 0}
        />
        {!described && !request && (
          <p class="lead">
            Add your data file to begin. You will mail the coordinator three or four small files, and see
            exactly what each holds before you save it. This page sends nothing itself.
          </p>
        )}
        {described && !request && (
          <OwnColumns participant={participant} description={described.description} />
        )}
        {described && !request && (
          <Approval participant={participant} kind="description" text={described.text} />
        )}
        <Request participant={participant} />
        {stage && answer && <Approval participant={participant} kind={stage.answer} text={answer} />}
      </div>
    </div>
  );
}
