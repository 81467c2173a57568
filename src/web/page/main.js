// Starts the page. `tools/build-web` bundles this with all that it imports.

import { startControls } from "./controls.js";
import { startDownloads } from "./downloads.js";
import { startDrops } from "./drops.js";
import { follow, readText, startEditor } from "./editor.js";
import { attempt } from "./news.js";
import { startScreen } from "./screen.js";
import { guardLeaving } from "./unsaved.js";

startScreen();
startEditor();
startControls();
startDrops();
startDownloads();
guardLeaving();
attempt(() => readText().then(follow));
