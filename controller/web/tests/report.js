import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import {
  HOSTILE,
  chart,
  labels,
  openFile,
  points,
  run,
  satellite,
  scratch,
  screenshot,
} from "./support.js";

function simulate(name, replacements) {
  const config = satellite(`${name}.toml`, replacements);
  run("recede", "simulate", config, "--record", `${name}.mcap`, "--csv", `${name}.csv`);
  const lines = readFileSync(scratch(`${name}.csv`), "utf8")
    .trim()
    .split("\n");
  const [names, ...rows] = lines.map((line) => line.trim().split(","));
  return rows.map((row) => ["time", "torque"].map((key) => Number(row[names.indexOf(key)])));
}

test("the demo's page shows the slew, and zooms to its infeasible span", async (t) => {
  run("recede", "demo");
  const { page, problems } = await openFile(t, "recede-demo.html");
  assert.equal((await points(page, "angle · state", "measured")).length, 240);
  await screenshot(page, "demo-control");
  const ends = () => page.$$eval(".plot", (areas) => areas.map((area) => area.plot.scales.x.max));
  await page.getByRole("button", { name: "infeasible, ticks 2" }).click();
  assert.ok((await ends()).every((end) => end < 30));
  await page.locator(".plot").first().dblclick();
  assert.ok((await ends()).every((end) => end > 59));

  await page
    .locator(".plot")
    .first()
    .hover({ position: { x: 200, y: 60 } });
  await page.getByText(/^measured \d/).waitFor();
  assert.match(await page.locator(".readout").first().innerText(), /^[\d.]+ s, tick \d+/);

  await page.getByRole("link", { name: "Latency" }).click();
  await points(page, "Tick time", "max", 10);
  assert.equal(await page.locator(".slowest tbody tr").count(), 10);
  await screenshot(page, "demo-latency");
  assert.deepEqual(problems, []);
});

test("a comparison draws what each run commanded, and names stay text", async (t) => {
  const first = simulate("first", { '"deflection"': JSON.stringify(HOSTILE) });
  const second = simulate("second", { "horizon = 8": "horizon = 30" });
  assert.notDeepEqual(first, second);
  run("recede", "report", "first.mcap", "--compare", "second.mcap");
  const { page, problems } = await openFile(t, "first.html");
  assert.deepEqual(await points(page, "torque · input", "A commanded"), first);
  assert.deepEqual(await points(page, "torque · input", "B commanded"), second);
  await points(page, `${HOSTILE} · state`, "A measured");
  assert.equal(await page.locator("img").count(), 0);
  await screenshot(page, "compare-control");
  await page.getByRole("link", { name: "Latency" }).click();
  await points(page, "Tick time by percentile", "B tick");
  await screenshot(page, "compare-latency");
  assert.deepEqual(problems, []);
});

/** Records a tank that is asked for 1.5 million, whatever its verdict. */
function tank(name, most, rest) {
  const text = `name = "tank"\nsample_time = 0.05\nhorizon = 5
    model = { time = "discrete", a = 0.9, b = 1, states = ["level"], inputs = ["flow"], outputs = ["gauge"] }
    cost = { output = 1, input_rate = 0.1 }\nlimits = { input_max = ${most} }
    estimator = { sensor_noise = 100, process_noise = 1 }
    [scenario]\nsteps = 5000\ninitial_state = -1512400
    references = [{ tick = 0, value = -1512345 }]\n${rest}`;
  writeFileSync(scratch(`${name}.toml`), text);
  try {
    run("recede", "simulate", `${name}.toml`, "--record", `${name}.mcap`, "--csv", `${name}.csv`);
  } catch (error) {
    assert.match(error.stderr, /failed \[scenario.pass\]/);
  }
}

test("a failed run shows its verdict, its true trace, its outage and its rate", async (t) => {
  const faults = "faults = { sensor_noise = 30, outages = [{ tick = 2000, ticks = 500 }] }";
  tank("failed", 0.5235987755982988, `${faults}\npass = { settled_by = 9, settled_within = 1 }`);
  run("recede", "report", "failed.mcap");
  const { page, problems } = await openFile(t, "failed.html");
  assert.match(await page.locator(".verdict").innerText(), /The run failed.*settling/s);
  assert.match(await page.locator(".tiles").innerText(), /Rate\s+20 Hz/);
  const inOutage = (line) => line.filter(([time]) => time >= 100 && time < 125);
  assert.ok(inOutage(await points(page, "level · state", "true")).length > 0);
  assert.deepEqual(inOutage(await points(page, "level · state", "estimated")), []);
  assert.deepEqual(inOutage(await points(page, "flow · input", "commanded")), []);
  assert.match(await page.locator(".events").innerText(), /gap, ticks 2,000–2,499/);
  const blueInOutage = await chart(page, "level · state")
    .locator(".plot")
    .evaluate(({ plot }) => {
      const [left, right] = [103, 122].map((time) => plot.valToPos(time, "x", true));
      const { data } = plot.ctx.getImageData(left, plot.bbox.top, right - left, plot.bbox.height);
      return data.some((red, i) => i % 4 === 0 && data[i + 3] > 128 && data[i + 2] > red + 100);
    });
  assert.equal(blueInOutage, false);
  await screenshot(page, "failed-control");

  // The chart is thinned, and each value in a readout is still that of the tick above it.
  const [names, ...rows] = readFileSync(scratch("failed.csv"), "utf8").split("\n");
  const column = names.split(",").indexOf("level");
  const plot = chart(page, "level · state").locator(".u-over");
  for (const x of [40, 90, 250]) {
    await plot.hover({ position: { x, y: 50 } });
    const text = await chart(page, "level · state").locator(".readout").innerText();
    const [, time, tick, value] = text.match(/([\d.]+) s, tick ([\d,]+)(?:(?!tick).)*true (\S+)/s);
    const row = rows[Number(tick.replace(",", ""))].split(",").map(Number);
    assert.ok(Math.abs(row[1] - time) < 1e-6 && Math.abs(row[column] / value - 1) < 1e-7, text);
  }
  const drawn = Object.values(await labels(page, "level · state", "100"));
  assert.ok(drawn.some(({ text }) => /^-1\d{6}$/.test(text)));
  assert.ok(drawn.every(({ left }) => left >= 0));
  assert.deepEqual(problems, []);
});

test("a comparison has the readings and the limits of both runs", async (t) => {
  tank("narrow", -140000.123456789, "faults.sensor_noise = 30");
  tank("wide", -140001, "faults.sensor_noise = 90");
  run("recede", "report", "narrow.mcap", "--compare", "wide.mcap");
  const { page, problems } = await openFile(t, "narrow.html");
  for (const label of ["A measured", "B measured"])
    await points(page, "gauge · output", label, 100);
  const drawn = await labels(page, "flow · input", "B max -140001");
  assert.ok(drawn["A max -140000.12"].right < drawn["B max -140001"].left);
  await screenshot(page, "compare-limits");
  assert.deepEqual(problems, []);
});
