// A chart's lines: as the plot takes them, and as the readout tells them.

import { element, note } from "./dom.js";
import { key } from "./options.js";

/** @import { Axis } from "./axes.js" */

/**
 * @typedef {object} Line
 * @property {string} label
 * @property {number[]} x In rising order.
 * @property {(number | null)[]} y
 * @property {string} colour
 * @property {number[]} [breaks] The points that are not joined to the one before.
 * @property {(index: number) => string} [when] Names the time and the ticks of a point.
 * @property {(index: number) => string[]} [remarks] What else to say of that tick.
 * @property {boolean} [dots] In place of a line. They are hollow if it is `dashed`.
 * @property {boolean} [dashed]
 * @property {boolean} [stepped]
 * @property {boolean} [wide] And faint, so that a line on top of it still shows.
 */

/**
 * A line with a hole at each of its breaks.
 * @param {Line} line
 * @returns {uPlot.AlignedData}
 */
export function withHoles({ x, y, breaks = [] }) {
  const holes = new Set(breaks);
  return [
    x.flatMap((value, i) => (holes.has(i) ? [(x[i - 1] + value) / 2, value] : [value])),
    y.flatMap((value, i) => (holes.has(i) ? [null, value] : [value])),
  ];
}

/**
 * Each line's point nearest to `at`, under its own time. Thinned lines keep different ticks.
 * @param {Line[]} lines
 * @param {{x: Axis, y: Axis}} axes
 * @param {number} at
 * @param {number} reach How much further off than the nearest of all a point may be.
 * @returns {HTMLElement[]}
 */
export function readout(lines, axes, at, reach) {
  const points = lines.map((line) => {
    const distance = (/** @type {number} */ i) =>
      line.y[i] === null ? Infinity : Math.abs(line.x[i] - at);
    const index = line.x.reduce((best, _, i) => (distance(i) < distance(best) ? i : best), 0);
    return { line, index, distance: distance(index) };
  });
  const least = Math.min(...points.map((point) => point.distance));
  /** @type {Map<string, {values: HTMLElement[], remarks: Set<string>}>} */
  const groups = new Map();
  for (const { line, index } of points.filter((point) => point.distance <= least + reach)) {
    const when = line.when?.(index) ?? `${axes.x.label} ${axes.x.format(line.x[index])}`;
    const value = key(line, `${line.label} ${axes.y.format(line.y[index] ?? NaN)}`);
    const { values = [], remarks = [] } = groups.get(when) ?? {};
    const all = new Set([...remarks, ...(line.remarks?.(index) ?? [])]);
    groups.set(when, { values: [...values, value], remarks: all });
  }
  return [...groups].map(([when, { values, remarks }]) =>
    element("div", {}, when, ...values, ...[...remarks].map(note)),
  );
}
