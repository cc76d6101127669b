/** A result: the forest plot, one column in detail, the table, and the small print. */

import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Drawing, Report, View } from "../../pkg/fedquant.js";
import { unitsIn } from "../analysis/form.ts";
import { mendsOf } from "../analysis/mends.ts";
import { LevelField, SimultaneousBox } from "../analysis/QuestionPanel.tsx";
import type { Workspace } from "../analysis/workspace.ts";
import {
  Alert,
  Checkbox,
  Drawn,
  Fold,
  List,
  type Mend,
  Scroller,
  Segments,
  SelectField,
  Table,
  TextField,
  Warning,
} from "../parts/controls.tsx";
import { download } from "../parts/files.ts";
import { asList, count } from "../parts/format.ts";
import { useAnswer, useWidth } from "../parts/hooks.ts";
import { ColumnDetail } from "./ColumnDetail.tsx";
import { Contrasts } from "./Contrasts.tsx";
import { MessageLog } from "./MessageLog.tsx";

const ORDERS = [
  ["evidence", "Strongest first"],
  ["name", "By name"],
  ["sites", "Most selected first"],
] as const;

interface Props {
  workspace: Workspace;
  report: Report;
}

function Downloads({ workspace, view }: { workspace: Workspace; view: View }): JSX.Element {
  const { central, result } = workspace;
  const json = result.json.value ?? "";
  const formats: [string, string, () => Promise<string>][] = [
    ["Report", "report.html", () => central.call("html", json, result.inputs, result.credit)],
    ["SVG", "plot.svg", async () => (await central.call("draw", json, view)).svg],
    ["CSV", "intervals.csv", () => central.call("csv", json)],
    ["JSON", "result.json", async () => json],
  ];
  return (
    <fieldset class="row downloads" aria-label="Download">
      {formats.map(([label, name, make]) => (
        <button
          key={label}
          type="button"
          aria-label={`Download ${label}`}
          onClick={() => workspace.attempt("", async () => download(`fedquant-${name}`, await make()))}
        >
          <span aria-hidden="true">↓ </span>
          {label}
        </button>
      ))}
    </fieldset>
  );
}

/** A result can be mended only if its study ran in this tab. It then runs again. */
function mendsAndRuns(text: string, workspace: Workspace): Mend[] {
  const mends =
    workspace.result.inputs.sites.length > 0 && !workspace.busy.value ? mendsOf(text, workspace) : [];
  return mends.map(({ label, apply }) => ({
    label: `${label}, and run again`,
    apply: () => {
      apply();
      workspace.run();
    },
  }));
}

/** The same warning at several levels is shown once, with the levels before it. */
function warningsOf(report: Report, drawing: Drawing | undefined): string[] {
  const titles = new Map<string, string[]>();
  for (const [index, fit] of report.fits.entries()) {
    for (const text of fit.warnings)
      titles.set(text, [...(titles.get(text) ?? []), drawing?.fits[index]?.title ?? ""]);
  }
  return [...report.warnings, ...[...titles].map(([text, at]) => `${at.join(", ")}: ${text}`)];
}

function SmallPrint({ workspace, report, drawing }: Props & { drawing: Drawing }): JSX.Element {
  const [headings = [], ...rows] = drawing.sites;
  const ofFits = report.fits.flatMap((fit, index) =>
    fit.notes.map((note) => `${drawing.fits[index]?.title}: ${note}`),
  );
  const notes = [...report.notes, ...ofFits];
  return (
    <section class="panel stack" aria-label="Rows and methods">
      <h2>What went in</h2>
      <Table label="Rows at each site" headings={headings} rows={rows} />
      <List items={notes} mends={(text) => mendsAndRuns(text, workspace)} />
      <Fold title="Methods and assumptions">
        <p>{drawing.methods}</p>
        <List items={drawing.assumptions} />
      </Fold>
      <MessageLog workspace={workspace} />
    </section>
  );
}

