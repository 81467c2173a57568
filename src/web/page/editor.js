// The editor for animation.txt. After each edit, it refreshes the simulated screen and the diagnostics.

import { clearLineMarks, showCheckResult } from "./diagnostics.js";
import { getElement, setText } from "./dom.js";
import { refreshScreen } from "./screen.js";
import { runUserAction, showStatus } from "./status_line.js";
import { sendRequest } from "./wasm_client.js";

/** The text is sent after typing has paused for this time, so that a half-typed word causes no error. */
const DEBOUNCE_MS = 200;
const NO_ANIMATION_TXT_HINT =
  "This theme has no animation.txt, so it plays with the default rules.\nType here to create the file.";

const textArea = getElement("text", HTMLTextAreaElement);
const lineNumbers = getElement("numbers", HTMLElement);
/** The layer behind the text area, which holds the line numbers and the marks of diagnostics. */
const backdrop = getElement("editor-backdrop", HTMLElement);
let debounceTimer = 0;
let isTextSent = true;
let isApplyingEdit = false;
let lockCount = 0;
/** @type {InputEvent[]} What the user has typed while the editor was locked. */
const heldInput = [];
/** The tasks that use the theme run one after another, because an upload takes many requests. */
let lastTask = Promise.resolve();
/** @type {(() => void)[]} */
const changeListeners = [];
/** @type {((result: CheckResult) => unknown)[]} */
const checkListeners = [];

/** @param {() => void} listener It is called whenever the theme may have changed. */
export function onThemeChange(listener) {
  changeListeners.push(listener);
}

/** @param {(result: CheckResult) => unknown} listener */
export function onCheck(listener) {
  checkListeners.push(listener);
}

export function hasPendingChange() {
  return !isTextSent || lockCount > 0;
}

/** Sends the editor's text to the WebAssembly module, if the text has changed. */
export async function sendText() {
  if (isTextSent) return;
  isTextSent = true;
  // The module's JSON parser rejects a lone UTF-16 surrogate. Converting to UTF-8 and back replaces those.
  const wellFormedText = new TextDecoder().decode(new TextEncoder().encode(textArea.value));
  const response = sendRequest("writeAnimationTxt", wellFormedText);
  // Requests are handled in order, so the listeners see the new text. If they waited, nothing would warn about
  // leaving the page meanwhile.
  for (const listener of changeListeners) listener();
  await response;
}

/** Sends any edits, refreshes the screen, and then checks the theme and shows the diagnostics. */
export async function refreshAndCheck() {
  await sendText();
  await refreshScreen();
  for (const listener of changeListeners) listener();
  // Skip the check if the user has typed again. It takes as long as a load, and would delay the new text.
  if (!isTextSent) return;
  const { result } = await sendRequest("check", null);
  if (isTextSent) showCheckResult(result);
  for (const listener of checkListeners) await listener(result);
}

/** Shows the theme after a change that did not come from typing. The editor must be locked. */
export async function showTheme() {
  const { result } = await sendRequest("readAnimationTxt", null);
  const name = getElement("name", HTMLElement);
  const isSameFile = name.textContent === result.folder;
  setText(name, result.folder);
  if (!isSameFile) heldInput.length = 0;
  textArea.placeholder = result.text === null ? NO_ANIMATION_TXT_HINT : "";
  textArea.disabled = false;
  const [oldText, newText] = [textArea.value, result.text ?? ""];
  if (oldText !== newText) {
    textArea.value = newText;
    // After an undo, the caret goes to the end of what has changed.
    const caret = isSameFile ? endOfChange(oldText, newText) : 0;
    textArea.setSelectionRange(caret, caret);
    if (!isSameFile) textArea.scrollTo(0, 0);
    clearLineMarks();
  }
  updateLineNumbers();
  await refreshAndCheck();
}

/**
 * @param {string} oldText
 * @param {string} newText
 */
function endOfChange(oldText, newText) {
  let start = 0;
  while (start < newText.length && oldText[start] === newText[start]) start++;
  return start + Math.max(0, newText.length - oldText.length);
}

/**
 * Holds back typing until `task` has run. The task may change the text, or switch to a different animation.txt.
 * @param {() => Promise<unknown>} task
 */
export async function withEditorLocked(task) {
  lockCount++;
  const result = lastTask.then(sendText).then(task);
  const unlock = () => {
    lockCount--;
    if (lockCount === 0) applyHeldInput();
  };
  lastTask = result.then(unlock, unlock);
  await result;
}

/** @param {InputEvent} event */
function holdInput(event) {
  if (lockCount === 0 || event.inputType.startsWith("history")) return;
  event.preventDefault();
  heldInput.push(event);
}

function applyHeldInput() {
  for (const { inputType, data } of heldInput.splice(0)) {
    let { selectionStart: start, selectionEnd: end } = textArea;
    if (start === end && inputType === "deleteContentBackward") start = Math.max(0, start - 1);
    if (start === end && inputType === "deleteContentForward") end++;
    textArea.setRangeText(inputType === "insertLineBreak" ? "\n" : (data ?? ""), start, end, "end");
    textArea.dispatchEvent(new Event("input"));
  }
}

/**
 * Runs a user's action that changes the theme, and shows the result.
 * @param {() => Promise<string[]>} change It returns the messages for the status line.
 */
export function changeTheme(change) {
  return runUserAction(() =>
    withEditorLocked(async () => {
      const messages = await change();
      await showTheme();
      showStatus(...messages);
    }),
  );
}

function updateLineNumbers() {
  const numbers = textArea.value.split("\n").map((_, index) => index + 1);
  setText(lineNumbers, numbers.join("\n"));
}

/** Applies one edit at a time, so that outdated texts do not queue up when a theme is slow to load. */
async function applyEdit() {
  if (isApplyingEdit) return;
  isApplyingEdit = true;
  await runUserAction(refreshAndCheck);
  isApplyingEdit = false;
  if (!isTextSent) restartDebounceTimer();
}

function restartDebounceTimer() {
  clearTimeout(debounceTimer);
  debounceTimer = setTimeout(applyEdit, DEBOUNCE_MS);
}

export function initEditor() {
  // In a narrow window, the browser would scroll only the caret into view.
  textArea.onfocus = () => textArea.scrollIntoView({ block: "nearest" });
  textArea.addEventListener("beforeinput", holdInput);
  textArea.oninput = () => {
    showStatus();
    isTextSent = false;
    updateLineNumbers();
    clearLineMarks();
    restartDebounceTimer();
  };
  textArea.onscroll = () => {
    backdrop.style.translate = `0 ${-textArea.scrollTop}px`;
    backdrop.style.setProperty("--scroll-left", `${textArea.scrollLeft}px`);
  };
}
