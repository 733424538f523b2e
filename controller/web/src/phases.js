// Where the time goes: on average, and in the slowest ticks.

import { badge, element, note, table } from "./dom.js";
import { count, duration, prefix, seconds } from "./format.js";

/** @import { Detail, Phase } from "./types.js" */

/** @type {[phase: Phase, label: string, colour: string][]} */
const PHASES = [
  ["estimate", "estimate", "green"],
  ["update", "b update", "purple"],
  ["solve", "solve", "blue"],
  ["fallback", "fallback", "bad"],
  ["reply", "reply", "orange"],
];

/** @type {Intl.DateTimeFormatOptions} */
const CLOCK = {
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
  hourCycle: "h23",
};

/**
 * @param {Detail[]} runs
 * @returns {HTMLElement}
 */
export function phaseTable(runs) {
  const rows = PHASES.flatMap(([phase, label, colour]) =>
    runs.map(({ latency }, i) => {
      const sum = (/** @type {Phase} */ of) => (latency[of].mean ?? 0) * latency[of].count;
      const share = (100 * sum(phase)) / (PHASES.reduce((all, [of]) => all + sum(of), 0) || 1);
      const style = `width: ${share}%; background: var(--${colour})`;
      const { p50, p99, max } = latency[phase];
      const bar = element("span", { class: "bar", style });
      return [
        prefix(runs, i) + label,
        bar,
        `${share.toFixed(0)}%`,
        ...[p50, p99, max].map(duration),
      ];
    }),
  );
  return table(["Phase", "Share of time", "", "p50", "p99", "max"], rows);
}

/**
 * @param {Detail[]} runs
 * @returns {HTMLElement[]}
 */
export function slowestTables(runs) {
  const headings = [
    "Tick",
    "Time",
    "Clock",
    "Status",
    "Total",
    ...PHASES.map(([, label]) => label),
    "Method",
    "Iterations",
    "Doing",
  ];
  return runs.map(({ slowest }, i) => {
    const rows = slowest.map((tick) => [
      prefix(runs, i) + count(tick.tick),
      seconds(tick.time, tick.time),
      new Date(tick.arrival_ms).toLocaleTimeString(undefined, CLOCK),
      badge(tick.status),
      element("b", {}, duration(tick.total_ns)),
      ...PHASES.map(([phase]) => duration(tick[`${phase}_ns`] || null)),
      tick.method ?? "–",
      count(tick.iterations),
      tick.doing,
    ]);
    return rows.length ? table(headings, rows) : note("No data");
  });
}
