// How lines and axes look.

import { element } from "./dom.js";
import { colour } from "./marks.js";

/** @import { Axis } from "./axes.js" */
/** @import { Line } from "./lines.js" */

const FONT = "11px system-ui, sans-serif";
const RULER = /** @type {CanvasRenderingContext2D} */ (element("canvas", {}).getContext("2d"));

/**
 * A sample of a line, and some text.
 * @param {Line} line
 * @param {string} text
 * @returns {HTMLElement}
 */
export function key(line, text) {
  const shape = `${line.dots ? "dot" : "line"}${line.dashed ? " dashed" : ""}`;
  const sample = element("i", { class: shape, style: `color: var(--${line.colour})` });
  return element("span", { class: "key" }, sample, text);
}

/**
 * @param {Line} line
 * @returns {uPlot.Series}
 */
export function seriesOptions(line) {
  const [label, stroke] = [line.label, colour(line.colour)];
  if (line.dots) {
    const look = line.dashed ? { size: 6, fill: "transparent" } : { size: 3.5, fill: stroke };
    return { label, stroke, paths: () => null, points: { show: true, width: 1, ...look } };
  }
  return {
    label,
    stroke,
    width: line.wide ? 5 : 1.5,
    alpha: line.wide ? 0.35 : 1,
    pxAlign: 0,
    dash: line.dashed ? [4 * devicePixelRatio, 3 * devicePixelRatio] : undefined,
    paths: line.stepped ? uPlot.paths.stepped?.({ align: 1 }) : undefined,
    points: { size: 4, fill: stroke, show: false, filter: lonePoints },
  };
}

/**
 * A point with a hole on either side makes no line.
 * @param {uPlot} plot
 * @param {number} series
 * @returns {number[] | null}
 */
function lonePoints(plot, series) {
  const y = plot.data[series];
  const own = [...y.keys()].filter((i) => y[i] !== undefined);
  const isDrawn = (/** @type {number} */ place) => typeof y[own[place]] === "number";
  const lone = own.filter(
    (_, place) => isDrawn(place) && !isDrawn(place - 1) && !isDrawn(place + 1),
  );
  return lone.length ? lone : null;
}

/**
 * @param {string[] | null} texts
 * @returns {number} The pixels of the widest.
 */
function widest(texts) {
  RULER.font = FONT;
  return Math.ceil(Math.max(0, ...(texts ?? []).map((text) => RULER.measureText(text).width)));
}

/**
 * @param {Axis} axis
 * @param {boolean} isBelow Whether it runs below the chart, or else beside it.
 * @returns {uPlot.Axis}
 */
export function axisOptions({ label, format, splits, steps }, isBelow) {
  return {
    ...(label && { label, labelSize: 14, labelFont: FONT }),
    ...(splits && { splits: (_, __, min, max) => splits(min, max), filter: (_, all) => all }),
    ...(steps && { incrs: steps }),
    size: isBelow ? 24 : (_, texts) => Math.max(56, widest(texts) + 10),
    space: isBelow
      ? (_, __, ___, max) => Math.max(60, widest([format(Math.round(max) + 0.25)]) + 16)
      : 22,
    font: FONT,
    stroke: colour("muted"),
    grid: { stroke: colour("grid"), width: 1 },
    ticks: { show: false },
    values: (_, values) => values.map((value) => format(value)),
  };
}
