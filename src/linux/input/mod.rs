//! Reads the power key, the back key and the lid switch from every evdev device that has them.

mod device;

use std::{
    io,
    ops::RangeInclusive,
    os::{fd::AsFd, unix::fs::MetadataExt},
    path::Path,
    time::Duration,
};

use device::{InputDevice, InputDeviceId, open};
use evdev::KeyCode;

use super::{
    denial_cache::{self, Access},
    poller::{EventSource, Poller},
    sysfs,
};
use crate::{
    engine::{
        charger::{Event, Key},
        diagnostic::Escaped,
    },
    host::config::{BackKeys, KEY_MAX, Settings},
};

const KEYS: [Key; 2] = [Key::Power, Key::Back];
// These codes are from `linux/input-event-codes.h`.
const BTN_DIGI: u16 = 0x140;
const BTN_TOOL_QUADTAP: u16 = 0x14f;
/// Touchscreens and pens report contact with these key codes, which do not count as key presses.
const DIGITISER_CODES: RangeInclusive<u16> = BTN_DIGI..=BTN_TOOL_QUADTAP;

pub struct Input {
    /// The evdev key codes that act as the power key (index 0) and as the back key (index 1).
    codes: [Vec<KeyCode>; 2],
    /// True if the `back_keys` setting is `"any"`.
    any_key_is_back: bool,
    devices: Vec<InputDevice>,
    /// Devices with no useful key or switch. They are not opened again, because opening and closing a
    /// device is slow and wakes its hardware.
    ignored: Vec<InputDeviceId>,
    pub problems: Vec<String>,
    /// The last reported state of the power key (index 0) and the back key (index 1). A key is down while it
    /// is down on any device.
    is_down: [bool; 2],
    events: Vec<Event>,
}

impl Input {
    pub fn new(settings: &Settings) -> Self {
        Self {
            codes: [settings.power_keys.clone(), back_key_codes(settings)],
            any_key_is_back: settings.back_keys == BackKeys::Any,
            devices: Vec::new(),
            ignored: Vec::new(),
            problems: Vec::new(),
            is_down: [false; 2],
            events: Vec::new(),
        }
    }

    /// Opens any new input devices. A key that is already down counts as pressed at this moment.
    pub fn scan(&mut self) {
        for path in sysfs::device_nodes("/dev/input", "event") {
            if let Err(error) = self.open_device(&path) {
                let problem = format!("{} cannot be read: {error}", path.display());
                if !self.problems.contains(&problem) {
                    log::warn!("{problem}");
                    self.problems.push(problem);
                }
            }
        }
        self.emit_key_changes();
    }

