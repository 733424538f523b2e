// One tick's solve, in words.

import { count, number, prefix } from "./format.js";

/** @import { Detail, Solves } from "./types.js" */

export const UNRECORDED = "method not recorded";

/**
 * Its method and iterations, then its residuals.
 * @param {Solves} solves
 * @param {number} index
 * @returns {string[]}
 */
export function solveWords(solves, index) {
  const [method, all] = [solves.method[index], solves.iterations[index]];
  const admm = solves.admm_iterations[index];
  const share = admm && admm !== all ? ` (${count(admm)} by ADMM on the horizon)` : "";
  const effort = `${method ?? UNRECORDED}, ${count(all)} iteration${all === 1 ? "" : "s"}${share}`;
  if (method === null) return [effort];
  const residuals = [solves.primal[index], solves.dual[index]];
  if (residuals.every((value) => value === null)) return [effort, "residuals not measured"];
  const [primal, dual] = residuals.map((value) =>
    value === null ? "not measured" : number(value, 3),
  );
  return [effort, `residuals: primal ${primal}, dual ${dual}`];
}

/**
 * Those words for a run's tick at just this time. None if it never came, or was thinned away.
 * @param {Detail[]} runs
 * @param {number} run
 * @param {number} time
 * @returns {string[]}
 */
export function solveAt(runs, run, time) {
  const { solves } = runs[run];
  const index = solves.time.indexOf(time);
  return index < 0 ? [] : solveWords(solves, index).map((text) => prefix(runs, run) + text);
}
