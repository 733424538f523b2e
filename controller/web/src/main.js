// One page serves as the live dashboard and, with runs embedded, as a report.

import { part } from "./dom.js";
import { prefix } from "./format.js";
import { announce, render } from "./frame.js";
import { followDaemon } from "./live.js";
import { link, route } from "./route.js";
import { look } from "./source.js";
import { followTheme } from "./theme.js";

/** @import { Run } from "./types.js" */

/**
 * @param {Run[]} report
 * @returns {void}
 */
function showReport(report) {
  const [only, ...others] = report[0].loops;
  if (!location.hash && !others.length) location.replace(link("control", only.summary.name));
  const lines = report.map(({ title, warnings }, i) => {
    return [
      (report.length > 1 ? `Run ${prefix(report, i).trim()}: ` : "") + title,
      ...warnings,
    ].join(" ⚠ ");
  });
  announce("report", lines.join("\n"));
  const draw = () => render(look(report, route().loop));
  onhashchange = draw;
  followTheme(part("theme"), draw);
}

/** @type {Run[] | null} */
const report = JSON.parse(part("report").textContent ?? "null");
if (report) showReport(report);
else await followDaemon();
