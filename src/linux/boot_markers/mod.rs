//! Detects whether the device was started only to charge.
//!
//! The evidence is a boot marker: a value that the bootloader or the power management chip (PMIC) leaves on
//! the kernel command line, in an Android property, in a file or in a register.

mod i2c;
mod reboot_detection;

use std::{
    io::{self, ErrorKind, Read},
    path::Path,
    time::Duration,
};

use nix::unistd::{AccessFlags, access};

use super::{
    android::{self, Properties},
    sysfs, worker,
};
use crate::host::config::boot_marker_parser::{BootMarker, MarkerKind, NumberSource, parse_number};

/// How long to wait for a marker that comes from a driver.
const READ_TIMEOUT: Duration = Duration::from_secs(3);

/// Each marker here must appear only when a charger started the device. A false match would stop a normal
/// boot at the charging screen.
const BUILTIN_MARKERS: [&str; 10] = [
    "androidboot.bootchg=true",
    "lpm_boot=1",
    "lpcharge=1",
    "/sys/class/power_supply/battery/batt_lp_charging=1",
    "/sys/class/BOOT/BOOT/boot/boot_mode=8",
    "/sys/class/BOOT/BOOT/boot/boot_mode=9",
    "/sys/class/power_supply/axp2202-battery/boot_mode=1",
    "bootreason=charger",
    "oembootloader.startup=0x00004000",
    "startup=0x00010004",
];

/// Returns true if this is Android, and its `ro.bootmode` property indicates a boot for charging or cannot be
/// read. Unlike `BootInfo::find_marker`, this reads nothing else that Android's SELinux policy denies.
pub fn may_be_android_charger_mode() -> bool {
    let mode = Properties::open().get("ro.bootmode");
    android::is_android() && mode.is_none_or(|mode| is_charger_mode(&mode))
}

/// Bootloaders have many names for this mode, such as `charger`, `chargerlogo` and `cei_charger`.
fn is_charger_mode(mode: &str) -> bool {
    mode.to_ascii_lowercase().contains("charg") || mode == "usb_chg"
}

/// What the power supplies show about the cable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cable {
    In,
    Out,
    Unknown,
}

/// The kernel command line, bootconfig and Android properties of this boot, in which markers are looked up.
pub struct BootInfo {
    tokens: Vec<String>,
    properties: Properties,
    /// A message for each marker that could not be read or was ignored.
    pub notes: Vec<String>,
}

impl BootInfo {
    pub fn read() -> Self {
        Self { tokens: boot_tokens(), properties: Properties::open(), notes: Vec::new() }
    }

    /// Returns true for `offcharge=on` on the kernel command line, and false for `offcharge=off`. As with
    /// the kernel's own parameters, the last one wins.
    pub fn cmdline_override(&self) -> Option<bool> {
        self.tokens.iter().rev().find_map(|token| match token.as_str() {
            "offcharge=on" => Some(true),
            "offcharge=off" => Some(false),
            _ => None,
        })
    }

    /// Returns the text of the first marker that matches this boot. The built-in markers are tried first.
    pub fn find_marker(
        &mut self,
        extra_markers: &[BootMarker],
        cable: &dyn Fn() -> Cable,
    ) -> Option<String> {
        if let Some(marker) = self.find_charger_mode() {
            return Some(marker);
        }
        let builtin = BUILTIN_MARKERS.iter().filter_map(|text| BootMarker::parse(text).ok());
        let mut markers = builtin.chain(extra_markers.iter().cloned());
        markers.find(|marker| self.has_marker(marker, cable)).map(|marker| marker.text)
    }

    /// Returns Android's boot mode as `KEY=VALUE`, if it is a mode for charging.
    fn find_charger_mode(&mut self) -> Option<String> {
        if let Some(token) = self.tokens.iter().find(|token| is_charger_mode_token(token)) {
            return Some(token.clone());
        }
        let mode = self.properties.get("ro.bootmode")?;
        if is_charger_mode(&mode) { Some(format!("ro.bootmode={mode}")) } else { None }
    }

    fn has_marker(&mut self, marker: &BootMarker, cable: &dyn Fn() -> Cable) -> bool {
        let text = &marker.text;
        match &marker.kind {
            MarkerKind::Token => self.tokens.contains(text) || self.has_property(text),
            MarkerKind::File { path, value } => read_text(path) == *value,
            MarkerKind::Bits { number, mask, value } => {
                match read_number_with_timeout(number.clone()) {
                    Ok(bits) if bits & mask != *value || self.has_other_boot_cause(text) => false,
                    // Such registers keep their value through a reboot.
                    Ok(_) if cable() == Cable::Out => {
                        self.notes.push(format!("`{text}` is ignored: the cable is unplugged"));
                        false
                    }
                    Ok(_) => true,
                    Err(error) => {
                        self.notes.push(format!("`{text}` cannot be read: {error}"));
                        false
                    }
                }
            }
            MarkerKind::Cable => !self.has_other_boot_cause(text) && cable() == Cable::In,
        }
    }

