/** The npm package as its users meet it: installed outside the checkout. */

import { execFileSync, spawn } from "node:child_process";
import { appendFileSync, cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, test } from "@playwright/test";
import { expectSameNumbers, nativeAir, table } from "../page/support.ts";

const scratch = mkdtempSync(join(tmpdir(), "fedquant-"));
test.afterAll(() => rmSync(scratch, { recursive: true }));
test.describe.configure({ mode: "serial", timeout: 900_000 });

// A build from git then reuses the compiled dependencies.
const env = { ...process.env, CARGO_TARGET_DIR: resolve(process.env.CARGO_TARGET_DIR ?? "target") };

function folder(name) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), '{"type": "module"}');
  const run = (command, ...words) =>
    execFileSync(command, words, { cwd, env, encoding: "utf8", stdio: "pipe", maxBuffer: 1e8 });
  const write = (file, text) => writeFileSync(join(cwd, file), text);
  return {
    cwd,
    run,
    write,
    install: (...what) => run("npm", "install", "--prefer-offline", "--no-audit", ...what),
  };
}

function expectTheExampleRuns({ cwd, run }) {
  cpSync("examples/beijing.ts", join(cwd, "beijing.ts"));
  const types = ["--types", "node", "--typeRoots", resolve("node_modules/@types")];
  run("tsc", "--strict", "--module", "nodenext", "--target", "es2022", ...types, "beijing.ts");
  expectSameNumbers(JSON.parse(run("node", "beijing.js", resolve("data/air"))), nativeAir());
}

let user: ReturnType<typeof folder>;
test.beforeAll(() => {
  user = folder("packed");
  user.install(user.run("npm", "pack", "--silent", resolve(".")).trim());
});

test("the packed package runs the example, and its types hold for an es2022 target", () => {
  expectTheExampleRuns(user);
});

test("it takes reading options and rules, and its errors have kinds", () => {
  const rows = table(1, 200)
    .replace("a,b", "größe,b")
    .replace(/\n[^,]*/, "\nunknown");
  user.write("latin.csv", Buffer.from(rows, "latin1"));
  user.write(
    "use.js",
    `import { readFileSync } from "node:fs";
    import { analyze, forestPlot } from "fedquant";
    const run = (more) => analyze({ response: "y", seed: 1, sites: [{ name: "north", data: readFileSync("latin.csv"), ...more }] });
    const failure = (more) => run(more).catch((error) => ({ ...error, message: error.message }));
    const options = { encoding: "latin1", missing: ["unknown"], exclude: ["b"], sheet: undefined };
    const report = await run({ options });
    const failures = [await failure({}), await failure({ options, rules: { min_rows: 500 } }), await failure({ options: { mising: [] } })];
    console.log(JSON.stringify({ report, failures, svg: await forestPlot(report) }));`,
  );
  const { report, failures, svg } = JSON.parse(user.run("node", "use.js"));
  const names = report.fits[0].coefficients.map(({ name }) => name);
  expect([report.sites[0].rows_used, names.includes("größe"), names.includes("b")]).toEqual([
    199,
    true,
    false,
  ]);
  expect(svg).toContain("größe");
  expect(failures).toMatchObject([
    {
      kind: "column",
      code: "unreadable_column",
      site: "north",
      column: "y",
      line: 2,
      controls: ["missing", "categorical"],
      diagnostic: { site: "north", figures: { cause: { code: "stray_text" } } },
    },
    { kind: "too_few_rows", code: "fewer_rows_than_rules", site: "north" },
    { kind: "settings", code: "invalid_setting", site: "north", message: expect.stringContaining("mising") },
  ]);
  expect(failures[0].message).not.toMatch(/--|unknown/);
});

