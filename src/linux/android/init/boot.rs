//! Simulates a boot by following init's triggers, to find out which programs start.
//!
//! Many triggers depend on properties that only the running device knows. What they start is `Possible`.

use std::{collections::VecDeque, path::Path};

use serde_json::{Map, Value};

use super::{
    loader::expand,
    scripts::{Action, Scripts},
};
use crate::linux::android::stored_properties::StoredProperties;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    Never,
    Possible,
    Certain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BootMode {
    Charger,
    Normal,
}

/// The events and classes of every normal boot. Init's scripts cannot be followed to all of them, because
/// daemons and built-in commands cause some.
const NORMAL_EVENTS: &str = "late-init early-fs fs post-fs late-fs post-fs-data zygote-start \
    early-boot boot nonencrypted";
const NORMAL_CLASSES: &str = "early_hal hal core main late_start animation";
/// Setting this property to 1 makes init leave charger mode and continue the boot.
pub const CONTINUE_PROPERTY: &str = "sys.boot_from_charger_mode";

#[derive(Clone, Copy, Debug)]
pub struct ServiceState {
    /// Whether the service has started, even if it was stopped later.
    pub has_started: Certainty,
    pub is_running: Certainty,
    is_disabled: bool,
    /// Whether its class was started while the service was disabled. `enable` then starts it.
    is_waiting: Certainty,
}

