// Processes, files and a browser, all on loopback and all gone after the test.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
const binary = (name) => join(process.env.RECEDE_BINARIES ?? join(root, "target/debug"), name);
const folder = mkdtempSync(join(tmpdir(), "recede-"));

const installed = process.env.PATH.split(delimiter)
  .flatMap((path) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(path, name)),
  )
  .find(existsSync);
const browser = await chromium.launch({
  executablePath: process.env.RECEDE_CHROMIUM ?? installed,
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export const ANYWHERE = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"];
export const HOSTILE = "</script><img src=x onerror=alert(1)>&amp;";
export const scratch = (name) => join(folder, name);

/** The shipped satellite, with some text replaced. */
export function satellite(file, replacements = {}) {
  let text = readFileSync(join(root, "configs/satellite.toml"), "utf8");
  for (const [old, fresh] of Object.entries(replacements)) {
    assert.ok(text.includes(old), old);
    text = text.replace(old, fresh);
  }
  writeFileSync(scratch(file), text);
  return scratch(file);
}

export function run(name, ...args) {
  return execFileSync(binary(name), args, { cwd: folder, encoding: "utf8", stdio: "pipe" });
}

export function start(test, name, args, env = {}) {
  const options = {
    cwd: folder,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "ignore"],
  };
  const child = spawn(binary(name), args, options);
  test.after(() => child.kill("SIGKILL"));
  return child;
}

/** Reads a daemon's output as far as the dashboard's address. */
export async function addresses(child) {
  let grpc;
  for await (const line of createInterface(child.stdout)) {
    grpc ??= line.match(/^listening on (\S+)/)?.[1];
    const url = line.match(/dashboard.* (http:\/\/127\.0\.0\.1:\d+)/)?.[1];
    if (url) return { grpc, url };
  }
  assert.fail("no address was printed");
}

/** A laptop's window. `problems` gathers console errors and requests for anything but `url`. */
export async function open(test, url) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  test.after(() => page.close());
  page.setDefaultTimeout(60_000);
  const problems = [];
  page.on(
    "console",
    (line) => ["error", "warning"].includes(line.type()) && problems.push(line.text()),
  );
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("request", (request) => {
    if (![url, "data:"].some((own) => request.url().startsWith(own))) problems.push(request.url());
  });
  // Keeps what each chart wrote since it was last cleared, with its left and right edges.
  await page.addInitScript(() => {
    const { clearRect, fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.clearRect = function (...place) {
      this.canvas.texts = [];
      clearRect.apply(this, place);
    };
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
      const { width } = this.measureText(text);
      const left = x - width * ({ right: 1, center: 0.5 }[this.textAlign] ?? 0);
      if (this.getTransform().isIdentity)
        this.canvas.texts?.push({ text, left, right: left + width });
      fillText.call(this, text, x, y);
    };
  });
  await page.goto(url);
  return { page, problems };
}

export const openFile = (test, name) => open(test, pathToFileURL(scratch(name)).href);

/** Waits until a chart has drawn `least` points of a line, and gives them as `[x, y]`. */
export async function points(page, title, label, least = 1) {
  const found = await page.waitForFunction(
    ([title, label, least]) => {
      const heading = [...document.querySelectorAll("h2")].find((h2) => h2.textContent === title);
      const plot = heading?.parentNode.querySelector(".plot")?.plot;
      const index = plot?.series.findIndex((series) => series.label === label);
      if (!(index > 0) || !(plot.scales.y.max > plot.scales.y.min)) return false;
      const all = plot.data[0].map((x, i) => [x, plot.data[index][i]]);
      const drawn = all.filter(([, y]) => typeof y === "number");
      return drawn.length >= least && drawn;
    },
    [title, label, least],
    { polling: 100 },
  );
  return found.jsonValue();
}

export const chart = (page, title) =>
  page.locator(".panel", { has: page.getByRole("heading", { name: title, exact: true }) });

/** Points at a time on a chart, and gives what its readout says. */
export async function pointAt(page, title, time) {
  const area = chart(page, title).locator(".plot");
  const x = await area.evaluate(({ plot }, time) => plot.valToPos(time, "x"), time);
  await area.locator(".u-over").hover({ position: { x, y: 40 } });
  return area.locator(".readout:visible").innerText();
}

/** The labels on a chart, by their text, once it has `wanted`. */
export async function labels(page, title, wanted) {
  const canvas = await chart(page, title).locator("canvas").elementHandle();
  await page.waitForFunction(
    ([canvas, wanted]) => canvas.texts?.some(({ text }) => text === wanted),
    [canvas, wanted],
  );
  const texts = await canvas.evaluate((canvas) => canvas.texts);
  return Object.fromEntries(texts.map((label) => [label.text, label]));
}

/** Saves a picture, if RECEDE_SCREENSHOTS names a folder. */
export async function screenshot(page, name) {
  const folder = process.env.RECEDE_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}
