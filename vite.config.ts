import { createHash } from "node:crypto";
import { defineConfig, type Plugin } from "vite";
import { viteSingleFile } from "vite-plugin-singlefile";

function hashesOf(tag: string, html: string): string {
  const bodies = [...html.matchAll(new RegExp(`<${tag}[^>]*>(.*?)</${tag}>`, "gs"))].map(
    (match) => match[1] ?? "",
  );
  return bodies.map((body) => `'sha256-${createHash("sha256").update(body).digest("base64")}'`).join(" ");
}

/** Writes the Content Security Policy, under which the page and its workers can fetch nothing from another origin. */
function policy(isOffline: boolean): Plugin {
  return {
    name: "content-security-policy",
    enforce: "post",
    // Last of all, as the offline file's hashes are of its inlined script and style.
    generateBundle: {
      order: "post",
      handler(_, bundle) {
        const page = bundle["index.html"];
        if (page?.type !== "asset") throw new Error("the build has no index.html");
        const html = String(page.source);
        const directives = [
          "default-src 'none'",
          `script-src ${isOffline ? hashesOf("script", html) : "'self'"} 'wasm-unsafe-eval'`,
          `style-src ${isOffline ? hashesOf("style", html) : "'self'"}`,
          `connect-src ${isOffline ? "data:" : "'self'"}`,
          "worker-src blob:",
          "img-src data:",
          "base-uri 'none'",
          "form-action 'none'",
        ];
        page.source = html.replace("%POLICY%", directives.join("; "));
        if (isOffline) page.fileName = "fedquant.html";
      },
    },
  };
}

/** The mode "offline" adds one self-contained file to the site. */
export default defineConfig(({ mode }) => {
  const isOffline = mode === "offline";
  return {
    root: "www",
    base: "./",
    plugins: [isOffline && viteSingleFile(), policy(isOffline)],
    build: { outDir: "../dist", emptyOutDir: !isOffline, modulePreload: false },
  };
});
