/** One fit's coefficients as a table, with its tests and any contrast. */

import type { JSX } from "preact";
import type { Drawing, Report } from "../../pkg/fedquant.js";
import { List, Table } from "../parts/controls.tsx";
import { Contrasts } from "./Contrasts.tsx";
import type { ShownResult } from "./shown.ts";

interface Props {
  result: ShownResult;
  report: Report;
  drawing: Drawing;
  fit: number;
  onColumn(name: string): void;
}

export function Estimates({ result, report, drawing, fit, onColumn }: Props): JSX.Element | null {
  const [table, words] = [drawing.fits[fit], new Map(drawing.columns)];
  if (!table) return null;
  if (table.rows.length === 0) return <p>There is no column to show at {table.title}.</p>;
  const rows = table.rows.map(([heading, ...cells], row) => {
    const name = table.columns[row] ?? "";
    return [
      <>
        <button type="button" class="link" onClick={() => onColumn(name)}>
          {heading}
        </button>
        {words.get(name) !== name && <small class="label">{words.get(name)}</small>}
      </>,
      ...cells,
    ];
  });
  return (
    <>
      <Table label={`Intervals, ${table.title}`} headings={drawing.headings} rows={rows} />
      <p class="aside">{drawing.about_kinds}</p>
      <List items={table.tests} />
      <Contrasts result={result} report={report} fit={fit} />
    </>
  );
}
