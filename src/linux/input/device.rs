//! Reads key and lid events from one evdev device, and works around quirks of power key drivers.

use std::{
    io::{self, ErrorKind},
    ops::Range,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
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
pub struct InputDeviceId {
    pub path: PathBuf,
    /// `None` if `stat` is denied.
    pub inode: Option<u64>,
    /// A number that no other opened device has. The key filter identifies the device by it.
    pub number: u64,
}

impl InputDeviceId {
    pub fn is_node(&self, path: &Path, inode: Option<u64>) -> bool {
        self.path == path && (inode.is_none() || self.inode == inode)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct KeyChange {
    pub code: KeyCode,
    pub is_down: bool,
    /// When the driver reported the change, as a time since the program started.
    pub at: Duration,
}

pub struct InputDevice {
    pub id: InputDeviceId,
    pub evdev: RawDevice,
    pub keys_down: Vec<KeyCode>,
    /// When the events were last read, or the machine last resumed. No later event counts as older than this.
    read_at: Duration,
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
    pub fn new(id: InputDeviceId, evdev: RawDevice, now: Duration) -> io::Result<Self> {
        let mut device = Self {
            id,
            evdev,
            keys_down: Vec::new(),
            read_at: now,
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
        self.read_at = now;
        let has_quirk =
            self.evdev.name().is_some_and(|name| REVERSED_WAKE_PRESS_DRIVERS.contains(&name));
        self.wake_press_until = if has_quirk { Some(now + WAKE_PRESS_WINDOW) } else { None };
    }

    /// Adds a release after the press that woke the machine. With `REVERSED_WAKE_PRESS_DRIVERS`, a short
    /// press and a long press look the same, so the press is treated as short.
    fn release_wake_press(&mut self, changes: &mut Vec<KeyChange>, now: Duration) {
        if !changes.iter().any(|change| change.is_down) {
            return;
        }
        let Some(until) = self.wake_press_until.take() else { return };
        if now < until
            && let Some(&KeyChange { code, is_down: true, at }) = changes.last()
        {
            changes.push(KeyChange { code, is_down: false, at });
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

    /// Reads the pending events. Returns each key change in order.
    pub fn read_key_changes(&mut self, now: Duration) -> io::Result<Vec<KeyChange>> {
        let earliest = std::mem::replace(&mut self.read_at, now);
        let mut changes = Vec::new();
        let mut has_dropped_events = false;
        match self.evdev.fetch_events() {
            Ok(events) => {
                for event in events {
                    match event.destructure() {
                        EventSummary::Key(_, code, value) if value != AUTO_REPEAT => {
                            // The timestamp is on the wall clock, which can be set. So only its age is used.
                            let age = SystemTime::now()
                                .duration_since(event.timestamp())
                                .unwrap_or_default();
                            let at = now.saturating_sub(age).max(earliest);
                            changes.push(KeyChange { code, is_down: value != 0, at });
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
            let were_down = std::mem::take(&mut self.keys_down);
            self.read_state()?;
            changes.clear();
            for &code in were_down.iter().chain(&self.keys_down) {
                let is_down = self.keys_down.contains(&code);
                if is_down != were_down.contains(&code) {
                    changes.push(KeyChange { code, is_down, at: now });
                }
            }
        }
        self.release_wake_press(&mut changes, now);
        for change in &changes {
            self.keys_down.retain(|code| *code != change.code);
            if change.is_down {
                self.keys_down.push(change.code);
            }
        }
        Ok(changes)
    }
}
