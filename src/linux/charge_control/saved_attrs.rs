//! What is to be put back in the batteries' files, with a note of it for after a SIGKILL.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Component, Path},
};

use super::attributes::AttrValue;
use crate::{
    host::atomic_write,
    linux::{denial_cache, sysfs},
};

/// No reboot outlasts it: by then, the user may have chosen other values.
const STATE_FILE: &str = "/run/offcharge-charging";

#[derive(Debug, Default)]
pub struct SavedAttrs(Vec<AttrValue>);

impl SavedAttrs {
    /// What a killed run left undone.
    pub fn load() -> Self {
        let setting = |line: &str| {
            let (path, value) = line.rsplit_once(' ')?;
            let below = Path::new(path).strip_prefix(sysfs::POWER_SUPPLY_DIR).ok()?;
            let is_plain = below.components().all(|part| matches!(part, Component::Normal(_)));
            is_plain.then(|| AttrValue { path: path.into(), value: value.into() })
        };
        let note = fs::read_to_string(STATE_FILE).unwrap_or_default();
        Self(note.lines().filter_map(setting).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Before the file is changed. The first value for a file stands.
    pub fn add(&mut self, original: AttrValue) {
        if !self.0.iter().any(|owed| owed.path == original.path) {
            self.0.push(original);
            self.save();
        }
    }

    /// Puts everything back. What fails stays owed.
    pub fn restore(&mut self) {
        if self.is_empty() {
            return;
        }
        // A start threshold is refused while it is above the end threshold, and the other way round.
        self.0.retain(|owed| restore_attr(owed).is_err());
        self.0.retain(|owed| {
            let tell = |error: &io::Error| {
                let AttrValue { path, value } = owed;
                denial_cache::warn_once(format!(
                    "cannot put {value} back in {}: {error}",
                    path.display()
                ));
            };
            restore_attr(owed).inspect_err(tell).is_err()
        });
        self.save();
    }

    /// With no `/run`, as on Android, only a switch is put right after a SIGKILL.
    fn save(&self) {
        let note = Path::new(STATE_FILE);
        if self.is_empty() {
            let _ = fs::remove_file(note);
        } else if note.parent().is_some_and(Path::is_dir) {
            let line = |owed: &AttrValue| format!("{} {}\n", owed.path.display(), owed.value);
            let text: String = self.0.iter().map(line).collect();
            let saved =
                atomic_write::write_file(note, &[], |sink| Ok(sink.write_all(text.as_bytes())?));
            saved.unwrap_or_else(|error| denial_cache::warn_once(format!("{error:#}")));
        }
    }
}

fn restore_attr(AttrValue { path, value }: &AttrValue) -> io::Result<()> {
    match sysfs::write_attribute(path, value) {
        // Its driver has gone, and will start afresh.
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        written => written.inspect(|()| log::info!("put {value} back in {}", path.display())),
    }
}
