// Light or dark: the system's choice, until the user makes one.

/**
 * The user's choice. A browser may forbid storage, and the choice then lasts as long as the page.
 * @param {string} [theme] A new one.
 * @returns {string | null}
 */
function remembered(theme) {
  try {
    if (theme) localStorage.setItem("recede-theme", theme);
    return localStorage.getItem("recede-theme");
  } catch {
    return null;
  }
}

/**
 * @param {HTMLElement} button
 * @param {() => void} changed
 * @returns {void}
 */
export function followTheme(button, changed) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const chosen = remembered();
  let dark = chosen ? chosen === "dark" : system.matches;
  /** @type {(wanted: boolean) => void} */
  const apply = (wanted) => {
    dark = wanted;
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    button.textContent = dark ? "Light" : "Dark";
    changed();
  };
  system.onchange = () => remembered() ?? apply(system.matches);
  button.onclick = () => {
    apply(!dark);
    remembered(dark ? "dark" : "light");
  };
  apply(dark);
}
