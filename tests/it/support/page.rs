//! Operates the web page as a user would: with the mouse, the keyboard, dropped files and downloads.

use std::{path::Path, process::Command, thread};

use serde_json::{Value, json};

use super::{
    browser::Browser,
    process::{ensure, eventually},
    test_dir::{CommandOutput, TestDir, build_output},
};

/// The width and height that are left for a page in a browser window on a 1280x720 laptop screen.
pub const VIEWPORT_SIZE: (u32, u32) = (1280, 600);
/// Fixes the page's time of day at 09:41, so that themes with a clock always draw the same pixels.
const FIXED_TIME_SCRIPT: &str =
    "Date.prototype.getHours = () => 9; Date.prototype.getMinutes = () => 41";
/// Returns the size of the canvas and the CRC-32 of its RGB bytes, which is what `TestImage::crc` computes.
/// The canvas must be opaque.
const CHECKSUM_SCRIPT: &str = "
    const { width, height } = $('#screen');
    const { data } = $('#screen').getContext('2d').getImageData(0, 0, width, height);
    const table = new Int32Array(256).map((_, crc) => {
        for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
        return crc;
    });
    let crc = -1;
    for (let index = 0; index < data.length; index++) {
        if (index % 4 < 3) crc = table[(crc ^ data[index]) & 255] ^ (crc >>> 8);
        else if (data[index] != 255) return 'the canvas has a transparent pixel';
    }
    return `${width}x${height} ${(~crc >>> 0).toString(16).padStart(8, '0')}`";

/// The web page, open in its own browser.
pub struct Page<'a> {
    pub browser: Browser,
    /// If this is true, dropping the `Page` asserts that it made no network request and had no script error.
    pub checks_on_drop: bool,
    dir: &'a TestDir,
    download_count: usize,
}

impl<'a> Page<'a> {
    pub fn open(dir: &'a TestDir) -> Self {
        let mut browser = Browser::start(&dir.path(""));
        browser.call("Emulation.setFocusEmulationEnabled", json!({ "enabled": true }));
        browser
            .call("Page.addScriptToEvaluateOnNewDocument", json!({ "source": FIXED_TIME_SCRIPT }));
        let mut page = Self { browser, checks_on_drop: true, dir, download_count: 0 };
        page.set_viewport(VIEWPORT_SIZE.0, VIEWPORT_SIZE.1);
        page.load();
        page.wait_for_text("#check-summary", "No problems found");
        page
    }

    /// Loads the page, or loads it again.
    pub fn load(&mut self) {
        let count = self.browser.events("Page.loadEventFired").len();
        self.browser.call("Page.navigate", json!({ "url": page_url() }));
        self.browser.wait_for_event("Page.loadEventFired", count + 1, |_| true);
        self.wait_until_idle();
    }

    pub fn set_viewport(&mut self, width: u32, height: u32) {
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.browser.call("Emulation.setDeviceMetricsOverride", size);
    }

    /// Opens the page with a screen of 60x40 pixels, and pauses the animation.
    pub fn open_small(dir: &'a TestDir) -> Self {
        let mut page = Self::open_paused(dir);
        page.set_value("#size", "60x40");
        page
    }

    /// Returns the entries of the file list.
    pub fn files(&mut self) -> String {
        self.wait_until_idle();
        let names =
            self.run_js("return $$('#file-list option').map(option => option.text).join(', ')");
        names.as_str().unwrap().to_owned()
    }

    pub fn select_files(&mut self, names: &[&str]) {
        self.click("#files-tab");
        self.run_js(&format!(
            "for (const option of $('#file-list').options) option.selected = {names:?}.some(name => option.value.endsWith('/' + name));
            $('#file-list').dispatchEvent(new Event('change'))"
        ));
        self.wait_until_idle();
    }

    pub fn click_and_wait(&mut self, selector: &str) {
        self.click(selector);
        self.wait_until_idle();
    }

    /// Returns an element's left, top, right and bottom edge in the window.
    pub fn bounds(&mut self, selector: &str) -> [f64; 4] {
        let bounds = self.property(selector, "getBoundingClientRect().toJSON()");
        ["left", "top", "right", "bottom"].map(|edge| bounds[edge].as_f64().unwrap())
    }

    pub fn warns_before_leaving(&mut self) -> bool {
        self.run_js("return !dispatchEvent(new Event('beforeunload', { cancelable: true }))")
            == true
    }

