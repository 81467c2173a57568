// Sends dropped or chosen files to the WebAssembly module. The module decides which files to read, and
// whether they are a new theme or files for the open theme.

import { getElement } from "./dom.js";
import { fromDataTransferItem, fromFile } from "./dropped_items.js";
import { loadText, refreshAndCheck, sendText, withEditorLocked } from "./editor.js";
import { runUserAction, showStatus } from "./status_line.js";
import { hasUnsavedChanges, markChanged, markSavedAfter } from "./unsaved_changes.js";
import { sendRequest } from "./wasm_client.js";

/** @typedef {import("./dropped_items.js").DroppedItem} DroppedItem */

const REPLACE_PROMPT = "Your changes have not been downloaded. Replace them?";
/** Each upload waits for the previous one, because the WebAssembly module handles one upload at a time. */
let lastUpload = Promise.resolve();

/** @param {DroppedItem} item */
async function uploadItem(item) {
  const { path } = item;
  const rejectAsUnreadable = () =>
    Promise.reject(new Error(`${path} cannot be read; check that it still exists, and open it again`));
  const file = "file" in item ? await item.file().catch(rejectAsUnreadable) : null;
  const { result: shouldUpload } = await sendRequest("shouldUpload", { path, size: file?.size ?? 0 });
  if (!shouldUpload) return;
  if (file) await sendRequest("uploadFile", path, await file.arrayBuffer().catch(rejectAsUnreadable));
  if ("children" in item) {
    for await (const child of item.children()) await uploadItem(child);
  }
}

/** @param {(DroppedItem | null)[]} items */
async function upload(items) {
  showStatus("opening…");
  await sendRequest("beginUpload", null);
  for (const item of items) {
    if (item) await uploadItem(item);
  }
  await sendText();
  let { result } = await sendRequest("finishUpload", { mayReplaceText: !hasUnsavedChanges() });
  if (result.outcome === "needsConfirmation") {
    if (!confirm(REPLACE_PROMPT)) return showStatus("kept your changes");
    ({ result } = await sendRequest("finishUpload", { mayReplaceText: true }));
  }
  if (result.outcome === "openedTheme") await markSavedAfter(loadText);
  else markChanged();
  if (result.outcome === "replacedText") await loadText();
  await refreshAndCheck();
  showStatus(...result.notes);
}

/** @param {(DroppedItem | Promise<DroppedItem | null>)[]} items */
function queueUpload(items) {
  if (items.length === 0) return;
  const previousUpload = lastUpload;
  lastUpload = runUserAction(async () => {
    await previousUpload;
    await withEditorLocked(async () => upload(await Promise.all(items)));
  });
}

/** @param {DragEvent} event */
function isDraggingFiles(event) {
  return event.dataTransfer?.types.includes("Files") ?? false;
}

export function initUploads() {
  for (const id of ["folder", "files"]) {
    const fileInput = getElement(id, HTMLInputElement);
    getElement(`choose-${id}`, HTMLButtonElement).onclick = () => {
      // Clear the old selection. Otherwise, choosing the same file after editing it fires no `change` event.
      fileInput.value = "";
      fileInput.click();
    };
    fileInput.onchange = () => queueUpload(Array.from(fileInput.files ?? [], fromFile));
  }

  const dropOverlay = getElement("drop-sign", HTMLElement);
  // When a drag moves between elements, `dragenter` of the new element fires before `dragleave` of the old
  // one. This count is therefore 0 only when the drag is outside the page.
  let dragDepth = 0;
  const changeDragDepth = (/** @type {DragEvent} */ event, /** @type {number} */ delta) => {
    dragDepth = Math.max(0, dragDepth + delta);
    dropOverlay.hidden = dragDepth === 0 || !isDraggingFiles(event);
  };
  document.ondragenter = (event) => changeDragDepth(event, 1);
  document.ondragleave = (event) => changeDragDepth(event, -1);
  document.ondragover = (event) => {
    if (isDraggingFiles(event)) event.preventDefault();
  };
  document.ondrop = (event) => {
    changeDragDepth(event, -dragDepth);
    if (!isDraggingFiles(event)) return;
    event.preventDefault();
    queueUpload(Array.from(event.dataTransfer?.items ?? [], fromDataTransferItem));
  };
}
