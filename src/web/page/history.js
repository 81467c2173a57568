// Undo and redo for every change to the theme, and the button that starts a new one.

import { getElement } from "./dom.js";
import { changeTheme } from "./editor.js";
import { onRefresh, refreshScreen } from "./screen.js";
import { sendRequest } from "./wasm_client.js";

let hasChanges = false;

/** Asks the user, because the browser stores only the open theme. */
export function confirmReplace() {
  return confirm(
    "Replace the open theme? If you have not downloaded it, only Undo can bring it back, and only until you leave this page.",
  );
}

/** @param {"undo" | "redo"} direction */
function step(direction) {
  changeTheme(() => sendRequest(direction, null).then(() => []));
}

/** @param {KeyboardEvent} event */
function handleShortcut(event) {
  // A form field keeps its own undo.
  const isInField =
    event.target instanceof Element && event.target.matches("[type=text], [type=number], #file-text");
  if (
    !(event.ctrlKey || event.metaKey) ||
    event.altKey ||
    isInField ||
    document.querySelector("dialog[open]")
  )
    return;
  const key = event.key.toLowerCase();
  if (key !== "z" && key !== "y") return;
  event.preventDefault();
  step(key === "y" || event.shiftKey ? "redo" : "undo");
}

export function initHistory() {
  const [undoButton, redoButton] = [getElement("undo", HTMLElement), getElement("redo", HTMLElement)];
  onRefresh((controls) => {
    hasChanges = controls.hasChanges;
    undoButton.ariaDisabled = String(!controls.canUndo);
    redoButton.ariaDisabled = String(!controls.canRedo);
  });
  undoButton.onclick = () => step("undo");
  redoButton.onclick = () => step("redo");
  document.addEventListener("keydown", handleShortcut);
  // This event comes from the browser's menu, and from the shortcut on a keyboard without Latin letters.
  getElement("text", HTMLElement).addEventListener("beforeinput", (event) => {
    if (event.inputType !== "historyUndo" && event.inputType !== "historyRedo") return;
    event.preventDefault();
    step(event.inputType === "historyUndo" ? "undo" : "redo");
  });
  getElement("new", HTMLElement).onclick = () =>
    changeTheme(async () => {
      await refreshScreen();
      if (hasChanges && !confirmReplace()) return ["kept your changes"];
      await sendRequest("newTheme", null);
      return ["opened the built-in theme"];
    });
}
