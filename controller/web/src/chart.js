// A titled line chart, with a legend, a readout under the pointer, and zoom.

import { FLAT, TIME } from "./axes.js";
import { element, fill, note, panel } from "./dom.js";
import { readout, withHoles } from "./lines.js";
import { colour, drawMarks } from "./marks.js";
import { axisOptions, key, seriesOptions } from "./options.js";
import { zoomTo } from "./zoom.js";

/** @import { Axis } from "./axes.js" */
/** @import { Line } from "./lines.js" */
/** @import { Marks } from "./marks.js" */
/** @import { Range } from "./zoom.js" */

/** How much further from the pointer than the nearest point another line's may be, in pixels. */
const REACH = 3;
/** uPlot's `NULL_EXPAND`: a hole reaches to the line's own next point, past those of other lines. */
const WIDEN_HOLES = 2;

export class Chart {
  /** @type {uPlot | undefined} */ #plot;
  /** @type {Line[]} */ #lines = [];
  /** @type {Marks} */ #marks = {};
  /** @type {Range | undefined} */ #window;
  #look = "";
  #legend = element("div", { class: "legend" });
  #area = element("div", { class: "plot" });
  #readout = element("div", { class: "readout", hidden: "" });
  #axes;
  #options;

  /**
   * @param {string} title
   * @param {Axis} x
   * @param {Axis} y
   * @param {object} [options]
   * @param {string} [options.empty] What it says without a line.
   * @param {(at: number) => HTMLElement[]} [options.tell] A readout in place of the lines' values.
   */
  constructor(title, x, y, options = {}) {
    this.#axes = { x, y };
    this.#options = options;
    this.root = panel(title, this.#legend, this.#area);
    if (x === TIME) this.#area.ondblclick = () => zoomTo();
    this.observer = new ResizeObserver(() => this.#plot?.setSize(this.#size()));
    this.observer.observe(this.#area);
  }

  /**
   * @param {Line[]} lines
   * @param {Marks} [marks]
   * @param {Range} [window] Everything, if missing.
   * @returns {void}
   */
  show(lines, marks = {}, window = undefined) {
    // A logarithmic axis has no zero.
    const drawable = (/** @type {number | null} */ y) => (this.#axes.y.logarithmic ? y || null : y);
    this.#lines = lines
      .map((line) => ({ ...line, y: line.y.map(drawable) }))
      .filter((line) => line.y.some((y) => y !== null));
    [this.#marks, this.#window] = [marks, window];
    const look = [colour("text"), ...this.#lines.map((line) => line.label)].join();
    if (look !== this.#look) this.#rebuild();
    this.#look = look;
    const holes = this.#lines.map(() => [0, WIDEN_HOLES]);
    this.#plot?.setData(uPlot.join(this.#lines.map(withHoles), holes));
  }

  /** @returns {void} */
  destroy() {
    this.observer.disconnect();
    this.#plot?.destroy();
  }

  /** @returns {{width: number, height: number}} */
  #size() {
    return { width: this.#area.clientWidth || 300, height: this.#area.clientHeight || 150 };
  }

  /** @returns {void} */
  #rebuild() {
    this.#plot?.destroy();
    this.#plot = undefined;
    fill(this.#legend, ...this.#lines.map((line) => key(line, line.label)));
    const { empty = "No data" } = this.#options;
    this.#area.replaceChildren(this.#lines.length ? this.#readout : note(empty));
    if (!this.#lines.length) return;
    const { x, y } = this.#axes;
    /** @type {uPlot.Options} */
    const options = {
      ...this.#size(),
      padding: [8, 20, 0, 0],
      legend: { show: false },
      cursor: {
        y: false,
        drag: { x: x === TIME, setScale: false, dist: 5 },
        bind: { dblclick: () => null },
      },
      axes: [axisOptions(x, true), axisOptions(y, false)],
      series: [{}, ...this.#lines.map(seriesOptions)],
      scales: {
        x: {
          time: false,
          range: (_, min, max) => this.#window ?? [min, max > min ? max : min + 1],
        },
        y: { distr: y.logarithmic ? 3 : 1, range: (_, min, max) => this.#range(min, max) },
      },
      hooks: {
        drawAxes: [(plot) => drawMarks(plot, this.#marks)],
        setCursor: [(plot) => this.#read(plot)],
        setSelect: [(plot) => this.#select(plot)],
      },
    };
    this.#plot = new uPlot(options, undefined, this.#area);
    // For the browser's console and the tests.
    Object.assign(this.#area, { plot: this.#plot });
  }

  /**
   * @param {number | null} min
   * @param {number | null} max
   * @returns {[number, number]}
   */
  #range(min, max) {
    const [low, high] = [min ?? 1, max ?? 1];
    const { range, logarithmic } = this.#axes.y;
    // A far-off limit would flatten the signal.
    const reach = logarithmic || high - low < FLAT ? Infinity : 20 * (high - low);
    const [start, end] = this.#window ?? [-Infinity, Infinity];
    const levels = (this.#marks.levels ?? [])
      .filter(({ from = start, to = end }) => from <= end && to >= start)
      .map((level) => level.value)
      .filter((value) => value > low - reach && value < high + reach);
    return range?.(Math.min(low, ...levels), Math.max(high, ...levels)) ?? [low, high];
  }

  /**
   * @param {uPlot} plot
   * @returns {void}
   */
  #select(plot) {
    const { left, width } = plot.select;
    if (width > 0) zoomTo([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }

  /**
   * @param {uPlot} plot
   * @returns {void}
   */
  #read(plot) {
    const { idx, left = 0 } = plot.cursor;
    this.#readout.hidden = typeof idx !== "number";
    if (typeof idx !== "number") return;
    const [at, further] = [left, left + REACH].map((place) => plot.posToVal(place, "x"));
    this.#readout.classList.toggle("left", left > plot.over.clientWidth / 2);
    const told = this.#options.tell?.(at) ?? readout(this.#lines, this.#axes, at, further - at);
    fill(this.#readout, ...told);
  }
}