    /// Returns the text of each dialog that the page has opened.
    pub fn dialogs(&self) -> Vec<&str> {
        let dialogs = self.browser.events("Page.javascriptDialogOpening");
        dialogs.into_iter().map(|dialog| dialog["message"].as_str().unwrap()).collect()
    }

    /// Opens the page and pauses the animation. The page then shows the first frame after each change.
    pub fn open_paused(dir: &'a TestDir) -> Self {
        let mut page = Self::open(dir);
        page.click("#pause");
        page.wait_for_text("#pause", "Play");
        page
    }

    /// Runs JavaScript as the body of an async function, and returns its result.
    /// The code can use `$` for `querySelector`, and `$$` for `querySelectorAll`.
    #[track_caller]
    pub fn run_js(&mut self, body: &str) -> Value {
        let expression = format!(
            "(async ($, $$) => {{ {body} }})(query => document.querySelector(query), query => [...document.querySelectorAll(query)])"
        );
        let parameters =
            json!({ "expression": expression, "awaitPromise": true, "returnByValue": true });
        let mut response = self.browser.call("Runtime.evaluate", parameters);
        assert!(
            response["exceptionDetails"].is_null(),
            "the script `{body}` threw an exception: {response}"
        );
        response["result"]["value"].take()
    }

    #[track_caller]
    pub fn property(&mut self, selector: &str, property: &str) -> Value {
        self.run_js(&format!("return $('{selector}').{property}"))
    }

