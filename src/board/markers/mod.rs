//! Telling a boot for charging from any other, by what the bootloader left.
//!
//! A charger that is online tells nothing: people also boot with the cable in.

use super::android::Properties;
use crate::files;

/// Tokens of the command line or of bootconfig, `/PATH=VALUE` for a file, or Android's `ro.NAME=VALUE`.
const MARKERS: [&str; 10] = [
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
];

/// Whether Android's init says so. Unlike `find`, this asks for nothing that its policy refuses.
pub fn is_androids_charger_boot() -> bool {
    let mode = Properties::of_this_system().get("ro.bootmode");
    mode.is_some_and(|mode| MARKERS.contains(&format!("ro.bootmode={mode}").as_str()))
}

/// The first marker that this boot bears.
pub fn find(more: &[String]) -> Option<&str> {
    let tokens = boot_tokens();
    let mut properties = Properties::of_this_system();
    MARKERS.into_iter().chain(more.iter().map(String::as_str)).find(|marker| {
        match marker.split_once('=') {
            Some((path, value)) if path.starts_with('/') => read(path) == value,
            _ if tokens.iter().any(|token| token == marker) => true,
            Some((name, value)) if name.starts_with("ro.") => {
                properties.get(name).is_some_and(|it| it == value)
            }
            _ => false,
        }
    })
}

/// The words of the kernel's command line, and the entries of its bootconfig.
pub fn boot_tokens() -> Vec<String> {
    tokens(&read("/proc/cmdline"), &read("/proc/bootconfig"))
}

fn read(path: &str) -> String {
    files::read_attribute(path.as_ref()).unwrap_or_default()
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
    }
}
