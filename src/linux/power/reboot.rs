//! Reboots or powers off the machine, or asks init to power off or to continue the boot.

use std::{
    io,
    process::{self, Command},
    thread,
    time::{Duration, Instant},
};

use nix::{
    mount::{MsFlags, mount},
    sys::reboot::{RebootMode, reboot},
};

use crate::{
    host::config::boot_marker_parser::BootMarker,
    linux::{
        android::{Properties, init::boot::CONTINUE_PROPERTY, property_service},
        boot_markers::{BootInfo, Cable},
        sysfs,
    },
};

/// How long init gets for a clean shutdown before the power is cut.
pub const INIT_TIMEOUT: Duration = Duration::from_secs(30);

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

/// Makes every file system on a disk read-only, so that it is clean after a power-off. This fails for one that
/// has a file open for writing.
pub fn remount_read_only() {
    for line in sysfs::read_or_empty("/proc/mounts").lines().rev() {
        let fields: Vec<&str> = line.split(' ').collect();
        let [device, folder, _, options, ..] = fields[..] else { continue };
        if !(device.starts_with("/dev/") || device.starts_with("ubi")) || !options.starts_with("rw")
        {
            continue;
        }
        let folder = folder.replace("\\040", " ");
        let flags = MsFlags::MS_REMOUNT | MsFlags::MS_RDONLY;
        if let Err(error) = mount(None::<&str>, folder.as_str(), None::<&str>, flags, None::<&str>)
        {
            log::warn!("cannot make {folder} read-only: {error}");
        }
    }
}

/// Returns true if this program is init. The kernel panics if init exits.
pub fn is_process_1() -> bool {
    process::id() == 1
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
    let result = property_service::set_property(CONTINUE_PROPERTY, "1");
    if let Err(error) = &result {
        log::warn!("cannot set {CONTINUE_PROPERTY}, so rebooting instead: {error}");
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
    const COMMAND_WAIT: Duration = Duration::from_secs(3);
    for program in ["/sbin/poweroff", "poweroff"] {
        let Ok(mut child) = Command::new(program).spawn() else { continue };
        let start = Instant::now();
        // Some versions return only when the shutdown is complete, which would be never if init is stuck.
        while start.elapsed() < COMMAND_WAIT {
            if let Some(status) = child.try_wait()? {
                return Ok(status.success());
            }
            thread::sleep(Duration::from_millis(20));
        }
        return Ok(true);
    }
    Err(io::ErrorKind::NotFound.into())
}

/// Returns false if process 1 is this program or a shell script. Such a script, as in an initramfs, does
/// not handle shutdown requests.
fn has_init() -> bool {
    let cmdline = sysfs::read_attribute("/proc/1/cmdline".as_ref()).unwrap_or_default();
    let init_program = cmdline.split('\0').next().unwrap_or_default();
    !is_process_1() && !init_program.ends_with("sh")
}
