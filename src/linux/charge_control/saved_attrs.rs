//! What is to be put back in the batteries' files, with a note of it for after a SIGKILL.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Component, Path},
};

use super::attributes::Setting;
use crate::{
    host::atomic_write,
    linux::{denial_cache, sysfs},
};

/// No reboot outlasts it: by then, the user may have chosen other values.
const NOTE: &str = "/run/offcharge-charging";

#[derive(Debug, Default)]
pub struct Owed(Vec<Setting>);

impl Owed {
    /// What a killed run left undone.
    pub fn from_note() -> Self {
        let setting = |line: &str| {
            let (path, value) = line.rsplit_once(' ')?;
            let below = Path::new(path).strip_prefix(sysfs::SUPPLIES).ok()?;
            let is_plain = below.components().all(|part| matches!(part, Component::Normal(_)));
            is_plain.then(|| Setting { path: path.into(), value: value.into() })
        };
        let note = fs::read_to_string(NOTE).unwrap_or_default();
        Self(note.lines().filter_map(setting).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Before the file is changed. The first value for a file stands.
    pub fn add(&mut self, original: Setting) {
        if !self.0.iter().any(|owed| owed.path == original.path) {
            self.0.push(original);
            self.save();
        }
    }

    /// Puts everything back. What fails stays owed.
    pub fn settle(&mut self) {
        if self.is_empty() {
            return;
        }
        // A start threshold is refused while it is above the end threshold, and the other way round.
        self.0.retain(|owed| put_back(owed).is_err());
        self.0.retain(|owed| {
            let tell = |error: &io::Error| {
                let Setting { path, value } = owed;
                denial_cache::tell(format!(
                    "cannot put {value} back in {}: {error}",
                    path.display()
                ));
            };
            put_back(owed).inspect_err(tell).is_err()
        });
        self.save();
    }

    /// With no `/run`, as on Android, only a switch is put right after a SIGKILL.
    fn save(&self) {
        let note = Path::new(NOTE);
        if self.is_empty() {
            let _ = fs::remove_file(note);
        } else if note.parent().is_some_and(Path::is_dir) {
            let line = |owed: &Setting| format!("{} {}\n", owed.path.display(), owed.value);
            let text: String = self.0.iter().map(line).collect();
            let saved =
                atomic_write::write_file(note, &[], |sink| Ok(sink.write_all(text.as_bytes())?));
            saved.unwrap_or_else(|error| denial_cache::tell(format!("{error:#}")));
        }
    }
}

fn put_back(Setting { path, value }: &Setting) -> io::Result<()> {
    match sysfs::write_attribute(path, value) {
        // Its driver has gone, and will start afresh.
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        written => written.inspect(|()| log::info!("put {value} back in {}", path.display())),
    }
}
