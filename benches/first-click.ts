/** What a person waits for in a new browser: the built page reading a file, and then its first run. */

import { chromium, type Page } from "@playwright/test";

/** How long the person is taken to spend in the file dialog, and then on choosing the outcome. */
const [CHOOSING_FILE_MS, CHOOSING_OUTCOME_MS] = [4000, 1500];

/** From an event to the end of the frame that first shows what `isThere` looks for. */
async function waited(page: Page, event: string, isThere: string, act: () => Promise<void>): Promise<number> {
  await page.evaluate(`void (self.waited = new Promise((resolve) => addEventListener("${event}", () => {
    const start = performance.now();
    const observer = new MutationObserver(() => {
      if (!(${isThere})) return;
      observer.disconnect();
      requestAnimationFrame(() => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(performance.now() - start);
        port2.postMessage(0);
      });
    });
    observer.observe(document.body, { childList: true, subtree: true, characterData: true });
  }, { capture: true, once: true })))`);
  await act();
  return page.evaluate<number>("self.waited");
}

export async function firstClick(address: string, file: string): Promise<{ read: number; run: number }> {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: ["--disable-background-networking", "--disable-component-update"],
  });
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 } });
  await page.goto(address);
  await page.waitForTimeout(CHOOSING_FILE_MS);
  // Straight through the browser, as Playwright's own ways would run in the page while it is timed.
  const tools = await page.context().newCDPSession(page);
  const { result } = await tools.send("Runtime.evaluate", {
    expression: 'document.querySelector("input[type=file]")',
  });
  const read = await waited(page, "change", 'document.querySelector("[aria-label=Columns]")', async () => {
    await tools.send("DOM.setFileInputFiles", { files: [file], objectId: result.objectId ?? "" });
  });
  await page.getByLabel("Outcome", { exact: true }).selectOption("y");
  const button = await page.getByRole("button", { name: "Run the analysis" }).boundingBox();
  await page.waitForTimeout(CHOOSING_OUTCOME_MS);
  const run = await waited(page, "click", 'document.querySelector(".forest svg")', () =>
    page.mouse.click((button?.x ?? 0) + 9, (button?.y ?? 0) + 9),
  );
  await browser.close();
  return { read, run };
}
