//! Detects that something other than a charger caused this boot: a reboot, a watchdog, an alarm or a key.

use crate::{host::config::boot_marker_parser::parse_number, linux::sysfs};

/// The values that the kernel's `power_on_reason` attribute can have when a charger started the device.
const COLD_BOOT_REASONS: [&str; 4] = ["", "regular power-up", "unknown reason", "brown-out reset"];
/// Substrings of `bootreason` values that indicate a cause other than a charger. Whole values cannot be
/// listed, because each bootloader uses its own.
const OTHER_CAUSES: [&str; 11] = [
    "reboot", "warm", "watchdog", "wdt", "wdog", "panic", "sw_rst", "rtc", "alarm", "key", "button",
];
/// Substrings of `bootreason` values that indicate a charger. They take priority over `OTHER_CAUSES`.
const CHARGER_CAUSES: [&str; 2] = ["charg", "usb"];

/// Returns the evidence that a charger did not cause this boot, as text for a message, or `None` if there is
/// no such evidence. `tokens` are the parameters on the kernel command line.
pub fn other_boot_cause(tokens: &[String]) -> Option<String> {
    if let Some(token) = tokens.iter().find(|token| indicates_other_cause(token)) {
        return Some(format!("`{token}`"));
    }
    for device in sysfs::list_or_empty("/sys/bus/platform/devices".as_ref(), "") {
        let reason = sysfs::read_or_empty(device.join("power_on_reason"));
        if !COLD_BOOT_REASONS.contains(&reason.as_str()) {
            return Some(format!("the power_on_reason `{reason}`"));
        }
    }
    None
}

fn indicates_other_cause(token: &str) -> bool {
    let Some((key, value)) = token.split_once('=') else { return false };
    let value = value.to_ascii_lowercase();
    let contains_any = |substrings: &[&str]| substrings.iter().any(|part| value.contains(part));
    match key {
        "bootreason" | "androidboot.bootreason" => {
            contains_any(&OTHER_CAUSES) && !contains_any(&CHARGER_CAUSES)
        }
        "warmboot" | "oembootloader.warmboot" => {
            parse_number(&value).is_some_and(|number| number != 0)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boot_reasons_for_a_reboot_or_a_key_press_are_recognised() {
        let other_causes = "androidboot.bootreason=reboot,userrequested androidboot.bootreason=PowerKey \
            bootreason=wdt_by_pass_pwk bootreason=kernel_panic bootreason=rtc warmboot=0x77665501";
        let inconclusive = "androidboot.bootreason=usb_chg bootreason=reboot,charger \
            androidboot.bootreason=cold warmboot=0x00000000 reboot=warm panic=1 bootreason";
        for token in other_causes.split(' ') {
            assert!(indicates_other_cause(token), "{token}");
        }
        for token in inconclusive.split(' ') {
            assert!(!indicates_other_cause(token), "{token}");
        }
    }
}
