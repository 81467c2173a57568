// Whether the theme has changes that have not been downloaded. Leaving then asks first.

import { element } from "./dom.js";

const sign = element("unsaved", HTMLElement);
let changes = 0;

export function hasUnsaved() {
  return !sign.hidden;
}

export function noteChange() {
  changes++;
  sign.hidden = false;
}

/**
 * After `task`, all is safe that was changed before it began.
 * @param {() => unknown} task
 */
export async function savedBy(task) {
  const before = changes;
  await task();
  if (changes === before) sign.hidden = true;
}

export function guardLeaving() {
  window.addEventListener("beforeunload", (event) => {
    if (hasUnsaved()) event.preventDefault();
  });
}
