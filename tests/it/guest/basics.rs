//! The main job, from init's start to the boot or the power-off.

use crate::support::{
    guest_config::{Plan, THEME},
    images::with_alpha,
};

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn it_animates_sleeps_wakes_and_boots() {
    let screen = "bochs-display,vgamem=64M,xres=1080,yres=2400";
    let mut guest = Plan::new().hardware(&[screen], "bochs evdev board").resumes().boot();
    guest.log.wait_for("atomic), 1080x2400");
    guest.has_keys();
    guest.animates("--size 1080x2400");
    guest.tap("power");
    guest.event("SUSPEND");
    guest.is_dark();
    guest.wake_with_two_taps();
    guest.animates("--size 1080x2400");
    guest.key("power", true);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_long_press_boots_only_from_boot_min_cap_on() {
    let low = crate::support::images::TestImage::solid(9, 9, crate::support::images::RED);
    let plan = Plan::new()
        .awake()
        .file("etc/offcharge/config.toml", "boot_min_cap = 43")
        .file("vendor/etc/res/low.png", low.png());
    let description = format!("{THEME}/values/charger/animation.txt");
    plan.scratch
        .write(&description, [plan.scratch.read(&description), b"low: low".into()].concat());
    let mut guest = plan.boot();
    guest.has_keys();
    guest.key("power", true);
    guest.until_screen(|screen| screen.non_black_bounds() == Some([175, 315, 9, 9]));
    guest.is_dark();
    guest.key("power", false);
    guest.set("level", 43);
    guest.key("power", true);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn unplugging_powers_off_and_plugging_in_cancels_that() {
    let mut guest = Plan::new().with("--set unplug_shutdown_ms=6000").boot();
    guest.log.wait_for("battery l=42 v=3800 t=25.0 h=1 st=2 chg=u");
    guest.set("online", 0);
    guest.log.wait_for("st=3 chg=");
    guest.set("online", 1);
    // The guest's own clock must pass the time of the cancelled power-off.
    guest.sh("sleep 6");
    guest.animates("");
    guest.set("online", 0);
    guest.powers_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_no_theme_installed_the_built_in_one_shows() {
    let mut guest = Plan::new().awake().before("rm -r /vendor").boot();
    guest.has_keys();
    guest.shows_builtin("");
    guest.set("level", 100);
    guest.is_dark();
    guest.tap("power");
    guest.shows_render_of("--level 100");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_layered_theme_changes_with_the_cable_and_the_level() {
    // Its one frame stands for days, so each change is one that shows at once.
    let description = "animation: 1 1\nfit: 50\nbackground: 9 20 60\nframes: 99999999 0 100 veil\n\
        gauge: c c veil clockwise\nlayer: 4 4 veil if charging\nlayer: -4 4 veil if unplugged\n\
        text: c -4 255 255 255 200 builtin:9 \"{level}% at {celsius}°\" if !unplugged";
    let veil = Vec::from_iter((0..=255).map(|at| [255, at, 0, at]));
    let plan = Plan::new()
        .file("vendor/etc/res/values/charger/animation.txt", description)
        .file("vendor/etc/res/images/veil.png", with_alpha(16, &veil));
    let mut guest = plan.with("--set unplug_shutdown_ms=900000").boot();
    guest.shows("");
    guest.set("level", 77);
    guest.set("temp", 315);
    guest.shows("--level 77 --temp 31.5");
    guest.set("online", 0);
    guest.shows("--level 77 --unplugged");
    guest.set("online", 1);
    guest.shows("--level 77 --temp 31.5");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_broken_theme_and_settings_are_logged_and_passed_over() {
    let plan = Plan::new()
        .file("vendor/etc/res/images/strip.png", "no picture")
        .file("vendor/etc/offcharge.toml", "rotaton = 90");
    let mut guest = plan.boot();
    guest.log.wait_for("offcharge.toml:1:1: unknown setting `rotaton`; did you mean `rotation`?");
    guest.log.wait_for("strip.png");
    guest.shows_builtin("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn back_toggles_but_never_boots() {
    let mut guest = Plan::new().awake().with("--set long_press_ms=500").boot();
    guest.has_keys();
    guest.key("ac_back", true);
    guest.sh("sleep 1");
    guest.animates("");
    guest.key("ac_back", false);
    guest.is_dark();
    guest.tap("ac_back");
    guest.animates("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn power_held_from_before_the_start_boots() {
    let mut guest = Plan::new().command("true").boot();
    guest.sh("(head -c 24 /dev/input/event0 >/dev/null; offcharge run) & sleep 0");
    guest.until_sh("ls -l /proc/$(pidof head)/fd | grep -c event0", "1");
    guest.key("power", true);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn overheating_shows_why_and_powers_off() {
    let plan = Plan::new().file(
        "vendor/etc/res/values/charger/animation.txt",
        "animation: 0 1 strip\nframe: 99 0 100\nframe: 99 0 100\nhot: hot",
    );
    let mut guest = plan
        .file(
            "vendor/etc/res/hot.png",
            crate::support::images::TestImage::solid(9, 9, crate::support::images::RED).png(),
        )
        .boot();
    guest.has_keys();
    guest.set("temp", 690);
    guest.until_screen(|screen| screen.non_black_bounds() == Some([175, 315, 9, 9]));
    guest.powers_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_empty_battery_shows_why_and_powers_off() {
    let mut guest = Plan::new().board("level=0").with("--set unplug_shutdown_ms=900000").boot();
    guest.log.wait_for("battery l=0");
    guest.set("online", 0);
    guest.shows("--level 0 --unplugged");
    guest.powers_off();
}
