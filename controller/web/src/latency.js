// Where did the time go?

import { DURATION, PERCENTILE, TIME, counting } from "./axes.js";
import { Chart } from "./chart.js";
import { element, fill, panel } from "./dom.js";
import { duration, prefix, seconds, ticks } from "./format.js";
import { phaseTable, slowestTables } from "./phases.js";
import { bands } from "./spans.js";
import { deadline, headline } from "./tiles.js";
import { zoomWithin } from "./zoom.js";

/** @import { Line } from "./lines.js" */
/** @import { Detail, View } from "./types.js" */

/**
 * @template Key
 * @typedef {[key: Key, label: string, colour: string][]} Choice
 */

/**
 * The chosen lines of each run. A second run's are dashed.
 * @template Key
 * @param {Detail[]} runs
 * @param {Choice<Key>} choice
 * @param {(run: Detail, key: Key) => Omit<Line, "label" | "colour">} points
 * @returns {Line[]}
 */
function lines(runs, choice, points) {
  return runs.flatMap((run, i) =>
    choice.map(([key, label, colour]) => {
      return { ...points(run, key), label: prefix(runs, i) + label, colour, dashed: i > 0 };
    }),
  );
}

/** @type {(runs: Detail[], ...choice: Choice<keyof Detail["latency"]>) => Line[]} */
const curves = (runs, ...choice) =>
  lines(runs, choice, ({ latency }, key) => ({
    x: latency[key].curve.map(([percentile]) => -Math.log10(1 - percentile / 100)),
    y: latency[key].curve.map(([, value]) => value),
  }));

/** @type {(runs: Detail[], ...choice: Choice<keyof Detail["history"]>) => Line[]} */
const histories = (runs, ...choice) =>
  lines(runs, choice, ({ history }, key) => {
    const { time, start, tick, first_tick: first, stretch } = history;
    // As a share, a count means the same in an interval that is short or unfinished.
    const isCount = key === "deadline" || key === "link_errors";
    return {
      x: time,
      y: history[key].map((y, i) => (isCount ? (100 * (y ?? 0)) / history.ticks[i] : y)),
      breaks: [...time.keys()].filter((i) => i > 0 && history.first_stretch[i] !== stretch[i - 1]),
      when: (i) => `${seconds(start[i], time[i])}, ${ticks(first[i], tick[i])}`,
      wide: key === "max" || key === "iterations_max",
    };
  });

/** @returns {View} */
export function latency() {
  const figures = element("div", { class: "stack" });
  const phases = element("div", { class: "phases scroll" });
  const slowest = element("div", { class: "slowest scroll" });
  const percentiles = new Chart("Tick time by percentile", PERCENTILE, DURATION);
  const history = new Chart("Tick time", TIME, DURATION);
  const plant = new Chart("At the plant", PERCENTILE, DURATION);
  const iterations = new Chart("Iterations", TIME, counting("per tick"));
  const troubles = new Chart("Misses and errors", TIME, counting("per 100 ticks"));
  const panels = [percentiles.root, history.root, panel("Where the time goes", phases)];
  const grid = element(
    "div",
    { class: "grid" },
    ...panels,
    plant.root,
    iterations.root,
    troubles.root,
  );

  return {
    root: element("div", { class: "stack" }, figures, grid, panel("Slowest ticks", slowest)),
    show({ runs }) {
      const levels = [...new Set(runs.map(deadline))].map((value) => {
        return { value, label: `deadline ${duration(value)}` };
      });
      fill(figures, ...headline(runs));
      const [marks, window] = [
        { bands: bands(runs) },
        zoomWithin(runs.map((run) => run.history.time)),
      ];
      fill(phases, phaseTable(runs));
      fill(slowest, ...slowestTables(runs));
      percentiles.show(curves(runs, ["total", "tick", "blue"], ["solve", "solve", "green"]), {
        levels,
      });
      history.show(
        histories(runs, ["max", "max", "purple"], ["p99", "p99", "orange"], ["p50", "p50", "blue"]),
        marks,
        window,
      );
      plant.show(
        curves(runs, ["round_trip", "round trip", "blue"], ["jitter", "arrival jitter", "orange"]),
      );
      iterations.show(
        histories(runs, ["iterations_max", "max", "purple"], ["iterations", "mean", "blue"]),
        marks,
        window,
      );
      troubles.show(
        histories(
          runs,
          ["deadline", "deadline misses", "bad"],
          ["link_errors", "link errors", "orange"],
        ),
        marks,
        window,
      );
    },
    destroy: () =>
      [percentiles, history, plant, iterations, troubles].forEach((chart) => chart.destroy()),
  };
}
