//! Tests that a driver that is slow, or never answers, stops neither a boot nor a power-off.

use crate::support::{guest_config::GuestConfig, qemu_guest::Guest};

// The values of the parameter `stuck` of `fake_drivers/board.c`.
const GAUGE: i32 = 1;
const EVERY_DEVICE: i32 = 15;
const KILLABLY: i32 = 16;

fn make_gauge_stuck(guest: &mut Guest, devices: i32) {
    guest.wait_for_keyboard();
    guest.wait_for_screen(|screen| screen.non_black_bounds().is_some());
    guest.set_board_param("stuck", devices);
    // A read of the battery that is already running may get stuck in its charge control instead.
    guest.log.wait_for("is stuck");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_stuck_fuel_gauge_gives_an_unknown_level_and_a_long_press_boots() {
    let mut guest = GuestConfig::new().board_params("level=2").args("--set boot_min_cap=5").boot();
    make_gauge_stuck(&mut guest, GAUGE);
    guest.tap("power");
    guest.log.wait_for("light: backlight 0");
    // The charger is still read.
    assert!(guest.log.wait_for("battery l=?").ends_with("chg=u"));

    let count_threads = "ls /proc/$(pidof offcharge)/task | wc -l";
    let thread_count = guest.sh(count_threads);
    for _ in 0..3 {
        guest.sh("echo change >/sys/class/power_supply/usb/uevent; sleep 0.3");
    }
    assert_eq!(guest.sh(count_threads), thread_count);
    // The device would suspend as soon as the fuel gauge answers again.
    guest.set_board_param("hold_wake_lock", 1);
    guest.set_board_param("stuck", 0);
    guest.log.wait_for("battery l=2");
    guest.set_board_param("stuck", GAUGE);
    guest.log.wait_for("battery l=?");
    guest.key_down("power");
    guest.log.wait_for("boot: a long press of the power key; last reading: l=?");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_every_driver_but_the_charger_stuck_an_unplug_powers_off() {
    let mut guest = GuestConfig::new()
        .board_params("controls=t")
        .args("--set charge_limit=80 --set unplug_shutdown_ms=4000")
        .boot();
    make_gauge_stuck(&mut guest, EVERY_DEVICE);
    guest.set_board_param("online", 0);
    guest.log.wait_for("powering off in 4000 ms: the cable is unplugged");
    guest.wait_for_power_off();
    guest.log.wait_for("reboot: Power down");
    let log = guest.log.received();
    for device in [2, 4, 8] {
        assert!(log.contains(&format!("a call to device {device} is stuck")), "{device}");
    }
}

/// Blanking a framebuffer takes the lock of every backlight, so the display must be left on.
#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_every_driver_stuck_the_screen_goes_black_and_a_long_press_boots() {
    let config = GuestConfig::new().board_params("controls=t");
    let mut guest = config.args("--display fbdev --set charge_limit=80").boot();
    make_gauge_stuck(&mut guest, EVERY_DEVICE);
    guest.tap("power");
    guest.wait_for_black_screen();
    guest.key_down("power");
    guest.wait_for_reboot();
    assert!(guest.log.received().contains("the backlight's driver does not answer"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_slow_fuel_gauge_gives_its_level_and_does_not_shorten_a_long_press() {
    let mut guest = GuestConfig::new()
        .setup("modprobe power_key; echo 4000 >/sys/module/board/parameters/gauge_delay_ms")
        .args("--set boot_action=exit")
        .boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.sh("cd /sys/module/power_key/parameters; echo p >inject; sleep 3; echo r >inject");
    guest.log.wait_for("boot: a long press of the power key; last reading: l=42");
    guest.log.wait_for("exit code 0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_boot_continues_or_the_device_reboots_if_a_thread_is_stuck_at_the_exit() {
    let script = "echo $stuck >/sys/module/board/parameters/stuck; \
        offcharge detect --set boot_markers=cable && offcharge run --set boot_action=exit";
    for stuck in [GAUGE + KILLABLY, GAUGE] {
        let mut guest = GuestConfig::new().command(&format!("stuck={stuck}; {script}")).boot();
        guest.wait_for_keyboard();
        guest.key_down("power");
        guest.log.wait_for("the device reboots if that blocks the exit for 10 s");
        if stuck == GAUGE {
            guest.log.wait_for("Emergency Remount complete");
            guest.wait_for_reboot();
        } else {
            guest.log.wait_for("exit code 0");
            // The process that would reboot the device has ended too.
            guest.wait_for_output("ps -o stat,comm | grep -v ^Z | grep -c offcharge", "0");
        }
    }
}
