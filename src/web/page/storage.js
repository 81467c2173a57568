// Keeps the open theme in the browser, so that it survives a reload. Where that fails, the page says so, and asks
// before the user leaves it with changes.

import { getElement, setText } from "./dom.js";
import { hasPendingChange, onThemeChange } from "./editor.js";
import { showStatus } from "./status_line.js";
import { OtherTabError, openDatabase } from "./theme_database.js";
import { sendRequest } from "./wasm_client.js";

const label = getElement("storage", HTMLElement);
/** @type {Awaited<ReturnType<typeof openDatabase>> | undefined} */
let database;
/** False if the stored files are not those of the last `takeChanges` request. */
let isStorageCurrent = false;
/** @type {StoredTheme | undefined} */
let lastTheme;
let pendingSaves = 0;
let lastSave = Promise.resolve();

/** @param {unknown} error */
function showFailure(error) {
  let reason = "this browser refuses storage";
  if (error instanceof OtherTabError) reason = "another tab has stored its theme";
  if (error instanceof DOMException && error.name === "QuotaExceededError")
    reason = "the browser's storage is full";
  label.className = "warning";
  setText(label, `Not saved, because ${reason}. Download the theme to keep your work.`);
}

async function save() {
  let { result, bytes } = await sendRequest("takeChanges", false);
  const isSameTheme = JSON.stringify(result.theme) === JSON.stringify(lastTheme);
  lastTheme = result.theme;
  if (!database || (isSameTheme && result.changed.length === 0 && result.removed.length === 0)) return;
  const replacesAllFiles = !isStorageCurrent;
  isStorageCurrent = false;
  if (replacesAllFiles) ({ result, bytes } = await sendRequest("takeChanges", true));
  await database.write(result, bytes, replacesAllFiles);
  isStorageCurrent = true;
  label.className = "small";
  setText(label, "Saved in this browser.");
}

function queueSave() {
  pendingSaves++;
  label.ariaBusy = "true";
  lastSave = lastSave
    .then(save)
    .catch(showFailure)
    .finally(() => {
      pendingSaves--;
      label.ariaBusy = String(pendingSaves > 0);
    });
}

async function restore() {
  database = await openDatabase(() => {
    isStorageCurrent = false;
    if (lastTheme?.hasChanges) showFailure(new OtherTabError());
    else setText(label, "");
  });
  const stored = await database.read();
  if (!stored) return;
  await sendRequest("beginUpload", null);
  for (const { path, contents } of stored.files) await sendRequest("uploadFile", path, contents);
  await sendRequest("restore", stored.theme);
  isStorageCurrent = true;
  setText(label, "Saved in this browser.");
  showStatus(`opened ${stored.theme.path} as you left it`);
}

export async function restoreAndKeepSaving() {
  await restore().catch((error) => {
    // What could not be read must not be overwritten.
    database = undefined;
    showFailure(error);
  });
  lastTheme = (await sendRequest("takeChanges", false)).result.theme;
  onThemeChange(queueSave);
  // A page cannot tell whether a download has succeeded, so a download does not count as saving.
  window.addEventListener("beforeunload", (event) => {
    if (hasPendingChange() || pendingSaves > 0 || (lastTheme?.hasChanges && !isStorageCurrent))
      event.preventDefault();
  });
}
