/** Collects each ratio over the benchmark's rounds, and prints them. */

interface Row {
  unit: string;
  rounds: { top: number; bottom: number; ratio: number }[];
}

const rows = new Map<string, Row>();

export function record(what: string, top: number, bottom: number, unit = "ms"): void {
  const row = rows.get(what) ?? { unit, rounds: [] };
  row.rounds.push({ top, bottom, ratio: top / bottom });
  rows.set(what, row);
}

const rounded = (value: number): string => String(Number(value.toPrecision(3)));

export function print(): void {
  console.log("| Ratio | Median round | Value | Range |\n|---|---|---|---|");
  for (const [what, { unit, rounds }] of rows) {
    const middle = rounds.toSorted((a, b) => a.ratio - b.ratio)[Math.floor(rounds.length / 2)];
    if (!middle) continue;
    const ratios = rounds.map(({ ratio }) => ratio);
    const cells = [
      what,
      `${rounded(middle.top)} ÷ ${rounded(middle.bottom)} ${unit}`,
      rounded(middle.ratio),
      `${rounded(Math.min(...ratios))} to ${rounded(Math.max(...ratios))}`,
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
}
