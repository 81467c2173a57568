//! Tests the basic behaviour of `offcharge run`, from its start until it boots or powers off the device.

use crate::support::{
    guest_config::{GuestConfig, THEME_DIR},
    images::{RED, TestImage, rgba_png},
};

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_charger_animates_suspends_resumes_and_boots() {
    let display = "bochs-display,vgamem=64M,xres=1080,yres=2400";
    let mut guest = GuestConfig::new().hardware(&[display], "bochs evdev board").resumable().boot();
    guest.log.wait_for("atomic), 1080x2400");
    guest.wait_for_keyboard();
    guest.wait_for_animation("--size 1080x2400");
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
    guest.wait_for_black_screen();
    guest.wake_with_two_taps();
    guest.wait_for_animation("--size 1080x2400");
    guest.key_down("power");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_long_press_boots_only_at_or_above_boot_min_cap() {
    let low_image = TestImage::solid(9, 9, RED);
    let config = GuestConfig::new()
        .without_suspend()
        .file("etc/offcharge/config.toml", "boot_min_cap = 43")
        .file("vendor/etc/res/low.png", low_image.png());
    let animation_txt_path = format!("{THEME_DIR}/values/charger/animation.txt");
    let mut animation_txt = config.dir.read(&animation_txt_path);
    animation_txt.extend(b"low: low");
    config.dir.write(&animation_txt_path, animation_txt);
    let mut guest = config.boot();
    guest.wait_for_keyboard();
    guest.key_down("power");
    guest.wait_for_screen(|screen| screen.non_black_bounds() == Some([175, 315, 9, 9]));
    guest.wait_for_black_screen();
    guest.key_up("power");
    guest.set_board_param("level", 43);
    guest.key_down("power");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn unplugging_powers_off_and_plugging_in_cancels_the_power_off() {
    let mut guest = GuestConfig::new().args("--set unplug_shutdown_ms=6000").boot();
    guest.log.wait_for("battery l=42 v=3800 t=25.0 h=1 st=2 chg=u");
    guest.set_board_param("online", 0);
    guest.log.wait_for("st=3 chg=");
    guest.set_board_param("online", 1);
    // Wait in the virtual machine for the 6 s of `unplug_shutdown_ms`, after which the cancelled power-off
    // would have happened.
    guest.sh("sleep 6");
    guest.wait_for_animation("");
    guest.set_board_param("online", 0);
    guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_built_in_theme_is_shown_when_no_theme_is_installed() {
    let mut guest = GuestConfig::new().without_suspend().setup("rm -r /vendor").boot();
    guest.wait_for_keyboard();
    guest.wait_for_builtin_theme("");
    guest.set_board_param("level", 100);
    guest.wait_for_black_screen();
    guest.tap("power");
    guest.wait_for_render("--level 100");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_layered_theme_is_redrawn_when_the_battery_changes_or_is_unplugged() {
    // The only frame lasts more than a day, so the screen changes only if offcharge redraws immediately.
    let animation_txt = "animation: 1 1\nfit: 50\nbackground: 9 20 60\nframes: 99999999 0 100 gradient\n\
        gauge: c c gradient clockwise\nlayer: 4 4 gradient if charging\nlayer: -4 4 gradient if unplugged\n\
        text: c -4 255 255 255 200 builtin:9 \"{level}% at {celsius}°\" if !unplugged";
    let gradient: Vec<_> = (0..=255).map(|value| [255, value, 0, value]).collect();
    let config = GuestConfig::new()
        .file("vendor/etc/res/values/charger/animation.txt", animation_txt)
        .file("vendor/etc/res/images/gradient.png", rgba_png(16, &gradient));
    let mut guest = config.args("--set unplug_shutdown_ms=900000").boot();
    guest.wait_for_theme("");
    guest.set_board_param("level", 77);
    guest.set_board_param("temp", 315);
    guest.wait_for_theme("--level 77 --temp 31.5");
    guest.set_board_param("online", 0);
    guest.wait_for_theme("--level 77 --unplugged");
    guest.set_board_param("online", 1);
    guest.wait_for_theme("--level 77 --temp 31.5");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_broken_theme_and_invalid_settings_are_logged_and_ignored() {
    let config = GuestConfig::new()
        .file("vendor/etc/res/images/strip.png", "not an image")
        .file("vendor/etc/offcharge.toml", "rotaton = 90");
    let mut guest = config.boot();
    guest.log.wait_for("offcharge.toml:1:1: unknown setting `rotaton`; did you mean `rotation`?");
    guest.log.wait_for("strip.png");
    guest.wait_for_builtin_theme("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_back_key_toggles_the_screen_but_never_boots() {
    let mut guest = GuestConfig::new().without_suspend().args("--set long_press_ms=500").boot();
    guest.wait_for_keyboard();
    guest.key_down("ac_back");
    guest.sh("sleep 1");
    guest.wait_for_animation("");
    guest.key_up("ac_back");
    guest.wait_for_black_screen();
    guest.tap("ac_back");
    guest.wait_for_animation("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_power_key_that_is_already_held_at_the_start_boots() {
    let mut guest = GuestConfig::new().command("true").boot();
    guest.sh("(head -c 24 /dev/input/event0 >/dev/null; offcharge run) & sleep 0");
    guest.wait_for_output("ls -l /proc/$(pidof head)/fd | grep -c event0", "1");
    guest.key_down("power");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn overheating_shows_the_hot_picture_and_powers_off() {
    let animation_txt = "animation: 0 1 strip\nframe: 99 0 100\nframe: 99 0 100\nhot: hot";
    let mut guest = GuestConfig::new()
        .file("vendor/etc/res/values/charger/animation.txt", animation_txt)
        .file("vendor/etc/res/hot.png", TestImage::solid(9, 9, RED).png())
        .boot();
    guest.wait_for_keyboard();
    guest.set_board_param("temp", 690);
    guest.wait_for_screen(|screen| screen.non_black_bounds() == Some([175, 315, 9, 9]));
    guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_empty_unplugged_battery_shows_its_level_and_powers_off() {
    let mut guest =
        GuestConfig::new().board_params("level=0").args("--set unplug_shutdown_ms=900000").boot();
    guest.log.wait_for("battery l=0");
    guest.set_board_param("online", 0);
    guest.wait_for_theme("--level 0 --unplugged");
    guest.wait_for_power_off();
}
