import assert from "node:assert/strict";
import { test } from "node:test";
import {
  ANYWHERE,
  HOSTILE,
  addresses,
  open,
  points,
  satellite,
  screenshot,
  start,
} from "./support.js";

test("the charts follow a plant, and the page says when it or the daemon is gone", async (t) => {
  const config = satellite("live.toml");
  const daemon = start(t, "recede", ["serve", config, ...ANYWHERE]);
  const { grpc, url } = await addresses(daemon);
  const { page, problems } = await open(t, url);
  await page.getByText("No plant is connected").waitFor();
  await screenshot(page, "overview");
  await page.getByRole("link", { name: "Latency" }).click();
  await page.getByText("No data").first().waitFor();
  await screenshot(page, "empty");

  const plant = start(t, "recede-sim", [config, "--connect", grpc, "--real-time"]);
  await page.getByRole("link", { name: "Control" }).click();
  const before = await points(page, "deflection · state", "measured", 4);
  const later = await points(page, "deflection · state", "measured", before.length + 2);
  assert.ok(later.at(-1)[0] > before.at(-1)[0]);
  const ahead = await points(page, "deflection · state", "predicted", 8);
  assert.ok(ahead.at(-1)[0] > later.at(-1)[0]);
  assert.equal((await points(page, "pointing · output", "reference"))[0][1], 1);
  assert.match(
    await page.locator(".spans").first().innerText(),
    /infeasible.*deflection.*0\.47.*least.violation/s,
  );
  await screenshot(page, "live-control");

  await page.getByRole("link", { name: "Latency" }).click();
  const curve = await points(page, "Tick time by percentile", "tick", 2);
  assert.ok(Math.abs(curve.at(-1)[0] - 4) < 1e-3, "it reaches p99.99");
  await points(page, "Tick time", "p99", 2);
  await points(page, "At the plant", "round trip");
  await points(page, "At the plant", "arrival jitter");
  await points(page, "Iterations", "max");
  await page.getByRole("button", { name: "Dark" }).click();
  await screenshot(page, "live-latency");

  plant.kill();
  await page.getByText("where the last one left").waitFor();
  assert.deepEqual(problems, []);
  daemon.kill("SIGKILL");
  await page.getByText("The daemon does not answer").waitFor();
  await screenshot(page, "offline");
  start(t, "recede", ["serve", config, "--listen", "127.0.0.1:0", "--http", new URL(url).host]);
  await page.getByText("To try a loop").waitFor();
});

test("a token is asked for, and names stay text", async (t) => {
  const token = "a-token-for-this-test-0123456789";
  const config = satellite("names.toml", { '"deflection"': JSON.stringify(HOSTILE) });
  const env = { RECEDE_TOKEN: token };
  const { grpc, url } = await addresses(start(t, "recede", ["serve", config, ...ANYWHERE], env));
  start(t, "recede-sim", [config, "--connect", grpc], env);
  const { page, problems } = await open(t, url);
  const submit = async (text) => {
    await page.locator("#token:focus").fill(text);
    await page.keyboard.press("Enter");
  };
  await submit("wrong");
  await page.getByText("refused that token").waitFor();
  await submit("x".repeat(100_000));
  await submit(`\u00A0 ${token.slice(0, 9)} ${token.slice(9)}\u200B`);
  await page.getByRole("link", { name: "satellite" }).click();
  const [initial] = await points(page, `${HOSTILE} · state`, "measured", 240);
  assert.deepEqual(initial, [0, -0.45]);
  assert.ok((await page.locator(".spans").first().innerText()).includes(HOSTILE));
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual(
    problems.filter((text) => !text.includes("401")),
    [],
  );
});
