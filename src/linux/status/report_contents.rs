//! Collects the contents of a bug report.
//!
//! A report contains only the values that are listed here or in `power_supply/sysfs_source.rs`. None of them
//! identifies an individual device or its owner.

use std::{path::Path, time::Duration};

use crate::{
    engine::{paths, supply_settings::SupplySettings},
    host::config::Settings,
    linux::{
        boot_markers,
        boot_reason::BootDetection,
        bug_report::{BugReport, SUPPLY_SECTION, Section},
        display::{DisplayOptions, DisplaySpec},
        power::{suspend, wake_alarm},
        power_supply::{AttributeSet, SupplyReader, SupplySource},
        sysfs::{self, Attribute},
    },
};

/// The devices to report, as (section kind, folder in `/sys/class`, device name prefix, attribute names).
const DEVICE_CLASSES: [(&str, &str, &str, &str); 5] = [
    ("led", "leds", "", "brightness max_brightness trigger multi_index multi_intensity"),
    ("backlight", "backlight", "", "type brightness max_brightness bl_power"),
    (
        "input",
        "input",
        "input",
        "name id/bustype capabilities/key capabilities/sw device/power/wakeup",
    ),
    ("drm", "drm", "card", "status enabled dpms modes"),
    ("framebuffer", "graphics", "fb", "name virtual_size bits_per_pixel stride rotate"),
];
/// The `BUS_*` numbers of built-in input devices: none, PCI, virtual, ISA, i8042, I2C, host and SPI. The
/// names of all other input devices are withheld: users choose the names of their Bluetooth devices, and the
/// name of a USB device may contain a serial number.
const BUILT_IN_BUS_TYPES: &str = "0000 0001 0006 0010 0011 0018 0019 001c";
const BOOT_PARAMETERS: &str = "androidboot.mode androidboot.bootmode androidboot.bootreason \
    androidboot.bootchg bootreason lpm_boot lpcharge startup oembootloader.startup \
    warmboot oembootloader.warmboot offcharge";
const BOOT_FILES: &str = "sys/class/BOOT/BOOT/boot/boot_mode proc/sys/kernel/boot_reason";
/// The settings that contain names of power supplies. A name is reported only if that supply is present.
const SUPPLY_NAME_SETTINGS: &str = "battery ignore_supplies";
/// The settings whose values are reported. For any other setting, such as the theme's path or the time zone,
/// the report shows only that it is set.
const PUBLIC_SETTINGS: &str = "boot_min_cap boot_action long_press_ms unplug_shutdown_ms auto_boot_level \
    boot_on_alarm suspend poll_interval_s poll_interval_unplugged_s shutdown_temp_c \
    shutdown_voltage_mv rotation pixel_format brightness lenient_png backlight led_charging \
    led_full voltage_range_mv fast_above_w power_keys back_keys overscan split_screen split_offset \
    no_ui fake_level low_level low_level_bump critical_level high_level charge_limit \
    hold_below_level poweroff_action power_off_when screen_timeout_s level_file cable_file \
    backlight_max charge_switch outer_rotation";
const WITHHELD: &str = "(withheld)";

/// Returns the text of a bug report about this device. The power supplies are read from `source`.
pub fn create_report(source: &SupplySource, settings: &Settings) -> String {
    let ignoring_none = SupplySettings { ignored: Vec::new(), ..settings.supplies.clone() };
    let mut reader = SupplyReader::new(source.clone(), &ignoring_none, AttributeSet::All);
    reader.read(Duration::ZERO);
    let supplies = reader.supplies(Duration::ZERO);
    let supply_names: Vec<&str> = supplies.iter().map(|supply| supply.name()).collect();

    let mut sections = vec![
        system_section(settings),
        boot_section(source, settings),
        settings_section(settings, &supply_names),
        reading_section(source, settings),
    ];
    for supply in &supplies {
        sections.push(section(SUPPLY_SECTION, supply.name(), supply.attributes.clone()));
    }
    for (kind, class, prefix, attribute_names) in DEVICE_CLASSES {
        for folder in sysfs::list_or_empty(&Path::new("/sys/class").join(class), prefix) {
            sections.push(device_section(kind, &folder, attribute_names));
        }
    }

    // The kernel puts an accessory's serial number or address in the name of its battery, so hide that name.
    let mut text = BugReport(sections).to_string();
    for (index, accessory) in supplies.iter().filter(|supply| supply.is_accessory()).enumerate() {
        text = replace_supply_name(&text, accessory.name(), &format!("accessory{index}"));
    }
    redact_mac_addresses(text)
}

fn section(kind: &str, name: &str, lines: Vec<Attribute>) -> Section {
    Section { kind: kind.into(), name: name.into(), attributes: lines }
}

fn line(name: &str, value: impl ToString) -> Attribute {
    Attribute { name: name.into(), contents: Ok(value.to_string()) }
}

/// Reads the files in the space-separated list `names`. Files that do not exist are skipped.
fn read_attributes(folder: impl AsRef<Path>, names: &str) -> Vec<Attribute> {
    names.split(' ').filter_map(|name| Attribute::read(folder.as_ref(), name)).collect()
}

