//! Reads the power key, the back key and the lid switch from every evdev device that has them.

mod device;
pub mod key_filter;

use std::{
    io,
    ops::RangeInclusive,
    os::{fd::AsFd, unix::fs::MetadataExt},
    path::Path,
    time::Duration,
};

pub use device::KeyChange;
use device::{InputDevice, InputDeviceId, open};
use evdev::KeyCode;
use key_filter::{KeyFilter, PhysicalKey};

use super::{
    denial_cache,
    poller::{EventSource, Poller},
    sysfs,
};
use crate::{
    engine::{charger::Key, diagnostic::Escaped},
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
    opened_count: u64,
    /// Unisoc's policy allows opening the nodes, but not `stat`. A node is then known by its path alone.
    is_stat_denied: bool,
    pub problems: Vec<String>,
    pub keys: KeyFilter,
    /// The changes of all keys that the last [`Self::read`] has found, before debouncing.
    pub last_changes: Vec<KeyChange>,
    /// True while the events that a suspend attempt has caused are read.
    has_suspended: bool,
}

impl Input {
    pub fn new(settings: &Settings) -> Self {
        Self {
            codes: [settings.power_keys.clone(), back_key_codes(settings)],
            any_key_is_back: settings.back_keys == BackKeys::Any,
            devices: Vec::new(),
            ignored: Vec::new(),
            opened_count: 0,
            is_stat_denied: false,
            problems: Vec::new(),
            keys: KeyFilter::new(settings.policy.long_press),
            last_changes: Vec::new(),
            has_suspended: false,
        }
    }

    /// Opens any new input devices. A key that is already down counts as pressed at this moment.
    pub fn scan(&mut self, now: Duration) {
        let paths = sysfs::device_nodes("/dev/input", "event");
        self.ignored.retain(|id| paths.contains(&id.path));
        for path in paths {
            if let Err(error) = self.open_device(&path, now) {
                let problem = format!("{} cannot be read: {error}", path.display());
                if !self.problems.contains(&problem) {
                    log::warn!("{problem}");
                    self.problems.push(problem);
                }
            }
        }
    }

    fn open_device(&mut self, path: &Path, now: Duration) -> io::Result<()> {
        let mut inode = None;
        if !self.is_stat_denied {
            match path.metadata() {
                Ok(metadata) => inode = Some(metadata.ino()),
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
                Err(error) if denial_cache::is_denial(&error) => self.is_stat_denied = true,
                Err(error) => return Err(error),
            }
        }
        let mut known = self.ignored.iter().chain(self.devices.iter().map(|device| &device.id));
        if known.any(|id| id.is_node(path, inode)) {
            return Ok(());
        }
        self.opened_count += 1;
        let id = InputDeviceId { path: path.to_owned(), inode, number: self.opened_count };
        let device = InputDevice::new(id, open(path)?, now)?;
        if self.roles(&device).is_empty() {
            self.ignored.push(device.id);
            return Ok(());
        }
        log::info!("input: {}", self.describe(&device));
        for &code in &device.keys_down {
            // With `back_keys = "any"`, a key that is already down may be a slider switch that stays down.
            if !self.any_key_is_back || self.codes[Key::Power as usize].contains(&code) {
                self.record(device.id.number, KeyChange { code, is_down: true, at: now });
            }
        }
        self.devices.push(device);
        Ok(())
    }

    fn record(&mut self, device: u64, KeyChange { code, is_down, at }: KeyChange) {
        for role in KEYS {
            if !self.codes[role as usize].contains(&code) {
                continue;
            }
            let key = PhysicalKey { device, code: code.0, role };
            if self.has_suspended {
                self.keys.set_in_suspend(key, is_down, at);
            } else {
                self.keys.set(key, is_down, at);
            }
        }
    }

    pub fn watch(&self, poller: &Poller) {
        for device in &self.devices {
            poller.watch(device.evdev.as_fd(), EventSource::Keys);
        }
    }

    /// Takes the open devices for this program alone (EVIOCGRAB), until they are closed. Returns a message for
    /// each device that another program has taken.
    pub fn grab(&mut self) -> Vec<String> {
        let mut problems = Vec::new();
        for device in &mut self.devices {
            // Enter has started this program. If the desktop did not get its release, it would repeat the key.
            if device.evdev.is_grabbed() || device.keys_down.contains(&KeyCode::KEY_ENTER) {
                continue;
            }
            if let Err(error) = device.evdev.grab() {
                problems.push(format!("cannot grab {}: {error}", device.id.path.display()));
            }
        }
        problems
    }

    /// Call this after every suspend attempt. Even a failed attempt may have delayed key interrupts.
    pub fn after_suspend(&mut self, has_succeeded: bool, now: Duration) {
        for device in &mut self.devices {
            device.after_suspend(now);
        }
        self.has_suspended = true;
        self.read(now);
        self.has_suspended = false;
        if has_succeeded {
            self.keys.on_resumed();
        }
    }

    /// Reads the pending events of all devices, and removes any device that fails.
    pub fn read(&mut self, now: Duration) {
        self.last_changes.clear();
        let mut index = 0;
        while let Some(device) = self.devices.get_mut(index) {
            let number = device.id.number;
            let changes = match device.read_key_changes(now) {
                Ok(changes) => changes,
                Err(error) => {
                    log::warn!("lost the input device {}: {error}", device.id.path.display());
                    self.keys.remove_device(number, now);
                    self.devices.remove(index);
                    continue;
                }
            };
            for change in changes {
                self.last_changes.push(change);
                self.record(number, change);
                let is_power_press =
                    change.is_down && self.codes[Key::Power as usize].contains(&change.code);
                if is_power_press && self.devices[index].record_power_press(change.at) {
                    self.keys.add_double_press(change.at);
                }
            }
            index += 1;
        }
        self.keys.advance(now);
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
