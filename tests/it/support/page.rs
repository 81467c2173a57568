//! The page as its user has it: by the mouse, the keys, dropped files and downloads.

use std::{
    path::{Path, PathBuf},
    process::Command,
    thread,
};

use serde_json::{Value, json};

use super::{
    browser::Browser,
    process::{ensure, eventually},
    test_dir::{CommandOutput, TestDir, build_output},
};

/// What a laptop's screen of 1280x720 leaves for a page.
pub const WINDOW: (u32, u32) = (1280, 600);
const STOP_CLOCK: &str = "Date.prototype.getHours = () => 9; Date.prototype.getMinutes = () => 41";
/// As `Picture::crc` has it, for a canvas that is opaque.
const CHECKSUM: &str = "
    const { width, height } = $('#screen');
    const { data } = $('#screen').getContext('2d').getImageData(0, 0, width, height);
    const table = new Int32Array(256).map((_, sum) => {
        for (let bit = 0; bit < 8; bit++) sum = sum & 1 ? 0xedb88320 ^ (sum >>> 1) : sum >>> 1;
        return sum;
    });
    let sum = -1;
    for (let at = 0; at < data.length; at++) {
        if (at % 4 < 3) sum = table[(sum ^ data[at]) & 255] ^ (sum >>> 8);
        else if (data[at] != 255) return 'a clear pixel';
    }
    return `${width}x${height} ${(~sum >>> 0).toString(16).padStart(8, '0')}`";

/// When it is dropped while `is_watched`, it makes sure that no request has left, and that no script has failed.
pub struct Page<'a> {
    pub browser: Browser,
    pub is_watched: bool,
    scratch: &'a TestDir,
    downloads: usize,
}

impl<'a> Page<'a> {
    pub fn open(scratch: &'a TestDir) -> Self {
        let mut browser = Browser::start(&scratch.path(""));
        let size = json!({ "width": WINDOW.0, "height": WINDOW.1, "deviceScaleFactor": 1, "mobile": false });
        browser.call("Emulation.setDeviceMetricsOverride", size);
        browser.call("Emulation.setFocusEmulationEnabled", json!({ "enabled": true }));
        browser.call("Page.addScriptToEvaluateOnNewDocument", json!({ "source": STOP_CLOCK }));
        browser.call("Page.navigate", json!({ "url": address() }));
        browser.wait_for("Page.loadEventFired", 1, |_| true);
        let mut page = Self { browser, is_watched: true, scratch, downloads: 0 };
        page.wait_for_text("#verdict", "No faults found");
        page
    }

    /// A paused page shows the first frame after each change.
    pub fn paused(scratch: &'a TestDir) -> Self {
        let mut page = Self::open(scratch);
        page.click("#pause");
        page.wait_for_text("#pause", "Play");
        page
    }

    /// Runs the body of an async function, which has `$` and `$$` to find elements with.
    #[track_caller]
    pub fn run(&mut self, body: &str) -> Value {
        let expression = format!(
            "(async ($, $$) => {{ {body} }})(it => document.querySelector(it), it => [...document.querySelectorAll(it)])"
        );
        let parameters =
            json!({ "expression": expression, "awaitPromise": true, "returnByValue": true });
        let mut outcome = self.browser.call("Runtime.evaluate", parameters);
        assert!(outcome["exceptionDetails"].is_null(), "{body}: {outcome}");
        outcome["result"]["value"].take()
    }

    #[track_caller]
    pub fn get(&mut self, selector: &str, property: &str) -> Value {
        self.run(&format!("return $('{selector}').{property}"))
    }

