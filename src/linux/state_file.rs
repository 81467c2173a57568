//! Files in `/run` that list the hardware settings to restore if this program is killed.
//!
//! A reboot deletes them. That is intended: the user may set other values after it, and these must not be
//! overwritten. Without `/run`, as on Android, nothing is saved.

use std::{
    fs,
    path::{self, Path, PathBuf},
};

use super::denial_cache;
use crate::host::atomic_write;

/// A value to write to a sysfs attribute or a device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttrValue {
    pub path: PathBuf,
    pub value: String,
}

#[derive(Clone, Copy, Debug)]
pub struct StateFile(&'static str);

impl StateFile {
    pub const BACKLIGHT: Self = Self("/run/offcharge-backlight");
    pub const CHARGING: Self = Self("/run/offcharge-charging");
    pub const CONSOLE: Self = Self("/run/offcharge-console");
    pub const LEDS: Self = Self("/run/offcharge-leds");

    /// Returns the values that a killed run saved and did not restore.
    pub fn load(self) -> Vec<AttrValue> {
        fs::read_to_string(self.0).unwrap_or_default().lines().filter_map(parse_line).collect()
    }

    pub fn can_be_stored(self) -> bool {
        Path::new(self.0).parent().is_some_and(Path::is_dir)
    }

    /// Replaces the saved values. An empty list removes the file.
    pub fn store(self, values: &[AttrValue]) {
        let file = Path::new(self.0);
        if values.is_empty() {
            let _ = fs::remove_file(file);
            return;
        }
        if !self.can_be_stored() {
            return;
        }
        let mut text = String::new();
        for AttrValue { path, value } in values {
            let path = path::absolute(path).unwrap_or_default();
            text += &format!("{}\t{value}\n", path.display());
        }
        let result =
            atomic_write::write_file(file, &[], |sink| Ok(sink.write_all(text.as_bytes())?));
        if let Err(error) = result {
            denial_cache::warn_once(format!("{error:#}"));
        }
    }
}

/// Parses `PATH VALUE`. The separator is a tab, or a space in a file that an earlier release wrote.
fn parse_line(line: &str) -> Option<AttrValue> {
    let (path, value) = line.split_once('\t').or_else(|| line.rsplit_once(' '))?;
    if path.starts_with('/') {
        Some(AttrValue { path: path.into(), value: value.into() })
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_of_this_and_of_earlier_releases_are_parsed() {
        let parsed =
            |path: &str, value: &str| Some(AttrValue { path: path.into(), value: value.into() });
        assert_eq!(parse_line("/sys/a b\t0 1"), parsed("/sys/a b", "0 1"));
        assert_eq!(parse_line("/sys/a b 80"), parsed("/sys/a b", "80"));
        assert_eq!(parse_line("a 80"), None);
    }
}
