// Starts the page. `tools/build-web` bundles this with all that it imports.

import { startControls } from "./controls.js";
import { startDownloads } from "./downloads.js";
import { follow, readText, startEditor } from "./editor.js";
import { startScreen } from "./screen.js";
import { attempt } from "./status_line.js";
import { guardLeaving } from "./unsaved_changes.js";
import { startDrops } from "./uploads.js";

startScreen();
startEditor();
startControls();
startDrops();
startDownloads();
guardLeaving();
attempt(() => readText().then(follow));
