/** The longest table that a site may have, under each loss, in WebAssembly's 4 GB. Prints the most memory that was held. */

import { readFileSync } from "node:fs";
import { Coordinator, initSync, type Outcome, type Settings } from "../pkg/fedquant.js";
import { readSite } from "../pkg/reading.js";

const [ROWS, COLUMNS, ROWS_IN_A_PIECE] = [10_000_000, 20, 10_000];
const QUESTIONS: Settings[] = [
  { loss: "quantile" },
  { loss: "huber" },
  { loss: "composite" },
  { loss: "composite", tau: Array.from({ length: 25 }, (_, m) => (m + 1) / 26) },
];

function piece(): Uint8Array {
  const lines = Array.from({ length: ROWS_IN_A_PIECE }, () => {
    const cells = Array.from({ length: COLUMNS }, () => Math.floor(9000 * Math.random()));
    cells[0] = cells.slice(0, 6).reduce((sum, cell) => sum + cell);
    return cells.join(",");
  });
  return Buffer.from(`${lines.join("\n")}\n`);
}

const { memory } = initSync({ module: readFileSync("pkg/fedquant_bg.wasm") });
const header = Buffer.from(`y,${Array.from({ length: COLUMNS - 1 }, (_, j) => `x${j}`)}\n`);
const site = await readSite("long", (piece().length * ROWS) / ROWS_IN_A_PIECE, {}, (take) => {
  take(header);
  for (let row = 0; row < ROWS; row += ROWS_IN_A_PIECE) take(piece());
});
for (const question of QUESTIONS) {
  const start = performance.now();
  const coordinator = new Coordinator({ response: "y", seed: 1, rounds: 4, ...question });
  let sent: Outcome | undefined;
  while (sent?.kind !== "result") {
    coordinator.receive(sent ? site.answer(sent.text) : site.describe({}));
    sent = coordinator.advance([]);
  }
  const [seconds, gigabytes] = [(performance.now() - start) / 1e3, memory.buffer.byteLength / 1e9];
  const levels = question.tau ? ` at ${question.tau.length} levels` : "";
  console.log(
    `${ROWS} × ${COLUMNS}, ${question.loss}${levels}: ${seconds.toFixed(0)} s, ${gigabytes.toFixed(2)} GB`,
  );
}
