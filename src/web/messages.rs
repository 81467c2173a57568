//! The requests that the page sends to the WebAssembly module, and the responses.
//!
//! `page/messages.d.ts` declares the same messages for the scripts. Keep the two files in step.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::engine::render::TimeOfDay;

/// A request, and the time at which the page sent it. The WebAssembly module has no clock of its own.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Envelope {
    /// The time since the page was opened.
    pub elapsed_ms: u64,
    pub wall_time: WallTime,
    pub request: Request,
}

/// The browser's date and time. `hour` and `minute` are in the user's time zone.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct WallTime {
    pub unix_seconds: u32,
    hour: u8,
    minute: u8,
}

impl WallTime {
    pub fn time_of_day(self) -> TimeOfDay {
        format!("{}:{}", self.hour, self.minute).parse().unwrap_or_default()
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Request {
    /// Returns the pixels that have changed on the screen, and the current values of the controls.
    Refresh,
    Control(Control),
    /// Returns the text of `animation.txt`, and the folder that contains it.
    ReadAnimationTxt,
    WriteAnimationTxt(String),
    Check,
    Undo,
    Redo,
    /// Replaces the open theme with the built-in one.
    NewTheme,
    ListFiles,
    ReadFile(String),
    /// Holds the file's path. The file's contents are the bytes that follow the JSON.
    ReplaceFile(String),
    RenameFile {
        from: String,
        to: String,
    },
    RemoveFiles(Vec<String>),
    /// Starts an upload. The page then sends `ShouldUpload` for each dropped file and folder, `UploadFile`
    /// for each file that was accepted, and finally `FinishUpload` or `Restore`.
    BeginUpload,
    ShouldUpload {
        path: String,
        size: u64,
    },
    /// Holds the file's path. The file's contents are the bytes that follow the JSON.
    UploadFile(String),
    /// Applies the uploaded files. If they would replace the user's work and `may_replace` is false, nothing
    /// changes, so that the page can ask the user first.
    FinishUpload {
        may_replace: bool,
        /// If true, the files are imported even if they could be used as they are.
        is_import: bool,
    },
    /// Imports the files of the last upload that asked for it.
    Import {
        form: ImportForm,
        may_replace: bool,
    },
    /// Returns the files that the page has to store. With `true`, it returns all of them.
    TakeChanges(bool),
    /// Opens the uploaded files, which the page has read from its storage.
    Restore(StoredTheme),
    Download(Download),
}

/// The unparsed values of the import form. An empty string leaves the choice to the import.
#[derive(Deserialize)]
pub struct ImportForm {
    pub mode: String,
    pub fps: String,
    pub only: String,
    pub grid: String,
}

/// What the page stores about a theme, apart from its files. Later versions of the page must be able to read it.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct StoredTheme {
    pub path: String,
    pub had_animation_txt: bool,
    pub has_changes: bool,
    pub size: String,
    pub lenient_png: bool,
}

/// A change to one control. Strings are the unparsed values of the HTML form. An empty string means
/// "unknown".
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Control {
    PowerKey(bool),
    BackKey(bool),
    Pause,
    Step,
    Repeat(bool),
    Level(String),
    PluggedIn(bool),
    State(String),
    Speed(String),
    Size(String),
    Rotation(String),
    Language(String),
    MinBootLevel(String),
    LenientPng(bool),
    CheckForAndroid(bool),
    /// Shows one screen, such as `hot`, instead of the simulated device's.
    Show(String),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Download {
    Theme,
    /// An empty `megabytes` means the default.
    AndroidExport {
        megabytes: String,
        for_rom: bool,
    },
    Screenshot,
    ContactSheet,
}

#[derive(Default)]
pub struct Response {
    pub json: Value,
    /// The changed pixels for `Refresh`, or the contents of files.
    pub bytes: Vec<u8>,
}

impl From<Value> for Response {
    fn from(json: Value) -> Self {
        Self { json, bytes: Vec::new() }
    }
}
