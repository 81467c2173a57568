//! Tests DRM and fbdev displays, the backlight and the LEDs, including devices that are missing or fail.

use crate::support::{
    guest_config::{BOCHS_DISPLAY, GuestConfig, THEME_DIR},
    test_dir::PROGRAM,
};

const VIRTIO_DISPLAY: &str = "virtio-gpu-pci,xres=360,yres=640";
const READ_BACKLIGHT: &str = "cat /sys/class/backlight/panel/brightness";
/// A shell command for the virtual machine that prints the brightness of the red LED and then of the green
/// LED.
const READ_LEDS: &str =
    "echo $(cat /sys/class/leds/red:status/brightness /sys/class/leds/green:status/brightness)";

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_legacy_drm_api_draws_before_and_after_suspend() {
    let mut guest = GuestConfig::new().args("--display drm-legacy").resumable().boot();
    guest.log.wait_for("legacy), 360x640");
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
    guest.wait_for_black_screen();
    guest.wake_with_two_taps();
    guest.wait_for_animation("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn without_drm_fbdev_is_used_and_the_text_console_does_not_draw_over_it() {
    let mut guest = GuestConfig::new()
        .without_suspend()
        .setup("rm -r /dev/dri; mkdir /dev/graphics; mv /dev/fb0 /dev/graphics")
        .boot();
    guest.log.wait_for("display: /dev/graphics/fb0");
    guest.wait_for_keyboard();
    guest.sh("seq 200 >/dev/tty0");
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_black_screen();
    guest.tap("power");
    guest.wait_for_animation("");
    guest.sh("killall offcharge");
    guest.log.wait_for("exit code 0");
    guest.wait_for_text_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn drm_fbdev_emulation_uses_one_page_because_panning_has_no_effect() {
    GuestConfig::new()
        .args("--display fbdev")
        .kernel_args("drm_kms_helper.drm_fbdev_overalloc=200")
        .boot()
        .wait_for_animation("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_native_fbdev_driver_pans_between_two_pages() {
    let config = GuestConfig::new().hardware(&["cirrus-vga"], "evdev board");
    let mut guest = config.setup("modprobe cirrusfb mode_option=640x480-24").boot();
    guest.log.wait_for("display: /dev/fb0");
    guest.wait_for_animation("--size 640x480");
    guest.wait_for_output("cat /sys/class/graphics/fb0/pan", "0,480");
    guest.wait_for_output("cat /sys/class/graphics/fb0/pan", "0,0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn fbdev_works_with_16_and_24_bits_per_pixel() {
    for (bits, format, tolerance) in [(16, "rgb565", 7), (24, "rgb888", 0)] {
        let config = GuestConfig::new()
            .hardware(&["cirrus-vga"], "cirrus evdev board")
            .kernel_args(&format!("video=640x480-{bits}"));
        let mut guest = config.args("--display fbdev").boot();
        guest.log.wait_for(&format!("640x480, {format}"));
        let expected = guest.dir.render(&format!("{THEME_DIR} --size 640x480"));
        guest.wait_for_screen(|screen| {
            let mut channels =
                screen.pixels.as_flattened().iter().zip(expected.pixels.as_flattened());
            screen.width == 640
                && channels.all(|(actual, wanted)| actual.abs_diff(*wanted) <= tolerance)
        });
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_second_drm_card_is_used_when_the_first_has_no_display() {
    let mut guest = GuestConfig::new()
        .without_suspend()
        .hardware(&[VIRTIO_DISPLAY], "vgem virtio_pci virtio-gpu evdev board")
        .boot();
    guest.log.wait_for("display: /dev/dri/card1");
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_output("cat /sys/class/drm/card1-*/dpms", "Off");
    guest.tap("power");
    guest.wait_for_animation("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_rotation_and_pixel_format_settings_are_applied() {
    let mut guest = GuestConfig::new().args("--set rotation=90 --set pixel_format=xbgr8888").boot();
    let mut expected = guest.dir.render(&format!("{THEME_DIR} --size 360x640 --set rotation=90"));
    // offcharge writes the red byte first, but the emulated display reads blue first, so the two are swapped.
    for pixel in &mut expected.pixels {
        pixel.reverse();
    }
    guest.wait_for_screen(|screen| *screen == expected);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn drivers_that_are_loaded_after_the_start_are_detected() {
    let mut guest = GuestConfig::new().hardware(&[BOCHS_DISPLAY], "").boot();
    guest.log.wait_for("no display");
    guest.log.wait_for("battery none");
    guest.sh("modprobe bochs");
    guest.wait_for_theme("--level unknown");
    guest.sh("modprobe board");
    guest.wait_for_animation("");
    guest.wait_for_output(READ_BACKLIGHT, "400");
    guest.wait_for_output(READ_LEDS, "255 0");
    guest.sh("modprobe evdev");
    guest.wait_for_keyboard();
    guest.key_down("power");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn keys_and_unplugging_work_without_a_display() {
    let mut guest = GuestConfig::new().hardware(&[], "evdev board").boot();
    guest.wait_for_keyboard();
    guest.wait_for_output(READ_BACKLIGHT, "0");
    guest.key_down("power");
    guest.wait_for_reboot();

    let mut guest =
        GuestConfig::new().hardware(&[], "board").args("--set unplug_shutdown_ms=100").boot();
    guest.log.wait_for("battery l=42");
    guest.set_board_param("online", 0);
    guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_display_that_disappears_is_reopened_when_it_returns() {
    let mut guest =
        GuestConfig::new().hardware(&[VIRTIO_DISPLAY], "virtio_pci virtio-gpu evdev board").boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.sh("echo virtio0 >/sys/bus/virtio/drivers/virtio_gpu/unbind");
    guest.log.wait_for("no display");
    guest.sh("echo virtio0 >/sys/bus/virtio/drivers/virtio_gpu/bind");
    guest.log.wait_for("display: /dev/dri/card");
    guest.wait_for_animation("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_lid_switch_selects_the_inner_or_outer_panel_of_a_foldable() {
    let panels =
        ["bochs-display,id=outer,xres=320,yres=240", "bochs-display,id=inner,xres=360,yres=640"];
    let config = GuestConfig::new().hardware(&panels, "bochs evdev board");
    let mut guest = config.args("--set rotation=90 --set outer_rotation=0").boot();
    guest.screenshot_display = Some("inner");
    guest.wait_for_animation("--set rotation=90");
    guest.set_board_param("lid", 1);
    guest.screenshot_display = Some("outer");
    guest.wait_for_animation("--size 320x240");
    guest.screenshot_display = Some("inner");
    guest.wait_for_black_screen();
    guest.set_board_param("lid", 0);
    guest.wait_for_animation("--set rotation=90");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_backlight_and_leds_follow_the_state_and_are_restored_on_sigterm() {
    let mut guest = GuestConfig::new()
        .without_suspend()
        .args("--set brightness=25")
        .setup("echo cpu0 >/sys/class/leds/red:status/trigger")
        .boot();
    guest.wait_for_keyboard();
    guest.wait_for_output(READ_BACKLIGHT, "250");
    guest.wait_for_output(READ_LEDS, "255 0");
    guest.set_board_param("level", 100);
    guest.wait_for_output(READ_LEDS, "0 255");
    guest.tap("power");
    guest.wait_for_output(READ_BACKLIGHT, "0");
    guest.wait_for_output("cat /sys/class/drm/card0-*/dpms", "Off");
    guest.sh("killall offcharge");
    guest.log.wait_for("exit code 0");
    let read_lights = format!(
        "{READ_BACKLIGHT} /sys/class/backlight/panel/bl_power /sys/class/leds/green:status/brightness"
    );
    assert_eq!(guest.sh(&read_lights), "700\n0\n0");
    assert!(guest.sh("cat /sys/class/leds/red:status/trigger").contains("[cpu0]"));
    assert!(!guest.log.received().contains("white:flash"));
    guest.wait_for_text_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_panic_restores_the_lights_the_charging_switch_and_the_console() {
    let read_charging_switch = "cat /sys/class/power_supply/gauge/charging_enabled";
    // Only the debug build panics on SIGUSR1, so it replaces the static program.
    let config =
        GuestConfig::new().copy_program("usr/bin/offcharge", PROGRAM).board_params("controls=s");
    let mut guest = config.args("--display fbdev --set charge_limit=40").boot();
    guest.wait_for_output(READ_BACKLIGHT, "400");
    guest.wait_for_output(read_charging_switch, "0");
    guest.sh("killall -USR1 offcharge");
    guest.log.wait_for("SIGUSR1 requested a test panic");
    guest.log.wait_for("exit code 101");
    assert_eq!([guest.sh(READ_BACKLIGHT), guest.sh(READ_LEDS)], ["700", "0 0"]);
    assert_eq!(guest.sh(read_charging_switch), "1");
    guest.wait_for_text_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn settings_select_the_backlight_the_led_and_the_power_key() {
    let overrides = "--set backlight=white:flash --set led_charging=green:status --set power_keys=volumeup --set boot_action=exit";
    let mut guest = GuestConfig::new().args(overrides).boot();
    guest.wait_for_keyboard();
    guest.wait_for_output("cat /sys/class/leds/white:flash/brightness", "102");
    assert_eq!([guest.sh(READ_BACKLIGHT), guest.sh(READ_LEDS)], ["700", "0 255"]);
    guest.key_down("volumeup");
    guest.log.wait_for("exit code 0");
    assert_eq!(guest.sh(READ_LEDS), "0 0");
    guest.wait_for_text_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn status_lists_the_devices_and_a_dry_run_changes_no_backlight_or_led() {
    let mut guest = GuestConfig::new().board_params("online_unreadable=1").command("true").boot();
    let status = guest.sh("offcharge status --devices --set rotation=180");
    for expected in [
        "a-mouse                 unused: its scope is Device",
        "level                   42",
        "/dev/dri/card0 (Virtual-1), 360x640, xrgb8888",
        "keyboard): power, back",
        "backlight               /sys/class/backlight/panel",
        "led_full                /sys/class/leds/green:status",
        "/vendor/etc/res/values/charger/animation.txt",
        "rotation = 180",
        "can_suspend             yes",
        "usb/online cannot be read: Permission denied",
        "but no charger is online",
    ] {
        assert!(status.contains(expected), "`{expected}` is not in:\n{status}");
    }
    assert!(guest.sh("offcharge run --dry-run --set auto_boot_level=1").contains("dry run: boot"));
    assert!(!guest.sh("dmesg").contains("light: "));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn restore_brings_back_the_console_the_backlight_and_the_leds_after_a_kill() {
    let mut guest = GuestConfig::new()
        .without_suspend()
        .args("--display fbdev")
        .setup("echo cpu0 >/sys/class/leds/red:status/trigger")
        .boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.wait_for_output(READ_BACKLIGHT, "0");
    guest.wait_for_black_screen();
    guest.sh("killall -9 offcharge; wait; offcharge restore");
    assert_eq!(guest.sh(READ_BACKLIGHT), "700");
    assert!(guest.sh("cat /sys/class/leds/red:status/trigger").contains("[cpu0]"));
    guest.wait_for_text_console();
    assert_eq!(guest.sh("ls /run"), "");
}
