//! Reads key and lid events from one evdev device, and works around quirks of power key drivers.

use std::{
    io::{self, ErrorKind},
    ops::Range,
    path::{Path, PathBuf},
    time::Duration,
};

use evdev::{
    EventSummary, KeyCode, KeyEvent, SwitchCode, SynchronizationCode, SynchronizationEvent,
    raw_stream::RawDevice,
};

use crate::linux::sysfs;

/// The value of an `EV_KEY` event for auto-repeat. A release is 0, and a press is 1.
const AUTO_REPEAT: i32 = 2;
/// The time between the presses of a double press. It has a minimum because some firmware reports one
/// press twice.
const DOUBLE_PRESS_GAP: Range<Duration> = Duration::from_millis(40)..Duration::from_millis(800);
/// When a short press wakes the machine, these drivers report the release before the press.
/// The key then appears to be held down.
const REVERSED_WAKE_PRESS_DRIVERS: [&str; 2] = ["axp20x-pek", "rk805 pwrkey"];
/// A press within this time after a resume is assumed to be the press that woke the machine.
const WAKE_PRESS_WINDOW: Duration = Duration::from_secs(1);

/// Identifies a device node. A later device that reuses the path has a different inode.
#[derive(PartialEq, Eq)]
pub struct InputDeviceId {
    pub path: PathBuf,
    pub inode: u64,
}

pub struct InputDevice {
    pub id: InputDeviceId,
    pub evdev: RawDevice,
    pub keys_down: Vec<KeyCode>,
    /// `None` if the device has no lid switch.
    pub lid_closed: Option<bool>,
    last_power_press_at: Option<Duration>,
    /// Until this time since the program started, the driver may report a press whose release it has already
    /// reported.
    wake_press_until: Option<Duration>,
}

/// Opens the device read-only, because Android's SELinux policy does not allow writing.
pub fn open(path: &Path) -> io::Result<RawDevice> {
    RawDevice::from_fd(sysfs::open_read(path)?.into())
}

/// Injects a key release. Without it, the kernel considers the key down and drops the next press.
fn inject_release(path: &Path, code: KeyCode) -> io::Result<()> {
    let mut evdev = RawDevice::from_fd(sysfs::open_write(path)?.into())?;
    let syn_report = SynchronizationEvent::new(SynchronizationCode::SYN_REPORT, 0);
    evdev.send_events(&[*KeyEvent::new(code, 0), *syn_report])
}

impl InputDevice {
    pub fn new(id: InputDeviceId, evdev: RawDevice) -> io::Result<Self> {
        let mut device = Self {
            id,
            evdev,
            keys_down: Vec::new(),
            lid_closed: None,
            last_power_press_at: None,
            wake_press_until: None,
        };
        device.read_state()?;
        Ok(device)
    }

    /// An ACPI button reports its release together with its press, so a long press cannot be detected.
    pub fn is_acpi_button(&self) -> bool {
        self.evdev.physical_path().is_some_and(|path| path.ends_with("/button/input0"))
    }

    /// Records a press of the power key. Returns true if it completes a double press of an ACPI button.
    pub fn record_power_press(&mut self, now: Duration) -> bool {
        let Some(previous) = self.last_power_press_at.replace(now) else { return false };
        self.is_acpi_button() && DOUBLE_PRESS_GAP.contains(&now.saturating_sub(previous))
    }

    pub fn after_suspend(&mut self, now: Duration) {
        let has_quirk =
            self.evdev.name().is_some_and(|name| REVERSED_WAKE_PRESS_DRIVERS.contains(&name));
        self.wake_press_until = if has_quirk { Some(now + WAKE_PRESS_WINDOW) } else { None };
    }

    /// Adds a release after the press that woke the machine. With `REVERSED_WAKE_PRESS_DRIVERS`, a short
    /// press and a long press look the same, so the press is treated as short.
    fn release_wake_press(&mut self, changes: &mut Vec<(KeyCode, bool)>, now: Duration) {
        if !changes.iter().any(|(_, is_down)| *is_down) {
            return;
        }
        let Some(until) = self.wake_press_until.take() else { return };
        if now < until
            && let Some(&(code, true)) = changes.last()
        {
            changes.push((code, false));
            if let Err(error) = inject_release(&self.id.path, code) {
                log::warn!(
                    "cannot write a key release to {}, so the next key press will be lost: {error}",
                    self.id.path.display()
                );
            }
        }
    }

    fn read_state(&mut self) -> io::Result<()> {
        self.keys_down = self.evdev.get_key_state()?.iter().collect();
        if self
            .evdev
            .supported_switches()
            .is_some_and(|switches| switches.contains(SwitchCode::SW_LID))
        {
            self.lid_closed = Some(self.evdev.get_switch_state()?.contains(SwitchCode::SW_LID));
        }
        Ok(())
    }

    /// Reads the pending events. Returns each key change in order, with true for a press.
    pub fn read_key_changes(&mut self, now: Duration) -> io::Result<Vec<(KeyCode, bool)>> {
        let mut changes = Vec::new();
        let mut has_dropped_events = false;
        match self.evdev.fetch_events() {
            Ok(events) => {
                for event in events {
                    match event.destructure() {
                        EventSummary::Key(_, code, value) if value != AUTO_REPEAT => {
                            changes.push((code, value != 0));
                        }
                        EventSummary::Switch(_, SwitchCode::SW_LID, value) => {
                            self.lid_closed = Some(value != 0);
                        }
                        EventSummary::Synchronization(_, SynchronizationCode::SYN_DROPPED, _) => {
                            has_dropped_events = true;
                        }
                        _ => {}
                    }
                }
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
        if has_dropped_events {
            // Reading the state (EVIOCGKEY, EVIOCGSW) also removes the older events from the kernel's queue.
            self.read_state()?;
            changes.clear();
        }
        self.release_wake_press(&mut changes, now);
        Ok(changes)
    }
}
