//! Controls a headless Chromium with the DevTools protocol, over a pair of pipes.
#![expect(unsafe_code, reason = "geteuid")]

use std::{
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
};

use serde_json::{Value, json};

use super::process::{Process, TIMEOUT};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --remote-debugging-pipe";
/// Chromium reads commands from file descriptor 3 and writes replies to 4. This shell script connects those
/// descriptors to the script's own stdin and stdout.
const LAUNCH_SCRIPT: &str = r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

pub struct Browser {
    process: Process,
    messages: Receiver<Value>,
    last_id: u64,
    /// The DevTools session id of the browser's only tab.
    session_id: Value,
    events: Vec<Value>,
    /// If this is true, each JavaScript dialog is answered with OK, and otherwise with Cancel.
    pub accepts_dialogs: bool,
    /// The text that is typed into a `prompt` dialog.
    pub prompt_text: &'static str,
}

impl Browser {
    /// Starts Chromium, which stores its profile and its downloads in `folder`.
    pub fn start(folder: &Path) -> Self {
        let mut command = Command::new("sh");
        command.args(["-c", LAUNCH_SCRIPT, "sh"]).args(FLAGS.split_whitespace());
        command.arg(format!("--user-data-dir={}", folder.join("profile").display()));
        // SAFETY: `geteuid` has no arguments and cannot fail.
        if unsafe { nix::libc::geteuid() } == 0 {
            command.arg("--no-sandbox");
        }
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let reader = BufReader::new(child.stdout.take().unwrap());
        thread::spawn(move || {
            // Each message is JSON text that ends with a NUL byte.
            for bytes in reader.split(0).map_while(Result::ok) {
                if sender.send(serde_json::from_slice(&bytes).unwrap()).is_err() {
                    break;
                }
            }
        });

        let process = Process(child);
        let mut browser = Self {
            process,
            messages,
            last_id: 0,
            session_id: Value::Null,
            events: Vec::new(),
            accepts_dialogs: true,
            prompt_text: "",
        };
        let downloads =
            json!({ "behavior": "allow", "downloadPath": folder, "eventsEnabled": true });
        browser.call("Browser.setDownloadBehavior", downloads);
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": tab["targetId"], "flatten": true });
        browser.session_id = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Network", "Runtime", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        let workers =
            json!({ "autoAttach": true, "waitForDebuggerOnStart": true, "flatten": true });
        browser.call("Target.setAutoAttach", workers);
        browser
    }

    /// Calls a DevTools method, and returns its result.
    #[track_caller]
    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.send(&self.session_id.clone(), method, parameters);
        loop {
            let mut message = self.receive();
            if message["id"] == id {
                assert!(message["error"].is_null(), "the DevTools call {method} failed: {message}");
                return message["result"].take();
            }
        }
    }

    /// Returns the parameters of every event named `method` that has been received.
    pub fn events(&self, method: &str) -> Vec<&Value> {
        self.events
            .iter()
            .filter(|event| event["method"] == method)
            .map(|event| &event["params"])
            .collect()
    }

    /// Waits until `count` events named `method` have matched `is_match`, including those received earlier.
    /// Returns the parameters of the last of these events.
    pub fn wait_for_event(
        &mut self,
        method: &str,
        count: usize,
        is_match: impl Fn(&Value) -> bool,
    ) -> Value {
        loop {
            if let Some(event) =
                self.events(method).into_iter().filter(|event| is_match(event)).nth(count - 1)
            {
                return event.clone();
            }
            self.receive();
        }
    }

    fn send(&mut self, session_id: &Value, method: &str, parameters: Value) -> u64 {
        self.last_id += 1;
        let mut message = json!({ "id": self.last_id, "method": method, "params": parameters });
        if !session_id.is_null() {
            message["sessionId"] = session_id.clone();
        }
        let pipe = self.process.0.stdin.as_mut().unwrap();
        pipe.write_all(format!("{message}\0").as_bytes()).unwrap();
        self.last_id
    }

    fn receive(&mut self) -> Value {
        let message = self
            .messages
            .recv_timeout(TIMEOUT)
            .expect("Chromium is not installed, or has stopped responding");
        match message["method"].as_str() {
            Some("Page.javascriptDialogOpening") => {
                self.send(
                    &message["sessionId"],
                    "Page.handleJavaScriptDialog",
                    json!({ "accept": self.accepts_dialogs, "promptText": self.prompt_text }),
                );
            }
            // Chromium reports a Web Worker's requests only in the worker's session, so enable events there.
            Some("Target.attachedToTarget")
                if message["params"]["targetInfo"]["type"] == "worker" =>
            {
                for method in
                    ["Network.enable", "Runtime.enable", "Runtime.runIfWaitingForDebugger"]
                {
                    self.send(&message["params"]["sessionId"], method, json!({}));
                }
            }
            _ => {}
        }
        let is_event = message.get("method").is_some();
        if is_event {
            self.events.push(message.clone());
        }
        message
    }
}

impl Drop for Browser {
    /// Closes the command pipe and waits. This makes Chromium exit together with its child processes.
    fn drop(&mut self) {
        self.process.0.stdin = None;
        while self.messages.recv_timeout(TIMEOUT).is_ok() {}
    }
}
