// Converts the browsers' different APIs for dropped or chosen files and folders into one type, `DroppedItem`.

/** @typedef {{ path: string, file: () => Promise<File> }} DroppedFile */
/** @typedef {{ path: string, children: () => AsyncIterable<DroppedItem> }} DroppedFolder */
/** @typedef {DroppedFile | DroppedFolder} DroppedItem */

/**
 * @param {File} file
 * @returns {DroppedItem}
 */
export function fromFile(file) {
  return { path: file.webkitRelativePath || file.name, file: async () => file };
}

/**
 * Call this function inside the `drop` event handler. A `DataTransferItem` cannot be read after the event.
 * @param {DataTransferItem} item
 * @returns {Promise<DroppedItem | null>}
 */
export async function fromDataTransferItem(item) {
  const entry = item.webkitGetAsEntry();
  const file = item.getAsFile();
  if (!entry?.isDirectory) return file ? fromFile(file) : null;
  // Chromium cannot list a `FileSystemEntry` on a `file://` page, so use a `FileSystemHandle` there.
  // Other browsers do not support handles.
  const handle = await item.getAsFileSystemHandle?.().catch(() => null);
  return handle ? fromHandle(handle, handle.name) : fromEntry(entry);
}

/**
 * @param {FileSystemHandle} handle
 * @param {string} path
 * @returns {DroppedItem}
 */
function fromHandle(handle, path) {
  if (handle instanceof FileSystemFileHandle) return { path, file: () => handle.getFile() };
  const folder = /** @type {FileSystemDirectoryHandle} */ (handle);
  async function* children() {
    for await (const child of folder.values()) yield fromHandle(child, `${path}/${child.name}`);
  }
  return { path, children };
}

/**
 * @param {FileSystemEntry} entry
 * @returns {DroppedItem}
 */
function fromEntry(entry) {
  const path = entry.fullPath.slice(1);
  if (entry.isFile) {
    const fileEntry = /** @type {FileSystemFileEntry} */ (entry);
    return { path, file: () => new Promise((resolve, reject) => fileEntry.file(resolve, reject)) };
  }
  async function* children() {
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    // `readEntries` returns the entries in batches. An empty batch marks the end.
    for (;;) {
      /** @type {FileSystemEntry[]} */
      const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
      if (entries.length === 0) return;
      yield* entries.map(fromEntry);
    }
  }
  return { path, children };
}
