/**
 * Studies of made-up rows, run while the person is choosing files. A browser compiles WebAssembly when it is first
 * called, and optimises it only once it has run for a while. All of a tab's workers share that code.
 */

import { Analysis, Coordinator } from "../../pkg/fedquant.js";
import { readFile } from "./file.ts";

let isWanted = true;

function madeUp(rows: number, columns: number): Blob {
  const noise = (): number => Math.random() + Math.random() + Math.random() - 1.5;
  // Long numbers and short ones are read by different code.
  const cells = Array.from({ length: 2000 }, (_, cell) => noise().toFixed(cell % 4 ? 15 : 3));
  const line = (): string => {
    const row = Array.from({ length: columns }, () => cells[Math.floor(Math.random() * cells.length)]);
    return `${row.slice(0, 5).reduce((sum, cell) => sum + Number(cell), noise())},${row}\n`;
  };
  const header = `y,${Array.from({ length: columns }, (_, column) => `x${column}`)}\n`;
  return new Blob([header + Array.from({ length: rows }, line).join("")]);
}

async function study(file: Blob, seed: number): Promise<void> {
  const site = await readFile("site", file, {}, () => {});
  const coordinator = new Coordinator({ response: "y", rounds: 4, seed });
  try {
    coordinator.receive(site.describe({}));
    site.privateWarnings({});
    let outcome = coordinator.advance([]);
    coordinator.plan();
    while (outcome.kind !== "result") {
      coordinator.receive(site.answer(outcome.text));
      outcome = coordinator.advance([]);
    }
    const analysis = Analysis.fromJson(outcome.text);
    analysis.draw({ width: 900 });
    analysis.free();
  } finally {
    site.free();
    coordinator.free();
  }
}

export const rehearsalApi = {
  /** Between two studies, the worker attends to whatever else it is asked. */
  async rehearse(studies: number): Promise<void> {
    const [long, wide] = [madeUp(3000, 40), madeUp(400, 300)];
    for (let turn = 0; turn < studies && isWanted; turn++) await study(turn % 2 ? wide : long, turn);
  },
  endRehearsal(): void {
    isWanted = false;
  },
};
