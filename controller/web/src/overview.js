// Every loop on a line.

import { badge, element, fill, note, panel, table } from "./dom.js";
import { count, duration, prefix, rate } from "./format.js";
import { link } from "./route.js";

/** @import { Summary, View } from "./types.js" */

const HEADINGS = ["Loop", "State", "Last tick", "Sample time", "Rate", "Ticks", "p99", "Fallbacks"];

/** @returns {View} */
export function overview() {
  const body = element("div", { class: "scroll overview" });
  /** @type {(summary: Summary, label: string) => (Node | string)[]} */
  const row = (summary, label) => [
    element("a", { href: link("control", summary.name) }, label + summary.name),
    badge(
      summary.state ?? { true: "passed", false: "failed", null: "recorded" }[`${summary.passed}`],
    ),
    summary.status ? badge(summary.status) : "–",
    duration(summary.sample_time * 1e9),
    rate(summary.rate),
    count(summary.counts.ticks),
    element("a", { href: link("latency", summary.name) }, duration(summary.p99_ns)),
    element(
      "span",
      { class: summary.counts.fallbacks ? "alarm" : "" },
      count(summary.counts.fallbacks),
    ),
  ];
  return {
    root: panel("Loops", body),
    show({ loops }) {
      const rows = loops.flatMap((runs) => runs.map((summary, i) => row(summary, prefix(runs, i))));
      const keys = loops.flatMap((runs) => runs.map(({ name }, i) => prefix(runs, i) + name));
      fill(body, rows.length ? table(HEADINGS, rows, keys) : note("There are no loops."));
    },
  };
}
