// Reads and writes the open theme in the browser's IndexedDB. The store `files` has each file's contents by its
// path, and the store `state` has one record. Later versions of the page must be able to read both.

/** @typedef {{ theme: StoredTheme, revision: string }} State */

const DATABASE_NAME = "offcharge-studio";
const STORES = ["files", "state"];
const STATE_KEY = "theme";

export class OtherTabError extends Error {}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** @param {() => void} onOverwritten It is called if another tab replaces the stored theme. */
export async function openDatabase(onOverwritten) {
  const request = indexedDB.open(DATABASE_NAME, 1);
  request.onupgradeneeded = () => {
    for (const store of STORES) request.result.createObjectStore(store);
  };
  const database = await resultOf(request);
  /** Changes with each write. If the stored one is different, another tab has written since. */
  let revision = "";

  async function checkRevision() {
    const stored = await resultOf(database.transaction("state").objectStore("state").get(STATE_KEY));
    if ((stored?.revision ?? "") !== revision) onOverwritten();
  }
  const otherTabs = new BroadcastChannel(DATABASE_NAME);
  otherTabs.onmessage = checkRevision;
  // Some browsers do not pass messages between pages that are local files.
  window.addEventListener("focus", checkRevision);

  async function read() {
    const transaction = database.transaction(STORES);
    const files = transaction.objectStore("files");
    /** @type {[State | undefined, IDBValidKey[], ArrayBuffer[]]} */
    const [state, paths, contents] = await Promise.all([
      resultOf(transaction.objectStore("state").get(STATE_KEY)),
      resultOf(files.getAllKeys()),
      resultOf(files.getAll()),
    ]);
    revision = state?.revision ?? "";
    return (
      state && {
        theme: state.theme,
        files: paths.map((path, index) => ({ path: String(path), contents: contents[index] })),
      }
    );
  }

  /**
   * Writes all of the changes, or none.
   * @param {StorageChanges} changes
   * @param {ArrayBuffer} bytes
   * @param {boolean} replacesAllFiles
   */
  async function write({ theme, changed, removed }, bytes, replacesAllFiles) {
    const transaction = database.transaction(STORES, "readwrite");
    const [files, state] = [transaction.objectStore("files"), transaction.objectStore("state")];
    const stored = await resultOf(state.get(STATE_KEY));
    if ((stored?.revision ?? "") !== revision) throw new OtherTabError();
    const newRevision = String(Math.random());
    try {
      if (replacesAllFiles) files.clear();
      for (const path of removed) files.delete(path);
      let offset = 0;
      for (const { path, size } of changed) {
        files.put(bytes.slice(offset, offset + size), path);
        offset += size;
      }
      state.put({ theme, revision: newRevision }, STATE_KEY);
    } catch (error) {
      transaction.abort();
      throw error;
    }
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    revision = newRevision;
    otherTabs.postMessage(null);
  }

  return { read, write };
}
