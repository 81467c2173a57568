// Makes a button act like a hardware key: it stays down while the user holds it with a pointer, Space or
// Enter.

/**
 * @param {HTMLButtonElement} button
 * @param {(isDown: boolean) => void} onChange
 */
export function initHoldButton(button, onChange) {
  const setDown = (/** @type {boolean} */ isDown) => {
    if (button.classList.contains("down") === isDown) return;
    button.classList.toggle("down", isDown);
    onChange(isDown);
  };
  button.onpointerdown = (event) => {
    if (event.button !== 0) return;
    // This ends the editing of a field first. Its change may restart the device, which would lose the press.
    button.focus();
    button.setPointerCapture(event.pointerId);
    setDown(true);
  };
  button.onpointerup = button.onpointercancel = button.onblur = () => setDown(false);
  button.onkeydown = button.onkeyup = (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    setDown(event.type === "keydown");
  };
  // A screen reader sends a click without pointer or key events. Treat that click as a short press.
  button.onclick = (event) => {
    if (event.detail > 0) return;
    setDown(true);
    setDown(false);
  };
}
