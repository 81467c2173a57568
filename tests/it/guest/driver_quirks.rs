//! Tests the workarounds for quirks of display drivers, LED drivers and old kernels.

use crate::support::{
    guest_config::GuestConfig,
    qemu_guest::Guest,
    vendor_fb::{READ_PANEL_BRIGHTNESS, assert_colour_map_is_loaded_and_restored},
};

/// Turns the screen off, and returns the log from the start of the first suspend to the start of the third.
fn log_of_two_suspends(guest: &mut Guest) -> String {
    guest.tap("power");
    guest.log.wait_for("PM: suspend entry");
    guest.log.seen.clear();
    guest.log.wait_for("PM: suspend entry");
    guest.log.wait_for("PM: suspend entry");
    guest.log.seen.join("\n")
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_still_image_gets_its_backlight_when_the_driver_applies_brightness_only_on_commit() {
    let still_theme = "animation: 0 1 strip\nframe: 9000000 0 100\nframe: 9 101 101";
    let config =
        GuestConfig::new().file("vendor/etc/res/values/charger/animation.txt", still_theme);
    let mut guest = config.vendor_fb("mdss").without_suspend().boot();
    guest.wait_for_keyboard();
    for brightness in ["102", "0", "102"] {
        guest.wait_for_output(READ_PANEL_BRIGHTNESS, brightness);
        guest.tap("power");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn black_is_not_shown_as_red_when_the_driver_reports_reversed_bit_fields() {
    let mut guest = GuestConfig::new().vendor_fb("mdss").without_suspend().boot();
    guest.wait_for_output("echo $(od -An -tx1 -N4 /dev/fb0)", "00 00 00 ff");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_allwinner_backlight_is_controlled_through_dev_disp() {
    let mut guest = GuestConfig::new().vendor_fb("sunxi").without_suspend().boot();
    guest.wait_for_keyboard();
    guest.wait_for_output(READ_PANEL_BRIGHTNESS, "102");
    guest.tap("power");
    guest.wait_for_output(READ_PANEL_BRIGHTNESS, "0");
    assert!(guest.sh("offcharge status --devices").contains("backlight               /dev/disp"));
    guest.sh("killall offcharge");
    guest.wait_for_output(READ_PANEL_BRIGHTNESS, "100");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn brightness_is_not_written_to_a_dsi_panel_that_is_off() {
    let mut guest =
        GuestConfig::new().vendor_fb("dsi").resumable().args("--set poll_interval_s=5").boot();
    guest.wait_for_keyboard();
    guest.wait_for_output(READ_PANEL_BRIGHTNESS, "102");
    let log = log_of_two_suspends(&mut guest);
    assert!(!log.contains("panel: "), "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_battery_poll_resumes_the_device_without_changing_the_backlight() {
    let mut guest = GuestConfig::new().resumable().args("--set poll_interval_s=6").boot();
    guest.wait_for_keyboard();
    guest.log.wait_for("backlight 400");
    let log = log_of_two_suspends(&mut guest);
    guest.wait_for_event("WAKEUP");
    guest.wait_for_black_screen();
    assert!(!log.contains("backlight"), "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn cpu_hotplug_uevents_neither_abort_a_suspend_nor_turn_the_screen_on() {
    // QEMU's firmware sometimes loses the second CPU on resume. So `pm_test` makes the kernel resume just
    // before it would enter the firmware, which is after its last check for wakeup events.
    let enable_pm_test =
        "echo core >/sys/power/pm_test; echo 1 >/sys/module/suspend/parameters/pm_test_delay";
    let mut config = GuestConfig::new().setup(enable_pm_test).args("--set poll_interval_s=600");
    config.cpu_count = 2;
    let mut guest = config.boot();
    guest.wait_for_keyboard();
    guest.log.wait_for("backlight 400");
    let log = log_of_two_suspends(&mut guest);
    for log_text in ["CPU 1 is now offline", "suspend debug: Waiting"] {
        assert_eq!(log.matches(log_text).count(), 2, "{log}");
    }
    assert!(!log.contains("backlight"), "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn timers_work_across_a_suspend_on_a_kernel_without_boottime_timers() {
    let config = GuestConfig::new().resumable().command("old-kernel offcharge run");
    let mut guest = config.boot();
    guest.log.wait_for(
        "no wake alarm, so the battery is not read during suspend: wake alarms need Linux 3.11",
    );
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
    guest.wake_with_two_taps();
    guest.wait_for_animation("");
    guest.key_down("power");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn early_suspend_is_detected_undone_and_not_tried_again() {
    // With Android's early suspend, writing `mem` returns immediately. A regular file behaves the same way.
    let fake_sys_power = "mount -t tmpfs none /sys/power; echo mem >/sys/power/state; echo 0 >/sys/power/wakeup_count";
    let mut guest = GuestConfig::new().setup(fake_sys_power).boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.log.wait_for("staying awake, as the kernel uses Android's old earlysuspend mechanism");
    assert_eq!(guest.sh("echo $(cat /sys/power/state)"), "on");
    guest.tap("power");
    guest.wait_for_animation("");
}

/// Configures a virtual machine whose only LEDs come from the module `fake_drivers/pwm_leds.c`.
fn config_with_pwm_leds(module_params: &str) -> GuestConfig {
    GuestConfig::new()
        .board_params("has_lights=0")
        .setup(&format!("modprobe pwm_leds {module_params}"))
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn leds_are_found_when_they_are_named_after_their_chip() {
    let mut guest =
        config_with_pwm_leds("names=lp5523:b,lp5523:r,led:rgb_green").without_suspend().boot();
    guest.log.wait_for("light: lp5523:r 255");
    guest.set_board_param("level", 100);
    guest.log.wait_for("light: led:rgb_green 255");
    assert_eq!(guest.sh("echo $(cat /sys/class/leds/l*/brightness)"), "255 0 0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_multicolour_led_is_set_to_red_or_green_and_restored_on_exit() {
    const MULTI_INTENSITY: &str = "/sys/class/leds/rgb:status/multi_intensity";
    let mut guest = config_with_pwm_leds("")
        .setup(&format!("echo 300 0 9 >{MULTI_INTENSITY}"))
        .without_suspend()
        .boot();
    guest.log.wait_for("light: red 511 green 0 blue 0");
    guest.set_board_param("level", 100);
    guest.log.wait_for("light: red 0 green 511 blue 0");
    guest.sh("killall offcharge");
    guest.log.wait_for("light: red 0 green 0 blue 0");
    guest.log.wait_for("exit code 0");
    assert_eq!(guest.sh(&format!("cat {MULTI_INTENSITY}")), "300 0 9");

    guest.sh("offcharge run --set suspend=false --set led_full=rgb:status --set led_charging=rgb:status & true");
    guest.log.wait_for("light: red 9 green 0 blue 300");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_led_that_turns_off_during_suspend_causes_a_warning() {
    const PROBLEM: &str =
        "The LED red:status turns off during suspend: to keep it on, set `suspend";
    let mut guest = config_with_pwm_leds("names=red:status").boot();
    guest.log.wait_for(PROBLEM);
    assert!(guest.sh("offcharge status --devices || true").contains(PROBLEM));
    assert!(!guest.sh("offcharge status --devices --set suspend=false").contains(PROBLEM));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_directcolor_framebuffer_gets_a_linear_colour_map() {
    assert_colour_map_is_loaded_and_restored(GuestConfig::new());
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_back_keys_any_every_key_toggles_the_screen_despite_a_stuck_key_and_only_power_boots() {
    let mut guest = GuestConfig::new().command("true").boot();
    guest.sh("true");
    guest.key_down("f9");
    let settings = "--set back_keys=any --set suspend=false --set long_press_ms=1";
    guest.sh(&format!("offcharge run {settings} >/dev/null 2>&1 & true"));
    guest.wait_for_keyboard();
    for key in ["a", "volumeup"] {
        guest.wait_for_animation("");
        guest.tap(key);
        guest.wait_for_black_screen();
        guest.tap(key);
    }
    guest.wait_for_animation("");
    guest.key_down("power");
    guest.wait_for_reboot();
}
