// The lines and limits on one signal's chart.

import { prefix, seconds, ticks } from "./format.js";
import { solveAt } from "./solve.js";

/** @import { Line } from "./lines.js" */
/** @import { Level } from "./marks.js" */
/** @import { Column, Detail, Kind, Trace } from "./types.js" */

/** @type {Record<Trace, string>[]} By run. */
export const COLOURS = [
  { values: "blue", reference: "green", overridden: "green", readings: "teal", truth: "text" },
  {
    values: "orange",
    reference: "purple",
    overridden: "purple",
    readings: "brown",
    truth: "muted",
  },
];

/**
 * Whether the plant did anything else than the controller saw or said, beyond rounding.
 * @param {Column} truth
 * @param {Column} values
 * @returns {boolean}
 */
export function isTruthOther(truth, values) {
  /** @type {(a: number | null, b: number | null) => boolean} */
  const isAlike = (a, b) => Math.abs((a ?? NaN) - (b ?? NaN)) <= 1e-12 * (1 + Math.abs(a ?? 0));
  return truth.length !== values.length || !truth.every((value, i) => isAlike(value, values[i]));
}

/**
 * What to call the controller's values, and the plant's.
 * @param {Detail["signals"]} signals
 * @param {boolean} isInput
 * @returns {{values: string, truth: string}}
 */
export function valueLabels({ is_estimated }, isInput) {
  if (isInput) return { values: "commanded", truth: "applied" };
  const known = { true: "estimated", false: "measured", null: "measured or estimated" };
  return { values: known[`${is_estimated}`], truth: "true" };
}

/**
 * @param {Detail[]} runs
 * @param {Kind} kind
 * @param {string} name
 * @returns {Line[]}
 */
export function signalLines(runs, kind, name) {
  const isInput = kind === "inputs";
  return runs.flatMap(({ signals }, run) => {
    const signal = signals[kind].find((each) => each.name === name);
    if (!signal) return [];
    const labels = valueLabels(signals, isInput);
    /** @type {[Trace, string][]} */
    const traces = [
      ["overridden", "plant's reference"],
      ["reference", "reference"],
      ["readings", "measured"],
      ["values", labels.values],
      ["truth", labels.truth],
    ];
    /** @type {Line[]} */
    const lines = traces.flatMap(([trace, label]) => {
      const [y, places] = [signal[trace], signal.places[trace]];
      if (!y || !places || (trace === "truth" && !isTruthOther(y, signal.values))) return [];
      const at = places.at ?? [...y.keys()];
      const x = at.map((index) => signals.time[index]);
      const tick = (/** @type {number} */ i) => signals.tick[at[i]];
      return {
        label: prefix(runs, run) + label,
        x,
        y,
        breaks: places.breaks,
        when: (i) => `${seconds(x[i], x[i])}, ${ticks(tick(i), tick(i))}`,
        remarks: (i) => solveAt(runs, run, x[i]),
        colour: COLOURS[run][trace],
        stepped: isInput || trace === "reference" || trace === "overridden",
        dashed: trace === "overridden",
      };
    });
    const [x, y] = [signals.ahead_time, signal.ahead];
    const ahead = { label: "predicted", x, y, colour: "blue", stepped: isInput, dashed: true };
    const when = (/** @type {number} */ i) => `${seconds(x[i], x[i])}, stage ${i}`;
    return runs.length === 1 && y.length ? [...lines, { ...ahead, when }] : lines;
  });
}

/**
 * @param {Detail[]} runs
 * @param {Kind} kind
 * @param {string} name
 * @returns {Level[]}
 */
export function signalLevels(runs, kind, name) {
  const [first, second = []] = runs.map(({ signals }) => {
    const signal = signals[kind].find((each) => each.name === name);
    const now = signals.ahead_time[0];
    return (signal?.limits ?? []).map(({ side, value, text, from, to }) => {
      const goesOn = to >= now && signal?.[side] === value;
      return {
        value,
        label: `${side} ${text}`,
        from,
        to: goesOn ? Infinity : to,
        isMin: side === "min",
      };
    });
  });
  if (runs.length === 1 || JSON.stringify(first) === JSON.stringify(second)) return first;
  return [first, second].flatMap((levels, run) =>
    levels.map((level) => ({ ...level, label: prefix(runs, run) + level.label, run })),
  );
}
