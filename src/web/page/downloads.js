// The download buttons, and the dialogs for the Android export and the contact sheet.

import { capitalise, createElement, getElement, setText } from "./dom.js";
import { sendText } from "./editor.js";
import { errorText, runUserAction, showStatus } from "./status_line.js";
import { sendRequest } from "./wasm_client.js";

/** Browsers do not signal the end of a download, so its blob URL is revoked after this time. */
const BLOB_URL_LIFETIME_MS = 600_000;

/**
 * Requests a file from the WebAssembly module. Returns its name, its notes for the user and its contents.
 * @param {Download} kind
 * @param {string} mimeType
 */
async function requestFile(kind, mimeType) {
  await sendText();
  const { result, bytes } = await sendRequest("download", kind);
  return { ...result, blob: new Blob([bytes], { type: mimeType }) };
}

/**
 * @param {string} name
 * @param {Blob} blob
 */
export function saveFile(name, blob) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), BLOB_URL_LIFETIME_MS);
  // The browser may refuse the download, and does not tell the page.
  showStatus(`look for ${name} in your browser's downloads`);
}

/**
 * @param {Download} kind
 * @param {string} mimeType
 */
async function download(kind, mimeType) {
  const file = await requestFile(kind, mimeType);
  saveFile(file.name, file.blob);
  return file;
}

/**
 * A dialog opens before its contents are ready. If it opened only afterwards, it could take the keyboard focus
 * while the user is typing.
 * @param {string} id
 */
function openDialog(id) {
  const dialog = getElement(id, HTMLDialogElement);
  if (!dialog.open) dialog.showModal();
  return dialog;
}

async function exportForAndroid() {
  const dialog = openDialog("export-dialog");
  const title = getElement("export-dialog-title", HTMLElement);
  const noteList = getElement("export-notes", HTMLElement);
  const errorLine = getElement("export-error", HTMLElement);
  const memory = getElement("memory", HTMLInputElement);
  setText(title, "Exporting, which may take a minute…");
  setText(errorLine, "");
  noteList.replaceChildren();
  const androidExport = { megabytes: memory.value, forRom: getElement("for-rom", HTMLInputElement).checked };
  try {
    const { name, notes } = await download({ androidExport }, "application/zip");
    setText(title, `Exported ${name}`);
    noteList.replaceChildren(...notes.map((note) => createElement("li", "", capitalise(note))));
    if (!dialog.open) showStatus(`exported ${name}`, ...notes);
  } catch (error) {
    if (!dialog.open) throw error;
    const needed = /** @type {{ cause?: Failure }} */ (error).cause?.neededMegabytes;
    if (needed) memory.value = String(needed);
    setText(title, "Nothing was exported");
    setText(
      errorLine,
      errorText(error) + (needed ? `. It is now set to ${needed}, so you can export again.` : ""),
    );
  }
}

async function showContactSheet() {
  const dialog = openDialog("sheet");
  const image = getElement("sheet-image", HTMLImageElement);
  const button = getElement("download-sheet", HTMLElement);
  image.hidden = button.hidden = true;
  try {
    const { name, blob } = await requestFile("contactSheet", "image/png");
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(blob);
    await image.decode();
    button.onclick = () => saveFile(name, blob);
    image.hidden = button.hidden = false;
  } catch (error) {
    dialog.close();
    throw error;
  }
}

export function initDownloads() {
  /** @type {[string, () => Promise<unknown>][]} */
  const buttonActions = [
    ["download-theme", () => download("theme", "application/zip")],
    ["download-android", exportForAndroid],
    ["export-again", exportForAndroid],
    ["download-screenshot", () => download("screenshot", "image/png")],
    ["show-sheet", showContactSheet],
  ];
  for (const [id, action] of buttonActions) {
    const button = getElement(id, HTMLButtonElement);
    // A busy button gets `aria-disabled`, because `disabled` would make it lose the keyboard focus.
    button.onclick = async (event) => {
      event.preventDefault();
      if (button.getAttribute("aria-disabled") === "true") return;
      button.setAttribute("aria-disabled", "true");
      await runUserAction(action);
      button.removeAttribute("aria-disabled");
    };
  }
}