    #[track_caller]
    pub fn text(&mut self, selector: &str) -> String {
        self.property(selector, "textContent").as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn wait_for_text(&mut self, selector: &str, part: &str) {
        eventually(|| {
            let text = self.text(selector);
            ensure(text.contains(part), (part, text))
        });
    }

    pub fn screen_checksum(&mut self) -> String {
        self.run_js(CHECKSUM_SCRIPT).as_str().unwrap().to_owned()
    }

    /// Waits until the canvas has exactly the pixels that `offcharge render` draws with these arguments.
    #[track_caller]
    pub fn assert_matches_render(&mut self, arguments: &str) {
        let image = self.dir.render(&format!("{arguments} --time 09:41"));
        let expected = format!("{}x{} {}", image.width, image.height, image.crc());
        eventually(|| {
            let shown = self.screen_checksum();
            ensure(shown == expected, (arguments, shown, self.text("#status-line")))
        });
    }

    /// Waits until the page has finished all the actions that the user started.
    pub fn wait_until_idle(&mut self) {
        eventually(|| {
            ensure(self.property("body", "ariaBusy") == "false", "the page is still busy")
        });
    }

    /// Sends an event of the left mouse button, such as `mousePressed`, to the centre of an element.
    pub fn send_mouse_event(&mut self, selector: &str, event_type: &str) {
        self.property(selector, "scrollIntoView({ block: 'nearest' })");
        let [left, top, right, bottom] = self.bounds(selector);
        let (x, y) = ((left + right) / 2.0, (top + bottom) / 2.0);
        let event =
            json!({ "type": event_type, "x": x, "y": y, "button": "left", "clickCount": 1 });
        self.browser.call("Input.dispatchMouseEvent", event);
    }

    pub fn click(&mut self, selector: &str) {
        self.send_mouse_event(selector, "mousePressed");
        self.send_mouse_event(selector, "mouseReleased");
    }

    pub fn send_key_event(&mut self, key: &str, event_type: &str) {
        let code = match key {
            "Tab" => 9,
            "Escape" => 27,
            " " => 32,
            "ArrowRight" => 39,
            _ => panic!("add the virtual key code of `{key}` to this list"),
        };
        self.browser.call(
            "Input.dispatchKeyEvent",
            json!({ "type": event_type, "key": key, "windowsVirtualKeyCode": code }),
        );
    }

    pub fn press_key(&mut self, key: &str) {
        self.send_key_event(key, "keyDown");
        self.send_key_event(key, "keyUp");
    }

    /// Sets the value of a form control with JavaScript. Mouse events cannot do this, because the drop-down
    /// list of a `<select>` is not part of the page.
    pub fn set_value(&mut self, selector: &str, value: &str) {
        self.run_js(&format!(
            "$('{selector}').value = {value:?};
            for (const kind of ['input', 'change']) $('{selector}').dispatchEvent(new Event(kind, {{ bubbles: true }}))"
        ));
        self.wait_until_idle();
    }

    /// Selects the text `old` in the editor for `animation.txt`, and types `new` to replace it.
    pub fn replace_text(&mut self, old: &str, new: &str) {
        let start = self.property("#text", &format!("value.indexOf({old:?})")).as_u64().expect(old);
        self.run_js(&format!(
            "$('#text').focus(); $('#text').setSelectionRange({start}, {start} + {old:?}.length)"
        ));
        self.browser.call("Input.insertText", json!({ "text": new }));
    }

    /// Drags files or folders onto the page. Returns the message that the status line then shows.
    pub fn drop_files(&mut self, paths: &[impl AsRef<Path>]) -> String {
        let files: Vec<_> = paths.iter().map(|path| self.dir.path("").join(path)).collect();
        let data = json!({ "items": [], "files": files, "dragOperationsMask": 1 });
        self.upload(|page| {
            for event_type in ["dragEnter", "dragOver", "drop"] {
                page.browser.call(
                    "Input.dispatchDragEvent",
                    json!({ "type": event_type, "x": 700, "y": 300, "data": data }),
                );
            }
        })
    }

    /// Clicks a button that opens a file chooser, and chooses `path`. Returns the status line's message.
    pub fn choose_file(&mut self, button: &str, path: impl AsRef<Path>) -> String {
        const CHOOSER_OPENED: &str = "Page.fileChooserOpened";
        let path = self.dir.path("").join(path);
        self.browser.call("Page.setInterceptFileChooserDialog", json!({ "enabled": true }));
        self.upload(|page| {
            let count = page.browser.events(CHOOSER_OPENED).len();
            page.click(button);
            let chooser = page.browser.wait_for_event(CHOOSER_OPENED, count + 1, |_| true);
            let chosen = json!({ "files": [path], "backendNodeId": chooser["backendNodeId"] });
            page.browser.call("DOM.setFileInputFiles", chosen);
        })
    }

    /// Calls `start_upload` and waits until the page has processed the files. Returns the status line's text.
    fn upload(&mut self, start_upload: impl FnOnce(&mut Self)) -> String {
        self.wait_until_idle();
        // Remove `aria-busy`, so that the wait below cannot end before the page has started the upload.
        self.run_js("document.body.ariaBusy = null");
        start_upload(self);
        self.wait_until_idle();
        self.text("#status-line")
    }

    /// Clicks a download button and waits until the file is in the test's folder. Returns the file's name.
    pub fn download(&mut self, button: &str) -> String {
        self.click(button);
        self.download_count += 1;
        let download =
            self.browser.wait_for_event("Browser.downloadWillBegin", self.download_count, |_| true);
        self.browser.wait_for_event("Browser.downloadProgress", 1, |progress| {
            progress["guid"] == download["guid"] && progress["state"] == "completed"
        });
        self.wait_until_idle();
        download["suggestedFilename"].as_str().unwrap().to_owned()
    }

    /// Returns the URL of each request and WebSocket, except for the in-memory `blob:` and `data:` URLs.
    pub fn requested_urls(&self) -> Vec<&str> {
        let mut urls = Vec::new();
        for event in self.browser.events("Network.requestWillBeSent") {
            urls.push(event["request"]["url"].as_str().unwrap());
        }
        for event in self.browser.events("Network.webSocketCreated") {
            urls.push(event["url"].as_str().unwrap());
        }
        urls.retain(|url| !url.starts_with("blob:") && !url.starts_with("data:"));
        urls
    }

    /// Returns the errors in the browser's log, such as blocked requests, and all uncaught exceptions.
    pub fn console_errors(&self) -> Vec<&Value> {
        let mut logged = self.browser.events("Log.entryAdded");
        logged.retain(|event| event["entry"]["level"] == "error");
        [logged, self.browser.events("Runtime.exceptionThrown")].concat()
    }
}

impl Drop for Page<'_> {
    fn drop(&mut self) {
        if self.checks_on_drop && !thread::panicking() {
            // Run an empty script, so that all earlier events are received.
            self.run_js("");
            let mut urls = self.requested_urls();
            urls.dedup();
            assert_eq!(urls, [page_url()]);
            assert_eq!(self.console_errors(), [] as [&Value; 0]);
        }
    }
}

fn page_url() -> String {
    format!("file://{}", build_output("studio/offcharge-studio.html").display())
}

/// Runs a shell script in the test's folder, for example to call `zip` or `unzip`. The script must succeed.
#[track_caller]
pub fn run_shell(dir: &TestDir, script: &str) {
    let mut command = Command::new("sh");
    command.args(["-ec", script]).current_dir(dir.path(""));
    CommandOutput::run(command).assert_exit_code(0);
}
