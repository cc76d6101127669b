/** The main journey in Safari's engine, through WebKitGTK's WebDriver. */

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { expect, test } from "@playwright/test";
import { airFile, expectSameNumbers, fedquant } from "./support.ts";

const DRIVER = "http://127.0.0.1:4741";

async function send(path, body?, method = body ? "POST" : "GET") {
  const { value } = await (await fetch(DRIVER + path, { method, body: JSON.stringify(body) })).json();
  if (value?.error) throw new Error(`${path}: ${value.error}: ${value.message}`);
  return value;
}

async function journey(session, baseURL) {
  const run = (script) => send(`${session}/execute/sync`, { script, args: [] });
  const at = async (value) =>
    `${session}/element/${Object.values(await send(`${session}/element`, { using: "xpath", value }))[0]}`;
  const click = async (xpath) => send(`${await at(xpath)}/click`, {});
  const choose = async (label, name) => {
    const list = `//select[@id=//label[.="${label}"]/@for]`;
    // The driver scrolls to a button, but not to an option's list.
    await run(`document.evaluate('${list}', document).iterateNext().scrollIntoView({ block: "center" })`);
    await click(`${list}/option[.="${name}"]`);
  };
  const saved = async (what, read) => {
    await run(
      "self.blob = null; HTMLAnchorElement.prototype.click = () => {}; URL.createObjectURL = (own) => { self.blob = own; return ''; }",
    );
    await click(`//button[@aria-label="Download ${what}"]`);
    await expect.poll(() => run("return Boolean(self.blob)")).toBe(true);
    return run(`return ${read}`);
  };
  const files = ["tests/fixtures/wanliu.xlsx", airFile("changping"), airFile("dongsi")].map((file) =>
    resolve(file),
  );

  await send(`${session}/timeouts`, { implicit: 30_000 });
  await send(`${session}/url`, { url: baseURL });
  for (const text of files) await send(`${await at('//input[@type="file"]')}/value`, { text });
  await at('//small[starts-with(., "300 rows")]');
  await choose("Outcome", "PM2.5");
  await choose("Exposure of interest", "WSPM");
  await click('//button[.="0.9"]');
  await click('//button[.="Run the analysis"]');
  await at('//*[@data-column="WSPM"]');
  const result = JSON.parse(await saved("JSON", "blob.text()"));
  const flags = `--response PM2.5 --exposure WSPM --tau 0.5,0.9 --format json --seed ${result.seed}`.split(
    " ",
  );
  expectSameNumbers(result, JSON.parse(fedquant("analyze", ...flags, ...files)));
  expect(await saved("PNG", "[blob.type, blob.size > 50000]")).toEqual(["image/png", true]);
  expect(await run("return document.documentElement.scrollWidth <= innerWidth")).toBe(true);
}

test("in WebKit, files and a question give the command's intervals and a picture", async ({ baseURL }) => {
  test.skip(
    spawnSync("sh", ["-c", "command -v WebKitWebDriver && command -v Xvfb"]).status !== 0,
    "no WebKitGTK",
  );
  const display = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1360x900x24"]);
  const [number] = await once(display.stdout, "data");
  const env = { ...process.env, DISPLAY: `:${String(number).trim()}`, WEBKIT_DISABLE_COMPOSITING_MODE: "1" };
  const driver = spawn("WebKitWebDriver", [`--port=${new URL(DRIVER).port}`], { env, stdio: "ignore" });
  try {
    await expect(() => send("/status")).toPass();
    const session = `/session/${(await send("/session", { capabilities: {} })).sessionId}`;
    await journey(session, baseURL).finally(() => send(session, undefined, "DELETE"));
  } finally {
    driver.kill();
    display.kill();
  }
});
