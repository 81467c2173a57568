//! Finds out from init's scripts what Android's init does when this program exits.

use std::{env, path::Path};

use super::{
    disk_tree::DiskTree,
    init::{
        boot::{Boot, BootMode, Certainty},
        loader,
    },
    properties::{Properties, is_android},
    stored_properties::StoredProperties,
};

pub struct OwnService {
    /// After `sys.boot_from_charger_mode`, init would start this program again, over the booting system.
    pub outlives_charger_mode: bool,
    /// Init never restarts a `oneshot` service. If a `critical` one keeps exiting, init reboots into the
    /// bootloader. Either leaves a device that shows nothing and ignores an unplug.
    pub must_not_fail: bool,
}

impl OwnService {
    /// Returns `None` if no readable script starts this program in charger mode.
    pub fn find() -> Option<Self> {
        if !is_android() {
            return None;
        }
        let tree = DiskTree { root: "/".into() };
        let mut running = Properties::open();
        let mut properties = StoredProperties::default();
        properties.add(&["ro.hardware"], &mut |name| running.get(name));
        let (scripts, _) = loader::load(&tree, &properties);
        let mut boot = Boot::simulate(&scripts, &properties, BootMode::Charger);
        let program = env::args_os().next()?;
        let (index, service) = (scripts.services.iter().enumerate())
            .filter(|(_, service)| service.program == Path::new(&program))
            .max_by_key(|(index, _)| boot.services[*index].is_running)?;
        if boot.services[index].is_running == Certainty::Never {
            return None;
        }
        boot.leave_charger_mode();
        let is_oneshot = service.has_option("oneshot");
        Some(Self {
            outlives_charger_mode: boot.services[index].is_running != Certainty::Never
                && !is_oneshot,
            must_not_fail: is_oneshot || service.has_option("critical"),
        })
    }
}
