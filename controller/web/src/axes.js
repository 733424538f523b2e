// The kinds of axis.

import { duration, number } from "./format.js";

/**
 * @typedef {object} Axis
 * @property {string} label
 * @property {(value: number) => string} format
 * @property {(min: number, max: number) => [number, number]} [range] From the data's extremes.
 * @property {(min: number, max: number) => number[]} [splits]
 * @property {number[]} [steps]
 * @property {boolean} [logarithmic]
 */

/** A signal that moves less than this shows only rounding. */
export const FLAT = 1e-12;

/** @type {Axis} */
export const TIME = { label: "time (s)", format: number };

/** In nines: 2 is the 99th percentile. @type {Axis} */
export const PERCENTILE = {
  label: "percentile",
  format: (nines) => `p${number(100 * (1 - 10 ** -nines), nines > 2.5 ? 5 : 3)}`,
  splits: () => [Math.log10(2), 1, 2, 3, 4],
};

/** @type {Axis} */
export const DURATION = {
  label: "",
  format: duration,
  logarithmic: true,
  range: (min, max) => [10 ** Math.floor(Math.log10(min)), 10 ** Math.ceil(Math.log10(max * 1.3))],
  splits(min, max) {
    const decades = Math.round(Math.log10(max / min));
    if (decades <= 2)
      return [1, 2, 5, 10, 20, 50, 100].slice(0, 3 * decades + 1).map((n) => n * min);
    const stride = Math.ceil(decades / 6);
    return Array.from({ length: decades / stride + 1 }, (_, i) => min * 10 ** (i * stride));
  },
};

/** A logarithmic axis has no zero, so residuals up to this one share its lowest row. */
export const LEAST_RESIDUAL = 1e-16;

/** @type {Axis} */
export const RESIDUAL = {
  label: "",
  format: (value) => `${value < 2 * LEAST_RESIDUAL ? "≤ " : ""}${value.toExponential(0)}`,
  logarithmic: true,
  range: (min, max) => [10 ** Math.floor(Math.log10(min)), 10 ** Math.floor(Math.log10(max) + 1)],
  splits(min, max) {
    const [low, high] = [min, max].map((end) => Math.round(Math.log10(end)));
    const stride = Math.ceil((high - low) / 8);
    return Array.from({ length: (high - low) / stride + 1 }, (_, i) => 10 ** (low + i * stride));
  },
};

/** A config names no units, so a signal's axis has none. @type {Axis} */
export const SIGNAL = {
  label: "",
  format: number,
  range(min, max) {
    if (Math.max(-min, max) < FLAT) return [-1, 1];
    const margin = Math.max(0.14 * (max - min), 1e-4 * Math.abs(max));
    return [min - margin, max + margin];
  },
};

/**
 * @param {string} label
 * @returns {Axis}
 */
export function counting(label) {
  const steps = Array.from({ length: 36 }, (_, i) => [1, 2, 5][i % 3] * 10 ** Math.floor(i / 3));
  return {
    label,
    format: (value) => number(value, 4),
    steps,
    range: (_, max) => [0, Math.max(max, 1) * 1.1],
  };
}
