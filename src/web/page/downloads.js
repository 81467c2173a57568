// The download buttons, and the dialogs for the Android export and the contact sheet.

import { capitalise, createElement, getElement } from "./dom.js";
import { sendText } from "./editor.js";
import { runUserAction, showStatus } from "./status_line.js";
import { markSavedAfter } from "./unsaved_changes.js";
import { sendRequest } from "./wasm_client.js";

/** Browsers do not signal the end of a download, so its blob URL is revoked after this time. */
const BLOB_URL_LIFETIME_MS = 600_000;

/**
 * Requests a file from the WebAssembly module. Returns its name, its notes for the user and its blob URL.
 * @param {Download} kind
 * @param {string} mimeType
 */
async function requestFile(kind, mimeType) {
  await sendText();
  const { result, bytes } = await sendRequest("download", kind);
  return { ...result, url: URL.createObjectURL(new Blob([bytes], { type: mimeType })) };
}

/** @param {{ name: string, url: string }} file */
function saveFile({ name, url }) {
  const link = document.createElement("a");
  link.href = url;
  link.download = name;
  link.click();
  showStatus(`downloaded ${name}`);
}

/**
 * @param {Download} kind
 * @param {string} mimeType
 */
async function download(kind, mimeType) {
  const file = await requestFile(kind, mimeType);
  saveFile(file);
  setTimeout(() => URL.revokeObjectURL(file.url), BLOB_URL_LIFETIME_MS);
  return file;
}

/**
 * Opens a dialog, and then runs `fillDialog`, which may be slow. If the dialog opened only afterwards, it
 * could take the keyboard focus while the user is typing.
 * @param {string} id
 * @param {() => Promise<void>} fillDialog
 */
async function openDialog(id, fillDialog) {
  const dialog = getElement(id, HTMLDialogElement);
  if (!dialog.open) dialog.showModal();
  await fillDialog().catch((error) => {
    dialog.close();
    throw error;
  });
}

async function exportForAndroid() {
  const title = getElement("export-dialog-title", HTMLElement);
  const noteList = getElement("export-notes", HTMLElement);
  title.textContent = "Exporting, which may take a minute…";
  noteList.replaceChildren();
  const { name, notes } = await download("androidExport", "application/zip");
  title.textContent = `Downloaded ${name}`;
  noteList.replaceChildren(...notes.map((note) => createElement("li", "", capitalise(note))));
  if (!getElement("export-dialog", HTMLDialogElement).open) showStatus(`downloaded ${name}`, ...notes);
}

async function showContactSheet() {
  const image = getElement("sheet-image", HTMLImageElement);
  const button = getElement("download-sheet", HTMLElement);
  image.hidden = button.hidden = true;
  const file = await requestFile("contactSheet", "image/png");
  URL.revokeObjectURL(image.src);
  image.src = file.url;
  await image.decode();
  button.onclick = () => saveFile(file);
  image.hidden = button.hidden = false;
}

export function initDownloads() {
  /** @type {[string, () => Promise<unknown>][]} */
  const buttonActions = [
    ["download-theme", () => markSavedAfter(() => download("theme", "application/zip"))],
    ["download-android", () => openDialog("export-dialog", exportForAndroid)],
    ["export-again", () => openDialog("export-dialog", exportForAndroid)],
    ["download-screenshot", () => download("screenshot", "image/png")],
    ["show-sheet", () => openDialog("sheet", showContactSheet)],
  ];
  for (const [id, action] of buttonActions) {
    const button = getElement(id, HTMLButtonElement);
    // A busy button gets `aria-disabled`, because `disabled` would make it lose the keyboard focus.
    button.onclick = async () => {
      if (button.getAttribute("aria-disabled") === "true") return;
      button.setAttribute("aria-disabled", "true");
      await runUserAction(action);
      button.removeAttribute("aria-disabled");
    };
  }
}
