// Finding signals by name.

/**
 * Without capitals and accents.
 * @param {string} text
 * @returns {string}
 */
function plain(text) {
  return text
    .normalize("NFKD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase()
    .trim();
}

/**
 * Those whose name holds `wanted`: first an exact name, then those that start with it.
 * @template {{name: string}} Item
 * @param {Item[]} items
 * @param {string} wanted
 * @returns {Item[]}
 */
export function matching(items, wanted) {
  const part = plain(wanted);
  const rank = (/** @type {Item} */ { name }) =>
    [name === wanted.trim(), plain(name) === part, plain(name).startsWith(part), true].indexOf(
      true,
    );
  return items.filter(({ name }) => plain(name).includes(part)).sort((a, b) => rank(a) - rank(b));
}
