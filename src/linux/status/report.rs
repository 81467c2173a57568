//! What goes into a bug report. Only what is listed here or in `battery/source.rs` can, and nothing
//! that is listed tells one device, or its owner, from another.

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

/// A kind of section, its class in sysfs, how its folders' names start, and their files.
const CLASSES: [(&str, &str, &str, &str); 5] = [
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
/// Buses of built-in devices. People name their Bluetooth ones, and USB ones may bear a serial.
const BUILT_IN_BUSES: &str = "0000 0001 0006 0010 0011 0018 0019 001c";
const BOOT_KEYS: &str = "androidboot.mode androidboot.bootmode androidboot.bootreason \
    androidboot.bootchg bootreason lpm_boot lpcharge startup oembootloader.startup \
    warmboot oembootloader.warmboot offcharge";
const BOOT_FILES: &str = "sys/class/BOOT/BOOT/boot/boot_mode proc/sys/kernel/boot_reason";
/// Of these it gives only the names of supplies that are present.
const SUPPLY_SETTINGS: &str = "battery ignore_supplies";
/// Of any other setting, such as a theme's path or the time zone, it says only that it is set.
const SETTINGS: &str = "boot_min_cap boot_action long_press_ms unplug_shutdown_ms auto_boot_level \
    boot_on_alarm suspend poll_interval_s poll_interval_unplugged_s shutdown_temp_c \
    shutdown_voltage_mv rotation pixel_format brightness lenient_png backlight led_charging \
    led_full voltage_range_mv fast_above_w power_keys back_keys overscan split_screen split_offset \
    no_ui fake_level low_level low_level_bump critical_level high_level charge_limit \
    hold_below_level";
const WITHHELD: &str = "(withheld)";

/// The text of a report on this machine, with the supplies of `source`.
pub fn create_report(source: &SupplySource, settings: &Settings) -> String {
    let unfiltered = SupplySettings { ignored: Vec::new(), ..settings.supplies.clone() };
    let supplies = source.read(&unfiltered, AttributeSet::All).unwrap_or_default();
    let names: Vec<&str> = supplies.iter().map(|supply| supply.name()).collect();

    let mut sections = vec![
        system(settings),
        boot(source, settings),
        given(settings, &names),
        reading(source, settings),
    ];
    sections.extend(supplies.iter().map(|it| section(SUPPLY_SECTION, it.name(), it.files.clone())));
    for (kind, class, prefix, names) in CLASSES {
        let folders = sysfs::entries(&Path::new("/sys/class").join(class), prefix);
        sections.extend(folders.iter().map(|folder| device(kind, folder, names)));
    }

    // The kernel names an accessory's battery after its serial number or its address.
    let mut text = BugReport(sections).to_string();
    for (index, accessory) in supplies.iter().filter(|supply| supply.is_accessory()).enumerate() {
        text = renamed(&text, accessory.name(), &format!("accessory{index}"));
    }
    without_addresses(text)
}

fn section(kind: &str, name: &str, files: Vec<Attribute>) -> Section {
    Section { kind: kind.into(), name: name.into(), files }
}

fn line(name: &str, value: impl ToString) -> Attribute {
    Attribute { name: name.into(), contents: Ok(value.to_string()) }
}

fn read_all(folder: impl AsRef<Path>, names: &str) -> Vec<Attribute> {
    names.split(' ').filter_map(|name| Attribute::read(folder.as_ref(), name)).collect()
}

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn system(settings: &Settings) -> Section {
    let wishes = DisplayOptions { format: settings.pixel_format, ..DisplayOptions::default() };
    let display =
        DisplaySpec::Auto.probe(&wishes).map_or_else(|it| it.to_string(), |it| it.to_string());
    let mut lines = vec![
        line("version", env!("CARGO_PKG_VERSION")),
        line("architecture", std::env::consts::ARCH),
    ];
    // Not `version`, which names who built the kernel, and where.
    lines.extend(read_all("/proc/sys/kernel", "osrelease"));
    lines.extend([
        line("display", display),
        line(
            "suspend",
            suspend::unsupported_reason(suspend::SYS_POWER.as_ref()).as_deref().unwrap_or("yes"),
        ),
        line("wake_alarm", wake_alarm::unsupported_reason().unwrap_or("yes")),
    ]);
    lines.extend(read_all(suspend::SYS_POWER, "mem_sleep"));
    section("system", "", lines)
}

fn boot(source: &SupplySource, settings: &Settings) -> Section {
    let occasion = BootDetection::detect(settings, source, Duration::ZERO);
    let mut lines = vec![line("for_charging", occasion.reason.is_some())];
    for token in boot_markers::boot_tokens() {
        let pair = token.split_once('=').filter(|(key, _)| is_listed(BOOT_KEYS, key));
        lines.extend(pair.map(|(key, value)| line(key, value)));
    }
    lines.extend(read_all("/", BOOT_FILES));
    section("boot", "", lines)
}

/// `supplies` are the names of those that are present.
fn given(settings: &Settings, supplies: &[&str]) -> Section {
    let shown = |(key, value): (&str, &str)| {
        if is_listed(SUPPLY_SETTINGS, key) {
            // One that is absent may be an accessory's, and bear its serial number.
            let name = |name| if supplies.contains(&name) { name } else { WITHHELD };
            return line(key, Vec::from_iter(value.split(", ").map(name)).join(", "));
        }
        let is_private_path =
            value.contains('/') && !value.starts_with("/sys/") && !value.starts_with("/dev/");
        line(key, if is_listed(SETTINGS, key) && !is_private_path { value } else { WITHHELD })
    };
    let pairs = settings.applied.iter().map(|given| (given.key.as_str(), given.value.as_str()));
    section("settings", "", pairs.map(shown).collect())
}

/// What we make of the supplies, so that the report shows the fault.
fn reading(source: &SupplySource, settings: &Settings) -> Section {
    let mut gauge = SupplyReader::new(source.clone(), settings.supplies.clone());
    let details = gauge.read(AttributeSet::Required, Duration::ZERO).details();
    let verdicts = details.iter().filter(|(key, _)| is_listed("level plugged state speed", key));
    section("reading", "", verdicts.map(|(key, value)| line(key, value)).collect())
}

fn device(kind: &str, folder: &Path, names: &str) -> Section {
    let is_plugged_in = sysfs::read_attribute(&folder.join("id/bustype"))
        .is_ok_and(|bus| !is_listed(BUILT_IN_BUSES, &bus));
    let mut lines = read_all(folder, names);
    for Attribute { name, contents } in &mut lines {
        match (name.as_str(), contents) {
            ("name", Ok(text)) if is_plugged_in => *text = WITHHELD.into(),
            // The other choices name every supply and network device.
            ("trigger", Ok(text)) => {
                *text = sysfs::selected_choice(text).unwrap_or_default().into()
            }
            _ => {}
        }
    }
    lines.extend(sysfs::driver_name(folder).map(|driver| line("driver", driver)));
    section(kind, paths::file_name(folder), lines)
}

/// Replaces `name` where it starts a title's name or a value, as in a setting or an LED's trigger.
fn renamed(text: &str, name: &str, alias: &str) -> String {
    let mut text = text.to_owned();
    for before in ["[supply ", "= ", ", "] {
        for after in ["]", "\n", ",", "-"] {
            text =
                text.replace(&format!("{before}{name}{after}"), &format!("{before}{alias}{after}"));
        }
    }
    text
}

/// Blots out whatever looks like a network or Bluetooth address, should a driver put one in a name.
fn without_addresses(mut text: String) -> String {
    const BLOT: &str = "xx:xx:xx:xx:xx:xx";
    let is_address = |bytes: &[u8]| {
        bytes.iter().zip(BLOT.bytes()).all(|(byte, model)| match model {
            b':' => b":-_".contains(byte),
            _ => byte.is_ascii_hexdigit(),
        })
    };
    while let Some(at) = text.as_bytes().windows(BLOT.len()).rposition(is_address) {
        text.replace_range(at..at + BLOT.len(), BLOT);
    }
    text
}
