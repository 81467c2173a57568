// The page's entry point. `tools/build-web` bundles this file and its imports into the HTML file.

import { initControls } from "./controls.js";
import { initDownloads } from "./downloads.js";
import { initEditor, showTheme, withEditorLocked } from "./editor.js";
import { initFileList } from "./file_list.js";
import { initHistory } from "./history.js";
import { initImport } from "./import.js";
import { initScreen } from "./screen.js";
import { runUserAction } from "./status_line.js";
import { restoreAndKeepSaving } from "./storage.js";
import { initTabs } from "./tabs.js";
import { initUploads } from "./uploads.js";

initScreen();
initTabs();
initEditor();
initFileList();
initHistory();
initImport();
initControls();
initUploads();
initDownloads();
runUserAction(() => withEditorLocked(() => restoreAndKeepSaving().finally(showTheme)));
