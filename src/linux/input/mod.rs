//! The power and back keys and the lid switch, from every evdev node that has them.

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
/// A finger or a pen on the screen, which is no key.
const TOUCHES: RangeInclusive<u16> = 0x140..=0x14f;

pub struct Input {
    /// In the order of `KEYS`.
    codes: [Vec<KeyCode>; 2],
    takes_any_key: bool,
    devices: Vec<InputDevice>,
    /// Opening and closing a node is slow, and wakes its hardware: each is tried once.
    ignored: Vec<InputDeviceId>,
    pub problems: Vec<String>,
    /// As last told. A key is down while it is down on any node.
    is_down: [bool; 2],
    events: Vec<Event>,
}

impl Input {
    pub fn new(settings: &Settings) -> Self {
        Self {
            codes: [settings.power_keys.clone(), back_codes(settings)],
            takes_any_key: settings.back_keys == BackKeys::Any,
            devices: Vec::new(),
            ignored: Vec::new(),
            problems: Vec::new(),
            is_down: [false; 2],
            events: Vec::new(),
        }
    }

    /// Opens the nodes that are new. A key that is already down counts as pressed now.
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
        let id = match denial_cache::attempt(path, Access::Stat, || path.metadata()) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            metadata => (path.to_owned(), metadata?.ino()),
        };
        if self.ignored.contains(&id) || self.devices.iter().any(|node| node.id == id) {
            return Ok(());
        }
        let mut node = InputDevice::new(id, open(path)?)?;
        if self.takes_any_key {
            // A slider that reports as a key may be down for good, and would hide all others.
            node.down.retain(|code| self.codes[Key::Power as usize].contains(code));
        }
        if self.uses(&node).is_empty() {
            self.ignored.push(node.id);
        } else {
            log::info!("input: {}", self.describe(&node));
            self.devices.push(node);
        }
        Ok(())
    }

    pub fn watch(&self, poller: &Poller) {
        self.devices.iter().for_each(|node| poller.watch(node.device.as_fd(), EventSource::Keys));
    }

    /// Also after one that failed: interrupts may have been held up all the same.
    pub fn after_suspend(&mut self, now: Duration) {
        self.devices.iter_mut().for_each(|node| node.after_suspend(now));
    }

    pub fn read(&mut self, now: Duration) {
        let mut index = 0;
        while let Some(node) = self.devices.get_mut(index) {
            match node.fetch(now) {
                Ok(changes) => {
                    let is_pressed = changes.iter().any(|(code, is_down)| {
                        *is_down && self.codes[Key::Power as usize].contains(code)
                    });
                    let is_double = is_pressed && node.is_second_press(now);
                    for (code, is_down) in changes {
                        let down = &mut self.devices[index].down;
                        down.retain(|held| *held != code);
                        down.extend(is_down.then_some(code));
                        self.emit_key_changes();
                    }
                    self.events.extend(is_double.then_some(Event::DoublePress));
                    index += 1;
                }
                Err(error) => {
                    log::warn!("lost {}: {error}", node.id.0.display());
                    self.devices.remove(index);
                }
            }
        }
        self.emit_key_changes();
    }

    /// Presses and releases since this was last asked.
    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }

    fn emit_key_changes(&mut self) {
        for key in KEYS {
            let mut held = self.devices.iter().flat_map(|node| &node.down);
            let is_down = held.any(|code| self.codes[key as usize].contains(code));
            if std::mem::replace(&mut self.is_down[key as usize], is_down) != is_down {
                self.events.push(if is_down { Event::Press(key) } else { Event::Release(key) });
            }
        }
    }

    pub fn lid_closed(&self) -> Option<bool> {
        self.devices.iter().filter_map(|node| node.lid_closed).max()
    }

    pub fn has_power_key(&self) -> bool {
        self.devices.iter().any(|node| self.has(node, Key::Power))
    }

    /// The nodes that have a power or a back key.
    pub fn key_nodes(&self) -> Vec<&Path> {
        let has_key = |node: &&InputDevice| KEYS.iter().any(|key| self.has(node, *key));
        self.devices.iter().filter(has_key).map(|node| node.id.0.as_path()).collect()
    }

    fn has(&self, node: &InputDevice, key: Key) -> bool {
        node.device
            .supported_keys()
            .is_some_and(|keys| self.codes[key as usize].iter().any(|it| keys.contains(*it)))
    }

    fn uses(&self, node: &InputDevice) -> Vec<&'static str> {
        let uses = [
            (
                if node.is_acpi_button() { "power (press twice to boot)" } else { "power" },
                self.has(node, Key::Power),
            ),
            ("back", self.has(node, Key::Back)),
            ("lid", node.lid_closed.is_some()),
        ];
        uses.into_iter().filter_map(|(name, has)| has.then_some(name)).collect()
    }

    fn describe(&self, node: &InputDevice) -> String {
        let name = Escaped(node.device.name().unwrap_or_default());
        format!("{} ({name}): {}", node.id.0.display(), self.uses(node).join(", "))
    }

    pub fn descriptions(&self) -> Vec<String> {
        self.devices.iter().map(|node| self.describe(node)).collect()
    }
}

fn back_codes(settings: &Settings) -> Vec<KeyCode> {
    // Drivers send `KEY_WAKEUP` for whatever woke the device, the poll included.
    let is_key = |code: &KeyCode| *code != KeyCode::KEY_WAKEUP && !TOUCHES.contains(&code.0);
    match &settings.back_keys {
        BackKeys::Named(codes) => codes.clone(),
        BackKeys::Any => {
            let keys = (1..=KEY_MAX).map(KeyCode).filter(is_key);
            keys.filter(|code| !settings.power_keys.contains(code)).collect()
        }
    }
}
