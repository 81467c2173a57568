// The editor for animation.txt. After each edit, it refreshes the simulated screen and the diagnostics.

import { clearLineMarks, showCheckResult } from "./diagnostics.js";
import { getElement, setText } from "./dom.js";
import { refreshScreen } from "./screen.js";
import { runUserAction, showStatus } from "./status_line.js";
import { markChanged } from "./unsaved_changes.js";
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
/** The text as it was loaded. Undo stops here, because the older undo history belongs to another file. */
let loadedText = "";
/** Redo is blocked until the user types, because the redo history may also belong to another file. */
let hasTypedSinceLoad = false;

/** Sends the editor's text to the WebAssembly module, if the text has changed. */
export async function sendText() {
  if (isTextSent) return;
  isTextSent = true;
  // The module's JSON parser rejects a lone UTF-16 surrogate. Converting to UTF-8 and back replaces those.
  const wellFormedText = new TextDecoder().decode(new TextEncoder().encode(textArea.value));
  await sendRequest("writeAnimationTxt", wellFormedText);
}

/** Sends any edits, refreshes the screen, and then checks the theme and shows the diagnostics. */
export async function refreshAndCheck() {
  await sendText();
  await refreshScreen();
  // Skip the check if the user has typed again. It takes as long as a load, and would delay the new text.
  if (!isTextSent) return;
  const { result } = await sendRequest("check", null);
  if (isTextSent) showCheckResult(result);
}

/** Loads animation.txt from the WebAssembly module into the editor, such as after opening another theme. */
export async function loadText() {
  const { result } = await sendRequest("readAnimationTxt", null);
  setText(getElement("name", HTMLElement), result.folder);
  textArea.placeholder = result.text === null ? NO_ANIMATION_TXT_HINT : "";
  textArea.disabled = false;
  // Setting `value` loses the caret position, so set it only if the text differs.
  if (textArea.value !== (result.text ?? "")) {
    textArea.value = result.text ?? "";
    loadedText = textArea.value;
    hasTypedSinceLoad = false;
    textArea.setSelectionRange(0, 0);
    textArea.scrollTo(0, 0);
  }
  isTextSent = true;
  updateLineNumbers();
}

/**
 * Loads the text if a new screen size has selected a different animation.txt. A theme from an Android source
 * tree can have one for each screen density.
 */
export async function loadTextIfFolderChanged() {
  const { result } = await sendRequest("readAnimationTxt", null);
  if (result.folder !== getElement("name", HTMLElement).textContent) await loadText();
}

/**
 * Makes the editor read-only while `task` runs. The task may switch to a different animation.txt, and text
 * that is typed meanwhile would be written to the wrong file.
 * @param {() => Promise<unknown>} task
 */
export async function withEditorLocked(task) {
  lockCount++;
  textArea.readOnly = true;
  await task().finally(() => {
    lockCount--;
    textArea.readOnly = lockCount > 0;
  });
}

async function removeUnusedImages() {
  await sendText();
  const { unused } = (await sendRequest("check", null)).result;
  if (!confirm(`Remove the ${unused.length} unused images from the theme on this page?`)) return;
  await sendRequest("removeUnused", null);
  markChanged();
  await refreshAndCheck();
  showStatus("removed the unused images");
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
  textArea.addEventListener("beforeinput", (event) => {
    const isUndoOfOtherFile = event.inputType === "historyUndo" && textArea.value === loadedText;
    const isRedoOfOtherFile = event.inputType === "historyRedo" && !hasTypedSinceLoad;
    if (isUndoOfOtherFile || isRedoOfOtherFile) event.preventDefault();
  });
  getElement("remove-unused", HTMLButtonElement).onclick = () => runUserAction(removeUnusedImages);
  textArea.oninput = () => {
    showStatus();
    hasTypedSinceLoad = true;
    isTextSent = false;
    markChanged();
    updateLineNumbers();
    clearLineMarks();
    restartDebounceTimer();
  };
  textArea.onscroll = () => {
    backdrop.style.translate = `0 ${-textArea.scrollTop}px`;
    backdrop.style.setProperty("--scroll-left", `${textArea.scrollLeft}px`);
  };
}
