/** Which columns are marked, as a row of cells for each set. */

import type { JSX } from "preact";

/** A set's label, how its cells look, and its columns. */
export type Marked = [label: string, kind: "signal" | "pick" | "union", columns: string[]];

/** The pixels that all the cells of a row share. */
const ROW = 900;

/** `width` is the number of columns, and `labels` the room at the left. */
export function Picks({
  rows,
  width,
  labels,
}: {
  rows: Marked[];
  width: number;
  labels: number;
}): JSX.Element {
  const cell = ROW / width;
  const columns = Array.from({ length: width }, (_, column) => `x${column + 1}`);
  const description = rows.map(([label, , marked]) => `${label}: ${marked.join(", ") || "none"}`).join(". ");
  return (
    <svg
      class="picks"
      viewBox={`0 0 ${labels + width * cell + 12} ${rows.length * 28 + 20}`}
      role="img"
      aria-label={description}
    >
      {columns.map(
        (name, column) =>
          (column % 10 === 9 || column === 0) && (
            <text key={name} class="tick" x={labels + column * cell + (cell - 2) / 2} y="11">
              {name}
            </text>
          ),
      )}
      {rows.map(([label, kind, marked], row) => (
        <g key={label} transform={`translate(0 ${20 + row * 28})`}>
          <text y="13">{label}</text>
          {columns.map((name, column) => (
            <rect
              key={name}
              class={marked.includes(name) ? kind : "blank"}
              x={labels + column * cell}
              width={cell - 2}
              height="16"
              rx={kind === "signal" ? 4 : 1}
            />
          ))}
        </g>
      ))}
    </svg>
  );
}
