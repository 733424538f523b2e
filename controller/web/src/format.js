// Numbers as people read them.

/** @typedef {number | null | undefined} Maybe */

const NONE = "–";

/**
 * @param {Maybe} value
 * @param {number} [digits] By default as many as the daemon gives a limit.
 * @returns {string}
 */
export function number(value, digits = 8) {
  if (typeof value !== "number") return NONE;
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential() : String(rounded);
}

/**
 * @param {Maybe} value
 * @returns {string}
 */
export function count(value) {
  return typeof value === "number" ? value.toLocaleString("en-US") : NONE;
}

/**
 * @param {Maybe} nanoseconds
 * @returns {string}
 */
export function duration(nanoseconds) {
  if (typeof nanoseconds !== "number") return NONE;
  const rounded = Number(nanoseconds.toPrecision(3));
  const step = Math.min(3, Math.floor(Math.log10(Math.max(rounded, 1)) / 3));
  return `${number(rounded / 1000 ** step, 3)} ${["ns", "µs", "ms", "s"][step]}`;
}

/**
 * @param {Maybe} hertz
 * @returns {string}
 */
export function rate(hertz) {
  if (!hertz) return NONE;
  return hertz < 1000 ? `${number(hertz, 3)} Hz` : `${number(hertz / 1000, 3)} kHz`;
}

/**
 * What tells the runs of a comparison apart, in a label.
 * @param {unknown[]} runs
 * @param {number} index
 * @returns {string}
 */
export function prefix(runs, index) {
  return runs.length > 1 ? `${"AB"[index]} ` : "";
}

/**
 * @param {number} first
 * @param {number} last
 * @returns {string}
 */
export function ticks(first, last) {
  return first === last ? `tick ${count(first)}` : `ticks ${count(first)}–${count(last)}`;
}

/**
 * @param {number} from
 * @param {number} to
 * @param {number} [digits]
 * @returns {string}
 */
export function seconds(from, to, digits) {
  const [start, end] = [from, to].map((time) => `${number(time, digits)} s`);
  return start === end ? start : `${start} to ${end}`;
}