    #[track_caller]
    pub fn text(&mut self, selector: &str) -> String {
        self.get(selector, "textContent").as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn wait_for_text(&mut self, selector: &str, part: &str) {
        eventually(|| {
            let text = self.text(selector);
            ensure(text.contains(part), (part, text))
        });
    }

    pub fn checksum(&mut self) -> String {
        self.run(CHECKSUM).as_str().unwrap().to_owned()
    }

    /// Waits until the canvas has the very pixels that `render` gives with these arguments.
    #[track_caller]
    pub fn assert_matches_render(&mut self, arguments: &str) {
        let wanted = self.scratch.render(&format!("{arguments} --time 09:41"));
        let wanted = format!("{}x{} {}", wanted.width, wanted.height, wanted.crc());
        eventually(|| {
            let shown = self.checksum();
            ensure(shown == wanted, (arguments, shown, self.text("#news")))
        });
    }

    /// Waits until all is done that has been asked for.
    pub fn settle(&mut self) {
        eventually(|| ensure(self.get("body", "ariaBusy") == "false", "it is busy"));
    }

    pub fn mouse(&mut self, selector: &str, act: &str) {
        let place = self.get(selector, "getBoundingClientRect().toJSON()");
        let middle = |from: &str, to: &str| {
            (place[from].as_f64().unwrap() + place[to].as_f64().unwrap()) / 2.0
        };
        let (x, y) = (middle("left", "right"), middle("top", "bottom"));
        let event = json!({ "type": act, "x": x, "y": y, "button": "left", "clickCount": 1 });
        self.browser.call("Input.dispatchMouseEvent", event);
    }

    pub fn click(&mut self, selector: &str) {
        self.mouse(selector, "mousePressed");
        self.mouse(selector, "mouseReleased");
    }

    pub fn key(&mut self, key: &str, act: &str) {
        let code = match key {
            "Tab" => 9,
            "Escape" => 27,
            " " => 32,
            "ArrowRight" => 39,
            _ => panic!("no code for {key}"),
        };
        self.browser.call(
            "Input.dispatchKeyEvent",
            json!({ "type": act, "key": key, "windowsVirtualKeyCode": code }),
        );
    }

    pub fn press(&mut self, key: &str) {
        self.key(key, "keyDown");
        self.key(key, "keyUp");
    }

    /// A menu's own list is no part of the page, so no mouse can be sent to it.
    pub fn set(&mut self, selector: &str, value: &str) {
        self.run(&format!(
            "$('{selector}').value = {value:?};
            for (const kind of ['input', 'change']) $('{selector}').dispatchEvent(new Event(kind, {{ bubbles: true }}))"
        ));
        self.settle();
    }

    /// Selects `old` in the description, and types over it.
    pub fn retype(&mut self, old: &str, new: &str) {
        let start = self.get("#text", &format!("value.indexOf({old:?})")).as_u64().expect(old);
        self.run(&format!(
            "$('#text').focus(); $('#text').setSelectionRange({start}, {start} + {old:?}.length)"
        ));
        self.browser.call("Input.insertText", json!({ "text": new }));
    }

    /// Returns what the page says of them.
    pub fn drop_files(&mut self, paths: &[impl AsRef<Path>]) -> String {
        let files = Vec::from_iter(paths.iter().map(|path| self.scratch.path("").join(path)));
        let data = json!({ "items": [], "files": files, "dragOperationsMask": 1 });
        self.bringing(|page| {
            for act in ["dragEnter", "dragOver", "drop"] {
                page.browser.call(
                    "Input.dispatchDragEvent",
                    json!({ "type": act, "x": 700, "y": 300, "data": data }),
                );
            }
        })
    }

    /// Presses a button that opens a file chooser, and chooses `path` there.
    pub fn choose(&mut self, button: &str, path: impl AsRef<Path>) -> String {
        const OPENED: &str = "Page.fileChooserOpened";
        let path = self.scratch.path("").join(path);
        self.browser.call("Page.setInterceptFileChooserDialog", json!({ "enabled": true }));
        self.bringing(|page| {
            let count = page.browser.events(OPENED).len();
            page.click(button);
            let chooser = page.browser.wait_for(OPENED, count + 1, |_| true);
            let chosen = json!({ "files": [path], "backendNodeId": chooser["backendNodeId"] });
            page.browser.call("DOM.setFileInputFiles", chosen);
        })
    }

    fn bringing(&mut self, bring: impl FnOnce(&mut Self)) -> String {
        self.settle();
        self.run("document.body.ariaBusy = null");
        bring(self);
        self.settle();
        self.text("#news")
    }

    /// Returns the file's name. It is in the scratch folder.
    pub fn download(&mut self, button: &str) -> String {
        self.click(button);
        self.downloads += 1;
        let begun = self.browser.wait_for("Browser.downloadWillBegin", self.downloads, |_| true);
        self.browser.wait_for("Browser.downloadProgress", 1, |it| {
            it["guid"] == begun["guid"] && it["state"] == "completed"
        });
        self.settle();
        begun["suggestedFilename"].as_str().unwrap().to_owned()
    }

    /// The address of each request, but for those to the page's own memory.
    pub fn requests(&self) -> Vec<&str> {
        let sent = self
            .browser
            .events("Network.requestWillBeSent")
            .into_iter()
            .map(|it| &it["request"]["url"]);
        let sockets =
            self.browser.events("Network.webSocketCreated").into_iter().map(|it| &it["url"]);
        let addresses = sent.chain(sockets).map(|address| address.as_str().unwrap());
        addresses
            .filter(|address| !address.starts_with("blob:") && !address.starts_with("data:"))
            .collect()
    }

    /// What the browser has refused the page, and what its scripts have thrown.
    pub fn console_errors(&self) -> Vec<&Value> {
        let mut logged = self.browser.events("Log.entryAdded");
        logged.retain(|it| it["entry"]["level"] == "error");
        [logged, self.browser.events("Runtime.exceptionThrown")].concat()
    }
}

impl Drop for Page<'_> {
    fn drop(&mut self) {
        if self.is_watched && !thread::panicking() {
            self.run("");
            assert_eq!(self.requests(), [address()]);
            assert_eq!(self.console_errors(), [] as [&Value; 0]);
        }
    }
}

fn file() -> PathBuf {
    build_output("studio/offcharge-studio.html")
}

fn address() -> String {
    format!("file://{}", file().display())
}

/// Runs Info-ZIP's tools and the like, in the scratch folder.
#[track_caller]
pub fn shell(scratch: &TestDir, line: &str) {
    let mut command = Command::new("sh");
    command.args(["-ec", line]).current_dir(scratch.path(""));
    CommandOutput::run(command).assert_exit_code(0);
}
