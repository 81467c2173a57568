//! Telling what woke the machine, since some key drivers never report the press that did.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use crate::{
    engine::paths,
    linux::{denial_cache, sysfs},
};

pub const SYS: &str = "/sys";
/// The real-time clock counts whole seconds, both for its alarm and for the time asleep.
const ALARM_EARLY: Duration = Duration::from_secs(2);
/// Resuming takes its time.
const ALARM_LATE: Duration = Duration::from_secs(10);
/// What drivers call a power key's interrupt, without punctuation.
const POWER_KEY_WORDS: [&str; 5] = ["pwrkey", "powerkey", "pwrbutton", "powerbutton", "kpdpwr"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WakeupCause {
    Key,
    Alarm,
    /// A supply's change explains nothing: some drivers report one at every resume.
    Unknown,
}

impl WakeupCause {
    /// Long enough for the press that woke the machine to arrive or, if it may be lost, for another.
    pub fn time_awake(self) -> Duration {
        match self {
            Self::Key | Self::Alarm => Duration::from_millis(500),
            Self::Unknown => Duration::from_secs(5),
        }
    }
}

/// What the kernel has counted for an input device.
struct WakeupCounts {
    own: u64,
    /// Of the supplies that hang from the same chip.
    supplies: u64,
}

/// An input device that has one of our keys.
struct KeyDevice {
    folder: PathBuf,
    before: WakeupCounts,
}

struct Alarm {
    at: Duration,
    clock_wakeups: u64,
}

/// How things stood as the machine went to sleep.
pub struct WakeupSnapshot {
    sys: PathBuf,
    keys: Vec<KeyDevice>,
    alarm: Option<Alarm>,
}

impl WakeupSnapshot {
    /// `nodes` are the evdev nodes that have our keys.
    pub fn new(sys: &Path, nodes: &[&Path], alarm_at: Option<Duration>) -> Self {
        let key = |node: &&Path| {
            let folder = sys.join("class/input").join(paths::file_name(node)).join("device");
            KeyDevice { before: WakeupCounts::of(&folder), folder }
        };
        let keys = nodes.iter().map(key).collect();
        let alarm = alarm_at.map(|at| Alarm { at, clock_wakeups: clock_wakeups(sys) });
        Self { sys: sys.to_owned(), keys, alarm }
    }

    pub fn cause(&self, now: Duration) -> WakeupCause {
        let is_alarm = self.alarm.as_ref().is_some_and(|alarm| {
            let has_rung = clock_wakeups(&self.sys) != alarm.clock_wakeups;
            let early = if has_rung { ALARM_EARLY } else { Duration::ZERO };
            (alarm.at.saturating_sub(early)..alarm.at.saturating_add(ALARM_LATE)).contains(&now)
        });
        let is_key = self.keys.iter().any(KeyDevice::has_woken) || self.is_keys_interrupt();
        match (is_key, is_alarm) {
            (true, false) => WakeupCause::Key,
            (false, true) => WakeupCause::Alarm,
            // One chip may hold both the key and the clock.
            (true, true) | (false, false) => WakeupCause::Unknown,
        }
    }

    /// Whether the interrupt that woke the machine serves keys, and nothing else.
    fn is_keys_interrupt(&self) -> bool {
        let handlers =
            sysfs::read_attribute(&self.sys.join("power/pm_wakeup_irq")).and_then(|irq| {
                sysfs::read_attribute(&self.sys.join("kernel/irq").join(irq).join("actions"))
            });
        let is_keys = |handler: &str| {
            let letters = handler.replace(['-', '_', ' '], "").to_ascii_lowercase();
            POWER_KEY_WORDS.iter().any(|word| letters.contains(word))
                || self.keys.iter().any(|key| key.is_called(handler))
        };
        handlers.is_ok_and(|handlers| !handlers.is_empty() && handlers.split(',').all(is_keys))
    }
}

impl KeyDevice {
    fn has_woken(&self) -> bool {
        let after = WakeupCounts::of(&self.folder);
        after.own != self.before.own && after.supplies == self.before.supplies
    }

    fn is_called(&self, name: &str) -> bool {
        sysfs::read_attribute(&self.folder.join("name")).is_ok_and(|own| own == name)
            || self
                .folder
                .join("device")
                .read_link()
                .is_ok_and(|chip| paths::file_name(&chip) == name)
    }
}

impl WakeupCounts {
    fn of(input: &Path) -> Self {
        let chip = input.join("device");
        let supplies = sysfs::entries(&chip.join("power_supply"), "");
        Self { own: wakeups(&[input.to_owned(), chip]), supplies: wakeups(&supplies) }
    }
}

fn clock_wakeups(sys: &Path) -> u64 {
    let clocks = sysfs::entries(&sys.join("class/rtc"), "rtc");
    wakeups(&Vec::from_iter(clocks.iter().map(|clock| clock.join("device"))))
}

/// Which of a device's two counts moves depends on when its driver reports the event.
fn wakeups(devices: &[PathBuf]) -> u64 {
    let counts = devices.iter().flat_map(|device| {
        ["power/wakeup_count", "power/wakeup_active_count"].map(|file| device.join(file))
    });
    // After one refusal, the rest would be refused too.
    let allowed = counts
        .map(|file| sysfs::read_attribute(&file))
        .take_while(|count| !count.as_ref().is_err_and(denial_cache::is_denial));
    allowed.filter_map(|count| count.ok()?.parse().ok()).fold(0, u64::wrapping_add)
}

#[cfg(test)]
mod tests {
    use std::{fs, os::unix::fs::symlink};

    use super::*;

    const KEY_COUNT: (&str, &str) = ("devices/pmic/power/wakeup_active_count", "8");
    const SUPPLY_COUNT: (&str, &str) = ("devices/pmic/power_supply/usb/power/wakeup_count", "1");
    const IRQ: (&str, &str) = ("power/pm_wakeup_irq", "31");

    /// The cause of a wake at `seconds`, with the alarm at 60, if these files changed meanwhile.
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
        let witness = WakeupSnapshot::new(sys.path(), &[node], Some(Duration::from_secs(60)));
        changes.iter().for_each(write);
        witness.cause(Duration::from_secs(seconds))
    }

    #[test]
    fn a_wake_is_a_poll_once_that_is_due_or_just_before_if_the_clock_has_rung() {
        let causes = [59, 60, 69, 70].map(|seconds| cause(seconds, &[]));
        assert_eq!(
            causes,
            [WakeupCause::Unknown, WakeupCause::Alarm, WakeupCause::Alarm, WakeupCause::Unknown]
        );
        let rung = [("class/rtc/rtc1/device/power/wakeup_active_count", "1")];
        assert_eq!(
            [cause(57, &rung), cause(58, &rung)],
            [WakeupCause::Unknown, WakeupCause::Alarm]
        );
    }

    #[test]
    fn a_keys_count_tells_unless_its_chip_had_another_reason() {
        assert_eq!(cause(9, &[KEY_COUNT]), WakeupCause::Key);
        assert_eq!(cause(9, &[KEY_COUNT, SUPPLY_COUNT]), WakeupCause::Unknown);
        assert_eq!(cause(60, &[KEY_COUNT]), WakeupCause::Unknown);
        assert_eq!(cause(9, &[SUPPLY_COUNT]), WakeupCause::Unknown);
    }

    #[test]
    fn an_interrupt_tells_if_it_is_the_keys_alone() {
        let by = |handlers| cause(9, &[IRQ, ("kernel/irq/31/actions", handlers)]);
        for handlers in ["side keys", "pmic", "pm8941_pwrkey", "qpnp_kpdpwr_status", "Power Key"] {
            assert_eq!(by(handlers), WakeupCause::Key, "{handlers}");
        }
        for handlers in ["", "axp20x_irq_chip", "bq25890_irq", "rtc alarm,pmic", "acpi"] {
            assert_eq!(by(handlers), WakeupCause::Unknown, "{handlers}");
        }
    }
}
