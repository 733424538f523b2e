// The lines on one norm's chart: its length, and its limit at the same ticks.

import { prefix, seconds, ticks } from "./format.js";
import { COLOURS, isTruthOther, valueLabels } from "./signal.js";
import { solveAt } from "./solve.js";

/** @import { Line } from "./lines.js" */
/** @import { Course, Detail, Norm } from "./types.js" */

/**
 * @param {Detail[]} runs
 * @param {number} run
 * @param {Norm} norm
 * @returns {Line[]}
 */
function past(runs, run, { values, truth, is_of_inputs: stepped }) {
  const labels = valueLabels(runs[run].signals, stepped);
  /** @type {(course: Course, y: number[], label: string, colour: string) => Line} */
  const line = ({ time: x, tick, breaks, rules }, y, label, colour) => ({
    label: prefix(runs, run) + label,
    x,
    y,
    breaks,
    when: (i) => `${seconds(x[i], x[i])}, ${ticks(tick[i], tick[i])}`,
    remarks: (i) => [
      `${prefix(runs, run)}at most ${rules.filter(([from]) => from <= i).at(-1)?.[1]}`,
      ...solveAt(runs, run, x[i]),
    ],
    colour,
    stepped,
  });
  const { values: seen, truth: real } = COLOURS[run];
  const formula = values.rules.length === 1 ? ` (${values.rules[0][1]})` : "";
  const lines = [
    line(values, values.length, labels.values, seen),
    { ...line(values, values.limit, `limit${formula}`, run ? "purple" : "bad"), dashed: true },
  ];
  const hasOwnLimit = isTruthOther(truth.limit, values.limit);
  if (hasOwnLimit || isTruthOther(truth.length, values.length))
    lines.push(line(truth, truth.length, labels.truth, real));
  // A cone's limit moves with the plant, so the true length has a limit of its own.
  if (hasOwnLimit && new Set([...truth.limit, ...values.limit]).size > 1)
    lines.push({ ...line(truth, truth.limit, `${labels.truth} limit`, real), dashed: true });
  return lines;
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
