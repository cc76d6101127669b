import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "@playwright/test";
import puppeteer from "puppeteer-core";
import { expectSameNumbers, nativeExample, saved } from "./support.ts";

const OFFLINE = `${pathToFileURL("dist/fedquant.html")}?example=air`;

test("the single file runs offline from the disk", async ({ page, context }) => {
  await context.setOffline(true);
  await page.goto(OFFLINE);
  expectSameNumbers(JSON.parse(await saved(page, "Download JSON")), nativeExample());
});

test("Firefox gives the same intervals, from a server and from the disk", async ({ baseURL }) => {
  const firefox = await puppeteer.launch({ browser: "firefox", executablePath: process.env.FIREFOX });
  try {
    for (const address of [`${baseURL}?example=air`, OFFLINE]) {
      const page = await firefox.newPage();
      await page.goto(address);
      await page.waitForSelector('svg [data-column="WSPM"]');
      const json = await page.evaluate(
        () =>
          new Promise<string>((resolve) => {
            URL.createObjectURL = (blob: Blob) => {
              blob.text().then(resolve);
              return "";
            };
            HTMLAnchorElement.prototype.click = () => {};
            document.querySelector<HTMLElement>('[aria-label="Download JSON"]').click();
          }),
      );
      expectSameNumbers(JSON.parse(json), nativeExample());
    }
  } finally {
    await firefox.close();
  }
});

test("the main module carries no reader of other formats, which would double its download", () => {
  const hasWorkbookReader = (name) => readFileSync(`pkg/${name}_bg.wasm`).includes("calamine");
  expect(["fedquant", "converter"].map(hasWorkbookReader)).toEqual([false, true]);
});
