//! Reading the supplies' files. Each is read singly, since one bad property fails the whole `uevent` file.

use std::path::{Path, PathBuf};

use super::{snapshot::SupplyRole, supply::Supply};
use crate::{
    engine::{
        diagnostic::{Diagnostic, Problem},
        supply_settings::SupplySettings,
    },
    linux::{
        bug_report::{BugReport, SUPPLY_SECTION},
        sysfs::{self, Attribute},
    },
};

// These go into bug reports, so none may tell one device from another of its model.
const FOR_ROLE: &str = "type present online";
const OF_BATTERY: &str = "status health capacity energy_now energy_full energy_full_design \
    charge_now charge_full charge_full_design voltage_now voltage_avg batt_vol temp batt_temp \
    current_now current_avg power_now power_avg time_to_full_now time_to_full_avg \
    charge_control_end_threshold";
const OF_INLET: &str = "status usb_type real_type is_dock current_max voltage_max";
const FOR_PEOPLE: &str = "technology charge_counter cycle_count present_smb capacity_smb status_smb \
    capacity_level charge_type charge_behaviour voltage_min_design voltage_max_design \
    input_current_limit charging_enabled battery_charging_enabled input_suspend batt_slate_mode \
    batt_lp_charging boot_mode";

/// A read may be a slow exchange with a chip, so no more is read than is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeSet {
    Required,
    All,
}

/// A folder of supplies, or a bug report.
#[derive(Clone, Debug)]
pub struct SupplySource(PathBuf);

impl SupplySource {
    /// The machine's own supplies, unless there is a stand-in.
    pub fn new(stand_in: Option<PathBuf>) -> Self {
        Self(stand_in.unwrap_or_else(|| sysfs::POWER_SUPPLY_DIR.into()))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The supplies, in the order of their names.
    pub fn read(
        &self,
        overrides: &SupplySettings,
        depth: AttributeSet,
    ) -> Result<Vec<Supply>, Diagnostic> {
        if self.0.is_file() {
            return read_report(&self.0);
        }
        let paths = sysfs::list(&self.0, "").map_err(|error| {
            let help = "check the path and its permissions";
            Problem::new(format!("cannot be listed: {error}"), help).in_file(&self.0)
        })?;
        let folders = paths.into_iter().filter(|path| !path.is_file());
        Ok(folders.map(|folder| read_supply(folder, overrides, depth)).collect())
    }
}

fn read_report(path: &Path) -> Result<Vec<Supply>, Diagnostic> {
    let mut supplies: Vec<Supply> = Vec::new();
    for section in
        BugReport::open(path)?.0.into_iter().filter(|section| section.kind == SUPPLY_SECTION)
    {
        let place = supplies.partition_point(|earlier| earlier.name() <= section.name.as_str());
        supplies.insert(place, Supply::new(path.join(section.name), section.files));
    }
    Ok(supplies)
}

fn read_supply(folder: PathBuf, overrides: &SupplySettings, depth: AttributeSet) -> Supply {
    let mut supply = Supply::new(folder, Vec::new());
    if overrides.ignores(supply.name()) {
        return supply;
    }
    read_more(&mut supply, "scope");
    // An accessory answers over the air, or not at all.
    if supply.is_accessory() && !overrides.is_named_battery(supply.name()) {
        return supply;
    }
    read_more(&mut supply, FOR_ROLE);
    let lists: &[&str] = match SupplyRole::classify(&supply, overrides) {
        _ if depth == AttributeSet::All => &[OF_BATTERY, OF_INLET, FOR_PEOPLE],
        SupplyRole::Battery => &[OF_BATTERY],
        SupplyRole::External => &[OF_INLET],
        SupplyRole::Unused(_) => &[],
    };
    lists.iter().for_each(|names| read_more(&mut supply, names));
    supply
}

fn read_more(supply: &mut Supply, names: &str) {
    for name in names.split(' ') {
        if !supply.has(name) {
            supply.files.extend(Attribute::read(&supply.folder, name));
        }
    }
}
