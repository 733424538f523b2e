// Whether a simulated run met its pass conditions.

import { badge, element } from "./dom.js";
import { prefix } from "./format.js";

/** @import { Detail } from "./types.js" */

/**
 * Nothing for a run that was not simulated, or has no conditions.
 * @param {Detail[]} runs
 * @returns {HTMLElement[]}
 */
export function verdicts(runs) {
  return runs.flatMap(({ conditions, is_simulated: isSimulated, summary }, i) => {
    if (!isSimulated || conditions?.length === 0) return [];
    const word = conditions ? (summary.passed ? "passed" : "failed") : "has no verdict here";
    const findings = (conditions ?? []).map(({ name, passed, finding }) =>
      element("p", {}, badge(passed ? "passed" : "failed"), ` ${name}: ${finding}`),
    );
    const title = element(
      "h2",
      {},
      `${runs.length > 1 ? `Run ${prefix(runs, i)}` : "The run "}${word}`,
    );
    return element("section", { class: "panel verdict", "data-word": word }, title, ...findings);
  });
}
