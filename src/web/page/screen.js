// Keeps the canvas in line with the pretend device.

import { capitalised, element, setText } from "./dom.js";
import { complain, tell } from "./status_line.js";
import { ask } from "./wasm_client.js";

/** A timer that is longer than 24 days would fire at once. */
const LONGEST_WAIT_MS = 60_000;

const canvas = element("screen", HTMLCanvasElement);
const shrunk = element("shrunk", HTMLCanvasElement);
const stand = element("stand", HTMLElement);
const trouble = element("trouble", HTMLElement);
let timer = 0;
/** @type {(controls: Controls) => void} */
let listener = () => {};

/** @param {typeof listener} listen */
export function onLook(listen) {
  listener = listen;
}

/** Shows what has changed, and comes back when the next change is due. */
export async function look() {
  clearTimeout(timer);
  const { answer, bytes } = await ask("look", null);
  draw(answer, bytes);
  listener(answer.controls);
  // The line stays for longer than "now" does.
  for (const news of answer.news) tell(`${news} (${new Date().toLocaleTimeString()})`);
  trouble.hidden = answer.trouble === null;
  setText(trouble, capitalised(answer.trouble ?? ""));

  clearTimeout(timer);
  if (answer.dueMs === null) return;
  const wait = Math.min(Math.ceil(answer.dueMs) - performance.now() + 1, LONGEST_WAIT_MS);
  timer = setTimeout(() => look().catch(complain), wait);
}

/**
 * @param {Look} look
 * @param {ArrayBuffer} pixels
 */
function draw({ changed, controls: { width, height } }, pixels) {
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
    stand.style.setProperty("--width", String(width));
    stand.style.setProperty("--height", String(height));
  }
  if (pixels.byteLength === 0) return;
  const patch = new ImageData(new Uint8ClampedArray(pixels), changed.width, changed.height);
  canvas.getContext("2d")?.putImageData(patch, changed.left, changed.top);
  shrink();
}

/** Left to itself, a browser shrinks a canvas by skipping pixels, and thin lines break up. */
function shrink() {
  const width = Math.min(Math.round(shrunk.clientWidth * devicePixelRatio), canvas.width);
  const height = Math.min(Math.round(shrunk.clientHeight * devicePixelRatio), canvas.height);
  if (shrunk.width !== width || shrunk.height !== height) Object.assign(shrunk, { width, height });
  const context = shrunk.getContext("2d");
  if (!context || width === 0) return;
  context.imageSmoothingQuality = "high";
  context.drawImage(canvas, 0, 0, width, height);
}

export function startScreen() {
  new ResizeObserver(shrink).observe(shrunk);
  const actual = element("actual", HTMLInputElement);
  actual.onchange = () => {
    stand.classList.toggle("actual", actual.checked);
    // It scrolls then, and the keyboard must be able to do that.
    stand.tabIndex = actual.checked ? 0 : -1;
    stand.scrollTo(
      (stand.scrollWidth - stand.clientWidth) / 2,
      (stand.scrollHeight - stand.clientHeight) / 2,
    );
  };
}
