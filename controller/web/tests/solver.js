// The page says of a tick's solve what the recording says.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import {
  addresses,
  chart,
  open,
  openFile,
  pointAt,
  points,
  root,
  run,
  satellite,
  screenshot,
  start,
} from "./support.js";

const ITERATIONS = "Iterations by method";

async function openSolver(t, name) {
  const opened = await openFile(t, name);
  await opened.page.getByRole("link", { name: "Solver" }).click();
  return opened;
}

test("pointing at a tick gives its method, iterations and residuals", async (t) => {
  run("recede", "demo", "--method", "admm", "--record", "admm.mcap", "--report", "admm.html");
  const { page, problems } = await openSolver(t, "admm.html");
  const dots = new Map(await points(page, ITERATIONS, "admm", 10));
  const duals = new Map(await points(page, "Residuals", "dual", 10));
  await screenshot(page, "solver");
  for (const tick of [1, 2, 30, 200]) {
    const replay = run("recede", "replay", "admm.mcap", "--tick", String(tick), "--json");
    const { method, status, iterations, ...rest } = JSON.parse(replay).tick.recorded;
    const [time, dual] = [tick / 4, rest.dual_residual];
    assert.equal(dots.get(time), method === "admm" ? iterations : undefined);
    assert.equal(duals.get(time), dual === null ? undefined : Math.max(dual, 1e-16));
    for (const title of [ITERATIONS, "Residuals"]) {
      const text = await pointAt(page, title, time);
      assert.ok(text.includes(`tick ${tick}: ${status}\n${method}, ${iterations} iter`), text);
      if (dual === null) assert.match(text, /not measured$/);
      else assert.equal(Number(text.split("dual ")[1]), Number(dual.toPrecision(3)), text);
    }
  }
  const row = page.locator(".methods tr", { hasText: "ADMM alone" });
  assert.equal(await row.locator("td").nth(1).innerText(), String(dots.size));

  await page.getByRole("link", { name: "Control" }).click();
  await points(page, "torque · input", "commanded");
  const text = await pointAt(page, "torque · input", 2);
  const [, time, iterations] = text.match(/^(\S+) s.*admm, (\d+) iter.*residuals/s).map(Number);
  assert.equal(iterations, dots.get(time));
  assert.deepEqual(problems, []);
});

test("a residual that was not measured or not recorded has no dot", async (t) => {
  const hurried = satellite("hurried.toml", {
    "[scenario]": "[solver]\ntime_budget = 1e-9\n[scenario]",
  });
  run("recede", "simulate", hurried, "--record", "hurried.mcap");
  const old = join(root, "controller/tests/cli/released/run.mcap");
  run("recede", "report", "hurried.mcap", "--compare", old);
  const { page, problems } = await openSolver(t, "hurried.html");
  await points(page, ITERATIONS, "B method not recorded", 100);
  const text = await pointAt(page, ITERATIONS, 0.25);
  assert.match(
    text,
    /tick 1: deadline\n.*\nresiduals not measured\nB .*\nmethod not recorded, .*$/,
  );
  const dots = await chart(page, "Residuals")
    .locator(".plot")
    .evaluate(({ plot }) => plot?.data.slice(1).map((y) => y[plot.data[0].indexOf(0.25)]) ?? []);
  assert.ok(dots.every((y) => typeof y !== "number"));
  assert.deepEqual(problems, []);
});

test("the live demo solves by the method that it is given", async (t) => {
  const { url } = await addresses(start(t, "recede", ["demo", "--live", "--method", "admm"]));
  const { page, problems } = await open(t, url);
  await page.getByRole("link", { name: "Solver" }).click();
  await points(page, ITERATIONS, "admm", 6);
  await points(page, "Residuals", "primal", 2);
  await screenshot(page, "live-solver");
  assert.deepEqual(problems, []);
});
