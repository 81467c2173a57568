//! Tests that charger mode can always end: without a power key, without uevents, and as process 1.

use crate::support::guest_config::{BOCHS_DISPLAY, GuestConfig};

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_no_power_key_and_no_supplies_the_device_stays_awake_and_boots_after_30_s() {
    let mut guest = GuestConfig::new()
        .hardware(&[BOCHS_DISPLAY], "bochs")
        .args("--set boot_action=exit")
        .boot();
    let start = guest.wait_for_log_time("battery none");
    guest.log.wait_for("no power key was found");
    let boot = guest.wait_for_log_time("boot: there is no power key");
    assert!(boot - start > 29.0, "{start} {boot}");
    guest.log.wait_for("exit code 0");
    assert!(!guest.log.received().contains("PM: suspend entry"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn without_uevents_the_device_stays_awake_and_polls_unless_suspend_is_set() {
    let run = "no-netlink offcharge run --set poll_interval_s=9000";
    let mut guest = GuestConfig::new().command(run).boot();
    guest.log.wait_for("staying awake, as there are no uevents");
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.log.wait_for("light: backlight 0");
    for level in [43, 44] {
        guest.set_board_param("level", level);
        guest.log.wait_for(&format!("battery l={level}"));
    }
    assert!(!guest.log.received().contains("PM: suspend entry"));

    guest.sh(&format!("killall offcharge; wait; {run} --set suspend=true >/dev/kmsg 2>&1 & true"));
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_supplies_are_read_just_before_a_suspend() {
    let mut guest =
        GuestConfig::new().args("--set poll_interval_s=9000 --set screen_timeout_s=8").boot();
    guest.wait_for_keyboard();
    // This parameter causes no uevent.
    guest.set_board_param("online_unreadable", 1);
    guest.wait_for_event("SUSPEND");
    guest.log.wait_for("usb/online cannot be read");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn no_suspend_is_tried_if_the_next_poll_is_less_than_2_s_away() {
    let mut guest = GuestConfig::new().args("--set poll_interval_s=1").boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.log.wait_for("light: backlight 0");
    guest.set_board_param("online_unreadable", 1);
    guest.log.wait_for("usb/online cannot be read");
    guest.set_board_param("online_unreadable", 0);
    guest.log.wait_for("chg=u");
    assert!(!guest.log.received().contains("PM: suspend entry"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn as_process_1_the_exit_actions_reboot_and_power_off() {
    let run = "exec offcharge run --set boot_action=exit --set poweroff_action=exit --set unplug_shutdown_ms=0";
    let mut guest = GuestConfig::new().setup(run).boot();
    guest.wait_for_keyboard();
    guest.key_down("power");
    guest.wait_for_reboot();
    GuestConfig::new().board_params("online=0").setup(run).boot().wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_supplies_are_read_again_after_a_long_wait_for_a_wake_lock() {
    let config = GuestConfig::new().board_params("hold_wake_lock=1");
    let mut guest = config.args("--set poll_interval_s=9000").boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.wait_for_output(
        "cat /proc/$(pidof offcharge)/task/*/wchan | grep -c pm_get_wakeup_count",
        "1",
    );
    guest.set_board_param("online_unreadable", 1);
    guest.sh("(sleep 6; echo 0 >/sys/module/board/parameters/hold_wake_lock) & true");
    guest.wait_for_event("SUSPEND");
    guest.log.wait_for("usb/online cannot be read");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_a_cable_file_and_no_wake_alarm_the_device_stays_awake_and_notices_an_unplug() {
    let mut guest = GuestConfig::new()
        .setup("echo 1 >/tmp/cable; chmod 666 /dev/kmsg /sys/power/*; chmod 444 /dev/input/*")
        .args("--display none --set cable_file=/tmp/cable --set screen_timeout_s=1")
        .unprivileged()
        .boot();
    guest.log.wait_for("there is no wake alarm to read `cable_file`");
    guest.sh("sleep 3; echo 0 >/tmp/cable");
    guest.log.wait_for("powering off in");
    assert!(!guest.log.received().contains("PM: suspend entry"));
}