    fn open_device(&mut self, path: &Path) -> io::Result<()> {
        let metadata = match denial_cache::attempt(path, Access::Stat, || path.metadata()) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            result => result?,
        };
        let id = InputDeviceId { path: path.to_owned(), inode: metadata.ino() };
        if self.ignored.contains(&id) || self.devices.iter().any(|device| device.id == id) {
            return Ok(());
        }
        let mut device = InputDevice::new(id, open(path)?)?;
        if self.any_key_is_back {
            // Ignore keys other than power that are already down. A slider switch that reports as a key
            // may stay down permanently, and would then hide the presses of all other keys.
            device.keys_down.retain(|code| self.codes[Key::Power as usize].contains(code));
        }
        if self.roles(&device).is_empty() {
            self.ignored.push(device.id);
        } else {
            log::info!("input: {}", self.describe(&device));
            self.devices.push(device);
        }
        Ok(())
    }

    pub fn watch(&self, poller: &Poller) {
        for device in &self.devices {
            poller.watch(device.evdev.as_fd(), EventSource::Keys);
        }
    }

    /// Call this after every suspend attempt. Even a failed attempt may have delayed key interrupts.
    pub fn after_suspend(&mut self, now: Duration) {
        for device in &mut self.devices {
            device.after_suspend(now);
        }
    }

    /// Reads the pending events of all devices, and removes any device that fails.
    pub fn read(&mut self, now: Duration) {
        let mut index = 0;
        while let Some(device) = self.devices.get_mut(index) {
            let changes = match device.read_key_changes(now) {
                Ok(changes) => changes,
                Err(error) => {
                    log::warn!("lost the input device {}: {error}", device.id.path.display());
                    self.devices.remove(index);
                    continue;
                }
            };
            let power_codes = &self.codes[Key::Power as usize];
            let has_power_press =
                changes.iter().any(|(code, is_down)| *is_down && power_codes.contains(code));
            let is_double_press = has_power_press && device.record_power_press(now);
            for (code, is_down) in changes {
                let keys_down = &mut self.devices[index].keys_down;
                keys_down.retain(|held| *held != code);
                if is_down {
                    keys_down.push(code);
                }
                self.emit_key_changes();
            }
            if is_double_press {
                self.events.push(Event::DoublePress);
            }
            index += 1;
        }
        self.emit_key_changes();
    }

    /// Returns the key presses and releases since the last call.
    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    fn emit_key_changes(&mut self) {
        for key in KEYS {
            let mut keys_down = self.devices.iter().flat_map(|device| &device.keys_down);
            let is_down = keys_down.any(|code| self.codes[key as usize].contains(code));
            if is_down != self.is_down[key as usize] {
                self.is_down[key as usize] = is_down;
                self.events.push(if is_down { Event::Press(key) } else { Event::Release(key) });
            }
        }
    }

    /// Returns true if any lid switch is closed, or `None` if there is no lid switch.
    pub fn lid_closed(&self) -> Option<bool> {
        self.devices.iter().filter_map(|device| device.lid_closed).max()
    }

    pub fn has_power_key(&self) -> bool {
        self.devices.iter().any(|device| self.has_key(device, Key::Power))
    }

    /// Returns the paths of the devices that have a power key or a back key.
    pub fn key_nodes(&self) -> Vec<&Path> {
        self.devices
            .iter()
            .filter(|device| KEYS.iter().any(|key| self.has_key(device, *key)))
            .map(|device| device.id.path.as_path())
            .collect()
    }

    fn has_key(&self, device: &InputDevice, key: Key) -> bool {
        let Some(supported) = device.evdev.supported_keys() else { return false };
        self.codes[key as usize].iter().any(|code| supported.contains(*code))
    }

    /// Returns what the input device is used for, as text for the user: any of "power", "back" and "lid".
    fn roles(&self, device: &InputDevice) -> Vec<&'static str> {
        let mut roles = Vec::new();
        if self.has_key(device, Key::Power) {
            roles.push(if device.is_acpi_button() {
                "power (press twice to boot)"
            } else {
                "power"
            });
        }
        if self.has_key(device, Key::Back) {
            roles.push("back");
        }
        if device.lid_closed.is_some() {
            roles.push("lid");
        }
        roles
    }

    fn describe(&self, device: &InputDevice) -> String {
        let name = Escaped(device.evdev.name().unwrap_or_default());
        format!("{} ({name}): {}", device.id.path.display(), self.roles(device).join(", "))
    }

    pub fn descriptions(&self) -> Vec<String> {
        self.devices.iter().map(|device| self.describe(device)).collect()
    }
}

fn back_key_codes(settings: &Settings) -> Vec<KeyCode> {
    // Drivers send `KEY_WAKEUP` for any wakeup, including the alarm for the periodic battery reading.
    let is_key =
        |code: &KeyCode| *code != KeyCode::KEY_WAKEUP && !DIGITISER_CODES.contains(&code.0);
    match &settings.back_keys {
        BackKeys::Named(codes) => codes.clone(),
        BackKeys::Any => {
            let keys = (1..=KEY_MAX).map(KeyCode).filter(is_key);
            keys.filter(|code| !settings.power_keys.contains(code)).collect()
        }
    }
}
