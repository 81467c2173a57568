// The list of the theme's files, in which a file can be seen, replaced, renamed, removed and downloaded.

import { getElement, setText } from "./dom.js";
import { saveFile } from "./downloads.js";
import { changeTheme, onCheck, sendText } from "./editor.js";
import { runUserAction } from "./status_line.js";
import { sendRequest } from "./wasm_client.js";

const MAX_SHOWN_CHARACTERS = 20_000;

const list = getElement("file-list", HTMLSelectElement);
const info = getElement("file-info", HTMLElement);
const image = getElement("file-image", HTMLImageElement);
const text = getElement("file-text", HTMLElement);
const button = (/** @type {string} */ id) => getElement(id, HTMLButtonElement);

const selectedPaths = () => Array.from(list.selectedOptions, (option) => option.value);
const fileName = (/** @type {string} */ path) => path.slice(path.lastIndexOf("/") + 1);

/** @param {CheckResult} checkResult */
async function updateList({ unused }) {
  const { result: paths } = await sendRequest("listFiles", null);
  const [selected, unusedPaths] = [new Set(selectedPaths()), new Set(unused)];
  const options = paths.map((path) => {
    const label = path.slice(path.indexOf("/") + 1) + (unusedPaths.has(path) ? " (unused)" : "");
    return new Option(label, path, false, selected.has(path));
  });
  const { scrollTop } = list;
  list.replaceChildren(...options);
  list.scrollTop = scrollTop;
  await showSelection();
}

async function showSelection() {
  const paths = selectedPaths();
  for (const id of ["replace-file", "rename-file", "download-file"])
    button(id).ariaDisabled = String(paths.length !== 1);
  button("remove-files").ariaDisabled = String(paths.length === 0);
  const [path] = paths;
  if (path === undefined || paths.length > 1) {
    image.hidden = text.hidden = true;
    return setText(
      info,
      path ? `${paths.length} files are selected.` : `${list.length} files. Select several with Shift.`,
    );
  }
  const { bytes } = await sendRequest("readFile", path);
  const description = `${fileName(path)}, ${Math.ceil(bytes.byteLength / 1000)} kB`;
  setText(info, description);
  text.hidden = !/\.(txt|md|mk|bp)$/i.test(path);
  setText(text, text.hidden ? "" : new TextDecoder().decode(bytes.slice(0, MAX_SHOWN_CHARACTERS)));
  image.hidden = true;
  URL.revokeObjectURL(image.src);
  image.onload = () => {
    image.hidden = false;
    setText(info, `${description}, ${image.naturalWidth}x${image.naturalHeight}`);
  };
  if (/\.(png|gif|webp|jpe?g|bmp)$/i.test(path)) image.src = URL.createObjectURL(new Blob([bytes]));
  else image.removeAttribute("src");
}

/**
 * @param {string} id
 * @param {(path: string) => unknown} action
 */
function initFileButton(id, action) {
  button(id).onclick = () => {
    const [path] = selectedPaths();
    if (path !== undefined && button(id).ariaDisabled !== "true") action(path);
  };
}

/** @param {string} path */
function chooseReplacement(path) {
  const input = getElement("replacement", HTMLInputElement);
  input.value = "";
  input.onchange = () => {
    const file = input.files?.[0];
    if (!file) return;
    changeTheme(async () => {
      await sendRequest("beginUpload", null);
      // This fails if the file is too large to be read.
      await sendRequest("shouldUpload", { path, size: file.size });
      return (await sendRequest("replaceFile", path, await file.arrayBuffer())).result;
    });
  };
  input.click();
}

/** @param {string} from */
function rename(from) {
  const to = prompt("New name", fileName(from))?.trim();
  if (!to || to === fileName(from)) return;
  changeTheme(() =>
    sendRequest("renameFile", { from, to }).then(() => [`renamed ${fileName(from)} to ${to}`]),
  );
}

async function removeUnused() {
  const { unused, unusedNames } = (await sendRequest("check", null)).result;
  if (unused.length === 0 || !confirm(`Remove these unused files?\n\n${unusedNames}`)) return [];
  return (await sendRequest("removeFiles", unused)).result;
}

export function initFileList() {
  onCheck(updateList);
  list.onchange = () => runUserAction(showSelection);
  initFileButton("replace-file", chooseReplacement);
  initFileButton("rename-file", rename);
  initFileButton("remove-files", () => {
    const paths = selectedPaths();
    changeTheme(async () => (await sendRequest("removeFiles", paths)).result);
  });
  initFileButton("download-file", (path) =>
    runUserAction(async () => {
      await sendText();
      saveFile(fileName(path), new Blob([(await sendRequest("readFile", path)).bytes]));
    }),
  );
  button("remove-unused").onclick = () => changeTheme(removeUnused);
}
