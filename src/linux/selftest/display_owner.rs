//! Finds the program that uses the display, and the command that stops it.

use std::{
    path::{Path, PathBuf},
    process,
};

use crate::{engine::paths::file_name, linux::sysfs};

/// These programs only keep a copy of the compositor's file descriptor.
const SESSION_MANAGERS: [&str; 5] =
    ["systemd", "systemd-logind", "elogind", "elogind-daemon", "seatd"];
const OPENRC_DISPLAY_MANAGERS: [&str; 6] =
    ["tinydm", "greetd", "gdm", "sddm", "lightdm", "display-manager"];
const RUN_AGAIN: &str = "and run the test again";

/// Returns advice for the owner if another program has opened a device whose path starts with `device`.
pub fn advice(device: &str) -> Option<String> {
    let users = find_users(device);
    let owner = users.iter().find(|process| !SESSION_MANAGERS.contains(&name(process).as_str()))?;
    Some(format!(
        "`{}` uses the display. Stop it with `{}`, {RUN_AGAIN}",
        name(owner),
        stop_command(owner)
    ))
}

/// Returns advice for the owner if Android's SurfaceFlinger is running.
pub fn surfaceflinger_advice() -> Option<String> {
    other_processes().find(|process| name(process) == "surfaceflinger")?;
    // `stop` ends SurfaceFlinger, but not the hardware composer, which stays the DRM master.
    let mut command = "stop".to_owned();
    for service in find_users("/dev/dri/card").iter().filter_map(|user| android_service(user)) {
        if service.contains("composer") {
            command += &format!("; stop {service}");
        }
    }
    Some(format!(
        "SurfaceFlinger uses the display. Stop it with `{command}`, {RUN_AGAIN}. `reboot` brings Android back"
    ))
}

fn other_processes() -> impl Iterator<Item = PathBuf> {
    let is_other =
        |folder: &PathBuf| file_name(folder).parse().is_ok_and(|pid: u32| pid != process::id());
    sysfs::list_or_empty("/proc".as_ref(), "").into_iter().filter(is_other)
}

fn find_users(device: &str) -> Vec<PathBuf> {
    let is_device =
        |fd: &PathBuf| fd.read_link().is_ok_and(|path| path.to_string_lossy().starts_with(device));
    let has_opened =
        |process: &PathBuf| sysfs::list_or_empty(&process.join("fd"), "").iter().any(is_device);
    other_processes().filter(has_opened).collect()
}

fn name(process: &Path) -> String {
    sysfs::read_or_empty(process.join("comm"))
}

fn stop_command(process: &Path) -> String {
    if let Some(service) = android_service(process) {
        return format!("stop {service}");
    }
    if Path::new("/run/systemd/system").exists()
        && let Some(unit) = systemd_unit(&sysfs::read_or_empty(process.join("cgroup")))
    {
        return format!("systemctl stop {unit}");
    }
    let is_started = |service: &&str| Path::new("/run/openrc/started").join(service).exists();
    match OPENRC_DISPLAY_MANAGERS.into_iter().find(is_started) {
        Some(service) => format!("rc-service {service} stop"),
        None => format!("kill {}", file_name(process)),
    }
}

/// Returns the unit to stop, given the text of `/proc/PID/cgroup`.
fn systemd_unit(cgroups: &str) -> Option<String> {
    if cgroups.contains("/user.slice/") {
        return Some("display-manager".into());
    }
    let (_, path) = cgroups.split_once("/system.slice/")?;
    let unit = path.lines().next()?.split('/').find(|name| name.ends_with(".service"))?;
    // The instance's name may be that of a user, and this text goes into the report.
    Some(unit.split_once('@').map_or(unit.into(), |(template, _)| format!("'{template}@*'")))
}

/// Returns the name of the service of Android's init that runs this process.
fn android_service(process: &Path) -> Option<String> {
    let command_line = sysfs::read_or_empty(process.join("cmdline"));
    let program = command_line.split('\0').next()?;
    for file in sysfs::list_or_empty("/vendor/etc/init".as_ref(), "") {
        for line in sysfs::read_or_empty(file).lines() {
            if let ["service", name, path, ..] = Vec::from_iter(line.split_whitespace())[..]
                && path == program
            {
                return Some(name.to_owned());
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_is_the_system_service_or_else_the_display_manager() {
        assert_eq!(systemd_unit("0::/system.slice/weston.service\n").unwrap(), "weston.service");
        let template = "0::/system.slice/system-cage.slice/cage@tty1.service";
        assert_eq!(systemd_unit(template).unwrap(), "'cage@*'");
        let session = "0::/user.slice/user-1000.slice/user@1000.service/session.slice/a.service";
        assert_eq!(systemd_unit(session).unwrap(), "display-manager");
        assert_eq!(systemd_unit("0::/init.scope"), None);
    }
}
