// Hands the program what is dropped or chosen. It decides what is read, and what that is.

import { element } from "./dom.js";
import { ofFile, ofItem } from "./dropped_items.js";
import { follow, readText, sendText, withoutTyping } from "./editor.js";
import { attempt, tell } from "./status_line.js";
import { hasUnsaved, noteChange, savedBy } from "./unsaved_changes.js";
import { ask } from "./wasm_client.js";

/** @typedef {import("./dropped_items.js").Brought} Brought */

const REPLACE = "Your changes have not been downloaded. Replace them?";
/** The program takes one drop at a time. */
let queue = Promise.resolve();

/** @param {Brought} brought */
async function deliverOne(brought) {
  const { path } = brought;
  const unreadable = () =>
    Promise.reject(new Error(`${path} cannot be read; check that it is there, and bring it again`));
  const file = "file" in brought ? await brought.file().catch(unreadable) : null;
  const { answer: isWanted } = await ask("offer", { path, size: file?.size ?? 0 });
  if (!isWanted) return;
  if (file) await ask("put", path, await file.arrayBuffer().catch(unreadable));
  if ("inner" in brought) for await (const inner of brought.inner()) await deliverOne(inner);
}

/** @param {(Brought | null)[]} items */
async function deliver(items) {
  tell("opening…");
  await ask("begin", null);
  for (const item of items) if (item) await deliverOne(item);
  await sendText();
  let { answer } = await ask("open", { mayReplace: !hasUnsaved() });
  if (answer.outcome === "wouldReplace") {
    if (!confirm(REPLACE)) return tell("kept your changes");
    ({ answer } = await ask("open", { mayReplace: true }));
  }
  if (answer.outcome === "theme") await savedBy(readText);
  else noteChange();
  if (answer.outcome === "description") await readText();
  await follow();
  tell(...answer.remarks);
}

/** @param {(Brought | Promise<Brought | null>)[]} items */
function take(items) {
  if (items.length === 0) return;
  const before = queue;
  queue = attempt(async () => {
    await before;
    await withoutTyping(async () => deliver(await Promise.all(items)));
  });
}

/** @param {DragEvent} event */
function bringsFiles(event) {
  return event.dataTransfer?.types.includes("Files") ?? false;
}

export function startDrops() {
  for (const id of ["folder", "files"]) {
    const chooser = element(id, HTMLInputElement);
    element(`choose-${id}`, HTMLButtonElement).onclick = () => {
      // Or else the same file, saved anew, would be no change.
      chooser.value = "";
      chooser.click();
    };
    chooser.onchange = () => take(Array.from(chooser.files ?? [], ofFile));
  }

  const sign = element("drop-sign", HTMLElement);
  // Each element that a drag crosses is entered before the last is left.
  let depth = 0;
  const cross = (/** @type {DragEvent} */ event, /** @type {number} */ step) => {
    depth = Math.max(0, depth + step);
    sign.hidden = depth === 0 || !bringsFiles(event);
  };
  document.ondragenter = (event) => cross(event, 1);
  document.ondragleave = (event) => cross(event, -1);
  document.ondragover = (event) => {
    if (bringsFiles(event)) event.preventDefault();
  };
  document.ondrop = (event) => {
    cross(event, -depth);
    if (!bringsFiles(event)) return;
    event.preventDefault();
    take(Array.from(event.dataTransfer?.items ?? [], ofItem));
  };
}
