// What `check` has found: a verdict, a list, and a mark at each line.

import { element, make, setText } from "./dom.js";

const verdict = element("verdict", HTMLElement);
const list = element("faults", HTMLElement);
const marks = element("marks", HTMLElement);
const text = element("text", HTMLTextAreaElement);

/** @param {Findings} findings */
export function showFindings({ errors, warnings, diagnostics, notes, unused }) {
  const counts = [counted(errors, "error"), counted(warnings, "warning")].filter(Boolean);
  setText(verdict, counts.join(", ") || "No faults found");
  verdict.className = errors > 0 ? "error" : warnings > 0 ? "warning" : "";
  list.replaceChildren(
    ...diagnostics.map(entry),
    ...notes.map((note) => make("li", "help", `note: ${note}`)),
  );
  element("remove-unused", HTMLElement).hidden = unused.length === 0;

  const lines = text.value.split("\n");
  /** @type {Map<number, HTMLElement>} */
  const worst = new Map();
  for (const { line, severity, message } of diagnostics) {
    if (line === null || worst.get(line)?.className === "error") continue;
    const mark = make("div", severity, message);
    mark.style.setProperty("--number", String(line));
    mark.style.setProperty("--length", String(lines[line - 1]?.length ?? 0));
    worst.set(line, mark);
  }
  marks.replaceChildren(...worst.values());
}

/** Typing moves the lines from under them. */
export function clearMarks() {
  marks.replaceChildren();
}

/**
 * @param {number} count
 * @param {string} thing
 */
function counted(count, thing) {
  return count === 0 ? "" : `${count} ${thing}${count === 1 ? "" : "s"}`;
}

/** @param {Diagnostic} found */
function entry({ severity, file, line, column, message, help }) {
  const parts = [make("span", severity, `${severity}: `), message, make("span", "help", help)];
  if (line === null) return make("li", "", make("bdi", "", file), ": ", ...parts);
  const jump = make("button", "", `Line ${line}`);
  jump.onclick = () => goTo(line, column ?? 1);
  return make("li", "", jump, ...parts);
}

/**
 * @param {number} line
 * @param {number} column
 */
function goTo(line, column) {
  const lines = text.value.split("\n");
  const above = lines.slice(0, line - 1).reduce((length, one) => length + one.length + 1, 0);
  const before = [...(lines[line - 1] ?? "")].slice(0, column - 1).join("");
  text.focus();
  text.setSelectionRange(above + before.length, above + before.length);
  text.scrollTop =
    (line - 0.5) * Number.parseFloat(getComputedStyle(text).lineHeight) - text.clientHeight / 2;
}
