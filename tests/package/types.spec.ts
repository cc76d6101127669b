/** bindings/web/js/types.d.ts against what the Rust side really gives and takes. */

import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "@playwright/test";
import * as wasm from "../../pkg/fedquant.js";
import { analyze } from "../../pkg/index.js";
import { readSite } from "../../pkg/reading.js";
import { table } from "../page/support.ts";

/** The fields or variants that Rust lists when it refuses another. */
function accepted(refused) {
  try {
    refused();
  } catch ({ message }) {
    const names = [...message.split("expected")[1].matchAll(/`(\w+)`/g)];
    return Object.fromEntries(names.map(([, name]) => [name, true]));
  }
}

test("the TypeScript types have the fields and variants of the Rust ones", async () => {
  wasm.initSync({ module: readFileSync("pkg/fedquant_bg.wasm") });
  const bytes = Buffer.from(table(1, 300));
  const site = await readSite("north", bytes.length, {}, (take) => take(bytes));
  const coordinator = new wasm.Coordinator({ response: "y" });
  const description = site.describe([]);
  coordinator.receive(description);
  const plan = coordinator.advance([]);
  const experiment = {
    design: { columns: 8, site_rows: [200, 200], central_rows: 200 },
    settings: { seed: 1 },
  };
  const walkthrough = wasm.walkthrough(experiment, 0);
  const analysis = wasm.Analysis.fromJson(JSON.stringify(walkthrough.report));
  const [cell] = wasm.scenarioCells("I", 0.5, "normal");
  const designed = (design) => wasm.walkthrough({ design, settings: {} }, 0);
  const values = {
    "T.Outcome": plan,
    "T.Inspection[]": [wasm.inspect(description), wasm.inspect(plan.text)],
    "T.Walkthrough": walkthrough,
    "Record<keyof T.Settings, true>": accepted(() => new wasm.Coordinator({ other: 1 })),
    "Record<keyof T.Presentation, true>": accepted(() => analysis.present({ other: 1 })),
    "T.Report": await analyze({
      sites: [{ name: "dongsi", data: readFileSync("data/air/dongsi.csv") }],
      response: "log(PM2.5)",
      keep: ["TEMP^2", "log(CO):wd"],
    }),
    "T.Report[]": ["result", "result-random"].map((name) =>
      JSON.parse(readFileSync(`tests/fixtures/format-3/${name}.json`, "utf8")),
    ),
    "Record<T.Slopes, true>": accepted(() => new wasm.Coordinator({ slopes: "other" })),
    "Record<T.Adjust, true>": accepted(() => new wasm.Coordinator({ adjust: "other" })),
    "T.Report | null": JSON.parse(readFileSync("tests/fixtures/format-4/result.json", "utf8")),
    "T.Contrast[]": analysis.contrast(walkthrough.report.fits[0].coefficients[0].name),
    "T.Coverage": wasm.coverage(wasm.simulate(experiment, 0, 2)),
    "T.Cell": cell,
    "Required<Omit<T.Synthetic, 'survey' | 'site_spreads' | 'shapes_differ' | 'confounding'>>": cell.design,
    "T.Drawing": analysis.draw({}),
    "T.Detail": analysis.detail(walkthrough.report.fits[0].coefficients[0].name, 0, 400),
    "Record<keyof T.ReadOptions, true>": accepted(() => new wasm.Reading("a", 1, { other: 1 })),
    "Record<keyof T.Rules, true>": accepted(() => site.configure("a", { other: 1 })),
    "Record<T.Decimal, true>": accepted(() => new wasm.Reading("a", 1, { decimal: "other" })),
    "Record<T.Skip, true>": accepted(() => new wasm.Reading("a", 1, { skip: ["other"] })),
    "Record<T.Loss, true>": accepted(() => new wasm.Coordinator({ loss: "other" })),
    "Record<T.Method, true>": accepted(() => new wasm.Coordinator({ method: "other" })),
    "Record<T.Order, true>": accepted(() => analysis.draw({ order: "other" })),
    "Record<T.Errors, true>": accepted(() => designed({ errors: "other" })),
    "Record<T.Scenario, true>": accepted(() => wasm.scenarioCells("other", 0.5, "normal")),
  };
  const checks = Object.entries(values).map(
    ([type, value]) => `(${JSON.stringify(value)}) satisfies ${type};`,
  );
  const file = test.info().outputPath("values.ts");
  writeFileSync(
    file,
    [`import type * as T from ${JSON.stringify(resolve("pkg/types.js"))};`, ...checks].join("\n"),
  );
  const { status, stdout } = spawnSync("tsc", ["--ignoreConfig", "--strict", "--noEmit", file], {
    encoding: "utf8",
  });
  expect([status, stdout]).toEqual([0, ""]);
});
