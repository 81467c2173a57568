//! Rebooting and powering off. If any of these returns, it has failed, and has logged why.

use std::process::Command;

use nix::sys::reboot::{RebootMode, reboot};

use crate::{
    host::config::boot_marker::BootMarker,
    linux::{
        android::{Properties, property_service},
        boot_markers::BootInfo,
        sysfs,
    },
};

pub fn restart() {
    halt(RebootMode::RB_AUTOBOOT, "reboot");
}

pub fn power_off() {
    halt(RebootMode::RB_POWER_OFF, "power off");
}

fn halt(how: RebootMode, act: &str) {
    nix::unistd::sync();
    let Err(error) = reboot(how);
    log::error!("cannot {act}: {error}; it takes CAP_SYS_BOOT");
}

/// Whether init would only start us again if we exited: Android's does, until a charger boot has gone on.
pub fn is_android_charger_service(boot_markers: &[BootMarker]) -> bool {
    let mut properties = Properties::open();
    let has_booted = properties.get("sys.boot_completed").is_some_and(|it| it == "1");
    let tells_its_mode = properties.get("ro.bootmode").is_some_and(|mode| !mode.is_empty());
    let is_other_boot =
        || tells_its_mode && BootInfo::read().find(boot_markers, &|| false).is_none();
    property_service::is_available() && !has_booted && !is_other_boot()
}

/// Asks Android's init to go on booting. Returns whether it will.
pub fn continue_android() -> bool {
    const PROPERTY: &str = "sys.boot_from_charger_mode";
    let set = property_service::set_property(PROPERTY, "1");
    set.inspect_err(|error| log::warn!("cannot set {PROPERTY}, so rebooting instead: {error}"))
        .is_ok()
}

/// Asks init for an orderly power-off. Returns whether there is one that has taken it on.
pub fn ask_init_to_power_off(reason: &str) -> bool {
    let asked = if property_service::is_available() {
        property_service::set_property("sys.powerctl", &format!("shutdown,{reason}")).map(|()| true)
    } else if has_init() {
        // systemd, sysvinit, OpenRC and busybox all provide it.
        let mut commands =
            ["/sbin/poweroff", "poweroff"].into_iter().map(|it| Command::new(it).status());
        commands
            .find(Result::is_ok)
            .unwrap_or_else(|| Err(std::io::ErrorKind::NotFound.into()))
            .map(|it| it.success())
    } else {
        Ok(false)
    };
    asked.inspect_err(|error| log::warn!("cannot ask init to power off: {error}")).unwrap_or(false)
}

/// A shell script as process 1, as in an initramfs, listens to no such request.
fn has_init() -> bool {
    let command = sysfs::read_attribute("/proc/1/cmdline".as_ref()).unwrap_or_default();
    std::process::id() != 1 && !command.split('\0').next().unwrap_or_default().ends_with("sh")
}
