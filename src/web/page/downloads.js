// Saving the program's files, and showing the sheet.

import { capitalised, element, make } from "./dom.js";
import { sendText } from "./editor.js";
import { attempt, tell } from "./news.js";
import { ask } from "./program.js";
import { savedBy } from "./unsaved.js";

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

async function exportForAndroid() {
  tell("exporting, which may take a minute…");
  const { name, remarks } = await download("android", "application/zip");
  element("report-title", HTMLElement).textContent = `Downloaded ${name}`;
  element("remarks", HTMLElement).replaceChildren(
    ...remarks.map((remark) => make("li", "", capitalised(remark))),
  );
  element("report", HTMLDialogElement).showModal();
}

async function showSheet() {
  tell("drawing the sheet…");
  const [file, picture] = [await fileOf("sheet", "image/png"), element("sheet-picture", HTMLImageElement)];
  URL.revokeObjectURL(picture.src);
  picture.src = file.url;
  await picture.decode();
  element("download-sheet", HTMLButtonElement).onclick = () => save(file);
  element("sheet", HTMLDialogElement).showModal();
  tell();
}

export function startDownloads() {
  /** @type {[string, () => Promise<unknown>][]} */
  const tasks = [
    ["download-theme", () => savedBy(() => download("theme", "application/zip"))],
    ["download-android", exportForAndroid],
    ["download-screenshot", () => download("screenshot", "image/png")],
    ["show-sheet", showSheet],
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
