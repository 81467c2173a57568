// The form controls and the simulated device's keys. Each change is sent to the WebAssembly module, and the
// form then shows the values that the module returns.

import { capitalise, getElement, setText } from "./dom.js";
import { refreshAndCheck, showTheme, withEditorLocked } from "./editor.js";
import { initHoldButton } from "./hold_button.js";
import { onRefresh, refreshScreen } from "./screen.js";
import { runUserAction, showStatus } from "./status_line.js";
import { sendRequest } from "./wasm_client.js";

const input = (/** @type {string} */ id) => getElement(id, HTMLInputElement);
const select = (/** @type {string} */ id) => getElement(id, HTMLSelectElement);
const button = (/** @type {string} */ id) => getElement(id, HTMLButtonElement);
/** While a change is pending, the control values from the WebAssembly module are stale and are ignored. */
let pendingChanges = 0;
let shownSize = "";

/** @type {Set<HTMLInputElement>} The fields that the user is typing in, which must not be overwritten. */
const fieldsBeingEdited = new Set();

/**
 * Sends a changed control to the WebAssembly module. `refresh` runs even if the module rejects the value,
 * and so resets the control to its previous value.
 * @param {Control} control
 * @param {() => Promise<void>} refresh
 */
function sendControl(control, refresh = refreshScreen) {
  pendingChanges++;
  return runUserAction(() =>
    sendRequest("control", control).finally(() => {
      pendingChanges--;
      return refresh();
    }),
  );
}

/**
 * A theme from an Android source tree can have one animation.txt for each screen density, so the text may change.
 * @param {string} size
 */
function resizeScreen(size) {
  pendingChanges++;
  const resize = () =>
    sendRequest("control", { size }).finally(() => {
      pendingChanges--;
      return showTheme();
    });
  runUserAction(() => withEditorLocked(resize));
}

/**
 * @param {string} id
 * @param {(value: string) => unknown} onChange
 */
function initTextField(id, onChange) {
  const field = input(id);
  field.oninput = () => fieldsBeingEdited.add(field);
  field.onblur = () => fieldsBeingEdited.delete(field);
  field.onchange = () => {
    fieldsBeingEdited.delete(field);
    onChange(field.value);
  };
}

/**
 * @param {string} id
 * @param {string | number} value
 */
function updateTextField(id, value) {
  const field = input(id);
  if (!fieldsBeingEdited.has(field) && field.value !== String(value)) field.value = String(value);
}

/**
 * @param {HTMLSelectElement} menu
 * @param {string[]} values
 * @param {string} selected
 * @param {string} [emptyLabel] If given, the menu starts with an option that has this label and no value.
 */
function updateMenu(menu, values, selected, emptyLabel) {
  const newValues = emptyLabel === undefined ? values : ["", ...values];
  const oldValues = Array.from(menu.options, (option) => option.value);
  // Modifying a menu closes it if it is open, so modify it only when something has changed.
  if (String(oldValues) !== String(newValues) || menu.length === 0) {
    menu.replaceChildren(...newValues.map((value) => new Option(value || emptyLabel, value)));
  }
  if (menu.value !== selected) menu.value = selected;
}

/** @param {ControlValues} controls */
function updateControls(controls) {
  setText(getElement("scene-label", HTMLElement), capitalise(controls.sceneLabel));
  if (pendingChanges > 0) return;
  if (controls.level !== null) input("level").value = String(controls.level);
  updateTextField("level-number", controls.level ?? "");
  input("lenient").checked = controls.lenientPng;
  updateMenu(select("show"), controls.screens, controls.screen ?? "", "the device");
  input("unknown").checked = controls.level === null;
  input("cable").checked = controls.pluggedIn;
  updateMenu(select("state"), controls.states, controls.state);
  updateMenu(select("speed"), controls.speeds, controls.speed ?? "", "unknown");
  updateMenu(select("language"), controls.languages, controls.language, "default");
  const presetMenu = select("model");
  const size = `${controls.width}x${controls.height}`;
  const preset = Array.from(presetMenu.options).some((option) => option.value === size) ? size : "";
  if (presetMenu.value !== preset) presetMenu.value = preset;
  if (size !== shownSize)
    input("round").checked = presetMenu.selectedOptions[0]?.hasAttribute("data-round") ?? false;
  shownSize = size;
  updateTextField("size", size);
  updateTextField("boot-level", controls.minBootLevel);
  input("memory").placeholder = String(controls.exportMegabytes);
  setText(getElement("power-hint", HTMLElement), controls.powerHint);
  setText(button("pause"), controls.isPaused ? "Play" : "Pause");
  button("power").style.setProperty("--long-press", `${controls.longPressMs}ms`);
}

export function initControls() {
  onRefresh(updateControls);
  getElement("controls", HTMLElement).oninput = () => showStatus();
  initHoldButton(button("power"), (powerKey) => sendControl({ powerKey }));
  initHoldButton(button("back"), (backKey) => sendControl({ backKey }));
  button("pause").onclick = () => sendControl("pause");
  button("step").onclick = () => sendControl("step");
  input("level").oninput = () => sendControl({ level: input("level").value });
  input("unknown").oninput = () =>
    sendControl({ level: input("unknown").checked ? "" : input("level").value });
  input("cable").oninput = () => sendControl({ pluggedIn: input("cable").checked });
  input("repeat").oninput = () => sendControl({ repeat: input("repeat").checked });
  input("lenient").oninput = () => sendControl({ lenientPng: input("lenient").checked }, refreshAndCheck);
  input("android").oninput = () =>
    sendControl({ checkForAndroid: input("android").checked }, refreshAndCheck);
  select("state").onchange = () => sendControl({ state: select("state").value });
  select("speed").onchange = () => sendControl({ speed: select("speed").value });
  select("rotation").onchange = () => sendControl({ rotation: select("rotation").value }, refreshAndCheck);
  select("language").onchange = () => sendControl({ language: select("language").value });
  select("show").onchange = () => sendControl({ show: select("show").value });
  select("model").onchange = () => resizeScreen(select("model").value);
  initTextField("size", resizeScreen);
  initTextField("boot-level", (minBootLevel) => sendControl({ minBootLevel }));
  initTextField("level-number", (level) => sendControl({ level }));
}
