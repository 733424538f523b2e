// The time that the charts show. All charts over time share it, in every view of a loop.

import { part } from "./dom.js";
import { seconds } from "./format.js";

/** @typedef {[from: number, to: number]} Range */

/** @type {Range | undefined} */
let chosen;
let owner = "";
let redraw = () => {};

/**
 * @param {Range} [range] Everything, if missing.
 * @returns {void}
 */
export function zoomTo(range) {
  chosen = range;
  redraw();
}

/**
 * A zoom belongs to one run of one loop, since another's time means something else.
 * @param {string} run
 * @param {() => void} changed
 * @returns {void}
 */
export function followZoom(run, changed) {
  if (run && run !== owner) [owner, chosen] = [run, undefined];
  redraw = changed;
  if (!run || !chosen) part("zoom").hidden = true;
  part("zoom").onclick = () => zoomTo();
}

/**
 * Says in the header what is zoomed to, and gives the range for charts with points at these times.
 * @param {number[][]} times Each in rising order.
 * @returns {Range | undefined} None if those charts would be blank.
 */
export function zoomWithin(times) {
  if (!chosen) return undefined;
  const isShown = overlaps(chosen, times);
  const when = seconds(...chosen, 6);
  const text = `${isShown ? `Zoomed to ${when}` : `${when} is off these charts`} · Reset`;
  if (part("zoom").textContent !== text) part("zoom").textContent = text;
  part("zoom").hidden = false;
  return isShown ? chosen : undefined;
}

/**
 * @param {Range} range
 * @param {number[][]} times Each in rising order.
 * @returns {boolean}
 */
export function overlaps([from, to], times) {
  return times.some((each) => from <= each[each.length - 1] && to >= each[0]);
}
