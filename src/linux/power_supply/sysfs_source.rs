//! Reads the attributes of the power supplies, from sysfs or from a bug report.
//!
//! Each attribute is read from its own file. The `uevent` file lists them all, but reading it fails
//! completely if the driver fails on one property.

use std::path::{Path, PathBuf};

use super::{
    snapshot::SupplyRole,
    supply::{PlainFile, Supply},
};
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

// The attributes in these four lists are copied into bug reports. Do not add one that identifies an
// individual device, such as a serial number.
const ROLE_ATTRS: &str = "present online";
const BATTERY_ATTRS: &str = "status health capacity energy_now energy_full energy_full_design \
    charge_now charge_full charge_full_design voltage_now voltage_avg batt_vol temp batt_temp \
    current_now current_avg power_now power_avg time_to_full_now time_to_full_avg \
    charge_control_end_threshold";
const EXTERNAL_SUPPLY_ATTRS: &str = "status usb_type real_type is_dock current_max voltage_max \
    input_current_limit voltage_now";
const INFORMATIONAL_ATTRS: &str = "technology charge_counter cycle_count present_smb capacity_smb \
    status_smb capacity_level charge_type charge_behaviour voltage_min_design voltage_max_design \
    charging_enabled battery_charging_enabled input_suspend batt_slate_mode \
    batt_lp_charging boot_mode";

/// Which attributes to read. Each read may be a slow bus transfer to a chip, so unneeded ones are skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeSet {
    Required,
    All,
}

/// Where the power supplies are read from: a folder like `/sys/class/power_supply`, or a bug report file.
#[derive(Clone, Debug)]
pub struct SupplySource(PathBuf);

impl SupplySource {
    /// Uses `override_path` if it is given, and otherwise `/sys/class/power_supply`.
    pub fn new(override_path: Option<PathBuf>) -> Self {
        Self(override_path.unwrap_or_else(|| sysfs::POWER_SUPPLY_DIR.into()))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Returns the power supplies sorted by name, without calling any driver. The supplies of a bug report have
    /// all their attributes. The others have none, and must be passed to [`read_supply`].
    pub fn list(&self) -> Result<Vec<Supply>, Diagnostic> {
        if self.0.is_file() {
            return read_bug_report(&self.0);
        }
        let paths = sysfs::list(&self.0, "").map_err(|error| {
            let help = "check the path and its permissions";
            Problem::new(format!("cannot be listed: {error}"), help).in_file(&self.0)
        })?;
        let folders = paths.into_iter().filter(|path| !path.is_file());
        Ok(folders.map(|folder| Supply::new(folder, Vec::new())).collect())
    }
}

/// Returns a supply for each of the settings `cable_file` and `level_file` that is set.
pub fn plain_files(settings: &SupplySettings) -> Vec<Supply> {
    let mut supplies = Vec::new();
    for (kind, path) in
        [(PlainFile::Cable, &settings.cable_file), (PlainFile::Level, &settings.level_file)]
    {
        if let Some(path) = path {
            let mut supply = Supply::new(path.clone(), Vec::new());
            supply.plain_file = Some(kind);
            supplies.push(supply);
        }
    }
    supplies
}

fn add_plain_file_attributes(
    supply: &mut Supply,
    kind: PlainFile,
    contents: Result<String, String>,
) {
    let (supply_type, name) = match kind {
        PlainFile::Level => ("Battery", "capacity"),
        PlainFile::Cable => ("Mains", "online"),
    };
    supply.attributes = vec![
        Attribute { name: "type".into(), contents: Ok(supply_type.into()) },
        Attribute { name: name.into(), contents },
    ];
}

/// Returns `supply` with an error in place of each value that comes from its driver. `supply` has the
/// attributes of the last answer, if there was one.
pub fn without_answer(mut supply: Supply) -> Supply {
    let no_answer = || Err("the driver does not answer".to_owned());
    if let Some(kind) = supply.plain_file {
        add_plain_file_attributes(&mut supply, kind, no_answer());
        return supply;
    }
    if supply.attributes.is_empty() {
        // The kernel answers for `type` itself, so this read cannot block.
        read_attributes(&mut supply, "type");
        for name in ["online", "capacity"] {
            if supply.folder.join(name).exists() {
                supply.attributes.push(Attribute { name: name.into(), contents: no_answer() });
            }
        }
    }
    for attribute in &mut supply.attributes {
        if !matches!(attribute.name.as_str(), "type" | "scope") {
            attribute.contents = no_answer();
        }
    }
    supply
}

fn read_bug_report(path: &Path) -> Result<Vec<Supply>, Diagnostic> {
    let mut supplies: Vec<Supply> = Vec::new();
    for section in BugReport::open(path)?.0 {
        if section.kind == SUPPLY_SECTION {
            let index = supplies.partition_point(|supply| supply.name() <= section.name.as_str());
            supplies.insert(index, Supply::new(path.join(section.name), section.attributes));
        }
    }
    Ok(supplies)
}

/// Reads the attributes of a supply from [`SupplySource::list`] or [`plain_files`]. This may block for ever.
pub fn read_supply(
    mut supply: Supply,
    settings: &SupplySettings,
    attribute_set: AttributeSet,
) -> Supply {
    if let Some(kind) = supply.plain_file {
        let contents = sysfs::read_attribute(&supply.folder).map_err(|error| error.to_string());
        add_plain_file_attributes(&mut supply, kind, contents);
        return supply;
    }
    if settings.ignores(supply.name()) {
        return supply;
    }
    read_attributes(&mut supply, "scope type");
    // Reading an accessory's battery needs a wireless request, which may be slow or get no reply.
    if supply.is_accessory() && !settings.is_named_battery(supply.name()) {
        return supply;
    }
    read_attributes(&mut supply, ROLE_ATTRS);
    let role = SupplyRole::classify(&supply, settings);
    let read_all = attribute_set == AttributeSet::All;
    if read_all || role == SupplyRole::Battery {
        read_attributes(&mut supply, BATTERY_ATTRS);
    }
    if read_all || role == SupplyRole::External {
        read_attributes(&mut supply, EXTERNAL_SUPPLY_ATTRS);
    }
    if read_all {
        read_attributes(&mut supply, INFORMATIONAL_ATTRS);
    }
    supply
}

/// Reads each attribute in the space-separated list `names`, unless `supply` already has it.
fn read_attributes(supply: &mut Supply, names: &str) {
    for name in names.split(' ') {
        if !supply.has(name)
            && let Some(attribute) = Attribute::read(&supply.folder, name)
        {
            supply.attributes.push(attribute);
        }
    }
}
