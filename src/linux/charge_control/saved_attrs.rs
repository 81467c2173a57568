//! Remembers the original values of the battery attributes that were changed, so that they can be restored.
//!
//! The values are also saved in a state file, so that the next run can restore them after a SIGKILL.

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

/// The state file is in `/run` so that a reboot deletes it. After a reboot, the user may have set other
/// values, and these must not be overwritten.
const STATE_FILE: &str = "/run/offcharge-charging";

#[derive(Debug, Default)]
pub struct SavedAttrs(Vec<AttrValue>);

impl SavedAttrs {
    /// Loads the values that a killed run saved in the state file and did not restore.
    pub fn load() -> Self {
        let text = fs::read_to_string(STATE_FILE).unwrap_or_default();
        Self(text.lines().filter_map(parse_line).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Saves an attribute's value, unless one is saved already. Call this before changing the attribute.
    pub fn add(&mut self, original: AttrValue) {
        if !self.0.iter().any(|saved| saved.path == original.path) {
            self.0.push(original);
            self.write_state_file();
        }
    }

    /// Restores all saved values. A value that cannot be written stays saved for the next attempt.
    pub fn restore(&mut self) {
        if self.is_empty() {
            return;
        }
        // Two passes are needed, because drivers reject a start threshold above the present end threshold,
        // and an end threshold below the present start threshold.
        self.0.retain(|saved| restore_attr(saved).is_err());
        self.0.retain(|saved| {
            let Err(error) = restore_attr(saved) else { return false };
            let AttrValue { path, value } = saved;
            denial_cache::warn_once(format!(
                "cannot restore {} to {value}: {error}",
                path.display()
            ));
            true
        });
        self.write_state_file();
    }

    /// Updates or removes the state file. Without `/run`, as on Android, nothing is written. After a SIGKILL,
    /// the next run can then turn a charging switch back on, but it cannot restore a threshold.
    fn write_state_file(&self) {
        let path = Path::new(STATE_FILE);
        if self.is_empty() {
            let _ = fs::remove_file(path);
        } else if path.parent().is_some_and(Path::is_dir) {
            let format_line =
                |saved: &AttrValue| format!("{} {}\n", saved.path.display(), saved.value);
            let text: String = self.0.iter().map(format_line).collect();
            let result =
                atomic_write::write_file(path, &[], |file| Ok(file.write_all(text.as_bytes())?));
            if let Err(error) = result {
                denial_cache::warn_once(format!("{error:#}"));
            }
        }
    }
}

/// Parses a `PATH VALUE` line of the state file. A path outside `/sys/class/power_supply` is rejected.
fn parse_line(line: &str) -> Option<AttrValue> {
    let (path, value) = line.rsplit_once(' ')?;
    let relative_path = Path::new(path).strip_prefix(sysfs::POWER_SUPPLY_DIR).ok()?;
    if !relative_path.components().all(|component| matches!(component, Component::Normal(_))) {
        return None;
    }
    Some(AttrValue { path: path.into(), value: value.into() })
}

fn restore_attr(AttrValue { path, value }: &AttrValue) -> io::Result<()> {
    match sysfs::write_attribute(path, value) {
        Ok(()) => {
            log::info!("restored {} to {value}", path.display());
            Ok(())
        }
        // The driver has been unloaded. It will start with its default values when it is loaded again.
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}
