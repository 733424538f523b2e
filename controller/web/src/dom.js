// Building blocks. A string always becomes a text node.

/** @typedef {Node | string} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/**
 * Gives a node this content by changing what differs, so that the focus, a selection and a click
 * in progress all survive. Children pair by their `data-key`, or else by their order.
 * @param {Element} node
 * @param {...Child} children
 * @returns {void}
 */
export function fill(node, ...children) {
  const wanted = children.map((child) => (typeof child === "string" ? new Text(child) : child));
  /** @type {Map<string, Node[]>} */
  const spare = new Map();
  for (const old of node.childNodes) spare.set(kind(old), [...(spare.get(kind(old)) ?? []), old]);
  const next = wanted.map((fresh) => update(spare.get(kind(fresh))?.shift() ?? fresh, fresh));
  for (const old of [...spare.values()].flat()) node.removeChild(old);
  next.forEach((child, i) => {
    if (node.childNodes[i] !== child) node.insertBefore(child, node.childNodes[i] ?? null);
  });
}

/**
 * @param {Node} node
 * @returns {string}
 */
function kind(node) {
  return `${node.nodeName} ${node instanceof HTMLElement ? node.dataset.key : ""}`;
}

/**
 * @param {Node} old
 * @param {Node} fresh
 * @returns {Node} `old`, which is now like `fresh`.
 */
function update(old, fresh) {
  if (old !== fresh && old instanceof HTMLElement && fresh instanceof HTMLElement) {
    for (const name of old.getAttributeNames()) {
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    old.onclick = fresh.onclick;
    fill(old, ...fresh.childNodes);
  } else if (old.nodeValue !== fresh.nodeValue) {
    old.nodeValue = fresh.nodeValue;
  }
  return old;
}

/**
 * A part of `index.html`.
 * @param {string} id
 * @returns {HTMLElement}
 */
export function part(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} title
 * @param {...Child} content
 * @returns {HTMLElement}
 */
export function panel(title, ...content) {
  return element("section", { class: "panel" }, element("h2", {}, title), ...content);
}

/**
 * @param {string[]} headings
 * @param {Child[][]} rows
 * @param {string[]} [keys] One for each row, if rows come and go.
 * @returns {HTMLElement}
 */
export function table(headings, rows, keys = []) {
  const head = element("tr", {}, ...headings.map((text) => element("th", {}, text)));
  const body = rows.map((row, i) =>
    element("tr", { "data-key": keys[i] ?? "" }, ...row.map((cell) => element("td", {}, cell))),
  );
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}

/**
 * A loop's state or a tick's status.
 * @param {string} word
 * @returns {HTMLElement}
 */
export function badge(word) {
  return element("span", { class: "badge", "data-word": word }, word);
}

/**
 * @param {string} text
 * @returns {HTMLElement}
 */
export function note(text) {
  return element("p", { class: "note" }, text);
}
