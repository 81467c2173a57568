// The Web Worker that runs the WebAssembly module, so that loading a large theme never blocks typing.
// The first message from the page is the gzipped module in base64. Each later message is a request, and gets one
// response. After a fatal error, the response is a plain string.

/** @type {Promise<WasmExports> | undefined} */
let wasmReady;

/** @param {string} base64 */
async function instantiate(base64) {
  const compressed = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const stream = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const code = await new Response(stream).arrayBuffer();
  const { instance } = await WebAssembly.instantiate(code);
  return /** @type {WasmExports} */ (/** @type {unknown} */ (instance.exports));
}

/**
 * Returns a view of the module's message buffer. Do not keep the view: any call into the module can grow
 * its memory, which invalidates the view.
 * @param {WasmExports} wasm
 */
function messageBuffer(wasm) {
  const address = wasm.offcharge_buffer_address() >>> 0;
  return new Uint8Array(wasm.memory.buffer, address, wasm.offcharge_buffer_length() >>> 0);
}

/**
 * @param {WasmExports} wasm
 * @param {WorkerMessage} request
 * @returns {WorkerMessage}
 */
function handleRequest(wasm, request) {
  const json = new TextEncoder().encode(request.json);
  if (!wasm.offcharge_allocate_buffer(json.length + request.bytes.byteLength)) {
    throw new Error("there is not enough memory");
  }
  messageBuffer(wasm).set(json);
  messageBuffer(wasm).set(new Uint8Array(request.bytes), json.length);
  const jsonLength = wasm.offcharge_handle_request(json.length);
  return {
    json: new TextDecoder().decode(messageBuffer(wasm).subarray(0, jsonLength)),
    bytes: messageBuffer(wasm).slice(jsonLength).buffer,
  };
}

self.onmessage = async (/** @type {MessageEvent} */ { data }) => {
  if (!wasmReady) {
    wasmReady = instantiate(data);
    return;
  }
  try {
    const response = handleRequest(await wasmReady, data);
    self.postMessage(response, { transfer: [response.bytes] });
  } catch (error) {
    self.postMessage(String(error));
  }
};
