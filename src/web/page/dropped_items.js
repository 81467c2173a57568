// Files and folders, alike whichever way a browser hands them over.

/** @typedef {{ path: string, file: () => Promise<File> }} BroughtFile */
/** @typedef {{ path: string, inner: () => AsyncIterable<Brought> }} BroughtFolder */
/** @typedef {BroughtFile | BroughtFolder} Brought */

/**
 * @param {File} file
 * @returns {Brought}
 */
export function ofFile(file) {
  return { path: file.webkitRelativePath || file.name, file: async () => file };
}

/**
 * An item can be read only during its drop event.
 * @param {DataTransferItem} item
 * @returns {Promise<Brought | null>}
 */
export async function ofItem(item) {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
  if (!entry?.isDirectory) return file && ofFile(file);
  // Only Chromium has handles, and it cannot list an entry for a page that was opened from a file.
  const handle = await item.getAsFileSystemHandle?.().catch(() => null);
  return handle ? ofHandle(handle, handle.name) : ofEntry(entry);
}

/**
 * @param {FileSystemHandle} handle
 * @param {string} path
 * @returns {Brought}
 */
function ofHandle(handle, path) {
  if (handle instanceof FileSystemFileHandle) return { path, file: () => handle.getFile() };
  const folder = /** @type {FileSystemDirectoryHandle} */ (handle);
  async function* inner() {
    for await (const one of folder.values()) yield ofHandle(one, `${path}/${one.name}`);
  }
  return { path, inner };
}

/**
 * @param {FileSystemEntry} entry
 * @returns {Brought}
 */
function ofEntry(entry) {
  const path = entry.fullPath.slice(1);
  const file = /** @type {FileSystemFileEntry} */ (entry);
  if (entry.isFile) return { path, file: () => new Promise((resolve, reject) => file.file(resolve, reject)) };
  async function* inner() {
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    // A reader gives some at a time.
    for (;;) {
      /** @type {FileSystemEntry[]} */
      const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
      if (entries.length === 0) return;
      yield* entries.map(ofEntry);
    }
  }
  return { path, inner };
}
