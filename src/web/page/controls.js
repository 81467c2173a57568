// The form and the device's keys. Each sends its value, and shows what the program then says.

import { capitalised, element, setText } from "./dom.js";
import { follow, readTextIfOther, sendText, withoutTyping } from "./editor.js";
import { holdable } from "./hold_button.js";
import { look, onLook } from "./screen.js";
import { attempt, tell } from "./status_line.js";
import { ask } from "./wasm_client.js";

const input = (/** @type {string} */ id) => element(id, HTMLInputElement);
const select = (/** @type {string} */ id) => element(id, HTMLSelectElement);
const button = (/** @type {string} */ id) => element(id, HTMLButtonElement);
/** While the program has yet to hear of a change, what it says of the controls is out of date. */
let unanswered = 0;

/** @type {Set<HTMLInputElement>} Those that the user is typing in. */
const unfinished = new Set();

/**
 * A control that is refused goes back to what it was.
 * @param {Control} control
 * @param {() => Promise<void>} then
 */
function send(control, then = look) {
  unanswered++;
  return attempt(() =>
    ask("control", control).finally(() => {
      unanswered--;
      return then();
    }),
  );
}

/** @param {string} size */
function resize(size) {
  const change = () => send({ size }, () => readTextIfOther().then(follow));
  // All in one turn, so that the text goes ahead of the size.
  return attempt(() => withoutTyping(() => Promise.all([sendText(), change()])));
}

/**
 * @param {string} id
 * @param {(value: string) => unknown} onChange
 */
function typed(id, onChange) {
  const field = input(id);
  field.oninput = () => unfinished.add(field);
  field.onblur = () => unfinished.delete(field);
  field.onchange = () => {
    unfinished.delete(field);
    onChange(field.value);
  };
}

/**
 * @param {string} id
 * @param {string | number} value
 */
function showTyped(id, value) {
  if (!unfinished.has(input(id)) && input(id).value !== String(value)) input(id).value = String(value);
}

/**
 * @param {HTMLSelectElement} menu
 * @param {string[]} values
 * @param {string} chosen
 * @param {string} [none] What the empty value is called, if there is one.
 */
function showMenu(menu, values, chosen, none) {
  const all = none === undefined ? values : ["", ...values];
  // Touching it would close it.
  if (String(Array.from(menu.options, (option) => option.value)) !== String(all) || menu.length === 0) {
    menu.replaceChildren(...all.map((value) => new Option(value || none, value)));
  }
  if (menu.value !== chosen) menu.value = chosen;
}

/** @param {Controls} controls */
function show(controls) {
  setText(element("showing", HTMLElement), capitalised(controls.showing));
  if (unanswered > 0) return;
  if (controls.level !== null) input("level").value = String(controls.level);
  setText(element("level-text", HTMLElement), controls.level === null ? "?" : `${controls.level}%`);
  input("unknown").checked = controls.level === null;
  input("cable").checked = controls.cable;
  showMenu(select("state"), controls.states, controls.state);
  showMenu(select("speed"), controls.speeds, controls.speed ?? "", "unknown");
  showMenu(select("language"), controls.languages, controls.language, "default");
  const [model, size] = [select("model"), `${controls.width}x${controls.height}`];
  const chosen = Array.from(model.options).some((option) => option.value === size) ? size : "";
  if (model.value !== chosen) model.value = chosen;
  showTyped("size", size);
  showTyped("boot-level", controls.bootLevel);
  showTyped("memory", controls.memory);
  setText(element("power-hint", HTMLElement), powerHint(controls));
  setText(button("pause"), controls.isPaused ? "Play" : "Pause");
  button("power").style.setProperty("--long-press", `${controls.longPressMs}ms`);
}

/** @param {Controls} controls */
function powerHint({ isLit, isPaused }) {
  if (!isLit) return "Press Power to light it";
  return isPaused ? "Time stands still" : "Hold Power to boot";
}

export function startControls() {
  onLook(show);
  element("controls", HTMLElement).oninput = () => tell();
  holdable(button("power"), (power) => send({ power }));
  holdable(button("back"), (back) => send({ back }));
  button("pause").onclick = () => send("pause");
  button("step").onclick = () => send("step");
  input("level").oninput = () => send({ level: input("level").value });
  input("unknown").oninput = () => send({ level: input("unknown").checked ? "" : input("level").value });
  input("cable").oninput = () => send({ cable: input("cable").checked });
  input("repeat").oninput = () => send({ repeat: input("repeat").checked });
  input("lenient").oninput = () => send({ lenient: input("lenient").checked }, follow);
  input("android").oninput = () => send({ android: input("android").checked }, follow);
  select("state").onchange = () => send({ state: select("state").value });
  select("speed").onchange = () => send({ speed: select("speed").value });
  select("rotation").onchange = () => send({ rotation: select("rotation").value }, follow);
  select("language").onchange = () => send({ language: select("language").value });
  select("model").onchange = () => resize(select("model").value);
  typed("size", resize);
  typed("boot-level", (bootLevel) => send({ bootLevel }));
  typed("memory", (memory) => send({ memory }));
}
