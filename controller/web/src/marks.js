// What a chart draws besides its lines.

/**
 * @typedef {object} Level A limit, drawn for as long as it held.
 * @property {number} value
 * @property {string} label
 * @property {number} [from]
 * @property {number} [to]
 * @property {boolean} [isMin]
 * @property {number} [run] In a comparison, the run that alone has it.
 */

/**
 * @typedef {object} Band A stretch of time. In a comparison, each run has its share of the height.
 * @property {number} from
 * @property {number} to
 * @property {string} tint
 * @property {number} run
 * @property {number} runs
 * @property {number} [strip] Which strip along the top it takes, in place of all the height.
 * @property {string} [label] For a rule at its end.
 */

/**
 * @typedef {object} Marks
 * @property {Level[]} [levels]
 * @property {Band[]} [bands]
 * @property {number} [now] Where the past ends and the prediction begins.
 */

/**
 * A colour of the current theme.
 * @param {string} name
 * @returns {string}
 */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/**
 * @param {uPlot} plot
 * @param {Marks} marks
 * @returns {void}
 */
export function drawMarks(plot, { levels = [], bands = [], now }) {
  const { ctx, bbox } = plot;
  const pixel = devicePixelRatio;
  const right = bbox.left + bbox.width;
  const across = (/** @type {number} */ x) =>
    Math.min(Math.max(plot.valToPos(x, "x", true), bbox.left - 9), right + 9);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = `${10 * pixel}px system-ui, sans-serif`;
  [ctx.textAlign, ctx.textBaseline] = ["left", "top"];
  const write = writer(plot);

  if (now !== undefined) {
    ctx.fillStyle = colour("future");
    ctx.fillRect(across(now), bbox.top, right - across(now), bbox.height);
    ctx.fillStyle = colour("muted");
    ctx.fillRect(across(now), bbox.top, pixel, bbox.height);
  }
  for (const { from, to, tint, run, runs, strip } of bands) {
    const [width, height] = [Math.max(across(to) - across(from), 2 * pixel), bbox.height / runs];
    const top = bbox.top + run * height + 4 * pixel * (strip ?? 0);
    ctx.fillStyle = colour(tint);
    ctx.fillRect(across(from), top, width, strip === undefined ? height : 3 * pixel);
  }

  ctx.lineWidth = pixel;
  ctx.setLineDash([5 * pixel, 4 * pixel]);
  for (const { value, label, from = -Infinity, to = Infinity, isMin, run } of levels) {
    const [start, end] = [Math.max(across(from), bbox.left), Math.min(across(to), right)];
    const y = Math.round(plot.valToPos(value, "y", true)) + 0.5;
    if (start > end || y < bbox.top || y > bbox.top + bbox.height) continue;
    ctx.strokeStyle = ctx.fillStyle = colour(run ? "orange" : "bad");
    ctx.beginPath();
    ctx.moveTo(start, y);
    ctx.lineTo(Math.max(end, start + 2 * pixel), y);
    ctx.stroke();
    // Outside the allowed range, where the signal should not be, if there is room.
    const isBelow = isMin ? y < bbox.top + bbox.height - 11 * pixel : y < bbox.top + 11 * pixel;
    const x = run ? end - ctx.measureText(label).width - 4 * pixel : start + 4 * pixel;
    write(label, x, y + (isBelow ? 2 : -11) * pixel);
  }

  ctx.fillStyle = colour("muted");
  for (const { to, label, run, runs } of bands) {
    const [x, height] = [across(to), bbox.height / runs];
    if (!label || x < bbox.left || x > right) continue;
    ctx.fillRect(x, bbox.top + run * height, pixel, height);
    write(label, x + 3 * pixel, bbox.top + (run + 0.5) * height - 5 * pixel);
  }
  ctx.restore();
}

/**
 * Writes labels inside a plot, but none over another.
 * @param {uPlot} plot
 * @returns {(text: string, x: number, y: number) => void}
 */
function writer({ ctx, bbox }) {
  /** @type {[left: number, right: number, top: number][]} */
  const taken = [];
  return (text, x, y) => {
    const { width } = ctx.measureText(text);
    const left = Math.max(bbox.left, Math.min(x, bbox.left + bbox.width - width));
    const isNear = (/** @type {number} */ top) => Math.abs(top - y) < 11 * devicePixelRatio;
    if (taken.some(([from, to, top]) => left < to && left + width > from && isNear(top))) return;
    taken.push([left, left + width + 6 * devicePixelRatio, y]);
    ctx.fillText(text, left, y);
  };
}
