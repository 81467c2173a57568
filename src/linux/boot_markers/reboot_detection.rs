//! Signs that something other than a cable began this boot: a reboot, a watchdog, an alarm or a key.

use crate::{host::config::boot_marker::parse_number, linux::sysfs};

/// The values of `power_on_reason` that a cable may give.
const COLD_STARTS: [&str; 4] = ["", "regular power-up", "unknown reason", "brown-out reset"];
/// Bootloaders each have their own words, so these are parts of words.
const OTHER_CAUSES: [&str; 11] = [
    "reboot", "warm", "watchdog", "wdt", "wdog", "panic", "sw_rst", "rtc", "alarm", "key", "button",
];
const CABLE_CAUSES: [&str; 2] = ["charg", "usb"];

/// `tokens` are those of the kernel's command line.
pub fn other_boot_cause(tokens: &[String]) -> Option<String> {
    let token = tokens.iter().find(|token| tells_of_other_cause(token));
    token.map(|token| format!("`{token}`")).or_else(|| {
        let devices = sysfs::entries("/sys/bus/platform/devices".as_ref(), "");
        let mut reasons =
            devices.iter().map(|device| sysfs::read_or_empty(device.join("power_on_reason")));
        let reason = reasons.find(|reason| !COLD_STARTS.contains(&reason.as_str()))?;
        Some(format!("the power_on_reason `{reason}`"))
    })
}

fn tells_of_other_cause(token: &str) -> bool {
    let Some((key, value)) = token.split_once('=') else { return false };
    let value = value.to_ascii_lowercase();
    let has_any = |parts: &[&str]| parts.iter().any(|part| value.contains(part));
    match key {
        "bootreason" | "androidboot.bootreason" => {
            has_any(&OTHER_CAUSES) && !has_any(&CABLE_CAUSES)
        }
        "warmboot" | "oembootloader.warmboot" => parse_number(&value).is_some_and(|it| it != 0),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bootloaders_words_for_a_reboot_or_a_key_are_known() {
        let others = "androidboot.bootreason=reboot,userrequested androidboot.bootreason=PowerKey \
            bootreason=wdt_by_pass_pwk bootreason=kernel_panic bootreason=rtc warmboot=0x77665501";
        let unsure = "androidboot.bootreason=usb_chg bootreason=reboot,charger \
            androidboot.bootreason=cold warmboot=0x00000000 reboot=warm panic=1 bootreason";
        others.split(' ').for_each(|token| assert!(tells_of_other_cause(token), "{token}"));
        unsure.split(' ').for_each(|token| assert!(!tells_of_other_cause(token), "{token}"));
    }
}
