//! What the page asks, and the form of an answer. `page/messages.d.ts` has the same for the script.

use serde::Deserialize;
use serde_json::Value;

use crate::engine::render::TimeOfDay;

#[derive(Deserialize)]
pub struct Envelope {
    /// Since the page was opened.
    pub ms: u64,
    pub date: Date,
    pub request: Request,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Date {
    pub unix_seconds: u32,
    /// In the user's zone.
    hour: u8,
    minute: u8,
}

impl Date {
    pub fn clock(self) -> TimeOfDay {
        format!("{}:{}", self.hour, self.minute).parse().unwrap_or_default()
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Request {
    /// What has changed on the screen, and how the controls stand.
    Look,
    Control(Control),
    /// The description's folder and text.
    Read,
    Edit(String),
    Check,
    RemoveUnused,
    /// A drop begins. Each of its files and folders is offered, and a file that is wanted is put.
    Begin,
    Offer {
        path: String,
        size: u64,
    },
    Put(String),
    /// It ends. Unless `may_replace`, nothing is done that would replace the text.
    Open {
        may_replace: bool,
    },
    Download(Download),
}

/// Values are as the form has them, and empty for "unknown".
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Control {
    Power(bool),
    Back(bool),
    Pause,
    Step,
    Repeat(bool),
    Level(String),
    Cable(bool),
    State(String),
    Speed(String),
    Size(String),
    Rotation(String),
    Language(String),
    BootLevel(String),
    Lenient(bool),
    Android(bool),
    Memory(String),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Download {
    Theme,
    Android,
    Screenshot,
    Sheet,
}

#[derive(Default)]
pub struct Response {
    pub json: Value,
    pub bytes: Vec<u8>,
}

impl From<Value> for Response {
    fn from(json: Value) -> Self {
        Self { json, bytes: Vec::new() }
    }
}
