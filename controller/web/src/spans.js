// The stretches of ticks that had no optimum, and all else that happened: as marks, and in words.

import { element, note } from "./dom.js";
import { count, prefix, seconds, ticks } from "./format.js";
import { overlaps, zoomTo } from "./zoom.js";

/** @import { Band } from "./marks.js" */
/** @import { Detail, Kind, Span } from "./types.js" */

/** @type {Record<string, Pick<Band, "tint" | "strip" | "label">>} By status. */
const LOOKS = {
  infeasible: { tint: "band" },
  gap: { tint: "absent" },
  reconnection: { tint: "absent", label: "reconnection" },
  restart: { tint: "absent", label: "restart" },
  change: { tint: "absent", label: "change" },
  override: { tint: "purple", strip: 0 },
  "no command": { tint: "muted", strip: 0 },
  "soft limit": { tint: "orange", strip: 1 },
};
/** @type {Record<string, Kind>} The charts that an event concerns, unless it concerns all. */
const CONCERNS = { override: "outputs", "no command": "inputs" };

/**
 * @param {Detail[]} runs
 * @param {object} [chart]
 * @param {{kind: Kind, name: string}} [chart.signal] Without one, only what concerns the whole loop.
 * @param {boolean} [chart.withSpans] Whether to mark the ticks without an optimum.
 * @returns {Band[]}
 */
export function bands(runs, { signal, withSpans } = {}) {
  const concerns = (/** @type {Span} */ { status, signals }) =>
    (!CONCERNS[status] || CONCERNS[status] === signal?.kind) &&
    (!signals.length || signals.some((name) => name === signal?.name));
  return runs.flatMap(({ spans, events }, run) =>
    [...(withSpans ? spans : []), ...events].filter(concerns).map(({ start, end, status }) => {
      const look = LOOKS[status] ?? { tint: "caution" };
      return { from: start, to: end, run, runs: runs.length, ...look };
    }),
  );
}

/**
 * @param {Span} span
 * @param {string} label
 * @param {Detail} run
 * @returns {HTMLElement}
 */
function card({ start, end, first_tick: first, last_tick: last, status, text }, label, run) {
  const isCharted = overlaps([start, end], [run.signals.time]);
  const title = `${label}${status}, ${ticks(first, last)}`;
  const button = element("button", isCharted ? { title: "Zoom to this" } : { disabled: "" }, title);
  const margin = 2 * Math.max(end - start, run.summary.sample_time * (end > start ? 1 : 10));
  button.onclick = () => zoomTo([Math.max(run.signals.time[0], start - margin), end + margin]);
  return element(
    "div",
    { class: "span", "data-status": status, "data-key": `${label}${status} ${start}` },
    button,
    note(seconds(start, end) + (isCharted ? "" : ", no longer on the charts")),
    element("p", {}, text),
  );
}

/**
 * @param {Detail[]} runs
 * @param {"spans" | "events"} list
 * @returns {HTMLElement[]}
 */
export function cards(runs, list) {
  return runs.flatMap((run, i) => {
    const [label, omitted] = [prefix(runs, i), run[`${list}_omitted`]];
    const all = [...run[list]].reverse().map((span) => card(span, label, run));
    if (omitted) all.push(note(`${label}${count(omitted)} more are not listed or marked.`));
    return all.length
      ? all
      : [note(label + (run.summary.counts.ticks ? "None." : "No ticks yet."))];
  });
}