export function ResultPanel({ workspace, report }: Props): JSX.Element {
  const { result } = workspace;
  const [json, serial, tried] = [result.json.value ?? "", result.serial.value, result.analysesTried.value];
  const [view, setView] = useState<View>({ order: "evidence", significant_only: false, search: "" });
  const [picked, setPicked] = useState<{ column?: string; fit?: number }>({});
  const [measured, width] = useWidth();
  const [heading, detail] = [useRef<HTMLHeadingElement>(null), useRef<HTMLElement>(null)];
  // Less the room for a scroll bar.
  const [drawing, error] = useAnswer(
    () => result.central.call("draw", json, { ...view, width: (width || 900) - 16 }),
    [json, view, width],
  );
  useEffect(() => {
    if (serial > 0) heading.current?.focus();
  }, [serial, heading]);

  const fit = Math.min(picked.fit ?? Math.floor((report.fits.length - 1) / 2), report.fits.length - 1);
  const column = drawing?.columns.find((name) => name === picked.column) ?? drawing?.columns[0];
  const table = drawing?.fits[fit];
  const choose = (column: string): void => {
    setPicked({ ...picked, column });
    detail.current?.scrollIntoView({ block: "nearest" });
  };
  const chooseFromPlot = ({ target }: MouseEvent): void => {
    const name = target instanceof Element && target.closest("[data-column]")?.getAttribute("data-column");
    if (name) choose(name);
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
  const used = report.sites.reduce((sum, site) => sum + site.rows_used, 0);

  return (
    <>
      <section class="panel stack" aria-labelledby="result">
        <header class="row spread">
          <div>
            <h2 id="result" class="title" tabIndex={-1} ref={heading}>
              What goes with {report.settings.response}
            </h2>
            <small>
              {count(used, "row")} at {count(report.sites.filter((site) => !site.dropped_out).length, "site")}{" "}
              · {report.settings.method} method · seed {report.seed}
            </small>
          </div>
          <Downloads workspace={workspace} view={view} />
        </header>
        {warningsOf(report, drawing).map((text) => (
          <Warning key={text} text={text} mends={mendsAndRuns(text, workspace)} />
        ))}
        {tried > 1 && (
          <p class="callout">
            You have run {tried} different analyses. Choosing the one you like best is selection too, and the
            intervals do not allow for that. Report all that you tried.
          </p>
        )}
        <div class="row toolbar">
          <SelectField
            label="Order"
            value={view.order}
            options={ORDERS}
            onChange={(order) => setView({ ...view, order: order ?? "evidence" })}
          />
          <TextField
            live
            label="Find a column"
            value={view.search ?? ""}
            onChange={(search) => setView({ ...view, search })}
          />
          <LevelField workspace={workspace} level={report.settings.level ?? 0.9} />
          <TextField
            label="Show per"
            placeholder="column=10"
            value={asList(
              Object.entries(report.settings.per ?? {}).map((pair) => pair.join("=")),
              ", ",
            )}
            onChange={(text) => workspace.present(() => ({ per: unitsIn(text) }))}
          />
          <SimultaneousBox workspace={workspace} value={report.settings.simultaneous ?? false} />
          <Checkbox
            label="Only significant columns"
            value={view.significant_only ?? false}
            onChange={(significant_only) => setView({ ...view, significant_only })}
          />
        </div>
        <Alert message={error} />
        {/* biome-ignore lint/a11y/noStaticElementInteractions lint/a11y/useKeyWithClickEvents: the list of columns below does the same from the keyboard */}
        <div ref={measured} class="forest" onClick={chooseFromPlot}>
          <Scroller label="Forest plot">{drawing && <Drawn svg={drawing.svg} />}</Scroller>
        </div>
        <p class="aside">
          <strong>Selective</strong> is the interval to report. <strong>Splitting</strong> uses only the rows
          that took no part in selection, so it is longer. <strong>Naive</strong> ignores selection, so it
          misses too often. Click a row to read it in words.
        </p>
        {result.credit && <small>Data: {result.credit}</small>}
      </section>
      {drawing && column !== undefined && (
        <section class="panel stack" aria-label="One column" ref={detail}>
          <header class="row spread">
            <h2>In words</h2>
            {levels("Quantile level in words")}
          </header>
          <ColumnDetail result={result} drawing={drawing} column={column} fit={fit} onColumn={choose} />
        </section>
      )}
      {drawing && table && (
        <section class="panel stack" aria-label="Estimates">
          <header class="row spread">
            <h2>Estimates and intervals</h2>
            {levels("Quantile level in the table")}
          </header>
          {table.rows.length === 0 ? (
            <p>No column to show at {table.title}.</p>
          ) : (
            <Table
              label={`Intervals, ${table.title}`}
              headings={drawing.headings}
              rows={table.rows.map(([name = "", ...cells], row) => [
                <button
                  key={name}
                  type="button"
                  class="link"
                  onClick={() => choose(table.columns[row] ?? name)}
                >
                  {name}
                </button>,
                ...cells,
              ])}
            />
          )}
          <List items={table.tests} />
          {table.rows.length > 0 && <Contrasts result={result} report={report} fit={fit} />}
        </section>
      )}
      {drawing && <SmallPrint workspace={workspace} report={report} drawing={drawing} />}
    </>
  );
}
