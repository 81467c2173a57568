// The status line in the page's footer. It shows the result of the last action, or its error.

import { capitalise, getElement, setText } from "./dom.js";

const statusLine = getElement("status-line", HTMLElement);
const DEFAULT_HINT = statusLine.textContent;
let runningActions = 0;

/**
 * Shows `messages` in the status line. Without arguments, it restores the default hint.
 * @param {string[]} messages
 */
export function showStatus(...messages) {
  statusLine.className = "";
  setText(statusLine, capitalise(messages.join("; ")) || DEFAULT_HINT);
}

/** @param {unknown} error */
export function errorText(error) {
  // The message is not capitalised, because it may start with a case-sensitive file name.
  return `Error: ${error instanceof Error ? error.message : error}`;
}

/** @param {unknown} error */
export function showError(error) {
  statusLine.className = "error";
  statusLine.textContent = errorText(error);
}

/**
 * Marks the page as busy while `action` runs. If the action fails, its error is shown in the status line.
 * @param {() => Promise<unknown>} action
 */
export async function runUserAction(action) {
  runningActions++;
  document.body.setAttribute("aria-busy", "true");
  try {
    await action();
  } catch (error) {
    showError(error);
  }
  runningActions--;
  document.body.setAttribute("aria-busy", String(runningActions > 0));
}
