// Switches the left column between animation.txt, the file list and the import.

import { getElement } from "./dom.js";

const TABS = /** @type {const} */ (["text", "files", "import"]);

/** @param {(typeof TABS)[number]} shown */
export function showTab(shown) {
  for (const tab of TABS) {
    getElement(`${tab}-tab`, HTMLElement).setAttribute("aria-expanded", String(tab === shown));
    getElement(`${tab}-panel`, HTMLElement).hidden = tab !== shown;
  }
}

export function initTabs() {
  for (const tab of TABS) getElement(`${tab}-tab`, HTMLElement).onclick = () => showTab(tab);
}
