/** What generating types.d.ts does not prove: that real values, and results of earlier releases, satisfy it. */

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "@playwright/test";
import * as wasm from "../../pkg/fedquant.js";
import { analyze } from "../../pkg/index.js";
import { readSite } from "../../pkg/reading.js";
import { table } from "../page/support.ts";

function expectToSatisfy(values) {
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
}

test("what the library gives satisfies its types", async () => {
  wasm.initSync({ module: readFileSync("pkg/fedquant_bg.wasm") });
  const bytes = Buffer.from(table(1, 300));
  const site = await readSite("north", bytes.length, {}, (take) => take(bytes));
  const coordinator = new wasm.Coordinator({ response: "y" });
  const description = site.describe({});
  coordinator.receive(description);
  const plan = coordinator.advance([]);
  const experiment = {
    design: { columns: 8, site_rows: [200, 200], central_rows: 200 },
    settings: { seed: 1 },
  };
  const walkthrough = wasm.walkthrough(experiment, 0);
  const analysis = wasm.Analysis.fromJson(JSON.stringify(walkthrough.report));
  const { name } = walkthrough.report.fits[0].coefficients[0];
  const sites = [{ name: "dongsi", data: readFileSync("data/air/dongsi.csv") }];
  expectToSatisfy({
    "T.Outcome": plan,
    "T.Inspection[]": [wasm.inspect(description), wasm.inspect(plan.text)],
    "T.Walkthrough": walkthrough,
    "T.Report": await analyze({ sites, response: "log(PM2.5)", keep: ["TEMP^2", "log(CO):wd"] }),
    "T.Diagnostic": await analyze({ sites, response: "absent" }).catch((error) => error.diagnostic),
    "T.Contrast[]": analysis.contrast(name),
    "T.Coverage": wasm.coverage(wasm.simulate(experiment, 0, 2)),
    "T.Cell[]": wasm.scenarioCells("I", 0.5, "normal"),
    "T.Drawing": analysis.draw({}),
    "T.Detail": analysis.detail(name, 0, 400),
  });
});

test("results saved by earlier releases satisfy Report", () => {
  const results = readdirSync("tests/fixtures", { recursive: true, encoding: "utf8" })
    .filter((path) => /^format-\d+.result.*\.json$/.test(path))
    .map((path) => JSON.parse(readFileSync(`tests/fixtures/${path}`, "utf8")));
  expect(results.length).toBeGreaterThanOrEqual(5);
  expectToSatisfy({ "T.Report[]": results });
});
