// A button that is down while a pointer, Space or Enter holds it.

/**
 * @param {HTMLButtonElement} key
 * @param {(isDown: boolean) => void} onChange
 */
export function holdable(key, onChange) {
  const hold = (/** @type {boolean} */ isDown) => {
    if (key.classList.contains("down") === isDown) return;
    key.classList.toggle("down", isDown);
    onChange(isDown);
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
