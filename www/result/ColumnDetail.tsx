/** One column: in words, across the quantile levels, and site by site. */

import type { JSX } from "preact";
import type { Drawing } from "../../pkg/fedquant.js";
import { Alert, Drawn, SelectField } from "../parts/controls.tsx";
import { useAnswer, useWidth } from "../parts/hooks.ts";
import type { ShownResult } from "./shown.ts";

interface Props {
  result: ShownResult;
  drawing: Drawing;
  column: string;
  fit: number;
  onColumn(column: string): void;
}

export function ColumnDetail({ result, drawing, column, fit, onColumn }: Props): JSX.Element {
  const json = result.json.value ?? "";
  const [measured, width] = useWidth();
  const plotWidth = width > 620 ? Math.floor(width / 2) - 12 : width;
  const [detail, error] = useAnswer(
    () => result.central.call("detail", json, column, fit, plotWidth || 320),
    [json, column, fit, plotWidth],
  );
  return (
    <div ref={measured} class="stack">
      <div class="row">
        <SelectField
          label="Column"
          value={column}
          options={drawing.columns.map((name) => [name, name] as const)}
          onChange={onColumn}
        />
      </div>
      <Alert message={error} />
      <p class="sentence" aria-live="polite">
        {detail?.sentence}
      </p>
      {detail && (
        <div class="plots">
          {detail.across_quantiles && (
            <figure>
              <figcaption>Across the quantiles</figcaption>
              <Drawn svg={detail.across_quantiles} />
            </figure>
          )}
          <figure>
            <figcaption>Each site's own estimate, {drawing.fits[detail.fit]?.title}</figcaption>
            <Drawn svg={detail.by_site} />
          </figure>
        </div>
      )}
    </div>
  );
}
