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
  | { exportMegabytes: string };

type Download = "theme" | "androidExport" | "screenshot" | "contactSheet";

/** Maps the name of each request to `[type of its argument, type of its result]`. */
interface Requests {
  refresh: [null, RefreshResult];
  control: [Control, null];
  readAnimationTxt: [null, { folder: string; text: string | null }];
  writeAnimationTxt: [string, null];
  check: [null, CheckResult];
  removeUnused: [null, null];
  beginUpload: [null, null];
  shouldUpload: [{ path: string; size: number }, boolean];
  uploadFile: [string, null];
  finishUpload: [
    { mayReplaceText: boolean },
    { outcome: "openedTheme" | "replacedText" | "storedFiles" | "needsConfirmation"; notes: string[] },
  ];
  download: [Download, { name: string; notes: string[] }];
}

interface RefreshResult {
  /** The part of the screen that has changed. The response's `bytes` are its RGBA pixels. */
  damage: { left: number; top: number; width: number; height: number };
  controls: ControlValues;
  /** Messages about what a real device would have done, such as suspending or booting. */
  notices: string[];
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
  exportMegabytes: number;
  isScreenOn: boolean;
  longPressMs: number;
  isPaused: boolean;
  /** What the screen shows, such as "frame 3" or "screen off". */
  sceneLabel: string;
}

/** The same JSON that `offcharge check --json` prints. */
interface CheckResult {
  errors: number;
  warnings: number;
  diagnostics: Diagnostic[];
  notes: string[];
  unused: string[];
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
