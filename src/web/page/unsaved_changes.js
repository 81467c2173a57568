// Tracks whether the theme has changes that have not been downloaded. If it has, the browser asks for
// confirmation before the user leaves the page.

import { getElement } from "./dom.js";

const unsavedLabel = getElement("unsaved", HTMLElement);
let changeCount = 0;

export function hasUnsavedChanges() {
  return !unsavedLabel.hidden;
}

export function markChanged() {
  changeCount++;
  unsavedLabel.hidden = false;
}

/**
 * Runs `task`, and then marks the theme as saved, unless the theme was changed while the task ran.
 * @param {() => unknown} task
 */
export async function markSavedAfter(task) {
  const countBefore = changeCount;
  await task();
  if (changeCount === countBefore) unsavedLabel.hidden = true;
}

export function initUnloadWarning() {
  window.addEventListener("beforeunload", (event) => {
    if (hasUnsavedChanges()) event.preventDefault();
  });
}
