// The types of the messages between the page and the WebAssembly module. `../messages.rs` declares and
// documents the same requests for Rust. Keep the two files in step.

type Control =
  | { powerKey: boolean }
  | { backKey: boolean }
  | "pause"
  | "step"
  | { repeat: boolean }
  | { level: string }
  | { pluggedIn: boolean }
  | { state: string }
  | { speed: string }
  | { size: string }
  | { rotation: string }
  | { language: string }
  | { minBootLevel: string }
  | { lenientPng: boolean }
  | { checkForAndroid: boolean }
  | { show: string };

type Download =
  "theme" | { androidExport: { megabytes: string; forRom: boolean } } | "screenshot" | "contactSheet";

/** Maps the name of each request to `[type of its argument, type of its result]`. */
interface Requests {
  refresh: [null, RefreshResult];
  control: [Control, null];
  readAnimationTxt: [null, { folder: string; text: string | null }];
  writeAnimationTxt: [string, null];
  check: [null, CheckResult];
  undo: [null, null];
  redo: [null, null];
  newTheme: [null, null];
  listFiles: [null, string[]];
  readFile: [string, null];
  replaceFile: [string, string[]];
  renameFile: [{ from: string; to: string }, null];
  removeFiles: [string[], string[]];
  beginUpload: [null, null];
  shouldUpload: [{ path: string; size: number }, boolean];
  uploadFile: [string, null];
  finishUpload: [
    { mayReplace: boolean; isImport: boolean },
    { outcome: "applied" | "needsImport" | "needsConfirmation"; notes: string[] },
  ];
  import: [
    { form: { mode: string; fps: string; only: string; grid: string }; mayReplace: boolean },
    { needsConfirmation: boolean; summary: string[]; warnings: string[] },
  ];
  takeChanges: [boolean, StorageChanges];
  restore: [StoredTheme, null];
  download: [Download, { name: string; notes: string[] }];
}

interface StoredTheme {
  path: string;
  hadAnimationTxt: boolean;
  hasChanges: boolean;
  size: string;
  lenientPng: boolean;
}

interface StorageChanges {
  theme: StoredTheme;
  /** The contents of these files follow each other in the response's `bytes`. */
  changed: { path: string; size: number }[];
  removed: string[];
}

/** The response to a request that has failed. */
interface Failure {
  error: string;
  /** For an export, the lowest memory limit that works. */
  neededMegabytes?: number | null;
}

interface RefreshResult {
  /** The part of the screen that has changed. The response's `bytes` are its RGBA pixels. */
  damage: { left: number; top: number; width: number; height: number };
  controls: ControlValues;
  /** Says that a real device would have booted or powered off. */
  exit: string | null;
  themeError: string | null;
  /** When to send the next `refresh` request, on the clock of `performance.now()`. */
  deadlineMs: number | null;
}

interface ControlValues {
  level: number | null;
  pluggedIn: boolean;
  state: string;
  states: string[];
  speed: string | null;
  speeds: string[];
  language: string;
  languages: string[];
  width: number;
  height: number;
  minBootLevel: number;
  lenientPng: boolean;
  screens: string[];
  screen: string | null;
  /** The default memory limit of an export for this screen. */
  exportMegabytes: number;
  powerHint: string;
  canUndo: boolean;
  canRedo: boolean;
  hasChanges: boolean;
  longPressMs: number;
  isPaused: boolean;
  /** What the screen shows, such as "frame 3" or "screen off". */
  sceneLabel: string;
}

/** The same JSON that `offcharge check --json` prints, and the unused files as a text. */
interface CheckResult {
  errors: number;
  warnings: number;
  diagnostics: Diagnostic[];
  notes: string[];
  unused: string[];
  unusedNames: string;
}

interface Diagnostic {
  severity: "error" | "warning";
  file: string;
  line: number | null;
  column: number | null;
  message: string;
  help: string;
}

/** A request or a response, as it is posted between the page and its Web Worker. */
interface WorkerMessage {
  json: string;
  bytes: ArrayBuffer;
}

/** The exports of the WebAssembly module, which `../wasm_exports.rs` defines. */
interface WasmExports {
  memory: WebAssembly.Memory;
  offcharge_allocate_buffer(length: number): number;
  offcharge_buffer_address(): number;
  offcharge_buffer_length(): number;
  offcharge_handle_request(jsonLength: number): number;
}

/** TypeScript's DOM library does not declare this method yet. */
interface DataTransferItem {
  getAsFileSystemHandle?(): Promise<FileSystemHandle | null>;
}
