/** The scripts on systems that are made of stubs: a home folder, and a path with only the given programs. */

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "@playwright/test";
import semver from "semver";

const which = (name) => execFileSync("bash", ["-c", `command -v ${name}`], { encoding: "utf8" }).trim();
const json = (path) => JSON.parse(readFileSync(path, "utf8"));

function onSystem(system, programs: Record<string, string>, line, variables = {}) {
  const HOME = test.info().outputPath(`home-${Math.random()}`);
  mkdirSync(join(HOME, "bin"), { recursive: true });
  for (const name of ["dirname", "sed", "grep"]) symlinkSync(which(name), join(HOME, "bin", name));
  for (const [path, script] of Object.entries({ "bin/apt-get": "echo ran apt >&2", ...programs })) {
    mkdirSync(dirname(join(HOME, path)), { recursive: true });
    writeFileSync(join(HOME, path), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  const env = { HOME, PATH: join(HOME, "bin"), FEDQUANT_SYSTEM: system, ...variables };
  const script = `set -euo pipefail; source scripts/tools.sh; ${line}`;
  const { status, stdout, stderr } = spawnSync(which("bash"), ["--norc", "-c", script], {
    env,
    encoding: "utf8",
  });
  expect(stderr).not.toContain("ran apt");
  return { status, said: (stdout + stderr).replaceAll(HOME, "~") };
}

const stops = (advice) => ({ status: 1, said: expect.stringContaining(advice) });

test("browsers are found among the applications of macOS", () => {
  test.skip(process.platform === "darwin", "the real applications would be found first");
  const programs = {
    "Applications/Google Chrome.app/Contents/MacOS/Google Chrome": "echo Google Chrome 150.0.1",
    "Applications/Firefox.app/Contents/MacOS/firefox": "echo Mozilla Firefox 140.2",
  };
  expect(
    onSystem("macos", programs, 'need_chromium; need_firefox; printf \'%s\\n\' "$CHROMIUM" "$FIREFOX"'),
  ).toEqual({
    status: 0,
    said: Object.keys(programs)
      .map((path) => `~/${path}\n`)
      .join(""),
  });
});

test("Ubuntu is told what to install, and never gets Debian's packages", () => {
  const ubuntu = (programs, line, variables?) => onSystem("ubuntu 24.04", programs, line, variables);
  const chrome = { "bin/google-chrome": "echo Google Chrome 150.0.1" };
  expect(ubuntu({}, "need_linker")).toEqual(stops("apt-get install build-essential"));
  expect(ubuntu({}, "need_rust")).toEqual(stops("sh.rustup.rs"));
  expect(ubuntu({ "bin/rustup": "exit 1" }, "need_rust")).toEqual(stops("rustup target add wasm32"));
  expect(ubuntu(chrome, "need_chromium", { CHROMIUM: "/nowhere" })).toEqual(stops("CHROMIUM is /nowhere"));
  const driver = (version) => ({ ...chrome, "bin/chromedriver": `echo ChromeDriver ${version}.0.9` });
  const both = "need_chromium; need_chromedriver; echo $CHROMEDRIVER";
  expect(ubuntu(driver(150), both)).toEqual({ status: 0, said: "~/bin/chromedriver\n" });
  expect(ubuntu(driver(149), both)).toEqual(stops("install chromedriver@150"));
  if (process.platform === "darwin") return;
  const snapStub = { "bin/chromium-browser": "echo requires the chromium snap >&2; exit 1" };
  expect(ubuntu(snapStub, "need_chromium")).toEqual(stops("install chrome@stable"));
  expect(ubuntu({}, "need_firefox")).toEqual(stops("install firefox@stable"));
});

function launch(platform, node) {
  const pretend = `Object.defineProperty(process, "platform", { value: "${platform}" });
    Object.defineProperty(process.versions, "node", { value: "${node}" });`;
  const words = [
    "--import",
    `data:text/javascript,${encodeURIComponent(pretend)}`,
    "scripts/run.js",
    "absent",
  ];
  return spawnSync(process.execPath, words, { encoding: "utf8" }).stderr;
}

test("Windows is sent to WSL at once", () => {
  expect(launch("win32", "22.12.0")).toContain("use WSL");
});

test("the stated range of Node is the one that the tools share, and the one that is enforced", () => {
  const needs = Object.entries<{ engines?; optional? }>(json("package-lock.json").packages).flatMap(
    ([path, tool]) => (path && !tool.optional && tool.engines?.node ? [tool.engines.node] : []),
  );
  for (const version of [
    "18.20.0",
    "20.18.3",
    "20.19.0",
    "21.7.0",
    "22.11.0",
    "22.12.0",
    "23.0.0",
    "24.1.0",
  ]) {
    const works = needs.every((range) => semver.satisfies(version, range));
    expect([version, semver.satisfies(version, json("package.json").engines.node)]).toEqual([version, works]);
    expect(launch("linux", version)).toContain(works ? "absent.sh" : "the tools need");
  }
});

test("npm start serves beside the tests' own server, and ends with its command", async ({ request }) => {
  test.setTimeout(900_000);
  const address = "http://127.0.0.1:4740/";
  const isUp = () =>
    request.get(address).then(
      (response) => response.ok(),
      () => false,
    );
  const start = spawn(process.execPath, ["scripts/run.js", "start", "--host", "127.0.0.1", "--port", "4740"]);
  try {
    await expect.poll(async () => start.exitCode ?? (await isUp()), { timeout: 800_000 }).not.toBe(false);
    expect(start.exitCode).toBeNull();
  } finally {
    start.kill();
  }
  await once(start, "exit");
  await expect.poll(isUp).toBe(false);
});
