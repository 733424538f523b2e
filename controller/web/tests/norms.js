// A norm's chart has its length and its limit, as the run had them.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import {
  ANYWHERE,
  HOSTILE,
  addresses,
  open,
  openFile,
  pointAt,
  points,
  run,
  scratch,
  screenshot,
  start,
} from "./support.js";

/** A drone that starts outside its cone, further than one tick can mend. */
function drone(file, height) {
  const z = JSON.stringify(height);
  const text = `name = "drone"\nsample_time = 0.25\nhorizon = 6
    cost = { output = 1, input = 0.1 }
    [model]\ntime = "discrete"\nstates = ["x", "y", ${z}]\ninputs = ["u", "v", "w"]
    a = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\nb = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    [limits]\nnorms = [
      { of = ["u", "v", "w"], max = 0.2 },
      { of = ["x", "y"], along = ${z}, slope = 0.5, max = 0.1 },
    ]
    [scenario]\nsteps = 400\ninitial_state = [3, 4, 2]
    references = [{ tick = 0, value = [1, 0, 1] }]`;
  writeFileSync(scratch(file), text);
  return file;
}

test("a report draws each norm against its limit, and names one in conflict as text", async (t) => {
  run(
    "recede",
    "simulate",
    drone("drone.toml", HOSTILE),
    "--record",
    "drone.mcap",
    "--csv",
    "drone.csv",
  );
  run("recede", "report", "drone.mcap");
  const { page, problems } = await openFile(t, "drone.html");
  const [names, ...rows] = readFileSync(scratch("drone.csv"), "utf8").trim().split("\n");
  const first = names.split(",").indexOf("x");
  const cone = `|x, y| along ${HOSTILE} · norm`;
  const drawn = [
    await points(page, cone, "measured", 400),
    await points(page, cone, `limit (0.1 + 0.5 ${HOSTILE})`, 400),
    await points(page, "|u, v, w| · norm", "commanded", 400),
    await points(page, "|u, v, w| · norm", "limit", 400),
  ];
  rows.forEach((row, tick) => {
    const [x, y, z, u, v, w] = row.split(",").slice(first).map(Number);
    [Math.hypot(x, y), 0.1 + 0.5 * z, Math.hypot(u, v, w), 0.2].forEach((due, line) => {
      const [time, value] = drawn[line][tick];
      assert.ok(time === tick / 4 && Math.abs(value - due) < 1e-12, `${line} at ${tick}`);
    });
  });
  const span = await page.locator(".spans").first().innerText();
  assert.ok(span.includes(`|x, y| - 0.5 ${HOSTILE} ≤ 0.1`), span);
  assert.ok((await pointAt(page, cone, 50)).includes(`limit (0.1 + 0.5 ${HOSTILE}) 0.6`));
  assert.equal(await page.locator("img").count(), 0);
  await screenshot(page, "norms");
  assert.deepEqual(problems, []);
});

test("a live change of the norms shows from its tick on, and in the prediction", async (t) => {
  const config = drone("flown.toml", "z");
  const { grpc, url } = await addresses(start(t, "recede", ["serve", config, ...ANYWHERE]));
  start(t, "recede-sim", [config, "--connect", grpc, "--real-time"]);
  const { page, problems } = await open(t, url);
  await page.getByRole("link", { name: "Control" }).click();
  const [thrust, cone] = ["|u, v, w| · norm", "|x, y| along z · norm"];
  await points(page, thrust, "limit", 4);
  await points(page, cone, "predicted limit");
  await screenshot(page, "live-norms");

  run("recede", "set", 'limits.norms=[{ of = ["u", "v", "w"], max = 0.05 }]', "--connect", grpc);
  await page.getByText("along z from 0.1 + 0.5 z to none").waitFor();
  const limits = await points(page, thrust, "limit");
  const [change] = limits.find(([, limit]) => limit !== 0.2);
  assert.ok(limits.every(([time, limit]) => limit === (time < change ? 0.2 : 0.05)));
  const ahead = await points(page, thrust, "predicted limit");
  assert.ok(ahead.every(([, limit]) => limit === 0.05));
  assert.equal((await points(page, cone, "measured")).at(-1)[0], change - 0.25);
  assert.equal(await page.getByText("predicted limit").count(), 1);
  await screenshot(page, "changed-norms");

  // The cone comes back steeper, and each tick still tells the formula that it had.
  const steeper = 'limits.norms=[{ of = ["x", "y"], along = "z", slope = 3 }]';
  run("recede", "set", steeper, "--connect", grpc);
  const [last] = (await points(page, cone, "limit")).at(-1);
  await page.getByRole("button", { name: "Pause" }).click();
  assert.ok(last >= change);
  assert.match(await pointAt(page, cone, 0.25), /the limit is 0\.1 \+ 0\.5 z/);
  assert.match(await pointAt(page, cone, last), /the limit is 3 z/);
  assert.deepEqual(problems, []);
});
