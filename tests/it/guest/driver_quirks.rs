//! Panels, LEDs and old kernels that have habits of their own.

use crate::support::{guest::Guest, guest_config::Plan};

/// What the panel of `guest_board/vendor_fb.c` gives off.
pub const LIGHT: &str = "cat /sys/module/vendor_fb/parameters/light";

/// A device whose only display and backlight are those of `guest_board/vendor_fb.c`.
pub fn panel(plan: Plan, like: &str) -> Plan {
    let script = format!("modprobe vendor_fb like={like}");
    plan.hardware(&[], "evdev board").board("has_lights=0").before(&script)
}

/// Darkens the screen, and returns what is logged from the first suspend until the third.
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
fn a_still_picture_is_lit_where_brightness_waits_for_a_commit() {
    let still = "animation: 0 1 strip\nframe: 9000000 0 100\nframe: 9 101 101";
    let plan = Plan::new().file("vendor/etc/res/values/charger/animation.txt", still);
    let mut guest = panel(plan, "mdss").awake().boot();
    guest.has_keys();
    for light in ["102", "0", "102"] {
        guest.until_sh(LIGHT, light);
        guest.tap("power");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn black_is_not_red_where_the_bit_fields_are_backwards() {
    let mut guest = panel(Plan::new(), "mdss").awake().boot();
    guest.until_sh("echo $(od -An -tx1 -N4 /dev/fb0)", "00 00 00 ff");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn allwinners_backlight_is_driven_through_dev_disp() {
    let mut guest = panel(Plan::new(), "sunxi").awake().boot();
    guest.has_keys();
    guest.until_sh(LIGHT, "102");
    guest.tap("power");
    guest.until_sh(LIGHT, "0");
    assert!(guest.sh("offcharge status --devices").contains("backlight               /dev/disp"));
    guest.sh("killall offcharge");
    guest.until_sh(LIGHT, "100");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_panel_that_is_off_is_not_written_to() {
    let mut guest = panel(Plan::new(), "dsi").resumes().with("--set poll_interval_s=5").boot();
    guest.has_keys();
    guest.until_sh(LIGHT, "102");
    let log = log_of_two_suspends(&mut guest);
    assert!(!log.contains("panel: "), "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_poll_wakes_the_device_and_touches_no_backlight() {
    let mut guest = Plan::new().resumes().with("--set poll_interval_s=6").boot();
    guest.has_keys();
    guest.log.wait_for("backlight 400");
    let log = log_of_two_suspends(&mut guest);
    guest.event("WAKEUP");
    guest.is_dark();
    assert!(!log.contains("backlight"), "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_uevents_of_a_second_cpu_neither_abort_a_suspend_nor_light_the_screen() {
    // QEMU's firmware sometimes loses the second CPU as it wakes, so the kernel turns back just
    // short of it: after its last look for a reason to stay awake.
    let turn_back =
        "echo core >/sys/power/pm_test; echo 1 >/sys/module/suspend/parameters/pm_test_delay";
    let mut plan = Plan::new().before(turn_back).with("--set poll_interval_s=600");
    plan.cpus = 2;
    let mut guest = plan.boot();
    guest.has_keys();
    guest.log.wait_for("backlight 400");
    let log = log_of_two_suspends(&mut guest);
    for step in ["CPU 1 is now offline", "suspend debug: Waiting"] {
        assert_eq!(log.matches(step).count(), 2, "{log}");
    }
    assert!(!log.contains("backlight"), "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_kernel_with_no_boot_time_timer_keeps_time_across_a_suspend() {
    let plan = Plan::new().resumes().command("old-kernel offcharge run");
    let mut guest = plan.boot();
    guest.log.wait_for("no wake alarm, so the battery goes unread in suspend: it takes Linux 3.11");
    guest.has_keys();
    guest.animates("");
    guest.tap("power");
    guest.event("SUSPEND");
    guest.wake_with_two_taps();
    guest.animates("");
    guest.key("power", true);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_mem_that_returns_at_once_is_taken_back_and_never_asked_for_again() {
    let early = "mount -t tmpfs none /sys/power; echo mem >/sys/power/state; echo 0 >/sys/power/wakeup_count";
    let mut guest = Plan::new().before(early).boot();
    guest.has_keys();
    guest.tap("power");
    guest.log.wait_for("staying awake, as the kernel has Android's early suspend");
    assert_eq!(guest.sh("echo $(cat /sys/power/state)"), "on");
    guest.tap("power");
    guest.animates("");
}

/// A device whose only LEDs are those of `guest_board/pwm_leds.c`.
fn lamps(script: &str) -> Plan {
    Plan::new().board("has_lights=0").before(&format!("modprobe pwm_leds {script}"))
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn leds_are_found_under_their_chips_names() {
    let mut guest = lamps("names=lp5523:b,lp5523:r,led:rgb_green").awake().boot();
    guest.log.wait_for("light: lp5523:r 255");
    guest.set("level", 100);
    guest.log.wait_for("light: led:rgb_green 255");
    assert_eq!(guest.sh("echo $(cat /sys/class/leds/l*/brightness)"), "255 0 0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_multicolour_led_is_given_its_colours_and_handed_back() {
    const MIX: &str = "/sys/class/leds/rgb:status/multi_intensity";
    let mut guest = lamps(&format!("; echo 300 0 9 >{MIX}")).awake().boot();
    guest.log.wait_for("light: red 511 green 0 blue 0");
    guest.set("level", 100);
    guest.log.wait_for("light: red 0 green 511 blue 0");
    guest.sh("killall offcharge");
    guest.log.wait_for("light: red 0 green 0 blue 0");
    guest.log.wait_for("exit code 0");
    assert_eq!(guest.sh(&format!("cat {MIX}")), "300 0 9");

    guest.sh("offcharge run --set suspend=false --set led_full=rgb:status --set led_charging=rgb:status & true");
    guest.log.wait_for("light: red 9 green 0 blue 300");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_led_that_goes_out_in_suspend_is_named() {
    const PROBLEM: &str = "The LED red:status goes out in suspend: to keep it lit, set `suspend";
    let mut guest = lamps("names=red:status").boot();
    guest.log.wait_for(PROBLEM);
    assert!(guest.sh("offcharge status --devices || true").contains(PROBLEM));
    assert!(!guest.sh("offcharge status --devices --set suspend=false").contains(PROBLEM));
}

/// Runs the program on a DIRECTCOLOR framebuffer of 16 bits.
pub fn loads_a_linear_colour_map_and_hands_back_the_old(plan: Plan) {
    const ENTRIES: &str =
        "cd /sys/module/vendor_fb/parameters; echo $(cut -d, -f2,32 red green blue)";
    let mut guest = panel(plan, "directcolor").command("true").boot();
    // Or the console would load its palette again by itself.
    guest.sh("echo 0 >/sys/class/vtconsole/vtcon1/bind");
    let before = guest.sh(ENTRIES);
    guest.sh("offcharge run --set suspend=false & true");
    guest.until_sh(ENTRIES, "2114,65535 1040,32247 2114,65535");
    guest.sh("killall offcharge");
    // The console sets only the first 16 entries.
    let second = |entries: &str| entries.split([' ', ',']).step_by(2).collect::<Vec<_>>().join(" ");
    guest.until_sh("echo $(cut -d, -f2 red green blue)", &second(&before));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn directcolor_gets_a_linear_colour_map() {
    loads_a_linear_colour_map_and_hands_back_the_old(Plan::new());
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn any_key_toggles_the_screen_though_one_is_stuck_and_only_power_boots() {
    let mut guest = Plan::new().command("true").boot();
    guest.sh("true");
    guest.key("f9", true);
    let settings = "--set back_keys=any --set suspend=false --set long_press_ms=1";
    guest.sh(&format!("offcharge run {settings} >/dev/null 2>&1 & true"));
    guest.has_keys();
    for key in ["a", "volumeup"] {
        guest.animates("");
        guest.tap(key);
        guest.is_dark();
        guest.tap(key);
    }
    guest.animates("");
    guest.key("power", true);
    guest.reboots();
}
