// Runs the WebAssembly beside the page, so that a large theme never makes typing stall.
// The first message is the program, in base64. Each later one is a request, and gets one answer.

/** @type {Promise<Program> | undefined} */
let started;

/** @param {string} base64 */
async function start(base64) {
  const code = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const { instance } = await WebAssembly.instantiate(code);
  return /** @type {Program} */ (/** @type {unknown} */ (instance.exports));
}

/**
 * The memory may grow, and so move, with any call.
 * @param {Program} program
 */
function mailbox(program) {
  const address = program.offcharge_address() >>> 0;
  return new Uint8Array(program.memory.buffer, address, program.offcharge_length() >>> 0);
}

/**
 * @param {Program} program
 * @param {Mail} request
 * @returns {Mail}
 */
function answer(program, request) {
  const json = new TextEncoder().encode(request.json);
  if (!program.offcharge_reserve(json.length + request.bytes.byteLength)) {
    throw new Error("there is not enough memory");
  }
  mailbox(program).set(json);
  mailbox(program).set(new Uint8Array(request.bytes), json.length);
  const jsonLength = program.offcharge_answer(json.length);
  return {
    json: new TextDecoder().decode(mailbox(program).subarray(0, jsonLength)),
    bytes: mailbox(program).slice(jsonLength).buffer,
  };
}

self.onmessage = async (/** @type {MessageEvent} */ { data }) => {
  if (!started) {
    started = start(data);
    return;
  }
  try {
    const mail = answer(await started, data);
    self.postMessage(mail, { transfer: [mail.bytes] });
  } catch (error) {
    self.postMessage(String(error));
  }
};
