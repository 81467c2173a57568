// The import: it shows what was guessed about the uploaded art, and lets the user correct that.

import { capitalise, createElement, getElement } from "./dom.js";
import { changeTheme } from "./editor.js";
import { confirmReplace } from "./history.js";
import { errorText, showStatus } from "./status_line.js";
import { showTab } from "./tabs.js";
import { sendRequest } from "./wasm_client.js";

const CORRECTION_PROMPT =
  "Import again? This replaces animation.txt and the imported images, with your edits to them.";

const panel = getElement("import-panel", HTMLFormElement);
const summaryList = getElement("import-summary", HTMLElement);
const field = (/** @type {string} */ name) => getElement(`import-${name}`, HTMLInputElement).value;

/** Imports the files that have just been uploaded. Returns the messages for the status line. */
export function importUpload() {
  panel.reset();
  getElement("import-options", HTMLElement).hidden = false;
  showTab("import");
  return runImport(false);
}

/** @param {boolean} isCorrection */
async function runImport(isCorrection) {
  const mode = getElement("import-mode", HTMLSelectElement).value;
  const form = { mode, fps: field("fps"), only: field("only"), grid: field("grid") };
  summaryList.replaceChildren();
  showStatus("importing, which may take a minute…");
  try {
    let { result } = await sendRequest("import", { form, mayReplace: false });
    if (result.needsConfirmation) {
      if (!(isCorrection ? confirm(CORRECTION_PROMPT) : confirmReplace())) return ["kept your changes"];
      ({ result } = await sendRequest("import", { form, mayReplace: true }));
    }
    summaryList.append(
      ...result.summary.map((line) => createElement("li", "", capitalise(line))),
      ...result.warnings.map((line) => createElement("li", "warning", `Warning: ${line}`)),
    );
    return ["imported a new theme"];
  } catch (error) {
    summaryList.append(createElement("li", "error", errorText(error)));
    throw new Error("nothing was imported, and the open theme is unchanged");
  }
}

export function initImport() {
  panel.onsubmit = (event) => {
    event.preventDefault();
    changeTheme(() => runImport(true));
  };
}
