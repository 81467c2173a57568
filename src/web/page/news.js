// The line that tells what has happened, or why it has not.

import { capitalised, element } from "./dom.js";

const line = element("news", HTMLElement);
let tasks = 0;

/** @param {string[]} remarks */
export function tell(...remarks) {
  line.className = "";
  line.textContent = capitalised(remarks.join("; "));
}

/** @param {unknown} error */
export function complain(error) {
  line.className = "error";
  // It may start with a file's name, whose letter case counts.
  line.textContent = `Error: ${error instanceof Error ? error.message : error}`;
}

/**
 * Does what the user asked for, and tells of a failure.
 * @param {() => Promise<unknown>} task
 */
export async function attempt(task) {
  document.body.setAttribute("aria-busy", String(++tasks > 0));
  try {
    await task();
  } catch (error) {
    complain(error);
  }
  document.body.setAttribute("aria-busy", String(--tasks > 0));
}
