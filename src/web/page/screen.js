// Draws the simulated device's screen on the page's canvas.

import { capitalise, getElement, setText } from "./dom.js";
import { showError } from "./status_line.js";
import { sendRequest } from "./wasm_client.js";

/** The delay is limited because `setTimeout` fires immediately if it is given more than about 24 days. */
const MAX_REFRESH_DELAY_MS = 60_000;

const canvas = getElement("screen", HTMLCanvasElement);
const scaledCanvas = getElement("scaled-canvas", HTMLCanvasElement);
const container = getElement("screen-container", HTMLElement);
const errorBanner = getElement("theme-error", HTMLElement);
let refreshTimer = 0;
/** @type {((controls: ControlValues) => void)[]} */
const refreshListeners = [];

/** @param {(controls: ControlValues) => void} listener */
export function onRefresh(listener) {
  refreshListeners.push(listener);
}

/** Draws what has changed on the screen, and sets a timer for the next change. */
export async function refreshScreen() {
  clearTimeout(refreshTimer);
  const { result, bytes } = await sendRequest("refresh", null);
  drawDamage(result, bytes);
  for (const listener of refreshListeners) listener(result.controls);
  setText(getElement("exit", HTMLElement), capitalise(result.exit ?? ""));
  errorBanner.hidden = result.themeError === null;
  setText(errorBanner, capitalise(result.themeError ?? ""));

  clearTimeout(refreshTimer);
  if (result.deadlineMs === null) return;
  const delayMs = Math.min(Math.ceil(result.deadlineMs) - performance.now() + 1, MAX_REFRESH_DELAY_MS);
  refreshTimer = setTimeout(() => refreshScreen().catch(showError), delayMs);
}

/**
 * @param {RefreshResult} result
 * @param {ArrayBuffer} pixels
 */
function drawDamage({ damage, controls: { width, height } }, pixels) {
  if (canvas.width !== width || canvas.height !== height) {
    canvas.width = width;
    canvas.height = height;
    container.style.setProperty("--width", String(width));
    container.style.setProperty("--height", String(height));
    scrollToCentre();
  }
  if (pixels.byteLength === 0) return;
  const imageData = new ImageData(new Uint8ClampedArray(pixels), damage.width, damage.height);
  canvas.getContext("2d")?.putImageData(imageData, damage.left, damage.top);
  drawScaledCopy();
}

/**
 * Draws a smoothly downscaled copy of the screen on a second canvas, which covers the first. The browser's
 * own downscaling of a canvas skips pixels, which breaks up thin lines.
 */
function drawScaledCopy() {
  const width = Math.min(Math.round(scaledCanvas.clientWidth * devicePixelRatio), canvas.width);
  const height = Math.min(Math.round(scaledCanvas.clientHeight * devicePixelRatio), canvas.height);
  if (scaledCanvas.width !== width || scaledCanvas.height !== height) {
    scaledCanvas.width = width;
    scaledCanvas.height = height;
  }
  const context = scaledCanvas.getContext("2d");
  if (!context || width === 0) return;
  context.imageSmoothingQuality = "high";
  context.drawImage(canvas, 0, 0, width, height);
}

function scrollToCentre() {
  container.scrollTo(
    (container.scrollWidth - container.clientWidth) / 2,
    (container.scrollHeight - container.clientHeight) / 2,
  );
}

export function initScreen() {
  new ResizeObserver(drawScaledCopy).observe(scaledCanvas);
  const actualSizeCheckbox = getElement("actual", HTMLInputElement);
  actualSizeCheckbox.onchange = () => {
    container.classList.toggle("actual", actualSizeCheckbox.checked);
    // At actual size the container scrolls. Make it focusable, so that the keyboard can scroll it.
    container.tabIndex = actualSizeCheckbox.checked ? 0 : -1;
    scrollToCentre();
  };
}
