// What did the plant do, and what did the controller answer?

import { SIGNAL, TIME } from "./axes.js";
import { Chart } from "./chart.js";
import { element, fill, note, panel } from "./dom.js";
import { matching } from "./filter.js";
import { count } from "./format.js";
import { normKind, normLines } from "./norm.js";
import { signalLevels, signalLines } from "./signal.js";
import { bands, cards } from "./spans.js";
import { headline } from "./tiles.js";
import { zoomWithin } from "./zoom.js";

/** @import { View } from "./types.js" */

const KINDS = /** @type {const} */ (["norms", "outputs", "inputs", "states"]);
/** More would make the page slow. The filter reaches the others. */
const MOST_CHARTS = 30;

/** @returns {View} */
export function control() {
  const figures = element("div", { class: "stack" });
  const grid = element("div", { class: "grid" });
  const spans = element("div", { class: "spans" });
  const events = element("div", { class: "spans events" });
  const remarks = element("div", {});
  const filter = element("input", {
    type: "search",
    placeholder: "Filter by name",
    "aria-label": "Filter",
  });
  const side = element(
    "div",
    { class: "stack" },
    panel("Signals", filter, remarks),
    panel("Spans without an optimum", spans),
    panel("Events", events),
  );
  /** @type {Chart[]} */
  let charts = [];
  let layout = "";

  /** @type {View} */
  const view = {
    root: element(
      "div",
      { class: "stack" },
      figures,
      element("div", { class: "split" }, grid, side),
    ),
    show(snapshot) {
      const { runs } = snapshot;
      filter.oninput = () => view.show(snapshot);
      const all = KINDS.flatMap((kind) => {
        const names = new Set(
          runs.flatMap((run) => run.signals[kind].map((signal) => signal.name)),
        );
        return [...names].map((name) => ({ kind, name }));
      });
      const found = matching(all, filter.value);
      const chosen = found.slice(0, MOST_CHARTS);
      if (JSON.stringify(chosen) !== layout) {
        layout = JSON.stringify(chosen);
        view.destroy?.();
        charts = chosen.map(
          ({ kind, name }) => new Chart(`${name} · ${kind.slice(0, -1)}`, TIME, SIGNAL),
        );
        grid.replaceChildren(...charts.map((chart) => chart.root));
      }
      const window = zoomWithin(runs.flatMap(({ signals }) => [signals.time, signals.ahead_time]));
      const now = runs.length === 1 ? runs[0].signals.ahead_time[0] : undefined;
      chosen.forEach(({ kind, name }, i) => {
        const signal = { kind: kind === "norms" ? normKind(runs, name) : kind, name };
        const marks = {
          levels: kind === "norms" ? [] : signalLevels(runs, kind, name),
          bands: bands(runs, { signal, withSpans: true }),
        };
        const lines = kind === "norms" ? normLines(runs, name) : signalLines(runs, kind, name);
        charts[i].show(lines, { ...marks, now }, window);
      });
      fill(figures, ...headline(runs));
      fill(spans, ...cards(runs, "spans"));
      fill(events, ...cards(runs, "events"));
      const thinning = Math.max(...runs.map((run) => run.signals.ticks_per_point));
      fill(
        remarks,
        note(`${chosen.length} of ${found.length} shown, in the model's units. Drag to zoom.`),
        thinning > 1 ? note(`Thinned ${count(thinning)} to 1, keeping the extremes.`) : "",
      );
    },
    destroy: () => charts.forEach((chart) => chart.destroy()),
  };
  return view;
}
