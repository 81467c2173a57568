//! Tests the aarch64 and armv7 builds on an arm64 kernel.
//! The armv7 build needs its own tests, because ioctl structures have a different layout in 32-bit programs.

use crate::support::{
    guest_config::GuestConfig,
    qemu_guest::Guest,
    vendor_fb::{READ_PANEL_BRIGHTNESS, assert_colour_map_is_loaded_and_restored},
};

fn assert_keys_toggle_the_screen(guest: &mut Guest) {
    guest.log.wait_for("Keyboard): power, back");
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_black_screen();
    guest.tap("ac_back");
    guest.wait_for_animation("");
}

/// Checks the screen and the keys with atomic DRM, legacy DRM and fbdev, and then reboots with a long press.
fn assert_displays_keys_and_reboot_work(target: &str) {
    let mut guest = GuestConfig::arm(target).without_suspend().boot();
    guest.log.wait_for("atomic), 360x640");
    assert_keys_toggle_the_screen(&mut guest);
    for (display, log_text) in [("drm-legacy", "legacy), 360x640"), ("fbdev", "display: /dev/fb0")]
    {
        guest.sh("killall offcharge; while pidof offcharge; do sleep 0.1; done");
        guest.sh(&format!("offcharge run --set suspend=false --display {display} & true"));
        guest.log.wait_for(log_text);
        assert_keys_toggle_the_screen(&mut guest);
    }
    guest.key_down("power");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_aarch64_build_draws_reads_keys_and_reboots() {
    assert_displays_keys_and_reboot_work("aarch64");
}

#[test]
#[ignore = "needs QEMU: run tools/test --all"]
fn the_armv7_build_draws_reads_keys_and_reboots() {
    assert_displays_keys_and_reboot_work("armv7");
}

#[test]
#[ignore = "needs QEMU: run tools/test --all"]
fn the_armv7_build_controls_the_allwinner_backlight() {
    let mut guest = GuestConfig::arm("armv7").vendor_fb("sunxi").without_suspend().boot();
    guest.wait_for_output(READ_PANEL_BRIGHTNESS, "102");
}

#[test]
#[ignore = "needs QEMU: run tools/test --all"]
fn the_armv7_build_loads_and_restores_the_colour_map() {
    assert_colour_map_is_loaded_and_restored(GuestConfig::arm("armv7"));
}
