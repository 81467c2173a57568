//! In the place of Android's charger: its properties, its property service and its ways of starting.

use serde_json::{Value, json};

use crate::support::{
    android_properties::{AREA, area},
    guest_config::{Plan, SCREEN, THEME},
    shared_data::shared,
};

const SERVICE: &str = "mkdir /dev/socket; property-service";

#[test]
#[ignore = "needs QEMU and ../shared: run tools/test"]
fn real_data_a_real_boards_properties_turn_the_picture_and_go_on_booting() {
    let root = shared("android/properties/android-12");
    let mut guest = Plan::new().properties_of(&root).before(&format!("{SERVICE} 0")).boot();
    guest.has_keys();
    guest.animates("--set rotation=90 --set overscan=5");
    assert_eq!(guest.sh("offcharge detect"), "ro.bootmode=charger");

    guest.sh("echo 'overscan = 1' >/vendor/etc/offcharge.toml");
    let status = guest.sh("offcharge status --devices --json --set suspend=false");
    let devices = &serde_json::from_str::<Value>(&status).unwrap()["devices"];
    let sources = json!({
        "rotation": "ro.minui.default_rotation",
        "pixel_format": "ro.minui.pixel_format",
        "boot_action": "ro.enable_boot_charger_mode",
        "unplug_shutdown_ms": "ro.product.charger.unplugged_shutdown_time",
        "language": "ro.product.locale",
        "overscan": "/vendor/etc/offcharge.toml",
        "suspend": "--set",
    });
    assert_eq!(devices["setting_sources"], sources);
    assert!(devices["settings"].as_array().unwrap().contains(&json!("language = de-DE")));

    guest.key("power", true);
    guest.log.wait_for("property 0x20001 sys.boot_from_charger_mode=1");
    guest.log.wait_for("exit code 0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_headsets_framebuffer_gets_two_pictures_in_minuis_bytes() {
    let properties = "ro.minui.pixel_format=RGBX_8888 ro.charger.draw_split_screen=true \
                      ro.charger.draw_split_offset=12 ro.charger.enable_suspend=1";
    let mut guest = Plan::new().properties(properties).before("rm -r /dev/dri").boot();
    guest.has_keys();
    let split = "--set split_screen=true --set split_offset=12";
    let mut expected = guest.scratch.render(&format!("{THEME} --size {SCREEN} {split}"));
    // This panel reads blue first.
    expected.pixels.iter_mut().for_each(|pixel| pixel.reverse());
    guest.until_screen(|screen| *screen == expected);
    guest.tap("power");
    guest.event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_no_ui_it_stays_dark_and_awake_and_powers_off_in_the_boards_time() {
    let properties = "ro.charger.no_ui=true ro.product.charger.unplugged_shutdown_time=100";
    let mut guest = Plan::new().properties(properties).with("--dry-run").boot();
    guest.has_keys();
    assert!(guest.sh("offcharge status --devices").contains("can_suspend             no"));
    guest.key("power", true);
    guest.log.wait_for("dry run: boot");
    guest.key("power", false);

    guest.sh("offcharge run & true");
    guest.has_keys();
    guest.until_sh("cat /sys/class/backlight/panel/brightness", "0");
    assert!(!guest.log.received().contains("offcharge: display:"));
    guest.sh("(sleep 1; echo 0 >/sys/module/board/parameters/online) & true");
    let (unplugged, off) = (guest.time_of(" st=3 "), guest.time_of("offcharge: power-off"));
    assert!(off - unplugged < 9.0, "it took the default's 10 s");
    guest.powers_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_board_that_does_not_ask_for_suspend_stays_awake() {
    let mut guest = Plan::new().properties("ro.charger.enable_suspend=false").boot();
    guest.has_keys();
    guest.animates("");
    guest.tap("power");
    guest.is_dark();
    assert_eq!(guest.sh("sleep 3; dmesg | grep -c 'PM: suspend' || true"), "0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_theme_goes_by_whose_place_it_took_and_by_what_it_may_read() {
    let install = "mkdir -p /product/etc /system/bin; cp -r /vendor/etc/res /product/etc; \
                   cp /usr/bin/offcharge /system/bin; chmod 666 /dev/kmsg";
    let plan = Plan::new().command("/system/bin/offcharge run").unprivileged();
    let mut guest = plan.before(install).boot();
    guest.log.wait_for("theme: /product/etc/res");
    guest.sh("chmod 0 /product/etc/res/values/charger/animation.txt");
    guest.sh("su nobody -c '/system/bin/offcharge run' & true");
    guest.log.wait_for("theme: /vendor/etc/res");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_board_that_boots_by_itself_waits_for_the_least_level() {
    let plan = Plan::new().properties("ro.charger_mode_autoboot=true");
    let mut guest = plan.with("--set boot_min_cap=43").boot();
    guest.has_keys();
    guest.sh("sleep 4; (sleep 1; echo 43 >/sys/module/board/parameters/level) & true");
    guest.log.wait_for("battery l=43");
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_damaged_area_is_passed_over() {
    let plan = Plan::new().properties("ro.minui.default_rotation=ROTATION_DOWN");
    let mut guest = plan.before(&format!("truncate -s 180 {AREA}")).boot();
    guest.has_keys();
    guest.animates("");
    guest.tap("power");
    guest.event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn started_by_init_it_charges_under_any_name_and_with_any_arguments() {
    let start = "ln -s offcharge /usr/bin/kpoc; kpoc -r --set rotation=180 -m 1 &";
    let plan = Plan::new().properties("ro.bootmode=chargerlogo").before(start);
    let mut guest = plan.command("true").boot();
    guest.log.wait_for("passing over the argument -m");
    guest.animates("--set rotation=180");
    assert!(guest.sh("echo $(kpoc; true)").contains("Usage"), "init did not start this one");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn android_7_goes_on_booting_and_its_silent_refusal_ends_in_a_reboot() {
    let boot = |store: &str| {
        let plan = Plan::new().properties("ro.enable_boot_charger_mode=true");
        let plan = plan.file("stored", area("sys.boot_from_charger_mode=1"));
        let mut guest = plan.before(&format!("{SERVICE} 7 '{store}'")).boot();
        guest.has_keys();
        guest.key("power", true);
        guest.log.wait_for("property 0x1 sys.boot_from_charger_mode=1");
        guest
    };
    boot(&format!("cp /stored {AREA}")).log.wait_for("exit code 0");
    boot("true").reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn exit_asks_androids_init_to_go_on_only_while_it_holds_a_charger_boot() {
    let plan = Plan::new()
        .properties("ro.bootmode=charger")
        .file("booted", area("ro.bootmode=charger sys.boot_completed=1"))
        .file("normal", area("ro.bootmode=unknown"));
    let run = "offcharge run --set boot_action=exit --set auto_boot_level=1";
    let thrice = format!("{run} && cp /booted {AREA} && {run} && cp /normal {AREA} && {run}");
    let mut guest = plan.before(&format!("{SERVICE} 0")).command(&thrice).boot();
    guest.log.wait_for("property 0x20001 sys.boot_from_charger_mode=1");
    guest.log.wait_for("offcharge: boot");
    guest.log.wait_for("offcharge: boot");
    guest.log.wait_for("exit code 0");
    assert_eq!(guest.log.received().matches("property 0x").count(), 1);
}
