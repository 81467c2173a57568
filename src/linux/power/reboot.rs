//! Reboots or powers off the machine, or asks init to power off or to continue the boot.

use std::{io, process::Command};

use nix::sys::reboot::{RebootMode, reboot};

use crate::{
    host::config::boot_marker_parser::BootMarker,
    linux::{
        android::{Properties, property_service},
        boot_markers::{BootInfo, Cable},
        sysfs,
    },
};

/// Reboots the machine. Returns only on failure, after logging the error.
pub fn restart() {
    sync_and_reboot(RebootMode::RB_AUTOBOOT, "reboot");
}

/// Powers off the machine. Returns only on failure, after logging the error.
pub fn power_off() {
    sync_and_reboot(RebootMode::RB_POWER_OFF, "power off");
}

fn sync_and_reboot(mode: RebootMode, action_name: &str) {
    nix::unistd::sync();
    let Err(error) = reboot(mode);
    log::error!("cannot {action_name}: {error}; this needs the CAP_SYS_BOOT capability");
}

/// Returns true if Android's init is in charger mode. In that mode, init restarts this program whenever it
/// exits, until the boot is continued.
pub fn is_android_charger_service(boot_markers: &[BootMarker]) -> bool {
    let mut properties = Properties::open();
    let has_booted = properties.get("sys.boot_completed").is_some_and(|value| value == "1");
    let has_boot_mode = properties.get("ro.bootmode").is_some_and(|mode| !mode.is_empty());
    if !property_service::is_available() || has_booted {
        return false;
    }
    // If Android does not report its boot mode, assume a charger boot.
    !has_boot_mode || BootInfo::read().find_marker(boot_markers, &|| Cable::Unknown).is_some()
}

/// Asks Android's init to leave charger mode and continue the boot. Returns true if init accepted.
pub fn continue_android() -> bool {
    const PROPERTY: &str = "sys.boot_from_charger_mode";
    let result = property_service::set_property(PROPERTY, "1");
    if let Err(error) = &result {
        log::warn!("cannot set {PROPERTY}, so rebooting instead: {error}");
    }
    result.is_ok()
}

/// Asks init for a clean shutdown. Returns true if there is an init and it accepted the request.
pub fn ask_init_to_power_off(reason: &str) -> bool {
    let result = if property_service::is_available() {
        property_service::set_property("sys.powerctl", &format!("shutdown,{reason}")).map(|()| true)
    } else if has_init() {
        run_poweroff_command()
    } else {
        return false;
    };
    match result {
        Ok(is_accepted) => is_accepted,
        Err(error) => {
            log::warn!("cannot ask init to power off: {error}");
            false
        }
    }
}

/// Runs `poweroff`, which systemd, sysvinit, OpenRC and busybox all provide. Returns true if it succeeded.
fn run_poweroff_command() -> io::Result<bool> {
    for program in ["/sbin/poweroff", "poweroff"] {
        if let Ok(status) = Command::new(program).status() {
            return Ok(status.success());
        }
    }
    Err(io::ErrorKind::NotFound.into())
}

/// Returns false if process 1 is this program or a shell script. Such a script, as in an initramfs, does
/// not handle shutdown requests.
fn has_init() -> bool {
    let cmdline = sysfs::read_attribute("/proc/1/cmdline".as_ref()).unwrap_or_default();
    let init_program = cmdline.split('\0').next().unwrap_or_default();
    std::process::id() != 1 && !init_program.ends_with("sh")
}
