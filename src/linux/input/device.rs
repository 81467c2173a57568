//! One evdev node, and the keys that are down on it.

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

/// The value of a key's event that is neither a press nor a release.
const AUTO_REPEAT: i32 = 2;
/// Not from 0, as some firmware reports one press twice.
const DOUBLE_PRESS_GAP: Range<Duration> = Duration::from_millis(40)..Duration::from_millis(800);
/// Drivers that report a waking tap's release before its press, which leaves the key down.
const REVERSING_DRIVERS: [&str; 2] = ["axp20x-pek", "rk805 pwrkey"];
/// A press this soon after a suspend is taken for the one that ended it.
const WAKING_PRESS_TIME: Duration = Duration::from_secs(1);

/// A node's path and inode. The next device to take the path has another inode.
pub type InputDeviceId = (PathBuf, u64);

pub struct InputDevice {
    pub id: InputDeviceId,
    pub device: RawDevice,
    pub down: Vec<KeyCode>,
    pub lid_closed: Option<bool>,
    pressed_at: Option<Duration>,
    /// Until when a press may be one whose release has been and gone.
    wake_press_until: Option<Duration>,
}

/// Read-only, as Android's policy allows no more.
pub fn open(path: &Path) -> io::Result<RawDevice> {
    RawDevice::from_fd(sysfs::open_read(path)?.into())
}

/// The kernel passes on no press of a key that it believes to be down.
fn release_in_kernel(path: &Path, code: KeyCode) -> io::Result<()> {
    let mut device = RawDevice::from_fd(sysfs::open_write(path)?.into())?;
    let report = SynchronizationEvent::new(SynchronizationCode::SYN_REPORT, 0);
    device.send_events(&[*KeyEvent::new(code, 0), *report])
}

impl InputDevice {
    pub fn new(id: InputDeviceId, device: RawDevice) -> io::Result<Self> {
        let mut node = Self {
            id,
            device,
            down: Vec::new(),
            lid_closed: None,
            pressed_at: None,
            wake_press_until: None,
        };
        node.read_state().map(|()| node)
    }

    /// Such a button reports its release along with its press, so it cannot be held.
    pub fn is_acpi_button(&self) -> bool {
        self.device.physical_path().is_some_and(|path| path.ends_with("/button/input0"))
    }

    pub fn is_second_press(&mut self, now: Duration) -> bool {
        let gap = self.pressed_at.replace(now).map(|before| now.saturating_sub(before));
        self.is_acpi_button() && gap.is_some_and(|gap| DOUBLE_PRESS_GAP.contains(&gap))
    }

    pub fn after_suspend(&mut self, now: Duration) {
        let reverses = self.device.name().is_some_and(|name| REVERSING_DRIVERS.contains(&name));
        self.wake_press_until = reverses.then(|| now + WAKING_PRESS_TIME);
    }

    /// Makes a tap of a waking press that cannot be told from a hold.
    fn end_waking_press(&mut self, changes: &mut Vec<(KeyCode, bool)>, now: Duration) {
        let has_press = changes.iter().any(|(_, is_down)| *is_down);
        if self.wake_press_until.take_if(|_| has_press).is_some_and(|until| now < until)
            && let Some(&(code, true)) = changes.last()
        {
            changes.push((code, false));
            if let Err(error) = release_in_kernel(&self.id.0, code) {
                log::warn!("{} will lose the next press: {error}", self.id.0.display());
            }
        }
    }

    fn read_state(&mut self) -> io::Result<()> {
        self.down = self.device.get_key_state()?.iter().collect();
        if self.device.supported_switches().is_some_and(|it| it.contains(SwitchCode::SW_LID)) {
            self.lid_closed = Some(self.device.get_switch_state()?.contains(SwitchCode::SW_LID));
        }
        Ok(())
    }

    /// The keys that went down or up, in order.
    pub fn fetch(&mut self, now: Duration) -> io::Result<Vec<(KeyCode, bool)>> {
        let (mut changes, mut dropped) = (Vec::new(), false);
        match self.device.fetch_events() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            events => events?.for_each(|event| match event.destructure() {
                EventSummary::Key(_, code, value) if value != AUTO_REPEAT => {
                    changes.push((code, value != 0))
                }
                EventSummary::Switch(_, SwitchCode::SW_LID, value) => {
                    self.lid_closed = Some(value != 0)
                }
                EventSummary::Synchronization(_, SynchronizationCode::SYN_DROPPED, _) => {
                    dropped = true
                }
                _ => {}
            }),
        }
        if dropped {
            // Asking for the state also clears the kernel's queue of what led up to it.
            self.read_state()?;
            changes.clear();
        }
        self.end_waking_press(&mut changes, now);
        Ok(changes)
    }
}
