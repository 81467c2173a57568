// Sends dropped or chosen files to the WebAssembly module. The module decides which files to read, and
// whether they are a new theme, files for the open theme, or art to import.

import { getElement } from "./dom.js";
import { fromDataTransferItem, fromFile } from "./dropped_items.js";
import { changeTheme } from "./editor.js";
import { confirmReplace } from "./history.js";
import { importUpload } from "./import.js";
import { showStatus } from "./status_line.js";
import { sendRequest } from "./wasm_client.js";

/** @typedef {import("./dropped_items.js").DroppedItem} DroppedItem */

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

/**
 * Returns the messages for the status line.
 * @param {(DroppedItem | null)[]} items
 * @param {boolean} isImport
 */
async function upload(items, isImport) {
  showStatus("opening…");
  await sendRequest("beginUpload", null);
  for (const item of items) {
    if (item) await uploadItem(item);
  }
  let { result } = await sendRequest("finishUpload", { mayReplace: false, isImport });
  if (result.outcome === "needsConfirmation") {
    if (!confirmReplace()) return ["kept your changes"];
    ({ result } = await sendRequest("finishUpload", { mayReplace: true, isImport }));
  }
  return result.outcome === "needsImport" ? importUpload() : result.notes;
}

/** @param {(DroppedItem | Promise<DroppedItem | null>)[]} items */
function queueUpload(items, isImport = false) {
  if (items.length > 0) changeTheme(async () => upload(await Promise.all(items), isImport));
}

/** @param {DragEvent} event */
function isDraggingFiles(event) {
  return event.dataTransfer?.types.includes("Files") ?? false;
}

export function initUploads() {
  for (const id of ["folder", "files"]) {
    const fileInput = getElement(id, HTMLInputElement);
    for (const isImport of [false, true]) {
      getElement(isImport ? `choose-import-${id}` : `choose-${id}`, HTMLButtonElement).onclick = () => {
        // Clear the old selection. Otherwise, choosing the same file after editing it fires no `change` event.
        fileInput.value = "";
        fileInput.onchange = () => queueUpload(Array.from(fileInput.files ?? [], fromFile), isImport);
        fileInput.click();
      };
    }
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
