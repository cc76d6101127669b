/** What the plots and sentences call each column, its unit, and the step that its slope is shown for. */

import type { JSX } from "preact";
import type { Drawing, Report } from "../../pkg/fedquant.js";
import { nameKey } from "../analysis/local-site.ts";
import type { Workspace } from "../analysis/workspace.ts";
import { Table, TextField } from "../parts/controls.tsx";
import { numberIn } from "../parts/numbers.ts";

const FIELDS = { label: "Label", unit: "Unit", per: "Step" } as const;

export function Labels({
  workspace,
  report,
  drawing,
}: {
  workspace: Workspace;
  report: Report;
  drawing: Drawing;
}): JSX.Element {
  const field = (setting: keyof typeof FIELDS, column: string, usual: string): JSX.Element => {
    const given: [string, string | number][] = Object.entries(report.settings[setting] ?? {});
    const change = (text: string): Promise<void> =>
      workspace.present(() => {
        const others = given.filter(([name]) => nameKey(name) !== nameKey(column));
        if (!text.trim()) return { [setting]: Object.fromEntries(others) };
        const value = setting === "per" ? numberIn(text, `The step of ${column}`) : text.trim();
        return { [setting]: Object.fromEntries([...others, [column, value]]) };
      });
    const value = String(given.find(([name]) => nameKey(name) === nameKey(column))?.[1] ?? "");
    return (
      <TextField
        label={`${FIELDS[setting]} of ${column}`}
        placeholder={usual}
        value={value}
        onChange={change}
      />
    );
  };
  const rows = drawing.labels.map(({ column, label, unit, per }) => [
    column,
    field("label", column, label),
    field("unit", column, unit),
    per === null ? null : field("per", column, String(per)),
  ]);
  return (
    <div class="labels stack tight">
      <small>
        Write each label as it would appear inside a sentence, such as “length of stay”. A step of 10 shows
        the effect of 10 more units. Labels, units and steps change only how the result is shown.
      </small>
      <Table stacks label="Labels and units" headings={["Column", ...Object.values(FIELDS)]} rows={rows} />
    </div>
  );
}
