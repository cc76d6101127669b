/** A result: what was found, the plots, one column in detail, the table, and the small print. */

import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Exhibit, Report, Topic, View } from "../../pkg/fedquant.js";

import { fixesAndRuns } from "../analysis/fixes.ts";
import { LevelField, SimultaneousBox } from "../analysis/Refinements.tsx";
import { markSaved } from "../analysis/saving.ts";
import type { Workspace } from "../analysis/workspace.ts";
import {
  Alert,
  Checkbox,
  FirstFew,
  Fold,
  Segments,
  SelectField,
  TextField,
  Warning,
} from "../parts/controls.tsx";
import { download } from "../parts/files.ts";
import { useAnswer, useWidth } from "../parts/hooks.ts";
import { keyOf } from "../parts/remarks.ts";
import { CentileChart } from "./CentileChart.tsx";
import { ColumnDetail } from "./ColumnDetail.tsx";
import { listed } from "./diagnostics.ts";
import { Estimates } from "./Estimates.tsx";
import { ExhibitView } from "./Exhibit.tsx";
import { DownloadButton, Figure } from "./Figure.tsx";
import { Labels } from "./Labels.tsx";
import { SmallPrint } from "./SmallPrint.tsx";

const ORDERS = [
  ["evidence", "Strongest first"],
  ["name", "By name"],
  ["sites", "Most selected first"],
] as const;

interface Props {
  workspace: Workspace;
  report: Report;
}

function Downloads({ workspace, isStale }: { workspace: Workspace; isStale: boolean }): JSX.Element {
  const { central, result } = workspace;
  const json = result.json.value ?? "";
  const formats: [string, string, () => Promise<string>][] = [
    [
      "Report",
      "report.html",
      () => central.call("html", json, result.inputs, result.shown.value?.run?.example?.credit ?? null),
    ],
    ["CSV", "intervals.csv", () => central.call("csv", json)],
    ["JSON", "result.json", async () => json],
  ];
  const save = async (label: string, name: string, make: () => Promise<string>): Promise<void> => {
    download(`fedquant-${name}`, await make());
    // The other two hold the settings as well.
    if (label === "CSV") return;
    result.amend(json, { isSaved: true });
    if (!isStale) markSaved(workspace);
  };
  return (
    <fieldset class="row downloads" aria-label="Download">
      {formats.map((format) => (
        <DownloadButton
          key={format[0]}
          what={format[0]}
          onClick={() => workspace.attempt("", () => save(...format))}
        >
          {format[0]}
        </DownloadButton>
      ))}
    </fieldset>
  );
}

/** After three rounds the barrier interval is the selective one, so there is nothing to compare. */
function hasOwnBarrier({ fits }: Report): boolean {
  return fits.some(({ coefficients }) =>
    coefficients.some(({ barrier, selective }) => barrier && barrier.estimate !== selective.estimate),
  );
}

function Options({
  workspace,
  report,
  view,
  onChange,
}: Props & { view: View; onChange(changes: View): void }): JSX.Element {
  const box = (label: string, key: "compare" | "significant_only"): JSX.Element => (
    <Checkbox label={label} value={view[key] ?? false} onChange={(isOn) => onChange({ [key]: isOn })} />
  );
  return (
    <div class="row toolbar">
      <LevelField workspace={workspace} level={report.settings.level ?? 0.9} />
      <SelectField
        label="Order"
        value={view.order}
        options={ORDERS}
        onChange={(order) => onChange({ order: order ?? "evidence" })}
      />
      <TextField
        live
        label="Find a column"
        value={view.search ?? ""}
        onChange={(search) => onChange({ search })}
      />
      {box("Only significant columns", "significant_only")}
      {box(`Compare with ${hasOwnBarrier(report) ? "barrier, " : ""}splitting and naive`, "compare")}
      <SimultaneousBox workspace={workspace} value={report.settings.simultaneous ?? false} />
    </div>
  );
}