#[derive(Clone, Copy)]
enum Event<'a> {
    Named(&'a str),
    PropertyChanged(&'a str),
    /// Init checks all property triggers once, after the boot's first events.
    AllProperties,
}

pub struct Boot<'a> {
    /// The state of each of `Scripts::services`.
    pub services: Vec<ServiceState>,
    /// The programs that `exec` commands have run, or may have run.
    pub executed: Vec<&'a Path>,
    scripts: &'a Scripts,
    mode: BootMode,
    build_properties: &'a StoredProperties,
    /// The properties that the scripts have set. `null` is an unknown value.
    set_properties: Map<String, Value>,
    queue: VecDeque<(Event<'a>, Certainty)>,
    /// How certainly each action has run. It runs again only with more certainty, so every loop ends.
    has_run: Vec<Certainty>,
}

impl<'a> Boot<'a> {
    pub fn simulate(
        scripts: &'a Scripts,
        build_properties: &'a StoredProperties,
        mode: BootMode,
    ) -> Self {
        let services = scripts.services.iter().map(|service| ServiceState {
            has_started: Certainty::Never,
            is_running: Certainty::Never,
            is_disabled: service.has_option("disabled"),
            is_waiting: Certainty::Never,
        });
        let mut boot = Self {
            services: services.collect(),
            executed: Vec::new(),
            scripts,
            mode,
            build_properties,
            set_properties: Map::new(),
            queue: VecDeque::new(),
            has_run: vec![Certainty::Never; scripts.actions.len()],
        };
        let is_normal = mode == BootMode::Normal;
        boot.set_properties.insert(CONTINUE_PROPERTY.into(), "".into());
        for name in ["sys.boot_completed", "dev.bootcomplete"] {
            boot.set_properties.insert(name.into(), if is_normal { "1" } else { "" }.into());
        }
        let events = if is_normal { NORMAL_EVENTS } else { "charger" };
        for event in ["early-init", "init"].into_iter().chain(events.split(' ')) {
            boot.queue.push_back((Event::Named(event), Certainty::Certain));
        }
        boot.run_queue();
        boot.queue.push_back((Event::AllProperties, Certainty::Certain));
        boot.run_queue();
        if is_normal {
            for class in NORMAL_CLASSES.split(' ') {
                boot.control_services("class_start", class, Certainty::Certain);
            }
        } else {
            // Some makers' inits have events of their own for charger mode.
            for event in scripts.actions.iter().filter_map(|action| action.event.as_deref()) {
                if is_charger_name(event) {
                    boot.queue.push_back((Event::Named(event), Certainty::Possible));
                }
            }
            boot.run_queue();
        }
        boot
    }

    /// Does what init does when the charger asks it to continue the boot.
    pub fn leave_charger_mode(&mut self) {
        self.set_property(CONTINUE_PROPERTY, "1", Certainty::Certain);
        self.run_queue();
    }

    fn run_queue(&mut self) {
        while let Some((event, event_certainty)) = self.queue.pop_front() {
            for (index, action) in self.scripts.actions.iter().enumerate() {
                if self.has_run[index] >= event_certainty || !is_triggered_by(action, event) {
                    continue;
                }
                let conditions = action.conditions.iter();
                let certainty = conditions
                    .map(|(name, value)| self.property_matches(name, value))
                    .fold(event_certainty, Certainty::min);
                if certainty > self.has_run[index] {
                    self.has_run[index] = certainty;
                    for command in &action.commands {
                        self.run_command(command, certainty);
                    }
                }
            }
        }
    }

    fn property(&self, name: &str) -> Option<&str> {
        match self.set_properties.get(name) {
            Some(value) => value.as_str(),
            // Other properties can change at any time.
            None if name.starts_with("ro.") => self.build_properties.get(name),
            None => None,
        }
    }

    fn property_matches(&self, name: &str, wanted: &str) -> Certainty {
        if matches!(name, "ro.bootmode" | "ro.boot.mode") {
            return match (self.mode, wanted) {
                (BootMode::Charger, "charger" | "*") => Certainty::Certain,
                (BootMode::Charger, _) if is_charger_name(wanted) => Certainty::Possible,
                (BootMode::Normal, "normal" | "unknown" | "*") => Certainty::Certain,
                _ => Certainty::Never,
            };
        }
        match self.property(name) {
            None => Certainty::Possible,
            Some(value) if value == wanted || (wanted == "*" && !value.is_empty()) => {
                Certainty::Certain
            }
            Some(_) => Certainty::Never,
        }
    }

    fn run_command(&mut self, words: &'a [String], certainty: Certainty) {
        let Some((command, arguments)) = words.split_first() else { return };
        match (command.as_str(), arguments) {
            ("trigger", [event]) => self.queue.push_back((Event::Named(event), certainty)),
            ("setprop", [name, value]) => self.set_property(name, value, certainty),
            ("exec" | "exec_background", _) => {
                // A label, a user and groups may come before `--`.
                let start = arguments.iter().position(|word| word == "--").map_or(0, |at| at + 1);
                if let Some(program) = arguments.get(start) {
                    self.executed.push(program.as_ref());
                }
            }
            // With a flag such as `--only-if-running`, a command starts nothing new.
            (_, [name]) => self.control_services(command, name, certainty),
            _ => {}
        }
    }

    fn set_property(&mut self, name: &'a str, value: &str, certainty: Certainty) {
        if let Some(command) = name.strip_prefix("ctl.") {
            return self.control_services(command, value, certainty);
        }
        let value = expand(value, &|name| self.property(name));
        let stored = if certainty == Certainty::Certain { value.into() } else { Value::Null };
        self.set_properties.insert(name.into(), stored);
        self.queue.push_back((Event::PropertyChanged(name), certainty));
    }

    /// Applies a command to the service or the class called `name`.
    fn control_services(&mut self, command: &str, name: &str, certainty: Certainty) {
        let is_for_class = command.starts_with("class_");
        for (service, state) in self.scripts.services.iter().zip(&mut self.services) {
            let is_selected =
                if is_for_class { service.is_in_class(name) } else { service.name == name };
            if !is_selected {
                continue;
            }
            let mut starts = Certainty::Never;
            match command {
                "start" | "restart" | "exec_start" => starts = certainty,
                "class_start" if state.is_disabled => {
                    state.is_waiting = state.is_waiting.max(certainty);
                }
                "class_start" => starts = certainty,
                "enable" => {
                    starts = state.is_waiting.min(certainty);
                    state.is_disabled &= certainty != Certainty::Certain;
                }
                "stop" | "class_stop" | "class_reset" if certainty == Certainty::Certain => {
                    state.is_running = Certainty::Never;
                    state.is_disabled |= command != "class_reset";
                }
                _ => {}
            }
            state.has_started = state.has_started.max(starts);
            state.is_running = state.is_running.max(starts);
        }
    }
}

fn is_triggered_by(action: &Action, event: Event) -> bool {
    match (event, action.event.as_deref()) {
        (Event::Named(name), Some(wanted)) => name == wanted,
        (Event::PropertyChanged(name), None) => {
            action.conditions.iter().any(|(other, _)| other == name)
        }
        (Event::AllProperties, None) => true,
        _ => false,
    }
}

/// Returns true for names such as `chargerlogo` and `lpm`, which is Samsung's "low power mode".
pub fn is_charger_name(name: &str) -> bool {
    ["charg", "kpoc", "lpm"].iter().any(|word| name.contains(word))
}
