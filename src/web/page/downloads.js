// Saving the program's files, and showing the sheet.

import { capitalised, element, make } from "./dom.js";
import { sendText } from "./editor.js";
import { attempt, tell } from "./status_line.js";
import { savedBy } from "./unsaved_changes.js";
import { ask } from "./wasm_client.js";

/** A browser says nothing when it has read a download. */
const KEEP_MS = 600_000;

/**
 * @param {Download} what
 * @param {string} type
 */
async function fileOf(what, type) {
  await sendText();
  const { answer, bytes } = await ask("download", what);
  return { ...answer, url: URL.createObjectURL(new Blob([bytes], { type })) };
}

/** @param {{ name: string, url: string }} file */
function save({ name, url }) {
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  tell(`downloaded ${name}`);
}

/**
 * @param {Download} what
 * @param {string} type
 */
async function download(what, type) {
  const file = await fileOf(what, type);
  save(file);
  setTimeout(() => URL.revokeObjectURL(file.url), KEEP_MS);
  return file;
}

/**
 * The dialog opens at once: later, it would take the keyboard from someone who is typing.
 * @param {string} id
 * @param {() => Promise<void>} fill
 */
async function inDialog(id, fill) {
  const dialog = element(id, HTMLDialogElement);
  if (!dialog.open) dialog.showModal();
  await fill().catch((error) => {
    dialog.close();
    throw error;
  });
}

async function exportForAndroid() {
  const [title, list] = [element("report-title", HTMLElement), element("remarks", HTMLElement)];
  title.textContent = "Exporting, which may take a minute…";
  list.replaceChildren();
  const { name, remarks } = await download("android", "application/zip");
  title.textContent = `Downloaded ${name}`;
  list.replaceChildren(...remarks.map((remark) => make("li", "", capitalised(remark))));
  if (!element("report", HTMLDialogElement).open) tell(`downloaded ${name}`, ...remarks);
}

async function showSheet() {
  const [picture, button] = [
    element("sheet-picture", HTMLImageElement),
    element("download-sheet", HTMLElement),
  ];
  picture.hidden = button.hidden = true;
  const file = await fileOf("sheet", "image/png");
  URL.revokeObjectURL(picture.src);
  picture.src = file.url;
  await picture.decode();
  button.onclick = () => save(file);
  picture.hidden = button.hidden = false;
}

export function startDownloads() {
  /** @type {[string, () => Promise<unknown>][]} */
  const tasks = [
    ["download-theme", () => savedBy(() => download("theme", "application/zip"))],
    ["download-android", () => inDialog("report", exportForAndroid)],
    ["export-again", () => inDialog("report", exportForAndroid)],
    ["download-screenshot", () => download("screenshot", "image/png")],
    ["show-sheet", () => inDialog("sheet", showSheet)],
  ];
  for (const [id, task] of tasks) {
    const button = element(id, HTMLButtonElement);
    // `disabled` would take the keyboard's focus away.
    button.onclick = async () => {
      if (button.getAttribute("aria-disabled") === "true") return;
      button.setAttribute("aria-disabled", "true");
      await attempt(task);
      button.removeAttribute("aria-disabled");
    };
  }
}
