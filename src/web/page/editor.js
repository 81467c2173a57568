// The description's text, which the picture and the faults follow.

import { clearMarks, showFindings } from "./diagnostics.js";
import { element, setText } from "./dom.js";
import { look } from "./screen.js";
import { attempt, tell } from "./status_line.js";
import { noteChange } from "./unsaved_changes.js";
import { ask } from "./wasm_client.js";

/** A pause in typing. Half a word would only be a fault. */
const PAUSE_MS = 200;
const NO_DESCRIPTION =
  "This theme has no animation.txt, so it plays by default rules.\nType here to give it one.";

const text = element("text", HTMLTextAreaElement);
const numbers = element("numbers", HTMLElement);
const under = element("under", HTMLElement);
let timer = 0;
let isSent = true;
let isFollowing = false;
let locks = 0;
/** The text as it came. What could be undone or redone before that belongs to another one. */
let firstText = "";
let hasTyped = false;

/** Gives the program what has been typed. */
export async function sendText() {
  if (isSent) return;
  isSent = true;
  // Half a surrogate pair is no JSON, and encoding mends it.
  await ask("edit", new TextDecoder().decode(new TextEncoder().encode(text.value)));
}

/** Brings the picture, and then the faults, in line with the theme. */
export async function follow() {
  await sendText();
  await look();
  // Checking takes as long as loading, and more typing would have to wait for it.
  if (!isSent) return;
  const { answer } = await ask("check", null);
  if (isSent) showFindings(answer);
}

/** Takes the text from the program, which may have another theme now. */
export async function readText() {
  const { answer } = await ask("read", null);
  setText(element("name", HTMLElement), answer.folder);
  text.placeholder = answer.text === null ? NO_DESCRIPTION : "";
  text.disabled = false;
  // Setting it loses the caret.
  if (text.value !== (answer.text ?? "")) {
    text.value = answer.text ?? "";
    firstText = text.value;
    hasTyped = false;
    text.setSelectionRange(0, 0);
    text.scrollTo(0, 0);
  }
  isSent = true;
  numberLines();
}

/** A source tree may have another description for another screen. */
export async function readTextIfOther() {
  const { answer } = await ask("read", null);
  if (answer.folder !== element("name", HTMLElement).textContent) await readText();
}

/**
 * What is typed meanwhile would land in another text.
 * @param {() => Promise<unknown>} task
 */
export async function withoutTyping(task) {
  text.readOnly = ++locks > 0;
  await task().finally(() => {
    text.readOnly = --locks > 0;
  });
}

async function removeUnused() {
  await sendText();
  const { unused } = (await ask("check", null)).answer;
  if (!confirm(`Remove the ${unused.length} unused pictures from the theme on this page?`)) return;
  await ask("removeUnused", null);
  noteChange();
  await follow();
  tell("removed the unused pictures");
}

function numberLines() {
  setText(
    numbers,
    text.value
      .split("\n")
      .map((_, index) => index + 1)
      .join("\n"),
  );
}

/** One at a time, so that a slow theme gathers no queue of old texts. */
async function followTyping() {
  if (isFollowing) return;
  isFollowing = true;
  await attempt(follow);
  isFollowing = false;
  if (!isSent) waitForPause();
}

function waitForPause() {
  clearTimeout(timer);
  timer = setTimeout(followTyping, PAUSE_MS);
}

export function startEditor() {
  text.addEventListener("beforeinput", (event) => {
    const isTooFarBack = event.inputType === "historyUndo" && text.value === firstText;
    if (isTooFarBack || (event.inputType === "historyRedo" && !hasTyped)) event.preventDefault();
  });
  element("remove-unused", HTMLButtonElement).onclick = () => attempt(removeUnused);
  text.oninput = () => {
    tell();
    hasTyped = true;
    isSent = false;
    noteChange();
    numberLines();
    clearMarks();
    waitForPause();
  };
  text.onscroll = () => {
    under.style.translate = `0 ${-text.scrollTop}px`;
    under.style.setProperty("--scrolled", `${text.scrollLeft}px`);
  };
}
