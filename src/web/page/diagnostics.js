// Shows the result of checking the theme: a summary, a list of diagnostics, and a mark on each affected line
// in the editor.

import { createElement, getElement, setText } from "./dom.js";
import { showTab } from "./tabs.js";

const summary = getElement("check-summary", HTMLElement);
const diagnosticList = getElement("diagnostics", HTMLElement);
const lineMarks = getElement("marks", HTMLElement);
const textArea = getElement("text", HTMLTextAreaElement);

/** @param {CheckResult} checkResult */
export function showCheckResult({ errors, warnings, diagnostics, notes, unused }) {
  const counts = [formatCount(errors, "error"), formatCount(warnings, "warning")].filter(Boolean);
  setText(summary, counts.join(", ") || "No problems found");
  if (errors > 0) summary.className = "error";
  else if (warnings > 0) summary.className = "warning";
  else summary.className = "";
  diagnosticList.replaceChildren(
    ...diagnostics.map(createListItem),
    ...notes.map((note) => createElement("li", "help", `note: ${note}`)),
  );
  getElement("remove-unused", HTMLElement).hidden = unused.length === 0;

  const lines = textArea.value.split("\n");
  /** @type {Map<number, HTMLElement>} Each line gets one mark. An error takes priority over a warning. */
  const markByLine = new Map();
  for (const { file, line, severity, message } of diagnostics) {
    if (line === null || !isInEditor(file) || markByLine.get(line)?.className === "error") continue;
    // An invisible copy of the line puts the message after it, whatever the widths of its characters.
    const mark = createElement("div", severity, createElement("span", "", lines[line - 1] ?? ""), message);
    mark.style.setProperty("--line-number", String(line));
    markByLine.set(line, mark);
  }
  lineMarks.replaceChildren(...markByLine.values());
}

/** @param {string} file A strings file has line numbers too. */
function isInEditor(file) {
  return file.endsWith("/animation.txt");
}

/** Removes the marks from the editor. After an edit, they could be on the wrong lines. */
export function clearLineMarks() {
  lineMarks.replaceChildren();
}

/**
 * Returns a text such as "2 errors", or an empty string if `count` is 0.
 * @param {number} count
 * @param {string} noun
 */
function formatCount(count, noun) {
  if (count === 0) return "";
  return count === 1 ? `1 ${noun}` : `${count} ${noun}s`;
}

/** @param {Diagnostic} diagnostic */
function createListItem({ severity, file, line, column, message, help }) {
  let place = createElement("bdi", "", line === null ? `${file}: ` : `${file}:${line}: `);
  if (line !== null && isInEditor(file)) {
    place = createElement("button", "", `Line ${line}`);
    place.onclick = () => moveCaretTo(line, column ?? 1);
  }
  // A long message is shortened, so that its remedy stays in view.
  const problem = createElement(
    "span",
    "problem",
    place,
    createElement("span", severity, `${severity}: `),
    message,
  );
  problem.title = message;
  return createElement("li", "", problem, createElement("span", "help", help));
}

/**
 * @param {number} line
 * @param {number} column
 */
function moveCaretTo(line, column) {
  const lines = textArea.value.split("\n");
  const lineStart = lines.slice(0, line - 1).reduce((total, text) => total + text.length + 1, 0);
  // `column` counts Unicode code points, but the caret position counts UTF-16 code units.
  const textBeforeColumn = [...(lines[line - 1] ?? "")].slice(0, column - 1).join("");
  const caret = lineStart + textBeforeColumn.length;
  showTab("text");
  textArea.focus();
  textArea.setSelectionRange(caret, caret);
  const lineHeight = Number.parseFloat(getComputedStyle(textArea).lineHeight);
  textArea.scrollTop = (line - 0.5) * lineHeight - textArea.clientHeight / 2;
}
