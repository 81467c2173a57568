// The line that tells what has happened, or why it has not.

import { capitalised, element, setText } from "./dom.js";

const line = element("news", HTMLElement);
const HINT = line.textContent;
let tasks = 0;

/**
 * With none, the last is taken back.
 * @param {string[]} remarks
 */
export function tell(...remarks) {
  line.className = "";
  setText(line, capitalised(remarks.join("; ")) || HINT);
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
