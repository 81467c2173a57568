//! Telling a boot for charging from any other, by what the bootloader or the power chip left.

mod i2c;
mod reboot_detection;

use std::io::{self, ErrorKind, Read};

use super::{android::Properties, sysfs};
use crate::host::config::boot_marker::{BootMarker, MarkerKind, NumberSource, parse_number};

/// A wrong one holds someone's boot, so each means a charger and nothing else.
const MARKERS: [&str; 16] = [
    "androidboot.mode=charger",
    "androidboot.mode=chargerlogo",
    "androidboot.mode=usb_chg",
    "androidboot.bootchg=true",
    "lpm_boot=1",
    "lpcharge=1",
    "/sys/class/power_supply/battery/batt_lp_charging=1",
    "ro.bootmode=charger",
    "ro.bootmode=chargerlogo",
    "ro.bootmode=usb_chg",
    "/sys/class/BOOT/BOOT/boot/boot_mode=8",
    "/sys/class/BOOT/BOOT/boot/boot_mode=9",
    "/sys/class/power_supply/axp2202-battery/boot_mode=1",
    "bootreason=charger",
    "oembootloader.startup=0x00004000",
    "startup=0x00010004",
];

/// Whether Android's init says so. Unlike `Boot::find`, this asks for nothing that its policy refuses.
pub fn is_android_charger_mode() -> bool {
    let mode = Properties::open().get("ro.bootmode");
    mode.is_some_and(|mode| MARKERS.contains(&format!("ro.bootmode={mode}").as_str()))
}

pub struct BootInfo {
    tokens: Vec<String>,
    properties: Properties,
    /// Why a marker could not be read, or did not count.
    pub notes: Vec<String>,
}

impl BootInfo {
    pub fn read() -> Self {
        Self { tokens: boot_tokens(), properties: Properties::open(), notes: Vec::new() }
    }

    /// `offcharge=on` or `offcharge=off`. As with the kernel's own arguments, the last counts.
    pub fn cmdline_override(&self) -> Option<bool> {
        self.tokens.iter().rev().find_map(|token| match token.as_str() {
            "offcharge=on" => Some(true),
            "offcharge=off" => Some(false),
            _ => None,
        })
    }

    /// The first marker that it bears.
    pub fn find(&mut self, more: &[BootMarker], is_plugged: &dyn Fn() -> bool) -> Option<String> {
        let usual = MARKERS.iter().filter_map(|text| BootMarker::parse(text).ok());
        let mut all = usual.chain(more.iter().cloned());
        all.find(|marker| self.has_marker(marker, is_plugged)).map(|marker| marker.text)
    }

    fn has_marker(
        &mut self,
        BootMarker { text, kind: sign }: &BootMarker,
        is_plugged: &dyn Fn() -> bool,
    ) -> bool {
        match sign {
            MarkerKind::Token => self.tokens.contains(text) || self.has_property(text),
            MarkerKind::File { path, value } => sysfs::read_or_empty(path) == *value,
            MarkerKind::Bits { number, mask, value } => {
                let read = read_number(number);
                let read = read
                    .map_err(|error| self.notes.push(format!("`{text}` cannot be read: {error}")));
                read.is_ok_and(|number| number & mask == *value) && !self.was_reboot(text)
            }
            MarkerKind::Cable => !self.was_reboot(text) && is_plugged(),
        }
    }

    fn has_property(&mut self, token: &str) -> bool {
        let property = token.split_once('=').filter(|(name, _)| name.starts_with("ro."));
        property
            .is_some_and(|(name, value)| self.properties.get(name).is_some_and(|it| it == value))
    }

    /// A cable outlasts a reboot, and so may a power chip's record of it.
    fn was_reboot(&mut self, marker: &str) -> bool {
        let sign = reboot_detection::other_boot_cause(&self.tokens);
        self.notes
            .extend(sign.iter().map(|sign| format!("`{marker}` does not count after {sign}")));
        sign.is_some()
    }
}

fn read_number(number: &NumberSource) -> io::Result<u32> {
    const LONGEST: u64 = 32;
    match number {
        NumberSource::Register { chip, register } => i2c::read(chip, *register).map(u32::from),
        NumberSource::File(path) => {
            let mut bytes = Vec::new();
            sysfs::open_read(path)?.take(LONGEST).read_to_end(&mut bytes)?;
            let no_number = || io::Error::new(ErrorKind::InvalidData, "it holds no number");
            number_in(&bytes).ok_or_else(no_number)
        }
    }
}

/// As text, or as a cell of the device tree.
fn number_in(bytes: &[u8]) -> Option<u32> {
    let text = str::from_utf8(bytes).unwrap_or_default();
    let is_word = || bytes.iter().all(|byte| byte.is_ascii_graphic() || *byte == b'\n');
    let cell = || bytes.try_into().ok().filter(|_| !is_word()).map(u32::from_be_bytes);
    parse_number(text.strip_suffix('\0').unwrap_or(text)).or_else(cell)
}

/// The words of the kernel's command line, and the entries of its bootconfig.
pub fn boot_tokens() -> Vec<String> {
    tokens(&sysfs::read_or_empty("/proc/cmdline"), &sysfs::read_or_empty("/proc/bootconfig"))
}

fn tokens(cmdline: &str, bootconfig: &str) -> Vec<String> {
    let mut is_quoted = false;
    let words = cmdline.split(|c: char| {
        is_quoted ^= c == '"';
        c.is_whitespace() && !is_quoted
    });
    let entries = bootconfig.lines().filter_map(|line| line.split_once('='));
    let entries = entries.map(|(key, value)| format!("{}={}", key.trim(), value.trim()));
    words.map(str::to_owned).chain(entries).map(|token| token.replace('"', "")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_are_whole_tokens() {
        let found = |cmdline, bootconfig| {
            tokens(cmdline, bootconfig).iter().any(|it| MARKERS.contains(&it.as_str()))
        };
        assert!(found("quiet androidboot.mode=charger ro", ""));
        assert!(found("androidboot.mode=\"usb_chg\"", ""));
        assert!(found("", "androidboot.hardware = \"x\"\nandroidboot.mode = \"charger\"\n"));
        assert!(!found("androidboot.mode=charger2 xlpcharge=1 lpm_boot=10", ""));
        assert!(!found("note=\"not lpcharge=1 today\"", "# androidboot.mode = \"charger\""));
        assert!(!found("androidboot.bootreason=usb", "androidboot.mode = \"normal\""));
        assert!(found("oembootloader.startup=0x00004000", ""));
        assert!(!found("bootreason=usb oembootloader.startup=0x00010004", ""));
    }
}
