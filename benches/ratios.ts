/** Collects each ratio over the benchmark's rounds, and prints them beside their targets. */

export type Target = "" | `${"≥" | "≤"} ${number}`;

interface Row {
  target: Target;
  unit: string;
  rounds: { top: number; bottom: number; ratio: number }[];
}

const rows = new Map<string, Row>();

export function record(what: string, top: number, bottom: number, target: Target = "", unit = "ms"): void {
  const row = rows.get(what) ?? { target, unit, rounds: [] };
  row.rounds.push({ top, bottom, ratio: top / bottom });
  rows.set(what, row);
}

const rounded = (value: number): string => String(Number(value.toPrecision(3)));

export function print(): void {
  console.log("| Ratio | Median round | Value | Range | Target | Verdict |\n|---|---|---|---|---|---|");
  for (const [what, { target, unit, rounds }] of rows) {
    // Of two middle rounds, the one further from the target counts.
    const sense = target.startsWith("≥") ? -1 : 1;
    const middle = rounds.toSorted((a, b) => sense * (a.ratio - b.ratio))[Math.floor(rounds.length / 2)];
    if (!middle) continue;
    const [ratios, bound] = [rounds.map(({ ratio }) => ratio), Number(target.slice(2))];
    const isMet = target.startsWith("≥") ? middle.ratio >= bound : middle.ratio <= bound;
    const cells = [
      what,
      `${rounded(middle.top)} ÷ ${rounded(middle.bottom)} ${unit}`,
      rounded(middle.ratio),
      `${rounded(Math.min(...ratios))} to ${rounded(Math.max(...ratios))}`,
      target,
      target && (isMet ? "met" : "missed"),
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
}
