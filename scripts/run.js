// Runs scripts/NAME.sh for npm, once it is clear that this system can. Plain JavaScript, as nothing is installed yet.

import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** @type {(why: string) => never} */
function stop(why) {
  console.error(why);
  process.exit(1);
}

/**
 * Reads the two forms that package.json uses: ^X.Y.0 and >=X.Y.0.
 * @type {(version: string, range: string) => boolean}
 */
function satisfies(version, range) {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  return range.split("||").some((part) => {
    const [first = 0, second = 0] = part
      .replace(/[^\d.]/g, "")
      .split(".")
      .map(Number);
    return (major === first && minor >= second) || (part.includes(">=") && major > first);
  });
}

if (process.platform === "win32") {
  stop("On Windows, use WSL: run `wsl --install`, then install Node and clone fedquant inside it.");
}
const { engines } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));
if (!satisfies(process.versions.node, engines.node)) {
  stop(
    `This is Node ${process.versions.node}, and the tools need ${engines.node}. Get it from https://nodejs.org.`,
  );
}
const [name, ...words] = process.argv.slice(2);
const script = fileURLToPath(new URL(`${name}.sh`, import.meta.url));
const child = spawn("bash", [script, ...words], { stdio: "inherit" });
child.on("error", ({ message }) => stop(`bash is needed, and could not be started: ${message}`));
child.on("exit", (status) => process.exit(status ?? 1));
// Otherwise a server would outlive the command that started it.
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM"]))
  process.on(signal, () => child.kill(signal));
