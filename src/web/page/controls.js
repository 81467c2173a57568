// The form and the device's keys. Each sends its value, and shows what the program then says.

import { capitalised, element, setText } from "./dom.js";
import { follow } from "./editor.js";
import { attempt } from "./news.js";
import { ask } from "./program.js";
import { look, onLook } from "./screen.js";

const input = (/** @type {string} */ id) => element(id, HTMLInputElement);
const select = (/** @type {string} */ id) => element(id, HTMLSelectElement);
const button = (/** @type {string} */ id) => element(id, HTMLButtonElement);
/** While the program has yet to hear of a change, what it says of the controls is out of date. */
let unanswered = 0;

/** @param {Control} control */
async function set(control) {
  unanswered++;
  await ask("control", control).finally(() => unanswered--);
}

/**
 * @param {Control} control
 * @param {() => Promise<void>} then
 */
function send(control, then = look) {
  return attempt(() => set(control).then(then));
}

/**
 * For a field whose text the program may refuse.
 * @param {HTMLInputElement} field
 * @param {Control} control
 * @param {() => Promise<void>} then
 */
function sendTyped(field, control, then) {
  field.setAttribute("aria-invalid", "false");
  return attempt(() =>
    set(control).then(then, (error) => {
      field.setAttribute("aria-invalid", "true");
      throw error;
    }),
  );
}

/**
 * It is down while a pointer, Space or Enter holds it.
 * @param {HTMLButtonElement} key
 * @param {(isDown: boolean) => Control} control
 */
function holdable(key, control) {
  const hold = (/** @type {boolean} */ isDown) => {
    if (key.classList.contains("down") === isDown) return;
    key.classList.toggle("down", isDown);
    send(control(isDown));
  };
  key.onpointerdown = (event) => {
    if (event.button !== 0) return;
    key.setPointerCapture(event.pointerId);
    hold(true);
  };
  key.onpointerup = key.onpointercancel = key.onblur = () => hold(false);
  key.onkeydown = key.onkeyup = (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    hold(event.type === "keydown");
  };
  // A screen reader's click comes with no pointer and no key.
  key.onclick = (event) => {
    if (event.detail > 0) return;
    hold(true);
    hold(false);
  };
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
  setText(button("pause"), controls.isPaused ? "Play" : "Pause");
  button("power").style.setProperty("--long-press", `${controls.longPressMs}ms`);
}

function startScreenSize() {
  const [model, size] = [select("model"), input("size")];
  model.onchange = () => {
    size.value = model.value;
    sendTyped(size, { size: size.value }, follow);
  };
  size.onchange = () => {
    model.value = size.value;
    if (model.selectedIndex < 0) model.value = "";
    sendTyped(size, { size: size.value }, follow);
  };
}

export function startControls() {
  onLook(show);
  holdable(button("power"), (power) => ({ power }));
  holdable(button("back"), (back) => ({ back }));
  button("pause").onclick = () => send("pause");
  button("step").onclick = () => send("step");
  input("level").oninput = () => send({ level: input("level").value });
  input("unknown").oninput = () => send({ level: input("unknown").checked ? "" : input("level").value });
  input("cable").oninput = () => send({ cable: input("cable").checked });
  input("repeat").oninput = () => send({ repeat: input("repeat").checked });
  input("lenient").oninput = () => send({ lenient: input("lenient").checked }, follow);
  input("android").oninput = () => send({ android: input("android").checked }, follow);
  input("boot-level").onchange = () =>
    sendTyped(input("boot-level"), { bootLevel: input("boot-level").value }, look);
  select("state").onchange = () => send({ state: select("state").value });
  select("speed").onchange = () => send({ speed: select("speed").value });
  select("rotation").onchange = () => send({ rotation: select("rotation").value }, follow);
  select("language").onchange = () => send({ language: select("language").value });
  startScreenSize();
}
