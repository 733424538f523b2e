// The lines on one norm's chart: its length, and its limit at the same ticks.

import { prefix, seconds, ticks } from "./format.js";
import { COLOURS, isTruthOther, valueLabels } from "./signal.js";
import { solveAt } from "./solve.js";

/** @import { Line } from "./lines.js" */
/** @import { Course, Detail, Kind, Norm } from "./types.js" */

/**
 * @param {Detail[]} runs
 * @param {number} run
 * @param {Norm} norm
 * @returns {Line[]}
 */
function past(runs, run, { values, truth, is_cone: isCone, is_of_inputs: stepped }) {
  const labels = valueLabels(runs[run].signals, stepped);
  // A cone's formula stands in the legend, unless it changed: each tick then tells its own.
  const formula = isCone && values.rules.length === 1 ? ` (${values.rules[0][1]})` : "";
  /** @type {(course: Course, i: number) => string[]} */
  const rule = ({ rules }, i) =>
    rules
      .filter(([from]) => isCone && !formula && from <= i)
      .slice(-1)
      .map(([, text]) => `${prefix(runs, run)}the limit is ${text}`);
  /** @type {(course: Course, of: "length" | "limit", label: string, colour: string) => Line} */
  const line = (course, of, label, colour) => {
    const { time: x, tick, breaks } = course;
    return {
      label: prefix(runs, run) + label,
      x,
      y: course[of],
      breaks,
      when: (i) => `${seconds(x[i], x[i])}, ${ticks(tick[i], tick[i])}`,
      remarks: (i) => [...rule(course, i), ...solveAt(runs, run, x[i])],
      colour,
      stepped,
      dashed: of === "limit",
    };
  };
  const { values: seen, truth: real } = COLOURS[run];
  // A cone's limit moves with the plant, so the true length has a limit of its own.
  const hasOwnLimit = isCone && isTruthOther(truth.limit, values.limit);
  const hasTruth = hasOwnLimit || isTruthOther(truth.length, values.length);
  return [
    line(values, "length", labels.values, seen),
    ...(hasTruth ? [line(truth, "length", labels.truth, real)] : []),
    ...(hasOwnLimit ? [line(truth, "limit", `${labels.truth} limit`, real)] : []),
    line(values, "limit", `limit${formula}`, run ? "purple" : "bad"),
  ];
}

/**
 * @param {number[]} x
 * @param {Norm} norm
 * @returns {Line[]}
 */
function predicted(x, { ahead, is_of_inputs: stepped }) {
  const when = (/** @type {number} */ i) => `${seconds(x[i], x[i])}, stage ${i}`;
  const shared = { x, when, stepped, dashed: true };
  return [
    { ...shared, label: "predicted", y: ahead.map(([length]) => length), colour: "blue" },
    { ...shared, label: "predicted limit", y: ahead.map(([, limit]) => limit), colour: "bad" },
  ];
}

/**
 * @param {Detail[]} runs
 * @param {string} name
 * @returns {Line[]}
 */
export function normLines(runs, name) {
  return runs.flatMap(({ signals }, run) => {
    const norm = signals.norms.find((each) => each.name === name);
    if (!norm) return [];
    const ahead = runs.length === 1 ? predicted(signals.ahead_time, norm) : [];
    return [...past(runs, run, norm), ...ahead];
  });
}

/**
 * The kind of signal whose events concern a norm.
 * @param {Detail[]} runs
 * @param {string} name
 * @returns {Kind}
 */
export function normKind(runs, name) {
  const norms = runs.flatMap((run) => run.signals.norms);
  return norms.find((norm) => norm.name === name)?.is_of_inputs ? "inputs" : "states";
}
