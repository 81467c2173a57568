// Asking the program, which holds the theme and every rule. It answers in the order of asking.

import { element } from "./dom.js";

/** @type {{ resolve: (mail: Mail) => void, reject: (error: Error) => void }[]} */
const waiting = [];
/** @type {Error | undefined} */
let breakdown;

const script = new Blob([element("worker", HTMLScriptElement).text], { type: "text/javascript" });
const worker = new Worker(URL.createObjectURL(script));
worker.postMessage(element("program", HTMLScriptElement).text);
worker.addEventListener("message", ({ data }) => {
  if (typeof data === "string") giveUp(data);
  else waiting.shift()?.resolve(data);
});
worker.addEventListener("error", (event) => giveUp(event.message ?? "this browser would not start it"));

/** @param {string} why */
function giveUp(why) {
  worker.terminate();
  breakdown = new Error(`the studio has stopped (${why}); copy your text, and load the page again`);
  for (const { reject } of waiting.splice(0)) reject(breakdown);
}

function today() {
  const now = new Date();
  return { unixSeconds: (now.getTime() / 1000) >>> 0, hour: now.getHours(), minute: now.getMinutes() };
}

/**
 * Throws if the program refuses.
 * @template {keyof Requests} Name
 * @param {Name} name
 * @param {Requests[Name][0]} argument
 * @returns {Promise<{ answer: Requests[Name][1], bytes: ArrayBuffer }>}
 */
export async function ask(name, argument, bytes = new ArrayBuffer(0)) {
  if (breakdown) throw breakdown;
  const letter = { ms: Math.floor(performance.now()), date: today(), request: { [name]: argument } };
  worker.postMessage({ json: JSON.stringify(letter), bytes }, [bytes]);
  /** @type {Mail} */
  const mail = await new Promise((resolve, reject) => waiting.push({ resolve, reject }));
  const answer = JSON.parse(mail.json);
  if (answer?.refusal) throw new Error(answer.refusal);
  return { answer, bytes: mail.bytes };
}
