// The header, the banner, and the view that the address names.

import { control } from "./control.js";
import { badge, element, fill, note, part } from "./dom.js";
import { latency } from "./latency.js";
import { overview } from "./overview.js";
import { link, route } from "./route.js";
import { solver } from "./solver.js";
import { followZoom } from "./zoom.js";

/** @import { Snapshot, View } from "./types.js" */

/**
 * @param {string} state One word for the header.
 * @param {string} message For the banner, which is hidden without one.
 * @param {"info" | "alarm" | "stale"} [tone] `stale` also greys the figures, as out of date.
 * @returns {void}
 */
export function announce(state, message, tone = "info") {
  fill(part("state"), badge(state));
  fill(part("banner"), message);
  part("banner").hidden = !message;
  part("banner").dataset.tone = tone;
  part("view").classList.toggle("stale", tone === "stale");
}

/** @type {{place: string, view?: View}} */
let shown = { place: "" };

/**
 * For a loop that exists, but whose figures have not come.
 * @returns {View}
 */
function waiting() {
  return { root: note("There are no figures for this loop yet."), show() {} };
}

/**
 * @param {Snapshot} snapshot
 * @returns {void}
 */
export function render(snapshot) {
  const { view, loop } = route();
  const names = snapshot.loops.map(([summary]) => summary.name);
  if (view !== "overview" && loop === null && names.length) location.replace(link(view, names[0]));
  const exists = loop !== null && names.includes(loop);
  navigation(view, exists ? loop : (names[0] ?? null), names);
  const summary = snapshot.runs[0]?.summary;
  const kind =
    view === "overview" || !exists ? "overview" : summary?.name === loop ? view : "waiting";
  const place = kind === "overview" ? kind : link(kind, loop);
  if (place !== shown.place) {
    shown.view?.destroy?.();
    shown = { place, view: { overview, latency, solver, control, waiting }[kind]() };
    part("view").replaceChildren(shown.view?.root ?? "");
    document.title = kind === "overview" ? "recede" : `${loop} · recede`;
  }
  const hasCharts = kind === view && kind !== "overview";
  followZoom(hasCharts ? `${summary.epoch_ms} ${loop}` : "", () => render(snapshot));
  shown.view?.show(snapshot);
}

/**
 * @param {string} view
 * @param {string | null} loop
 * @param {string[]} names
 * @returns {void}
 */
function navigation(view, loop, names) {
  const tabs = ["Overview", "Latency", "Solver", "Control"].map((title) => {
    const target = title.toLowerCase();
    return element(
      "a",
      { href: link(target, loop), ...(target === view && { "aria-current": "page" }) },
      title,
    );
  });
  fill(part("tabs"), ...tabs);
  const chooser = /** @type {HTMLSelectElement} */ (part("loop"));
  fill(chooser, ...names.map((name) => element("option", { value: name, "data-key": name }, name)));
  if (chooser.value !== loop) chooser.value = loop ?? "";
  chooser.hidden = view === "overview";
  chooser.onchange = () => (location.hash = link(view, chooser.value));
}
