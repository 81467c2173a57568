//! Chromium, driven by its DevTools protocol over a pipe.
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
/// Chromium reads descriptor 3, and writes to 4.
const WITH_PIPES: &str = r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

pub struct Browser {
    process: Process,
    messages: Receiver<Value>,
    last_id: u64,
    /// That of its one tab.
    session: Value,
    events: Vec<Value>,
    /// What is said to each question in a dialog.
    pub agrees: bool,
}

impl Browser {
    pub fn start(folder: &Path) -> Self {
        let mut command = Command::new("sh");
        command.args(["-c", WITH_PIPES, "sh"]).args(FLAGS.split_whitespace());
        command.arg(format!("--user-data-dir={}", folder.join("profile").display()));
        // SAFETY: it takes nothing, and cannot fail.
        if unsafe { nix::libc::geteuid() } == 0 {
            command.arg("--no-sandbox");
        }
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let mut texts = BufReader::new(child.stdout.take().unwrap()).split(0).map_while(Result::ok);
        thread::spawn(move || {
            texts.try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()))
        });

        let process = Process(child);
        let mut browser = Self {
            process,
            messages,
            last_id: 0,
            session: Value::Null,
            events: Vec::new(),
            agrees: true,
        };
        let downloads =
            json!({ "behavior": "allow", "downloadPath": folder, "eventsEnabled": true });
        browser.call("Browser.setDownloadBehavior", downloads);
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": tab["targetId"], "flatten": true });
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Network", "Runtime", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        let workers =
            json!({ "autoAttach": true, "waitForDebuggerOnStart": true, "flatten": true });
        browser.call("Target.setAutoAttach", workers);
        browser
    }

    #[track_caller]
    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.send(&self.session.clone(), method, parameters);
        loop {
            let mut message = self.receive();
            if message["id"] == id {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
        }
    }

    /// The parameters of each such event so far.
    pub fn events(&self, method: &str) -> Vec<&Value> {
        self.events
            .iter()
            .filter(|event| event["method"] == method)
            .map(|event| &event["params"])
            .collect()
    }

    /// Waits until `count` such events have come that `counts`. Returns the last.
    pub fn wait_for(
        &mut self,
        method: &str,
        count: usize,
        counts: impl Fn(&Value) -> bool,
    ) -> Value {
        loop {
            if let Some(event) =
                self.events(method).into_iter().filter(|it| counts(it)).nth(count - 1)
            {
                return event.clone();
            }
            self.receive();
        }
    }

    fn send(&mut self, session: &Value, method: &str, parameters: Value) -> u64 {
        self.last_id += 1;
        let mut message = json!({ "id": self.last_id, "method": method, "params": parameters });
        if !session.is_null() {
            message["sessionId"] = session.clone();
        }
        let pipe = self.process.0.stdin.as_mut().unwrap();
        pipe.write_all(format!("{message}\0").as_bytes()).unwrap();
        self.last_id
    }

    fn receive(&mut self) -> Value {
        let message =
            self.messages.recv_timeout(TIMEOUT).expect("Chromium is missing or says no more");
        match message["method"].as_str() {
            Some("Page.javascriptDialogOpening") => {
                self.send(
                    &message["sessionId"],
                    "Page.handleJavaScriptDialog",
                    json!({ "accept": self.agrees }),
                );
            }
            // A worker's requests are told to its own session only.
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
        self.events.extend(message.get("method").map(|_| message.clone()));
        message
    }
}

impl Drop for Browser {
    /// With its pipe closed it ends, and so do its other processes.
    fn drop(&mut self) {
        self.process.0.stdin = None;
        while self.messages.recv_timeout(TIMEOUT).is_ok() {}
    }
}