/// Returns true if the space-separated `list` contains `name`.
fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

fn system_section(settings: &Settings) -> Section {
    let options = DisplayOptions { format: settings.pixel_format, ..DisplayOptions::default() };
    let display = match DisplaySpec::Auto.probe(&options) {
        Ok(panel) => panel.to_string(),
        Err(error) => error.to_string(),
    };
    let mut lines = vec![
        line("version", env!("CARGO_PKG_VERSION")),
        line("commit", env!("OFFCHARGE_COMMIT")),
        line("architecture", std::env::consts::ARCH),
    ];
    // `/proc/sys/kernel/version` is left out, because it can show who built the kernel, and on which host.
    lines.extend(read_attributes("/proc/sys/kernel", "osrelease"));
    let no_suspend_reason = suspend::unsupported_reason(suspend::SYS_POWER.as_ref());
    lines.extend([
        line("display", display),
        line("suspend", no_suspend_reason.as_deref().unwrap_or("yes")),
        line("wake_alarm", wake_alarm::unsupported_reason().unwrap_or("yes")),
    ]);
    lines.extend(read_attributes(suspend::SYS_POWER, "mem_sleep"));
    section("system", "", lines)
}

fn boot_section(source: &SupplySource, settings: &Settings) -> Section {
    let boot = BootDetection::detect(settings, source, Duration::ZERO);
    let mut lines = vec![line("for_charging", boot.reason.is_some())];
    for token in boot_markers::boot_tokens() {
        if let Some((key, value)) = token.split_once('=')
            && is_listed(BOOT_PARAMETERS, key)
        {
            lines.push(line(key, value));
        }
    }
    lines.extend(read_attributes("/", BOOT_FILES));
    section("boot", "", lines)
}

fn settings_section(settings: &Settings, present_supplies: &[&str]) -> Section {
    let mut lines = Vec::new();
    for setting in &settings.applied {
        lines.push(setting_line(&setting.key, &setting.value, present_supplies));
    }
    section("settings", "", lines)
}

fn setting_line(key: &str, value: &str, present_supplies: &[&str]) -> Attribute {
    if is_listed(SUPPLY_NAME_SETTINGS, key) {
        // An absent supply may belong to an accessory, and then its name may contain a serial number.
        let redact = |name| if present_supplies.contains(&name) { name } else { WITHHELD };
        let names: Vec<&str> = value.split(", ").map(redact).collect();
        return line(key, names.join(", "));
    }
    let is_private_path =
        value.contains('/') && !value.starts_with("/sys/") && !value.starts_with("/dev/");
    line(key, if is_listed(PUBLIC_SETTINGS, key) && !is_private_path { value } else { WITHHELD })
}

/// Records how offcharge interprets the power supplies, so that the report shows a wrong interpretation.
fn reading_section(source: &SupplySource, settings: &Settings) -> Section {
    let mut reader = SupplyReader::new(source.clone(), &settings.supplies, AttributeSet::Required);
    let details = reader.read(Duration::ZERO).details();
    let fields = details.iter().filter(|(key, _)| is_listed("level plugged state speed", key));
    section("reading", "", fields.map(|(key, value)| line(key, value)).collect())
}

fn device_section(kind: &str, folder: &Path, attribute_names: &str) -> Section {
    let is_external = sysfs::read_attribute(&folder.join("id/bustype"))
        .is_ok_and(|bus| !is_listed(BUILT_IN_BUS_TYPES, &bus));
    let mut lines = read_attributes(folder, attribute_names);
    for Attribute { name, contents } in &mut lines {
        let Ok(text) = contents else { continue };
        if name == "name" && is_external {
            *text = WITHHELD.into();
        } else if name == "trigger" {
            // Keep only the active LED trigger. The full list names every power supply and network device.
            *text = sysfs::selected_choice(text).unwrap_or_default().into();
        }
    }
    if let Some(driver) = sysfs::driver_name(folder) {
        lines.push(line("driver", driver));
    }
    section(kind, paths::file_name(folder), lines)
}

/// Replaces a power supply's `name` with `alias` in section headers, and at the start of a value or list
/// item, such as a setting or an LED trigger.
fn replace_supply_name(text: &str, name: &str, alias: &str) -> String {
    let mut text = text.to_owned();
    for before in ["[supply ", "= ", ", "] {
        for after in ["]", "\n", ",", "-"] {
            text =
                text.replace(&format!("{before}{name}{after}"), &format!("{before}{alias}{after}"));
        }
    }
    text
}

/// Hides anything that looks like a network or Bluetooth MAC address, in case a driver puts one in a name.
pub fn redact_mac_addresses(mut text: String) -> String {
    const REDACTED: &str = "xx:xx:xx:xx:xx:xx";
    let is_address = |bytes: &[u8]| {
        bytes.iter().zip(REDACTED.bytes()).all(|(byte, pattern)| match pattern {
            b':' => b":-_".contains(byte),
            _ => byte.is_ascii_hexdigit(),
        })
    };
    while let Some(start) = text.as_bytes().windows(REDACTED.len()).rposition(is_address) {
        text.replace_range(start..start + REDACTED.len(), REDACTED);
    }
    text
}
