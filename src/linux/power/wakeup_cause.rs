//! Finds out what woke the machine. This is needed because some key drivers never report the waking press.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use crate::{
    engine::paths,
    linux::{denial_cache, sysfs},
};

pub const SYSFS_ROOT: &str = "/sys";
/// A wake alarm may seem this much too early, because the RTC counts whole seconds, both for its alarm and
/// for the time in suspend.
pub const MAX_ALARM_EARLINESS: Duration = Duration::from_secs(2);
/// A wake alarm may seem this much too late, because resuming takes time.
pub const MAX_ALARM_LATENESS: Duration = Duration::from_secs(10);
/// The names that drivers give to a power key's interrupt, in lower case and without punctuation.
const POWER_KEY_IRQ_NAMES: [&str; 5] = ["pwrkey", "powerkey", "pwrbutton", "powerbutton", "kpdpwr"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WakeupCause {
    Key,
    Alarm,
    /// Any other cause. A power supply change proves nothing, as some drivers report one at every resume.
    Unknown,
}

impl WakeupCause {
    /// Returns how long to stay awake after the resume. That is long enough for the waking key press to
    /// arrive or, if that press may have been lost, for the user to press again.
    pub fn time_awake(self) -> Duration {
        match self {
            Self::Key | Self::Alarm => Duration::from_millis(500),
            Self::Unknown => Duration::from_secs(5),
        }
    }
}

/// The kernel's wakeup counts that relate to one input device.
struct WakeupCounts {
    /// The number of wakeup events from the input device and its parent chip.
    key: u64,
    /// The number of wakeup events from the power supplies on the same chip as the key.
    supplies: u64,
}

/// An input device that has a power key or a back key.
struct KeyDevice {
    folder: PathBuf,
    counts_before: WakeupCounts,
}

struct WakeAlarm {
    due_at: Duration,
    rtc_count_before: u64,
}

/// The wakeup counts from just before a suspend. Comparing them after the resume gives the wakeup cause.
pub struct WakeupSnapshot {
    sysfs_root: PathBuf,
    keys: Vec<KeyDevice>,
    alarm: Option<WakeAlarm>,
}

impl WakeupSnapshot {
    /// `key_nodes` are the `/dev/input/event*` devices that have a power key or a back key. `alarm_at` is
    /// when the wake alarm is due, as a time since the program started.
    pub fn new(sysfs_root: &Path, key_nodes: &[&Path], alarm_at: Option<Duration>) -> Self {
        let mut keys = Vec::new();
        for node in key_nodes {
            let folder = sysfs_root.join("class/input").join(paths::file_name(node)).join("device");
            keys.push(KeyDevice { counts_before: WakeupCounts::read(&folder), folder });
        }
        let alarm = alarm_at
            .map(|due_at| WakeAlarm { due_at, rtc_count_before: rtc_wakeup_count(sysfs_root) });
        Self { sysfs_root: sysfs_root.to_owned(), keys, alarm }
    }

    pub fn cause(&self, now: Duration) -> WakeupCause {
        let is_alarm = self.is_alarm_time(now);
        let is_key = self.keys.iter().any(KeyDevice::has_woken_machine) || self.is_key_interrupt();
        match (is_key, is_alarm) {
            (true, false) => WakeupCause::Key,
            (false, true) => WakeupCause::Alarm,
            // If both a key and the alarm seem to have fired, the cause is unknown, because one chip may
            // contain both the key and the RTC.
            (true, true) | (false, false) => WakeupCause::Unknown,
        }
    }

    /// Returns true if `now` is close to the wake alarm's time. An early wakeup counts only if the RTC fired.
    fn is_alarm_time(&self, now: Duration) -> bool {
        let Some(alarm) = &self.alarm else { return false };
        let has_rtc_fired = rtc_wakeup_count(&self.sysfs_root) != alarm.rtc_count_before;
        let earliness = if has_rtc_fired { MAX_ALARM_EARLINESS } else { Duration::ZERO };
        let earliest = alarm.due_at.saturating_sub(earliness);
        let latest = alarm.due_at.saturating_add(MAX_ALARM_LATENESS);
        (earliest..latest).contains(&now)
    }

    /// Returns true if every handler of the interrupt that woke the machine belongs to a key.
    fn is_key_interrupt(&self) -> bool {
        let Ok(irq) = sysfs::read_attribute(&self.sysfs_root.join("power/pm_wakeup_irq")) else {
            return false;
        };
        let handlers =
            sysfs::read_or_empty(self.sysfs_root.join("kernel/irq").join(irq).join("actions"));
        !handlers.is_empty() && handlers.split(',').all(|handler| self.is_key_handler(handler))
    }

    fn is_key_handler(&self, handler: &str) -> bool {
        let normalised = handler.replace(['-', '_', ' '], "").to_ascii_lowercase();
        POWER_KEY_IRQ_NAMES.iter().any(|name| normalised.contains(name))
            || self.keys.iter().any(|key| key.has_name(handler))
    }
}

impl KeyDevice {
    fn has_woken_machine(&self) -> bool {
        let counts = WakeupCounts::read(&self.folder);
        counts.key != self.counts_before.key && counts.supplies == self.counts_before.supplies
    }

    /// Returns true if `name` is the name of the input device or of its parent chip.
    fn has_name(&self, name: &str) -> bool {
        if sysfs::read_attribute(&self.folder.join("name")).is_ok_and(|own_name| own_name == name) {
            return true;
        }
        self.folder.join("device").read_link().is_ok_and(|chip| paths::file_name(&chip) == name)
    }
}

impl WakeupCounts {
    fn read(input_folder: &Path) -> Self {
        let chip = input_folder.join("device");
        let supplies = sysfs::list_or_empty(&chip.join("power_supply"), "");
        Self {
            key: total_wakeup_count(&[input_folder.to_owned(), chip]),
            supplies: total_wakeup_count(&supplies),
        }
    }
}

fn rtc_wakeup_count(sysfs_root: &Path) -> u64 {
    let rtcs = sysfs::list_or_empty(&sysfs_root.join("class/rtc"), "rtc");
    let devices: Vec<PathBuf> = rtcs.iter().map(|rtc| rtc.join("device")).collect();
    total_wakeup_count(&devices)
}

/// Adds up `wakeup_count` and `wakeup_active_count` of each device, because which of the two changes depends
/// on when the driver reports the event.
fn total_wakeup_count(devices: &[PathBuf]) -> u64 {
    let mut total: u64 = 0;
    for device in devices {
        for file in ["power/wakeup_count", "power/wakeup_active_count"] {
            match sysfs::read_attribute(&device.join(file)) {
                Ok(count) => total = total.wrapping_add(count.parse().unwrap_or(0)),
                // Permission would be denied for the remaining files too.
                Err(error) if denial_cache::is_denial(&error) => return total,
                Err(_) => {}
            }
        }
    }
    total
}

#[cfg(test)]
mod tests {
    use std::{fs, os::unix::fs::symlink};

    use super::*;

    const KEY_COUNT: (&str, &str) = ("devices/pmic/power/wakeup_active_count", "8");
    const SUPPLY_COUNT: (&str, &str) = ("devices/pmic/power_supply/usb/power/wakeup_count", "1");
    const IRQ: (&str, &str) = ("power/pm_wakeup_irq", "31");

    /// Returns the cause of a wakeup at `seconds`. The alarm is set for 60 s, and `changes` lists the sysfs
    /// files that are written during the suspend.
    fn cause(seconds: u64, changes: &[(&str, &str)]) -> WakeupCause {
        let sys = tempfile::tempdir().unwrap();
        let write = |(path, text): &(&str, &str)| {
            let path = sys.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write(&("class/input/event3/device/name", "side keys"));
        write(&(KEY_COUNT.0, "7"));
        let input = sys.path().join("class/input/event3/device");
        symlink(sys.path().join("devices/pmic"), input.join("device")).unwrap();

        let node = Path::new("/dev/input/event3");
        let snapshot = WakeupSnapshot::new(sys.path(), &[node], Some(Duration::from_secs(60)));
        for change in changes {
            write(change);
        }
        snapshot.cause(Duration::from_secs(seconds))
    }

    #[test]
    fn the_alarm_is_the_cause_when_due_or_slightly_earlier_if_the_rtc_fired() {
        let causes = [59, 60, 69, 70].map(|seconds| cause(seconds, &[]));
        assert_eq!(
            causes,
            [WakeupCause::Unknown, WakeupCause::Alarm, WakeupCause::Alarm, WakeupCause::Unknown]
        );
        let rtc_fired = [("class/rtc/rtc1/device/power/wakeup_active_count", "1")];
        assert_eq!(
            [cause(57, &rtc_fired), cause(58, &rtc_fired)],
            [WakeupCause::Unknown, WakeupCause::Alarm]
        );
    }

    #[test]
    fn the_key_is_the_cause_if_its_count_changed_and_its_chip_had_no_other_event() {
        assert_eq!(cause(9, &[KEY_COUNT]), WakeupCause::Key);
        assert_eq!(cause(9, &[KEY_COUNT, SUPPLY_COUNT]), WakeupCause::Unknown);
        assert_eq!(cause(60, &[KEY_COUNT]), WakeupCause::Unknown);
        assert_eq!(cause(9, &[SUPPLY_COUNT]), WakeupCause::Unknown);
    }

    #[test]
    fn the_key_is_the_cause_if_the_wakeup_interrupt_has_only_key_handlers() {
        let cause_for = |handlers| cause(9, &[IRQ, ("kernel/irq/31/actions", handlers)]);
        for handlers in ["side keys", "pmic", "pm8941_pwrkey", "qpnp_kpdpwr_status", "Power Key"] {
            assert_eq!(cause_for(handlers), WakeupCause::Key, "{handlers}");
        }
        for handlers in ["", "axp20x_irq_chip", "bq25890_irq", "rtc alarm,pmic", "acpi"] {
            assert_eq!(cause_for(handlers), WakeupCause::Unknown, "{handlers}");
        }
    }
}
