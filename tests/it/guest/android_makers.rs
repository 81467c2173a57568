//! Tests offcharge under the services and policies that phone makers give their own chargers.
//! File permissions and seccomp imitate SELinux.

use super::access_denied::{TRACE_DENIALS, count_denials, wait_guest_seconds};
use crate::support::{
    android_tree::LPM_SCRIPT, guest_config::GuestConfig, qemu_guest::Guest, test_dir::PROGRAM,
};

/// Starts offcharge as `nobody`, in a process that reports `domain` as its SELinux domain.
fn in_domain(config: GuestConfig, domain: &str) -> GuestConfig {
    let script =
        "mount --bind /domain /proc/$$/attr/current && exec su nobody -c 'exec offcharge run'";
    config
        .file("domain", format!("u:r:{domain}:s0\0"))
        .file("start.sh", script)
        .file("etc/passwd", "nobody:x:99:99::/:/bin/sh\n")
        .setup(
            "chmod 666 /dev/kmsg /dev/dri/* /dev/input/* /sys/power/state /sys/power/wakeup_count",
        )
        .command("sh /start.sh")
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn unisoc_a_long_press_reboots_although_stat_is_denied() {
    let mut guest = GuestConfig::new().command("no-netlink --no-stat offcharge run").boot();
    // This shows that the imitated policy is in force. It denies `stat` for every file.
    guest.log.wait_for("animation.txt: cannot be read: Permission denied");
    guest.wait_for_keyboard();
    // The rescans must not open the keyboard again.
    wait_guest_seconds(&mut guest, 4);
    assert_eq!(guest.log.received().matches("keyboard): power").count(), 1);
    guest.key_down("power");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn unisoc_an_unplug_powers_off_without_uevents_while_the_screen_is_off() {
    let config = GuestConfig::new().android_properties("ro.bootmode=charger");
    let mut guest = config.command("no-netlink offcharge run").boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_black_screen();
    guest.set_board_param("online", 0);
    guest.wait_for_power_off();
    assert!(!guest.log.received().contains("PM: suspend"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn mediatek_the_log_names_the_missing_rule_once() {
    let config = GuestConfig::new().android_properties("ro.bootmode=charger");
    let deny = "find /sys/class/power_supply/*/ -maxdepth 1 -type f | xargs chmod 0";
    let mut guest = in_domain(config.setup(deny), "kpoc_charger").boot();
    let rule = "(allow kpoc_charger sysfs_batteryinfo (file (read open getattr)))";
    guest.log.wait_for(rule);
    guest.wait_for_theme("--level unknown");
    wait_guest_seconds(&mut guest, 4);
    assert_eq!(guest.log.received().matches(rule).count(), 1);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_domain_of_the_health_hal_opts_in_to_suspend() {
    let config = GuestConfig::new().android_properties("ro.bootmode=charger");
    let mut guest = in_domain(config, "charger_vendor").boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn samsung_a_closed_dri_folder_is_tried_once_and_the_log_goes_to_pmsg() {
    // This `pmsg0` is a second node of the kernel log, so the test can read what it gets.
    let policy = "chmod 0 /dev/dri /dev/kmsg; mknod -m 222 /dev/pmsg0 c 1 11; \
        chmod 666 /dev/fb0 /dev/tty0 /dev/input/*; chmod -R a+w /sys/class/backlight/*/ /sys/class/leds/*/";
    let config = GuestConfig::new().without_suspend().unprivileged();
    let mut guest = config.setup(&format!("{policy}; {TRACE_DENIALS}; exec 2>/dev/null")).boot();
    guest.log.wait_for("display: /dev/fb0");
    guest.wait_for_animation("");
    wait_guest_seconds(&mut guest, 4);
    // `/dev/dri` is denied once, and `/dev/kmsg` at most once after each of the four rescans.
    let denials = count_denials(&mut guest);
    assert!((2..=6).contains(&denials), "the kernel denied access {denials} times");
}

/// Starts the debug build, which panics on SIGUSR1, as the service that `script` defines.
fn boot_as_service(script: &str) -> Guest {
    let init_rc = "on property:sys.boot_from_charger_mode=1\n    class_stop charger\n";
    let mut guest = GuestConfig::new()
        .android_properties("ro.bootmode=charger ro.enable_boot_charger_mode=true")
        .file("system/etc/init/hw/init.rc", format!("{init_rc}{script}"))
        .copy_program("system/bin/lpm", PROGRAM)
        .setup("mkdir /dev/socket; property-service 0\n/system/bin/lpm &")
        .command("true")
        .boot();
    guest.wait_for_keyboard();
    guest
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn samsung_a_service_that_init_would_not_stop_reboots_instead_of_continuing() {
    let mut guest = boot_as_service(LPM_SCRIPT);
    guest.key_down("power");
    guest.wait_for_reboot();
    assert!(!guest.log.received().contains("property 0x"));

    let mut guest = boot_as_service(&LPM_SCRIPT.replace("sec-charger", "charger"));
    guest.key_down("power");
    guest.log.wait_for("sys.boot_from_charger_mode=1");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_critical_or_oneshot_service_reboots_after_a_panic() {
    for option in ["critical", "oneshot"] {
        let mut guest = boot_as_service(&LPM_SCRIPT.replace("critical", option));
        guest.sh("(sleep 1; killall -USR1 lpm) & true");
        guest.log.wait_for("requested a test panic");
        guest.wait_for_reboot();
    }
}