test("it reads other formats, learns an encoding from other sites, and keeps a rare code out of the result", () => {
  user.write("mac.csv", Buffer.from(table(1, 200).replace(",a,", ",\x89ge,"), "latin1"));
  user.write(
    "plain.csv",
    table(2, 200)
      .replace(",a,", ",âge,")
      .replace(/\n[^,]*/, "\n-9999"),
  );
  cpSync("tests/fixtures/formats/table-haven.dta", join(user.cwd, "table.dta"));
  user.write(
    "formats.js",
    `import { readFileSync } from "node:fs";
    import { analyze } from "fedquant";
    const [sites, shown] = [(...names) => names.map((name) => ({ name, data: readFileSync(name) })), []];
    const text = await analyze({ response: "y", seed: 1, sites: sites("mac.csv", "plain.csv"), onPrivateWarning: (...own) => shown.push(own) });
    const stata = await analyze({ response: "stay", seed: 1, sites: sites("table.dta") });
    console.log(JSON.stringify({ text, shown, stata }));`,
  );
  const { text, shown, stata } = JSON.parse(user.run("node", "formats.js"));
  expect(text.fits[0].coefficients.find(({ name }) => name === "âge").selected_by).toHaveLength(2);
  expect(shown).toEqual([[expect.stringMatching(/-9999.*\by\b/), "plain.csv"]]);
  const warnings = text.diagnostics.filter(({ severity }) => severity === "warning");
  expect(warnings).toMatchObject([{ code: "rare_missing_code", site: "plain.csv", column: "y" }]);
  expect(text.warnings).toEqual([warnings[0].message]);
  expect(JSON.stringify(text.diagnostics)).not.toContain("9999");
  expect(stata.labels).toEqual({ age: "Age in years" });
});

test("it derives terms, and takes contrasts and simultaneous intervals of a result", () => {
  const study = { response: "y", keep: ["a:b"], sites: [{ name: "north", data: table(1, 400) }] };
  user.write(
    "joint.js",
    `import { analyze, contrast, show } from "fedquant";
    const report = await analyze(${JSON.stringify(study)});
    console.log(JSON.stringify([report, await contrast(report, "a + 2*b"), await show(report, { simultaneous: true })]));`,
  );
  const [report, [{ selective }], together] = JSON.parse(user.run("node", "joint.js"));
  const [{ coefficients, covariance: v }] = report.fits;
  const [a, b] = coefficients.map((c) => c.selective);
  expect(coefficients.at(-1).name).toBe("a:b");
  expect(selective.estimate).toBeCloseTo(a.estimate + 2 * b.estimate, 12);
  expect(selective.std_error ** 2).toBeCloseTo(v[0][0] + 4 * v[0][1] + 4 * v[1][1], 12);
  expect(together.fits[0].coefficients[0].selective.upper).toBeGreaterThan(a.upper);
});

// Before version 8, Vite moves a package's scripts away from its other files.
for (const [version, port] of [
  [7, 4741],
  [8, 4742],
]) {
  test(`it runs under the dev server of Vite ${version}`, async ({ page }) => {
    user.install(`vite@${version}`);
    const study = { response: "y", sites: [{ name: "north", data: table(1, 200) }] };
    user.write(
      "index.html",
      `<body><script type="module">import { analyze } from "fedquant";
      document.body.textContent = await analyze(${JSON.stringify(study)})
        .then(({ fits }) => "found " + fits[0].coefficients[0].name, String);</script>`,
    );
    const server = spawn("node_modules/.bin/vite", ["--host", "127.0.0.1", "--port", `${port}`], {
      cwd: user.cwd,
    });
    try {
      await expect(() => page.goto(`http://127.0.0.1:${port}/`)).toPass({ timeout: 30_000 });
      await expect(page.locator("body")).toHaveText("found a");
    } finally {
      server.kill();
    }
  });
}

test("installed from a git URL, it builds itself and runs the example", { tag: "@last" }, () => {
  const origin = folder("origin");
  const files = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    encoding: "utf8",
  });
  for (const file of files.split("\0").filter(existsSync)) cpSync(file, join(origin.cwd, file));
  // Optimising the project's own crates again would take minutes, and would check nothing more.
  const own = ["fedquant", "fedquant-web", "fedquant-converter"];
  mkdirSync(join(origin.cwd, ".cargo"), { recursive: true });
  appendFileSync(
    join(origin.cwd, ".cargo/config.toml"),
    own.map((name) => `\n[profile.web.package.${name}]\nopt-level = 0\n`).join(""),
  );
  origin.run("git", "init");
  origin.run("git", "add", ".");
  origin.run(
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@localhost",
    "commit",
    "--no-gpg-sign",
    "-m",
    "All",
  );
  const cloned = folder("cloned");
  cloned.install(`git+file://${origin.cwd}`);
  expectTheExampleRuns(cloned);
});
