// A loop's headline figures.

import { element } from "./dom.js";
import { count, duration, prefix, rate } from "./format.js";
import { verdicts } from "./verdict.js";

/** @import { Detail } from "./types.js" */

/**
 * A loop without a time budget still has to answer within its sample time.
 * @param {Detail} run
 * @returns {number}
 */
export function deadline(run) {
  return run.budget_ns ?? run.summary.sample_time * 1e9;
}

/** @type {[label: string, meaning: string, value: (run: Detail) => string][]} */
const FIGURES = [
  ["Ticks", "Measurements answered", (run) => count(run.summary.counts.ticks)],
  [
    "Rate",
    "Ticks per second: by the wall clock, or by the plant's time in a recorded lockstep run",
    (run) => rate(run.summary.rate),
  ],
  ["Tick p50", "The median time in the daemon", (run) => duration(run.latency.total.p50)],
  ["Tick p99", "99% of ticks were this fast", (run) => duration(run.latency.total.p99)],
  ["Tick p99.9", "99.9% of ticks were this fast", (run) => duration(run.latency.total.p999)],
  ["Tick max", "The slowest tick", (run) => duration(run.latency.total.max)],
  ["Deadline", "The time budget, or else the sample time", (run) => duration(deadline(run))],
];

/** Any of these above zero deserves a look.
 * @type {[label: string, meaning: string, value: (run: Detail) => number | null][]} */
const TROUBLES = [
  ["Deadline misses", "Solves that ran out of budget", (run) => run.summary.counts.deadline],
  ["Late", "Ticks that took longer than the sample time", (run) => run.summary.counts.late],
  ["Fallbacks", "Inputs that were not the optimum", (run) => run.summary.counts.fallbacks],
  [
    "Link errors",
    "Damaged frames, overruns and missed ticks on the serial link",
    ({ link }) => link && link.damaged_frames + link.overruns + link.missed_ticks,
  ],
  ["Missed", "Ticks of the plant whose measurement never came", (run) => run.summary.counts.missed],
  ["Unobserved", "Ticks whose telemetry was dropped", (run) => run.summary.counts.lost],
];

/**
 * @param {Detail[]} runs
 * @returns {HTMLElement[]}
 */
function tiles(runs) {
  /** @type {(label: string, title: string, values: string[], alarms?: boolean[]) => HTMLElement} */
  const tile = (label, title, values, alarms) => {
    const lines = values.map((value, i) =>
      element(
        "dd",
        { class: alarms?.[i] ? "alarm" : "" },
        element("small", {}, prefix(runs, i)),
        value,
      ),
    );
    return element("div", { title }, element("dt", {}, label), ...lines);
  };
  return [
    ...FIGURES.map(([label, title, value]) => tile(label, title, runs.map(value))),
    ...TROUBLES.map(([label, title, value]) => {
      const counts = runs.map(value);
      return tile(label, title, counts.map(count), counts.map(Boolean));
    }),
  ];
}

/**
 * What stands above the charts.
 * @param {Detail[]} runs
 * @returns {HTMLElement[]}
 */
export function headline(runs) {
  return [...verdicts(runs), element("dl", { class: "tiles" }, ...tiles(runs))];
}
