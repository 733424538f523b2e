// The place in the page, kept in the address so that links and the back button work.

/** @typedef {{view: "overview" | "latency" | "solver" | "control", loop: string | null}} Route */

/** @returns {Route} */
export function route() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const view = fields.get("view");
  return {
    view: view === "latency" || view === "solver" || view === "control" ? view : "overview",
    loop: fields.get("loop"),
  };
}

/**
 * @param {string} view
 * @param {string | null} loop
 * @returns {string}
 */
export function link(view, loop) {
  return `#${new URLSearchParams(loop === null ? { view } : { view, loop })}`;
}
