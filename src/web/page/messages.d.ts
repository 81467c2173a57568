// What the script and `../messages.rs` say to each other.

type Control =
  | { power: boolean }
  | { back: boolean }
  | "pause"
  | "step"
  | { repeat: boolean }
  | { level: string }
  | { cable: boolean }
  | { state: string }
  | { speed: string }
  | { size: string }
  | { rotation: string }
  | { language: string }
  | { bootLevel: string }
  | { lenient: boolean }
  | { android: boolean }
  | { memory: string };

type Download = "theme" | "android" | "screenshot" | "sheet";

/** For each request, what goes with it and what comes back. */
interface Requests {
  look: [null, Look];
  control: [Control, null];
  read: [null, { folder: string; text: string | null }];
  edit: [string, null];
  check: [null, Findings];
  removeUnused: [null, null];
  begin: [null, null];
  offer: [{ path: string; size: number }, boolean];
  put: [string, null];
  open: [
    { mayReplace: boolean },
    { outcome: "theme" | "description" | "art" | "wouldReplace"; remarks: string[] },
  ];
  download: [Download, { name: string; remarks: string[] }];
}

/** Its bytes are the pixels that have changed. */
interface Look {
  changed: { left: number; top: number; width: number; height: number };
  controls: Controls;
  news: string[];
  trouble: string | null;
  dueMs: number | null;
}

interface Controls {
  level: number | null;
  cable: boolean;
  state: string;
  states: string[];
  speed: string | null;
  speeds: string[];
  language: string;
  languages: string[];
  width: number;
  height: number;
  bootLevel: number;
  memory: number;
  isLit: boolean;
  longPressMs: number;
  isPaused: boolean;
  showing: string;
}

/** As `check --json` prints them. */
interface Findings {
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

/** What passes between the page and its worker, either way. */
interface Mail {
  json: string;
  bytes: ArrayBuffer;
}

/** The functions of `../exports.rs`. */
interface Program {
  memory: WebAssembly.Memory;
  offcharge_reserve(length: number): number;
  offcharge_address(): number;
  offcharge_length(): number;
  offcharge_answer(jsonLength: number): number;
}

/** Not yet in TypeScript's own library. */
interface DataTransferItem {
  getAsFileSystemHandle?(): Promise<FileSystemHandle | null>;
}
