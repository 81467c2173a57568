// Sends requests to the WebAssembly module, which runs in a Web Worker and holds the theme and all logic.
// Responses arrive in the same order as the requests.

import { getElement } from "./dom.js";

/** @type {{ resolve: (response: WorkerMessage) => void, reject: (error: Error) => void }[]} */
const pendingRequests = [];
/** @type {Error | undefined} */
let fatalError;

const workerScript = new Blob([getElement("worker", HTMLScriptElement).text], { type: "text/javascript" });
const worker = new Worker(URL.createObjectURL(workerScript));
// The element `#program` holds the WebAssembly module, gzipped and in base64.
worker.postMessage(getElement("program", HTMLScriptElement).text);
worker.addEventListener("message", ({ data }) => {
  if (typeof data === "string") stopWorker(data);
  else pendingRequests.shift()?.resolve(data);
});
worker.addEventListener("error", (event) =>
  stopWorker(event.message ?? "this browser could not start the Web Worker"),
);

/**
 * Stops the worker after a fatal error. All pending and later requests then fail.
 * @param {string} cause
 */
function stopWorker(cause) {
  worker.terminate();
  fatalError = new Error(`the studio has stopped (${cause}); reload the page`);
  for (const { reject } of pendingRequests.splice(0)) reject(fatalError);
}

function currentWallTime() {
  const now = new Date();
  return { unixSeconds: (now.getTime() / 1000) >>> 0, hour: now.getHours(), minute: now.getMinutes() };
}

/**
 * Sends a request and returns its response. Throws if the WebAssembly module returns an error.
 * @template {keyof Requests} Name
 * @param {Name} name
 * @param {Requests[Name][0]} argument
 * @returns {Promise<{ result: Requests[Name][1], bytes: ArrayBuffer }>}
 */
export async function sendRequest(name, argument, bytes = new ArrayBuffer(0)) {
  if (fatalError) throw fatalError;
  const envelope = {
    elapsedMs: Math.floor(performance.now()),
    wallTime: currentWallTime(),
    request: { [name]: argument },
  };
  worker.postMessage({ json: JSON.stringify(envelope), bytes }, [bytes]);
  /** @type {WorkerMessage} */
  const response = await new Promise((resolve, reject) => pendingRequests.push({ resolve, reject }));
  const result = JSON.parse(response.json);
  if (result?.error) throw new Error(result.error, { cause: result });
  return { result, bytes: response.bytes };
}
