//! Tests offcharge under a security policy that denies access to many files, as Android's policy does.
//! The tests use file permissions to imitate SELinux.

use crate::support::{
    guest_config::{BOCHS_DISPLAY, GuestConfig},
    qemu_guest::Guest,
};

/// Allows opening the device nodes, but denies listing their folders and reading the DRM connector status.
const RESTRICT_ACCESS: &str = "chmod 666 /dev/kmsg /dev/dri/* /dev/fb* /dev/input/*; chmod 711 /dev /dev/dri /dev/input; \
    chmod 0 /sys/class/drm/*/status";
/// Adds a kprobe that writes a trace line for each access that the kernel denies with EACCES (-13).
/// SELinux would write a line to the log for each of these denials.
pub const TRACE_DENIALS: &str = "mount -t tracefs none /sys/kernel/tracing; (cd /sys/kernel/tracing; \
    echo 'r:denied inode_permission code=$retval:s32' >kprobe_events; \
    echo 'code == -13' >events/kprobes/denied/filter; echo 1 >events/kprobes/denied/enable)";

pub fn count_denials(guest: &mut Guest) -> usize {
    guest.sh("cat /sys/kernel/tracing/trace").matches("denied:").count()
}

/// Waits until more than `seconds` have passed on the virtual machine's clock.
pub fn wait_guest_seconds(guest: &mut Guest, seconds: u32) {
    let start = guest.sh("cut -d. -f1 /proc/uptime");
    guest.wait_for_output(
        &format!("echo $(($(cut -d. -f1 /proc/uptime) > {start} + {seconds}))"),
        "1",
    );
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn display_and_keys_work_when_the_device_folders_cannot_be_listed() {
    for (script, display) in [("", "/dev/dri/card0"), ("rm /dev/dri/*", "/dev/fb0")] {
        let config = GuestConfig::new().args("--set boot_action=exit").unprivileged();
        let mut guest = config.setup(&format!("{RESTRICT_ACCESS}; {script}")).boot();
        guest.log.wait_for(&format!("display: {display}"));
        guest.wait_for_keyboard();
        guest.wait_for_animation("");
        guest.key_down("power");
        guest.log.wait_for("exit code 0");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_denied_access_is_logged_once_and_not_retried() {
    let deny_more = "chmod 0 /sys/class/power_supply/gauge/temp; rm /dev/dri/*";
    let config =
        GuestConfig::new().without_suspend().args("--set poll_interval_s=1").unprivileged();
    let mut guest =
        config.setup(&format!("{RESTRICT_ACCESS}; {deny_more}; {TRACE_DENIALS}")).boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    // Wait until just after the last rescan of the devices, which happens 16 s after offcharge starts.
    wait_guest_seconds(&mut guest, 17);
    let initial_denials = count_denials(&mut guest);
    // Three folders and three files are denied once each. The backlight and the two LEDs are denied one to
    // five times each, because every rescan tries them again. That makes 6 + 3 to 6 + 15 denials.
    assert!(
        (9..=21).contains(&initial_denials),
        "the kernel denied access {initial_denials} times"
    );

    for level in 50..53 {
        guest.tap("power");
        guest.wait_for_black_screen();
        guest.sh("echo change >/sys/class/drm/card0/uevent");
        guest.set_board_param("level", level);
        guest.log.wait_for(&format!("battery l={level}"));
        guest.tap("power");
        guest.wait_for_theme(&format!("--level {level}"));
    }
    assert_eq!(count_denials(&mut guest), initial_denials);
    let log = guest.log.received();
    for warning in [
        "/dev/tty0",
        "Virtual-1/status",
        "backlight/panel is not writable",
        "red:status is not writable",
    ] {
        assert_eq!(log.matches(warning).count(), 1, "`{warning}` must be logged once:\n{log}");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn devices_are_opened_when_access_is_granted_shortly_after_their_uevent() {
    let config =
        GuestConfig::new().without_suspend().hardware(&[BOCHS_DISPLAY], "bochs").unprivileged();
    let mut guest = config.setup("chmod 666 /dev/kmsg /dev/dri/*; chmod 711 /dev").boot();
    guest.wait_for_theme("--level unknown");
    // Imitate Android's ueventd, which grants access after the uevent. offcharge cannot watch the folder for
    // that change, because it has no permission to read the folder.
    let grant_access = "chmod 666 /dev/input/* /sys/class/backlight/panel/brightness";
    let send_uevent = "echo add >/sys/class/input/event0/uevent";
    guest.sh("mkdir -m 711 /dev/input; modprobe evdev; modprobe board");
    guest.log.wait_for("event0 cannot be read");
    guest.sh(&format!("{send_uevent}; sleep 0.1; {grant_access}"));
    guest.wait_for_keyboard();
    guest.wait_for_output("cat /sys/class/backlight/panel/brightness", "400");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_backlight_is_used_when_access_is_granted_late_without_a_uevent() {
    let mut guest =
        GuestConfig::new().without_suspend().unprivileged().setup(RESTRICT_ACCESS).boot();
    guest.log.wait_for("backlight/panel is not writable");
    wait_guest_seconds(&mut guest, 4);
    guest.sh("chmod 666 /sys/class/backlight/panel/brightness");
    guest.wait_for_output("cat /sys/class/backlight/panel/brightness", "400");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn cap_dac_override_allows_writing_the_backlight_despite_its_file_mode() {
    let setpriv_args = "--reuid=99 --inh-caps=+dac_override --ambient-caps=+dac_override";
    let config = GuestConfig::new().copy_program("opt/setpriv", "/usr/bin/setpriv");
    let mut guest = config
        .command(&format!("/opt/setpriv {setpriv_args} offcharge run"))
        .without_suspend()
        .boot();
    guest.wait_for_output("cat /sys/class/backlight/panel/brightness", "400");
}
