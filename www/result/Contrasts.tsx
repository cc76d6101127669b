/** Any combination of a result's coefficients, such as one level against another. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Report } from "../../pkg/fedquant.js";
import { Alert, Table, TextField } from "../parts/controls.tsx";
import { useAnswer } from "../parts/hooks.ts";
import type { ShownResult } from "./shown.ts";

export function Contrasts({
  result,
  report,
  fit,
}: {
  result: ShownResult;
  report: Report;
  fit: number;
}): JSX.Element {
  const [json, [combination, setCombination]] = [result.json.value ?? "", useState("")];
  const [table, error] = useAnswer(
    async () => (combination.trim() ? result.central.call("contrast", json, combination) : []),
    [json, combination],
  );
  const [headings, ...rows] = table ?? [];
  const { categories, coefficients = [] } = report.fits[fit] ?? {};
  const names =
    categories?.find((category) => category.coefficients.length > 1)?.coefficients ??
    coefficients.map(({ name }) => name);
  return (
    <div class="stack">
      <TextField
        label="Contrast"
        placeholder={names.slice(0, 2).toReversed().join(" - ")}
        hint="To compare coefficients, type a sum or difference of their names and press Enter. Each coefficient counts per single unit, and the interval allows for selection. To compare quantiles, give each name its own, as in arm@0.9 - arm@0.5."
        value={combination}
        onChange={setCombination}
      />
      <Alert message={error} />
      {headings && !error && <Table label="The contrast in each fit" headings={headings} rows={rows} />}
    </div>
  );
}
