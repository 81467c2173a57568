//! The displays that devices have, and the ways in which they fail.

use crate::support::{
    guest_config::{BOCHS, Plan, THEME},
    test_dir::PROGRAM,
};

const VIRTIO: &str = "virtio-gpu-pci,xres=360,yres=640";
const BACKLIGHT: &str = "cat /sys/class/backlight/panel/brightness";
const LEDS: &str =
    "echo $(cat /sys/class/leds/red:status/brightness /sys/class/leds/green:status/brightness)";

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_legacy_calls_work_too() {
    let mut guest = Plan::new().with("--display drm-legacy").resumes().boot();
    guest.log.wait_for("legacy), 360x640");
    guest.has_keys();
    guest.animates("");
    guest.tap("power");
    guest.event("SUSPEND");
    guest.is_dark();
    guest.wake_with_two_taps();
    guest.animates("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn auto_falls_back_to_fbdev_and_keeps_the_console_off_it() {
    let mut guest = Plan::new()
        .awake()
        .before("rm -r /dev/dri; mkdir /dev/graphics; mv /dev/fb0 /dev/graphics")
        .boot();
    guest.log.wait_for("display: /dev/graphics/fb0");
    guest.has_keys();
    guest.sh("seq 200 >/dev/tty0");
    guest.animates("");
    guest.tap("power");
    guest.is_dark();
    guest.tap("power");
    guest.animates("");
    guest.sh("killall offcharge");
    guest.log.wait_for("exit code 0");
    guest.has_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn emulated_fbdev_keeps_to_one_page_since_bochs_only_claims_to_pan() {
    Plan::new()
        .with("--display fbdev")
        .kernel("drm_kms_helper.drm_fbdev_overalloc=200")
        .boot()
        .animates("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_native_fbdev_driver_pans_between_two_pages() {
    let plan = Plan::new().hardware(&["cirrus-vga"], "evdev board");
    let mut guest = plan.before("modprobe cirrusfb mode_option=640x480-24").boot();
    guest.log.wait_for("display: /dev/fb0");
    guest.animates("--size 640x480");
    guest.until_sh("cat /sys/class/graphics/fb0/pan", "0,480");
    guest.until_sh("cat /sys/class/graphics/fb0/pan", "0,0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn fbdev_of_16_and_24_bits() {
    for (bits, format, lost) in [(16, "rgb565", 7), (24, "rgb888", 0)] {
        let plan = Plan::new()
            .hardware(&["cirrus-vga"], "cirrus evdev board")
            .kernel(&format!("video=640x480-{bits}"));
        let mut guest = plan.with("--display fbdev").boot();
        guest.log.wait_for(&format!("640x480, {format}"));
        let expected = guest.scratch.render(&format!("{THEME} --size 640x480"));
        guest.until_screen(|screen| {
            let mut channels =
                screen.pixels.as_flattened().iter().zip(expected.pixels.as_flattened());
            screen.width == 640 && channels.all(|(seen, drawn)| seen.abs_diff(*drawn) <= lost)
        });
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_second_driver_behind_a_useless_first_card() {
    let mut guest =
        Plan::new().awake().hardware(&[VIRTIO], "vgem virtio_pci virtio-gpu evdev board").boot();
    guest.log.wait_for("display: /dev/dri/card1");
    guest.has_keys();
    guest.animates("");
    guest.tap("power");
    guest.until_sh("cat /sys/class/drm/card1-*/dpms", "Off");
    guest.tap("power");
    guest.animates("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn rotation_and_pixel_format_are_honoured() {
    let mut guest = Plan::new().with("--set rotation=90 --set pixel_format=xbgr8888").boot();
    let mut expected = guest.scratch.render(&format!("{THEME} --size 360x640 --set rotation=90"));
    expected.pixels.iter_mut().for_each(|pixel| pixel.reverse());
    guest.until_screen(|screen| *screen == expected);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn everything_may_be_loaded_after_the_start() {
    let mut guest = Plan::new().hardware(&[BOCHS], "").boot();
    guest.log.wait_for("no display");
    guest.log.wait_for("battery none");
    guest.sh("modprobe bochs");
    guest.shows("--level unknown");
    guest.sh("modprobe board");
    guest.animates("");
    guest.until_sh(BACKLIGHT, "400");
    guest.until_sh(LEDS, "255 0");
    guest.sh("modprobe evdev");
    guest.has_keys();
    guest.key("power", true);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_no_display_keys_and_unplugging_still_work() {
    let mut guest = Plan::new().hardware(&[], "evdev board").boot();
    guest.has_keys();
    guest.until_sh(BACKLIGHT, "0");
    guest.key("power", true);
    guest.reboots();

    let mut guest = Plan::new().hardware(&[], "board").with("--set unplug_shutdown_ms=100").boot();
    guest.log.wait_for("battery l=42");
    guest.set("online", 0);
    guest.powers_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_display_that_is_lost_is_taken_again_when_it_returns() {
    let mut guest = Plan::new().hardware(&[VIRTIO], "virtio_pci virtio-gpu evdev board").boot();
    guest.has_keys();
    guest.animates("");
    guest.sh("echo virtio0 >/sys/bus/virtio/drivers/virtio_gpu/unbind");
    guest.log.wait_for("no display");
    guest.sh("echo virtio0 >/sys/bus/virtio/drivers/virtio_gpu/bind");
    guest.log.wait_for("display: /dev/dri/card");
    guest.animates("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_foldable_lights_the_panel_that_faces_the_user() {
    let panels =
        ["bochs-display,id=outer,xres=320,yres=240", "bochs-display,id=inner,xres=360,yres=640"];
    let mut guest = Plan::new().hardware(&panels, "bochs evdev board").boot();
    guest.display = Some("inner");
    guest.animates("");
    guest.set("lid", 1);
    guest.display = Some("outer");
    guest.animates("--size 320x240");
    guest.display = Some("inner");
    guest.is_dark();
    guest.set("lid", 0);
    guest.animates("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_backlight_and_leds_follow_and_are_handed_back_on_sigterm() {
    let mut guest = Plan::new()
        .awake()
        .with("--set brightness=25")
        .before("echo cpu0 >/sys/class/leds/red:status/trigger")
        .boot();
    guest.has_keys();
    guest.until_sh(BACKLIGHT, "250");
    guest.until_sh(LEDS, "255 0");
    guest.set("level", 100);
    guest.until_sh(LEDS, "0 255");
    guest.tap("power");
    guest.until_sh(BACKLIGHT, "0");
    guest.until_sh("cat /sys/class/drm/card0-*/dpms", "Off");
    guest.sh("killall offcharge");
    guest.log.wait_for("exit code 0");
    assert_eq!(guest.sh(&format!("{BACKLIGHT} /sys/class/backlight/panel/bl_power /sys/class/leds/green:status/brightness")), "700\n0\n0");
    assert!(guest.sh("cat /sys/class/leds/red:status/trigger").contains("[cpu0]"));
    assert!(!guest.log.received().contains("white:flash"));
    guest.has_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_panic_hands_everything_back() {
    let switch = "cat /sys/class/power_supply/gauge/charging_enabled";
    let plan = Plan::new().program("usr/bin/offcharge", PROGRAM).board("controls=s");
    let mut guest = plan.with("--display fbdev --set charge_limit=40").boot();
    guest.until_sh(BACKLIGHT, "400");
    guest.until_sh(switch, "0");
    guest.sh("killall -USR1 offcharge");
    guest.log.wait_for("a test asks for a panic");
    guest.log.wait_for("exit code 101");
    assert_eq!([guest.sh(BACKLIGHT), guest.sh(LEDS)], ["700", "0 0"]);
    assert_eq!(guest.sh(switch), "1");
    guest.has_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn board_overrides_pick_the_lights_and_keys() {
    let overrides = "--set backlight=white:flash --set led_charging=green:status --set power_keys=volumeup --set boot_action=exit";
    let mut guest = Plan::new().with(overrides).boot();
    guest.has_keys();
    guest.until_sh("cat /sys/class/leds/white:flash/brightness", "102");
    assert_eq!([guest.sh(BACKLIGHT), guest.sh(LEDS)], ["700", "0 255"]);
    guest.key("volumeup", true);
    guest.log.wait_for("exit code 0");
    assert_eq!(guest.sh(LEDS), "0 0");
    guest.has_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn status_lists_the_devices_and_a_dry_run_touches_no_light() {
    let mut guest = Plan::new().board("online_unreadable=1").command("true").boot();
    let status = guest.sh("offcharge status --devices --set rotation=180");
    for part in [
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
        assert!(status.contains(part), "`{part}` is not in:\n{status}");
    }
    assert!(guest.sh("offcharge run --dry-run --set auto_boot_level=1").contains("dry run: boot"));
    assert!(!guest.sh("dmesg").contains("light: "));
}
