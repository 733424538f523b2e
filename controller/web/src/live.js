// Follows a daemon. One request is in flight at most, so a slow page only asks less often.

import { part } from "./dom.js";
import { number } from "./format.js";
import { announce, render } from "./frame.js";
import { askForToken } from "./login.js";
import { route } from "./route.js";
import { Refusal, poll } from "./source.js";
import { followTheme } from "./theme.js";

/** @import { Snapshot, Summary } from "./types.js" */

const PERIOD_MS = 500;
const MOST_ALARMS = 3;

/**
 * @param {Summary} summary
 * @returns {string}
 */
function alarm({ name, state, silence }) {
  const time = `${number(Math.floor(silence ?? 0))} s`;
  return state === "silent"
    ? `The plant of “${name}” is connected, but has sent no measurement for ${time}.`
    : `The plant of “${name}” fell silent ${time} ago, and was given up.`;
}

/**
 * What the figures alone would not make plain.
 * @param {Snapshot} snapshot
 * @returns {[message: string, tone?: "alarm"]}
 */
function remark({ loops, runs: [run] }) {
  const { view, loop } = route();
  if (view !== "overview" && loop !== null && !loops.some(([{ name }]) => name === loop))
    return [`The daemon has no loop named “${loop}”.`];
  const summaries = run && view !== "overview" ? [run.summary] : loops.flat();
  const overdue = summaries.filter(({ silence }) => silence !== null);
  if (overdue.length) return [overdue.slice(0, MOST_ALARMS).map(alarm).join("\n"), "alarm"];
  if (summaries.some(({ state }) => state === "running")) return [""];
  if (view !== "overview" && run?.summary.counts.ticks)
    return ["No plant is connected. The charts end where the last one left."];
  return ["No plant is connected. To try a loop, run: recede-sim CONFIG --real-time"];
}

/** @returns {Promise<never>} */
export async function followDaemon() {
  /** @type {Snapshot | undefined} */ let last;
  let [since, trouble, paused] = ["", "", false];
  let wake = () => {};
  const tell = () => {
    const [message, tone] = last ? remark(last) : [""];
    if (trouble) announce(paused ? "paused" : "offline", `${trouble}${since}`, "stale");
    else if (paused) announce("paused", `Paused.${since} ${message}`, tone);
    else announce("live", message, tone);
  };
  /** @type {(wanted: boolean) => void} */
  const pause = (wanted) => {
    paused = wanted;
    part("pause").textContent = paused ? "Resume" : "Pause";
    if (part("login").hidden) tell();
    wake();
  };

  followTheme(part("theme"), () => last && render(last));
  part("pause").hidden = false;
  part("pause").onclick = () => pause(!paused);
  onhashchange = () => {
    if (last) render(last);
    // Another view of the same loop needs no new figures, so it leaves a pause alone.
    const { view, loop } = route();
    pause(paused && (view === "overview" || last?.runs[0]?.summary.name === loop));
  };

  for (;;) {
    if (!paused && !document.hidden) {
      const { view, loop } = route();
      try {
        const snapshot = await poll(view === "overview" ? null : loop);
        if (route().loop !== loop || route().view !== view || paused) continue;
        [last, trouble] = [snapshot, ""];
        since = ` These figures are from ${new Date().toLocaleTimeString()}.`;
      } catch (error) {
        if (error instanceof Refusal && error.status === 401) {
          const refusal = sessionStorage.getItem("token") ? "The daemon refused that token." : "";
          announce("locked", refusal, "stale");
          await askForToken();
          continue;
        }
        trouble =
          error instanceof Refusal
            ? `The daemon refused the request (${error.status}): ${error.message}`
            : "The daemon does not answer.";
      }
      tell();
      if (last && !trouble) render(last);
    }
    await new Promise((resolve) => {
      wake = () => resolve(undefined);
      setTimeout(resolve, PERIOD_MS);
    });
  }
}
