// The page's entry point. `tools/build-web` bundles this file and its imports into the HTML file.

import { initControls } from "./controls.js";
import { initDownloads } from "./downloads.js";
import { initEditor, loadText, refreshAndCheck } from "./editor.js";
import { initScreen } from "./screen.js";
import { runUserAction } from "./status_line.js";
import { initUnloadWarning } from "./unsaved_changes.js";
import { initUploads } from "./uploads.js";

initScreen();
initEditor();
initControls();
initUploads();
initDownloads();
initUnloadWarning();
runUserAction(() => loadText().then(refreshAndCheck));
