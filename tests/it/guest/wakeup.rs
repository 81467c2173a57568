//! Tests how offcharge finds out what resumed the device. Power key drivers differ in how they report the key
//! press that caused the resume, and some do not report it at all.

use serde_json::json;

use crate::support::{
    guest_config::{BOCHS_DISPLAY, GuestConfig},
    qemu_guest::Guest,
};

/// Boots a virtual machine and suspends it. `key_params` are the parameters of `fake_drivers/power_key.c`.
fn boot_and_suspend(config: GuestConfig, key_params: &str) -> Guest {
    let script = format!("modprobe power_key {key_params}");
    let mut guest = config.resumable().setup(&script).args("--set poll_interval_s=9000").boot();
    guest.wait_for_keyboard();
    suspend_with_a_tap(&mut guest);
    guest
}

fn suspend_with_a_tap(guest: &mut Guest) {
    guest.log.wait_for("backlight 400");
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
    guest.log.wait_for("PM: suspend entry");
}

/// Resumes the virtual machine as a hardware interrupt would, without an input event from its keyboard.
fn resume_by_interrupt(guest: &mut Guest) {
    guest.qmp_command("system_wakeup", json!({}));
}

/// Presses (`p`) or releases (`r`) the power key that `fake_drivers/power_key.c` emulates.
fn inject_key_events(guest: &mut Guest, events: &str) {
    guest.sh(&format!("echo {events} >/sys/module/power_key/parameters/inject"));
}

fn assert_one_tap_turns_the_screen_on_and_a_long_press_boots(key_params: &str) {
    let mut guest = boot_and_suspend(GuestConfig::new(), key_params);
    resume_by_interrupt(&mut guest);
    guest.wait_for_animation("");
    inject_key_events(&mut guest, "p");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_unreported_key_press_is_detected_from_the_wakeup_count_of_the_key() {
    assert_one_tap_turns_the_screen_on_and_a_long_press_boots("counts_wakeup=1");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_unreported_key_press_is_detected_from_the_wakeup_irq() {
    assert_one_tap_turns_the_screen_on_and_a_long_press_boots("has_own_irq=1");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_press_with_both_a_wakeup_count_and_input_events_counts_as_one_tap() {
    assert_one_tap_turns_the_screen_on_and_a_long_press_boots("counts_wakeup=1 resume_events=pr");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_long_press_that_resumes_the_device_also_boots_it() {
    let mut guest = boot_and_suspend(GuestConfig::new(), "counts_wakeup=1 resume_events=p");
    resume_by_interrupt(&mut guest);
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_tap_whose_release_is_reported_before_its_press_is_not_a_long_press() {
    let mut guest = boot_and_suspend(GuestConfig::new(), "name=axp20x-pek resume_events=rp");
    resume_by_interrupt(&mut guest);
    guest.wait_for_animation("");
    suspend_with_a_tap(&mut guest);
    resume_by_interrupt(&mut guest);
    guest.wait_for_animation("");
    // Wait 3 s in the virtual machine, longer than a long press (2 s). The tap must not boot the device.
    guest.sh("sleep 3");
    inject_key_events(&mut guest, "p");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_first_press_of_an_acpi_button_resumes_and_turns_the_screen_on() {
    let mut guest = boot_and_suspend(
        GuestConfig::new().hardware(&[BOCHS_DISPLAY], "bochs button evdev board"),
        "",
    );
    guest.tap("power");
    guest.wait_for_animation("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_resume_by_a_power_supply_keeps_the_screen_off_and_waits_for_a_second_tap() {
    let mut guest = boot_and_suspend(GuestConfig::new().board_params("uevent_on_resume=1"), "");
    guest.log.seen.clear();
    resume_by_interrupt(&mut guest);
    let resume_time = guest.wait_for_log_time("PM: suspend exit");
    let suspend_time = guest.wait_for_log_time("PM: suspend entry");
    assert!(
        suspend_time - resume_time > 4.5,
        "the guest was awake only from {resume_time} s to {suspend_time} s"
    );
    guest.wait_for_event("SUSPEND");
    guest.wait_for_black_screen();
    let log = guest.log.received();
    assert!(!log.contains("backlight"), "{log}");
}
