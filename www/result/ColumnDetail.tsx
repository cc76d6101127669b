/** One column: in words, and site by site. */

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
  const plotWidth = Math.min(width, 620);
  const [detail, error] = useAnswer(
    () => result.central.call("detail", json, column, fit, plotWidth || 320),
    [json, column, fit, plotWidth],
  );
  return (
    <div ref={measured} class="stack">
      <div class="row">
        <SelectField label="Column" value={column} options={drawing.columns} onChange={onColumn} />
      </div>
      <Alert message={error} />
      <p class="sentence" aria-live="polite">
        {detail?.sentence}
      </p>
      {detail && (
        <figure>
          <figcaption>
            The coefficient estimated at each site alone, {drawing.fits[detail.fit]?.title}
          </figcaption>
          <Drawn svg={detail.by_site} />
        </figure>
      )}
    </div>
  );
}
