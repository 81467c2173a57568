//! Tests offcharge as a replacement for Android's charger: system properties, the property service, and the
//! ways in which Android's init starts the charger.

use serde_json::{Value, json};

use crate::support::{
    android_properties::{PROPERTY_AREA_PATH, property_area},
    guest_config::{GuestConfig, SCREEN_SIZE, THEME_DIR},
    qemu_guest::Guest,
    shared_data::shared,
};

/// Starts the fake property service of `fake_drivers/property_service.c`. Its arguments must be appended.
const START_PROPERTY_SERVICE: &str = "mkdir /dev/socket; property-service";

#[track_caller]
fn assert_short_press_does_not_suspend(guest: &mut Guest) {
    guest.tap("power");
    guest.wait_for_black_screen();
    assert_eq!(guest.sh("sleep 3; dmesg | grep -c 'PM: suspend' || true"), "0");
}

#[test]
#[ignore = "needs QEMU and ../shared: run tools/test"]
fn real_data_android_12_properties_rotate_the_screen_and_continue_the_boot() {
    let root = shared("android/properties/android-12");
    let mut guest = GuestConfig::new()
        .copy_android_properties(&root)
        .setup(&format!("{START_PROPERTY_SERVICE} 0"))
        .boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("--set rotation=90 --set overscan=5");
    assert_eq!(guest.sh("offcharge detect"), "ro.bootmode=charger");

    guest.sh("echo 'overscan = 1' >/vendor/etc/offcharge.toml");
    let status = guest.sh("offcharge status --devices --json --set suspend=false");
    let devices = &serde_json::from_str::<Value>(&status).unwrap()["devices"];
    let expected_sources = json!({
        "rotation": "ro.minui.default_rotation",
        "pixel_format": "ro.minui.pixel_format",
        "boot_action": "ro.enable_boot_charger_mode",
        "unplug_shutdown_ms": "ro.product.charger.unplugged_shutdown_time",
        "language": "ro.product.locale",
        "overscan": "/vendor/etc/offcharge.toml",
        "suspend": "--set",
    });
    assert_eq!(devices["setting_sources"], expected_sources);
    assert!(devices["settings"].as_array().unwrap().contains(&json!("language = de-DE")));

    guest.key_down("power");
    guest.log.wait_for("property 0x20001 sys.boot_from_charger_mode=1");
    guest.log.wait_for("exit code 0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn headset_properties_select_split_screen_and_the_pixel_format_on_fbdev() {
    let properties = "ro.minui.pixel_format=RGBX_8888 ro.charger.draw_split_screen=true \
                      ro.charger.draw_split_offset=12 ro.charger.enable_suspend=1";
    let mut guest =
        GuestConfig::new().android_properties(properties).setup("rm -r /dev/dri").boot();
    guest.wait_for_keyboard();
    let split = "--set split_screen=true --set split_offset=12";
    let mut expected = guest.dir.render(&format!("{THEME_DIR} --size {SCREEN_SIZE} {split}"));
    // offcharge writes the red byte first, but the emulated display reads blue first, so the two are swapped.
    for pixel in &mut expected.pixels {
        pixel.reverse();
    }
    guest.wait_for_screen(|screen| *screen == expected);
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_no_ui_the_screen_stays_off_and_the_unplug_delay_comes_from_a_property() {
    let properties = "ro.charger.no_ui=true ro.product.charger.unplugged_shutdown_time=100";
    let mut guest = GuestConfig::new().android_properties(properties).args("--dry-run").boot();
    guest.wait_for_keyboard();
    assert!(guest.sh("offcharge status --devices").contains("can_suspend             no"));
    guest.key_down("power");
    guest.log.wait_for("dry run: boot");
    guest.key_up("power");

    guest.sh("offcharge run & true");
    guest.wait_for_keyboard();
    guest.wait_for_output("cat /sys/class/backlight/panel/brightness", "0");
    assert!(!guest.log.received().contains("offcharge: display:"));
    guest.sh("(sleep 1; echo 0 >/sys/module/board/parameters/online) & true");
    // In the battery log line, `st=3` is the status Discharging.
    let unplug_time = guest.wait_for_log_time(" st=3 ");
    let power_off_time = guest.wait_for_log_time("offcharge: power-off");
    assert!(
        power_off_time - unplug_time < 9.0,
        "the power-off came after the default delay of 10 s, so the property was ignored"
    );
    guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_device_stays_awake_when_the_enable_suspend_property_is_false() {
    let mut guest = GuestConfig::new().android_properties("ro.charger.enable_suspend=false").boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    assert_short_press_does_not_suspend(&mut guest);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_system_charger_prefers_the_product_theme_unless_it_is_unreadable() {
    let install = "mkdir -p /product/etc /system/bin; cp -r /vendor/etc/res /product/etc; \
                   cp /usr/bin/offcharge /system/bin; chmod 666 /dev/kmsg";
    let config = GuestConfig::new().command("/system/bin/offcharge run").unprivileged();
    let mut guest = config.setup(install).boot();
    guest.log.wait_for("theme: /product/etc/res");
    guest.sh("chmod 0 /product/etc/res/values/charger/animation.txt");
    guest.sh("su nobody -c '/system/bin/offcharge run' & true");
    guest.log.wait_for("theme: /vendor/etc/res");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_autoboot_property_boots_when_the_level_reaches_boot_min_cap() {
    let config = GuestConfig::new().android_properties("ro.charger_mode_autoboot=true");
    let mut guest = config.args("--set boot_min_cap=43").boot();
    guest.wait_for_keyboard();
    guest.sh("sleep 4; (sleep 1; echo 43 >/sys/module/board/parameters/level) & true");
    guest.log.wait_for("battery l=43");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_truncated_property_area_is_ignored_and_the_device_stays_awake() {
    let config = GuestConfig::new().android_properties("ro.minui.default_rotation=ROTATION_DOWN");
    let mut guest = config.setup(&format!("truncate -s 180 {PROPERTY_AREA_PATH}")).boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    // Without a readable `ro.charger.enable_suspend`, the board has not opted in to suspend.
    assert_short_press_does_not_suspend(&mut guest);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn started_by_init_the_charger_runs_under_any_name_and_ignores_unknown_arguments() {
    let start = "ln -s offcharge /usr/bin/kpoc; kpoc -r --set rotation=180 -m 1 &";
    let config = GuestConfig::new().android_properties("ro.bootmode=chargerlogo").setup(start);
    let mut guest = config.command("true").boot();
    guest.log.wait_for("ignoring the argument -m");
    guest.wait_for_animation("--set rotation=180");
    assert!(
        guest.sh("echo $(kpoc; true)").contains("Usage"),
        "offcharge must print its usage when its parent process is not init"
    );
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn android_7_continues_the_boot_or_reboots_if_the_property_is_not_stored() {
    let boot_and_hold_power = |store_command: &str| {
        let config = GuestConfig::new().android_properties("ro.enable_boot_charger_mode=true");
        let config = config.file("stored", property_area("sys.boot_from_charger_mode=1"));
        let mut guest =
            config.setup(&format!("{START_PROPERTY_SERVICE} 7 '{store_command}'")).boot();
        guest.wait_for_keyboard();
        guest.key_down("power");
        guest.log.wait_for("property 0x1 sys.boot_from_charger_mode=1");
        guest
    };
    boot_and_hold_power(&format!("cp /stored {PROPERTY_AREA_PATH}")).log.wait_for("exit code 0");
    // Android 7 sends no reply. If it does not store the property, offcharge must notice that and reboot.
    boot_and_hold_power("true").wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn boot_action_exit_asks_android_to_continue_only_during_a_charger_boot() {
    let config = GuestConfig::new()
        .android_properties("ro.bootmode=charger")
        .file("booted", property_area("ro.bootmode=charger sys.boot_completed=1"))
        .file("normal", property_area("ro.bootmode=unknown"));
    let run = "offcharge run --set boot_action=exit --set auto_boot_level=1";
    // Only the first run may set the property. In the second, Android has booted; the third is a normal boot.
    let three_runs = format!(
        "{run} && cp /booted {PROPERTY_AREA_PATH} && {run} && cp /normal {PROPERTY_AREA_PATH} && {run}"
    );
    let mut guest =
        config.setup(&format!("{START_PROPERTY_SERVICE} 0")).command(&three_runs).boot();
    guest.log.wait_for("property 0x20001 sys.boot_from_charger_mode=1");
    guest.log.wait_for("offcharge: boot");
    guest.log.wait_for("offcharge: boot");
    guest.log.wait_for("exit code 0");
    assert_eq!(guest.log.received().matches("property 0x").count(), 1);
}
