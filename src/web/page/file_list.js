// The list of the theme's files, in which a file can be seen, edited, replaced, renamed, removed and downloaded.

import { getElement, setText } from "./dom.js";
import { saveFile } from "./downloads.js";
import { changeTheme, onCheck, sendText } from "./editor.js";
import { runUserAction } from "./status_line.js";
import { sendRequest } from "./wasm_client.js";

const MAX_EDITED_BYTES = 100_000;

const list = getElement("file-list", HTMLSelectElement);
const info = getElement("file-info", HTMLElement);
const image = getElement("file-image", HTMLImageElement);
const text = getElement("file-text", HTMLTextAreaElement);
const button = (/** @type {string} */ id) => getElement(id, HTMLButtonElement);
/** True from the first key in a text file until the theme has the new text. */
let isTextEdited = false;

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
  showText(path, bytes);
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
 * @param {string} path
 * @param {ArrayBuffer} bytes
 */
function showText(path, bytes) {
  if (isTextEdited) return;
  text.hidden = !/\.(txt|md|mk|bp)$/i.test(path) || bytes.byteLength > MAX_EDITED_BYTES;
  text.value = text.hidden ? "" : new TextDecoder().decode(bytes);
  // Saving a file that is not UTF-8 would destroy its letters.
  text.readOnly = text.value.includes("\ufffd");
  text.onblur = () => {
    if (!isTextEdited) return;
    const contents = new Blob([text.value]);
    changeTheme(async () => {
      const { result } = await sendRequest("replaceFile", path, await contents.arrayBuffer());
      if (document.activeElement !== text) isTextEdited = false;
      return result;
    });
  };
}

/** The new file starts as a copy of default.txt, so that it has every key. */
async function addLanguage() {
  const tag = prompt(
    "The language's tag, such as de or pt-BR. For the texts that are used if no language fits, write default.",
  )?.trim();
  if (!tag) return [];
  const findFile = (/** @type {string} */ name) =>
    Array.from(list.options).find((option) =>
      option.value.toLowerCase().endsWith(`/strings/${name.toLowerCase()}.txt`),
    )?.value;
  if (findFile(tag)) throw new Error(`the theme already has ${tag}.txt`);
  const defaultPath = findFile("default");
  const contents = defaultPath ? (await sendRequest("readFile", defaultPath)).bytes : new ArrayBuffer(0);
  await sendRequest("beginUpload", null);
  await sendRequest("uploadFile", `${tag}.txt`, contents);
  return (await sendRequest("finishUpload", { mayReplace: false, isImport: false })).result.notes;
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
  text.oninput = () => {
    isTextEdited = true;
    setText(info, "Click elsewhere to apply the text.");
  };
  window.addEventListener("beforeunload", (event) => isTextEdited && event.preventDefault());
  button("add-language").onclick = () => changeTheme(addLanguage);
  button("remove-unused").onclick = () => changeTheme(removeUnused);
}
