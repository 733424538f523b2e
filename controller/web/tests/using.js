// The live page in a person's hands.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  ANYWHERE,
  addresses,
  chart,
  labels,
  open,
  points,
  run,
  satellite,
  screenshot,
  start,
} from "./support.js";

/** A daemon with two loops, and a real-time plant on the one named `satellite`. */
async function running(t, hash = "") {
  const names = {
    '"deflection"': '"déflexion"',
    '"deflection_rate"': '"x"',
    '"pointing"': '"max"',
  };
  const config = satellite("used.toml", names);
  const other = satellite("other.toml", { 'name = "satellite"': 'name = "spare"' });
  const daemon = start(t, "recede", ["serve", config, other, ...ANYWHERE]);
  const { grpc, url } = await addresses(daemon);
  const plant = start(t, "recede-sim", [config, "--connect", grpc, "--real-time"]);
  const { page, problems } = await open(t, url);
  await page.locator('.badge[data-word="running"]').waitFor();
  await page.goto(`${url}/${hash}`);
  const admin = (...words) => run("recede", ...words, "--connect", grpc, "--loop", "satellite");
  return { page, problems, daemon, plant, admin, url, config };
}

test("the overview keeps the focus and takes slow clicks, and fits a phone", async (t) => {
  const { page, problems } = await running(t);
  const link = page.getByRole("link", { name: "satellite" });
  await link.focus();
  const before = await page.locator("tbody").innerText();
  await page.waitForFunction((text) => document.querySelector("tbody").innerText !== text, before);
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "satellite");
  for (let click = 0; click < 3; click++) {
    await link.click({ delay: 700 });
    await chart(page, "torque · input").waitFor({ timeout: 20_000 });
    await page.getByRole("link", { name: "Overview" }).click({ delay: 150 });
  }

  await page.setViewportSize({ width: 360, height: 740 });
  for (const name of ["Rate", "p99"]) {
    const { x, width } = await page.locator("th", { hasText: name }).boundingBox();
    assert.ok(x + width <= 360, name);
  }
  await screenshot(page, "phone");
  await page.getByRole("button", { name: "Dark" }).click();
  await page.reload();
  await page.getByRole("button", { name: "Light" }).waitFor();
  assert.deepEqual(problems, []);
});

test("a change and an override show from their time on, and a zoom lasts", async (t) => {
  const { page, problems, admin } = await running(t, "#view=control");
  await points(page, "torque · input", "commanded", 12);
  admin("set", "limits.input_max=[0.05]");
  const drawn = await labels(page, "torque · input", "max 0.05");
  assert.ok(drawn["max 0.1"].right < drawn["max 0.05"].left && drawn.change);
  admin("reference", "0.25");
  await page.getByText("An operator set the reference of max to 0.25").waitFor();
  await points(page, "max · output", "plant's reference", 2);
  await screenshot(page, "changed");

  const ends = () => page.$$eval(".plot", (areas) => areas.map((area) => area.plot?.scales.x.max));
  await page.getByRole("button", { name: /^change, tick/ }).click({ delay: 700 });
  const [end] = await ends();
  const titles = () => page.locator(".grid h2").allInnerTexts();
  await page.getByLabel("Filter").fill("DEFLEX");
  assert.deepEqual(await titles(), ["déflexion · state"]);
  await page.getByLabel("Filter").fill("x");
  assert.deepEqual(await titles(), ["x · state", "max · output", "déflexion · state"]);
  assert.deepEqual(await ends(), [end, end, end]);
  await page.getByRole("link", { name: "Latency" }).click();
  await page.getByText("Tick p99.9").waitFor();
  await points(page, "Tick time", "p99");
  assert.ok((await ends()).includes(end));
  await page.getByRole("button", { name: /^Zoomed to .* Reset/ }).click();
  assert.ok(!(await ends()).includes(end));
  assert.ok(await page.locator("#zoom").isHidden());
  assert.deepEqual(problems, []);
});

test("a hung plant is an alarm, and stale figures stay marked and with their loop", async (t) => {
  const { page, daemon, plant, url, config } = await running(t, "#view=control&loop=satellite");
  await page.getByRole("button", { name: /^infeasible, tick/ }).click();
  plant.kill("SIGSTOP");
  await page.locator('#banner[data-tone="alarm"]', { hasText: "satellite" }).waitFor();
  assert.match(await page.locator(".tiles").innerText(), /Rate\s+–/);

  daemon.kill("SIGKILL");
  await page.getByText("The daemon does not answer").waitFor();
  await page.getByRole("button", { name: "Pause" }).click();
  await page.locator('#banner[data-tone="stale"]', { hasText: "does not answer" }).waitFor();
  await page.getByLabel("Loop").selectOption("spare");
  await page.getByText("no figures for this loop").waitFor();
  assert.equal(await page.locator(".tiles").count(), 0);

  await page.getByLabel("Loop").selectOption("satellite");
  await page.locator("#zoom").waitFor();
  start(t, "recede", ["serve", config, "--listen", "127.0.0.1:0", "--http", new URL(url).host]);
  await page.locator("#zoom").waitFor({ state: "hidden" });
});
