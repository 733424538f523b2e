// The prompt for a token.

import { part } from "./dom.js";

/** Far above any token, and far below what the daemon takes in a header. */
const MOST_CHARACTERS = 4096;

/**
 * Shows the prompt until the user gives what could be a token.
 * @returns {Promise<void>}
 */
export function askForToken() {
  const input = /** @type {HTMLInputElement} */ (part("token"));
  sessionStorage.removeItem("token");
  part("login").hidden = false;
  input.value = "";
  input.focus();
  input.oninput = () => input.setCustomValidity("");
  return new Promise((resolve) => {
    part("login").onsubmit = (event) => {
      event.preventDefault();
      // A token has no spaces, but a paste may bring some, and invisible characters too.
      const token = input.value.replace(/[\s\p{Cf}]/gu, "");
      if (/^[!-~]+$/.test(token) && token.length <= MOST_CHARACTERS) {
        sessionStorage.setItem("token", token);
        part("login").hidden = true;
        return resolve();
      }
      input.setCustomValidity("This is no token: it is too long, or not plain ASCII.");
      input.reportValidity();
      input.select();
    };
  });
}