/** `stale` says why the result no longer answers the settings and files, if so. */
export function ResultPanel({ workspace, report, stale = "" }: Props & { stale?: string }): JSX.Element {
  const { result } = workspace;
  const [json, serial, tried] = [result.json.value ?? "", result.serial.value, result.tried.value.length];
  const run = result.shown.value?.run;
  const [view, setView] = useState<View>({ order: "evidence" });
  const [picked, setPicked] = useState<{ column?: string; fit?: number }>({});
  const [measured, width] = useWidth();
  const [heading, detail] = [useRef<HTMLHeadingElement>(null), useRef<HTMLElement>(null)];
  const [drawing, error] = useAnswer(
    async () => (width > 0 ? result.central.call("draw", json, { ...view, width }) : undefined),
    [json, view, width],
  );
  useEffect(() => {
    if (serial > 0) heading.current?.focus();
  }, [serial, heading]);

  const fit = Math.min(picked.fit ?? drawing?.middle_fit ?? 0, report.fits.length - 1);
  const [column] = drawing?.columns.find(([name]) => name === picked.column) ?? drawing?.columns[0] ?? [];
  const choose = (column: string): void => {
    setPicked({ ...picked, column });
    detail.current?.scrollIntoView({ block: "nearest" });
  };
  const levels = (label: string): JSX.Element | false =>
    report.fits.length > 1 && (
      <Segments
        label={label}
        value={fit}
        options={drawing?.fits.map(({ title }, index) => [index, title] as const) ?? []}
        onChange={(fit) => setPicked({ ...picked, fit })}
      />
    );
  const figure = { workspace, view, onColumn: choose };
  const on = (topic: Topic): Exhibit | undefined => drawing?.exhibits.find((own) => own.topic === topic);
  const shown = (topic: Topic): JSX.Element | undefined => {
    const exhibit = on(topic);
    return exhibit && <ExhibitView workspace={workspace} exhibit={exhibit} />;
  };
  const centiles = on("centiles");

  return (
    <div class={stale ? "stack stale" : "stack"}>
      {stale && (
        <p class="callout warning pinned" role="status">
          <strong>This result is stale.</strong> {stale}
        </p>
      )}
      <section class="panel stack" aria-labelledby="result">
        <header class="row spread">
          <h2 id="result" class="title" tabIndex={-1} ref={heading}>
            {drawing?.title ?? "Result"}
          </h2>
          <Downloads workspace={workspace} isStale={Boolean(stale)} />
        </header>
        <p class="sentence">{drawing?.findings.join(" ")}</p>
        <FirstFew items={listed(report, "warning", drawing)} most={5} more="warnings">
          {(warnings) =>
            warnings.map((own) => (
              <Warning key={keyOf(own)} text={own} fixes={fixesAndRuns(own, workspace)} />
            ))
          }
        </FirstFew>
        {run && tried > 1 && (
          <p class="callout">
            You have run {tried} different analyses. If you report only the one that you like best, its
            intervals will be too optimistic. Report every analysis that you tried.
          </p>
        )}
        <Alert message={error} />
        <div class="folds">
          <Fold title="Labels and units">
            {drawing && <Labels workspace={workspace} report={report} drawing={drawing} />}
          </Fold>
          <Fold title="Confidence, order and other intervals">
            <Options
              workspace={workspace}
              report={report}
              view={view}
              onChange={(changes) => setView({ ...view, ...changes })}
            />
          </Fold>
        </div>
        {view.compare && (
          <p class="aside" role="note" aria-label="How the intervals differ">
            {drawing?.about_kinds}
          </p>
        )}
        <div ref={measured} class="stack">
          {shown("subgroups")}
          {drawing && <Figure {...figure} figure="svg" svg={drawing.svg} />}
          {shown("curves")}
          {drawing?.curves && <Figure {...figure} figure="curves" svg={drawing.curves} />}
          {on("quantiles") && <Fold title="Tests across the quantiles">{shown("quantiles")}</Fold>}
        </div>
        <small>
          Click a row of the plot to read it in words. This result used the {report.settings.method} method
          and seed {report.seed}.{run?.example && ` Data: ${run.example.credit}`}
        </small>
      </section>
      {centiles && drawing?.chart && (
        <div class="panel">
          <CentileChart
            key={serial}
            workspace={workspace}
            usual={centiles}
            chart={drawing.chart}
            width={width}
          />
        </div>
      )}
      {on("characteristics") && <div class="panel">{shown("characteristics")}</div>}
      {drawing && column !== undefined && (
        <section class="panel stack" aria-label="One column" ref={detail}>
          <header class="row spread">
            <h2>In words</h2>
            {levels("Quantile level in words")}
          </header>
          <ColumnDetail result={result} drawing={drawing} column={column} fit={fit} onColumn={choose} />
        </section>
      )}
      {drawing && (
        <section class="panel stack" aria-label="Estimates">
          <header class="row spread">
            <h2>Coefficients and intervals</h2>
            {levels("Quantile level in the table")}
          </header>
          <Estimates result={result} report={report} drawing={drawing} fit={fit} onColumn={choose} />
        </section>
      )}
      {drawing && <SmallPrint workspace={workspace} report={report} drawing={drawing} />}
    </div>
  );
}
