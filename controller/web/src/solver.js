// Which method solved each tick, and how hard was it?

import { LEAST_RESIDUAL, RESIDUAL, TIME, counting } from "./axes.js";
import { Chart } from "./chart.js";
import { element, fill, note, panel, table } from "./dom.js";
import { count, number, prefix, seconds, ticks } from "./format.js";
import { UNRECORDED, solveWords } from "./solve.js";
import { bands } from "./spans.js";
import { headline } from "./tiles.js";
import { zoomWithin } from "./zoom.js";

/** @import { Line } from "./lines.js" */
/** @import { Detail, View } from "./types.js" */
/** @import { Range } from "./zoom.js" */

/** @type {Record<string, {colour: string, meaning: string}>} */
const METHODS = {
  none: { colour: "bad", meaning: "Nothing was solved" },
  unconstrained: { colour: "muted", meaning: "The plan without limits settled the tick" },
  active_set: { colour: "green", meaning: "Active-set steps" },
  admm_then_active_set: { colour: "teal", meaning: "ADMM, finished by active-set steps" },
  admm: { colour: "purple", meaning: "ADMM alone" },
  textbook: { colour: "brown", meaning: "The papers' ADMM" },
};

/**
 * A dot for each tick, in the colour of its method.
 * @param {Detail[]} runs
 * @returns {Line[]}
 */
function iterationLines(runs) {
  return runs.flatMap(({ solves }, run) =>
    solves.totals.map(([method]) => ({
      label: prefix(runs, run) + (method ?? UNRECORDED),
      x: solves.time,
      y: solves.iterations.map((value, i) => (solves.method[i] === method ? value : null)),
      colour: METHODS[method ?? ""]?.colour ?? "text",
      dots: true,
      dashed: run > 0,
    })),
  );
}

/**
 * @param {Detail[]} runs
 * @returns {Line[]}
 */
function residualLines(runs) {
  return runs.flatMap(({ solves }, run) =>
    /** @type {const} */ (["primal", "dual"]).map((kind) => ({
      label: prefix(runs, run) + kind,
      x: solves.time,
      y: solves[kind].map((value) => (value === null ? null : Math.max(value, LEAST_RESIDUAL))),
      colour: kind === "primal" ? "blue" : "orange",
      dots: true,
      dashed: run > 0,
    })),
  );
}

/**
 * Each run's tick nearest to a time, even one that has no dot.
 * @param {Detail[]} runs
 * @param {number} at
 * @returns {HTMLElement[]}
 */
function nearest(runs, at) {
  return runs.flatMap(({ solves }, run) => {
    const { time, tick, status } = solves;
    if (!time.length) return [];
    const distance = (/** @type {number} */ i) => Math.abs(time[i] - at);
    const i = time.reduce((best, _, each) => (distance(each) < distance(best) ? each : best), 0);
    const when = `${prefix(runs, run)}${seconds(time[i], time[i])}, ${ticks(tick[i], tick[i])}`;
    const lines = [`${when}: ${status[i]}`, ...solveWords(solves, i)];
    return element("div", {}, ...lines.map((line) => element("div", {}, line)));
  });
}

/**
 * @param {Detail[]} runs
 * @returns {HTMLElement}
 */
function methodTable(runs) {
  const rows = runs.flatMap(({ solves }, run) =>
    solves.totals.map(([method, total]) => [
      prefix(runs, run) + (method ?? UNRECORDED),
      count(total.ticks),
      number(total.iterations / total.ticks, 3),
      count(total.most_iterations),
      METHODS[method ?? ""]?.meaning ?? "",
    ]),
  );
  const headings = ["Method", "Ticks", "Mean iterations", "Most", "Meaning"];
  return rows.length ? table(headings, rows) : note("No data");
}

/** @returns {View} */
export function solver() {
  /** @type {Detail[]} */
  let shown = [];
  const tell = (/** @type {number} */ at) => nearest(shown, at);
  const figures = element("div", { class: "stack" });
  const methods = element("div", { class: "methods scroll" });
  const iterations = new Chart("Iterations by method", TIME, counting("per tick"), { tell });
  const empty = "No residual was measured or recorded";
  const residuals = new Chart("Residuals", TIME, RESIDUAL, { tell, empty });
  const grid = element("div", { class: "grid large" }, iterations.root, residuals.root);

  return {
    root: element("div", { class: "stack" }, figures, grid, panel("Methods", methods)),
    show({ runs }) {
      shown = runs;
      const times = runs.map((run) => run.solves.time);
      // Both charts cover the same time, wherever their dots are.
      const [first, last] = [Math.min(...times.flat()), Math.max(...times.flat())];
      /** @type {Range | undefined} */
      const window = zoomWithin(times) ?? (first < last ? [first, last] : undefined);
      const marks = { bands: bands(runs, { withSpans: true }) };
      fill(figures, ...headline(runs));
      iterations.show(iterationLines(runs), marks, window);
      residuals.show(residualLines(runs), marks, window);
      const isThinned = runs.some((run) => run.solves.ticks_per_point > 1);
      const thinned = "The charts are thinned, keeping the extremes. This table counts every tick.";
      fill(methods, methodTable(runs), isThinned ? note(thinned) : "");
    },
    destroy: () => [iterations, residuals].forEach((chart) => chart.destroy()),
  };
}