    /// Returns true if `token` has the form `ro.NAME=VALUE`, and that Android property has that value.
    fn has_property(&mut self, token: &str) -> bool {
        let Some((name, value)) = token.split_once('=') else { return false };
        name.starts_with("ro.") && self.properties.get(name).is_some_and(|actual| actual == value)
    }

    /// Returns true if something like a reboot caused this boot, and adds a note that `marker` is ignored.
    /// After a reboot the cable is still plugged in, and the PMIC may still report it as the power-on reason.
    fn has_other_boot_cause(&mut self, marker: &str) -> bool {
        let Some(cause) = reboot_detection::other_boot_cause(&self.tokens) else { return false };
        self.notes.push(format!(
            "`{marker}` is ignored: {cause} shows that a charger did not cause this boot"
        ));
        true
    }
}

fn is_charger_mode_token(token: &str) -> bool {
    matches!(token.split_once('='), Some(("androidboot.mode" | "ro.bootmode", mode)) if is_charger_mode(mode))
}

/// Returns an empty string if the file is missing or cannot be read in time.
fn read_text(path: &Path) -> String {
    if access(path, AccessFlags::F_OK).is_err() {
        return String::new();
    }
    let path = path.to_owned();
    worker::call_with_timeout(READ_TIMEOUT, || sysfs::read_or_empty(path)).unwrap_or_default()
}

fn read_number_with_timeout(source: NumberSource) -> io::Result<u32> {
    let result = worker::call_with_timeout(READ_TIMEOUT, move || read_number(&source));
    result.unwrap_or_else(|| Err(ErrorKind::TimedOut.into()))
}

fn read_number(source: &NumberSource) -> io::Result<u32> {
    const MAX_BYTES: u64 = 32;
    match source {
        NumberSource::Register { chip, register } => {
            i2c::read_register(chip, *register).map(u32::from)
        }
        NumberSource::File(path) => {
            let mut bytes = Vec::new();
            sysfs::open_read(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
            parse_text_or_cell(&bytes)
                .ok_or_else(|| io::Error::new(ErrorKind::InvalidData, "the file holds no number"))
        }
    }
}

/// Parses a number that is written as text, or as a device tree cell (4 bytes, big-endian).
fn parse_text_or_cell(bytes: &[u8]) -> Option<u32> {
    let text = str::from_utf8(bytes).unwrap_or_default();
    if let Some(number) = parse_number(text.strip_suffix('\0').unwrap_or(text)) {
        return Some(number);
    }
    let is_text = bytes.iter().all(|byte| byte.is_ascii_graphic() || *byte == b'\n');
    if is_text { None } else { bytes.try_into().ok().map(u32::from_be_bytes) }
}

/// Returns the parameters on the kernel command line, followed by the bootconfig entries as `key=value`.
pub fn boot_tokens() -> Vec<String> {
    parse_tokens(&sysfs::read_or_empty("/proc/cmdline"), &sysfs::read_or_empty("/proc/bootconfig"))
}

fn parse_tokens(cmdline: &str, bootconfig: &str) -> Vec<String> {
    let mut is_quoted = false;
    let parameters = cmdline.split(|c: char| {
        if c == '"' {
            is_quoted = !is_quoted;
        }
        c.is_whitespace() && !is_quoted
    });
    let entries = bootconfig.lines().filter_map(|line| line.split_once('='));
    let entries = entries.map(|(key, value)| format!("{}={}", key.trim(), value.trim()));
    parameters.map(str::to_owned).chain(entries).map(|token| token.replace('"', "")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_match_only_whole_tokens() {
        let has_marker = |cmdline, bootconfig| {
            let tokens = parse_tokens(cmdline, bootconfig);
            tokens.iter().any(|token| {
                is_charger_mode_token(token) || BUILTIN_MARKERS.contains(&token.as_str())
            })
        };
        assert!(has_marker("quiet androidboot.mode=charger ro", ""));
        assert!(has_marker("androidboot.mode=\"usb_chg\"", ""));
        assert!(has_marker("", "androidboot.hardware = \"x\"\nandroidboot.mode = \"charger\"\n"));
        assert!(has_marker("androidboot.mode=cei_charger", ""));
        assert!(has_marker("androidboot.mode=OFF_CHARGING", ""));
        assert!(!has_marker("androidboot.modem=charger xlpcharge=1 lpm_boot=10", ""));
        assert!(!has_marker("note=\"not lpcharge=1 today\"", "# androidboot.mode = \"charger\""));
        assert!(!has_marker("androidboot.bootreason=usb", "androidboot.mode = \"normal\""));
        assert!(has_marker("oembootloader.startup=0x00004000", ""));
        assert!(!has_marker("bootreason=usb oembootloader.startup=0x00010004", ""));
    }
}
