//! What wakes a sleeping device, and what its key's driver makes of that.

use serde_json::json;

use crate::support::{
    guest::Guest,
    guest_config::{BOCHS, Plan},
};

/// A guest that has gone to sleep, with a power key of `guest_board/power_key.c` that has these parameters.
fn asleep(plan: Plan, key: &str) -> Guest {
    let script = format!("modprobe power_key {key}");
    let mut guest = plan.resumes().before(&script).with("--set poll_interval_s=9000").boot();
    guest.has_keys();
    fall_asleep(&mut guest);
    guest
}

fn fall_asleep(guest: &mut Guest) {
    guest.log.wait_for("backlight 400");
    guest.tap("power");
    guest.event("SUSPEND");
    guest.log.wait_for("PM: suspend entry");
}

/// Wakes the guest as an interrupt does, with no event from its keyboard.
fn interrupt(guest: &mut Guest) {
    guest.ask("system_wakeup", json!({}));
}

/// Presses (`p`) and releases (`r`) the key of `guest_board/power_key.c`.
fn move_key(guest: &mut Guest, edges: &str) {
    guest.sh(&format!("echo {edges} >/sys/module/power_key/parameters/now"));
}

fn one_tap_lights_and_a_hold_boots(key: &str) {
    let mut guest = asleep(Plan::new(), key);
    interrupt(&mut guest);
    guest.animates("");
    move_key(&mut guest, "p");
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_lost_press_is_told_by_the_keys_wakeup_count() {
    one_tap_lights_and_a_hold_boots("counts_wakeup=1");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_lost_press_is_told_by_the_interrupt_that_woke_it() {
    one_tap_lights_and_a_hold_boots("has_own_irq=1");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_press_that_is_both_counted_and_reported_is_one_tap() {
    one_tap_lights_and_a_hold_boots("counts_wakeup=1 edges=pr");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_hold_that_wakes_the_device_boots_it() {
    let mut guest = asleep(Plan::new(), "counts_wakeup=1 edges=p");
    interrupt(&mut guest);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_tap_whose_release_comes_first_is_no_hold() {
    let mut guest = asleep(Plan::new(), "name=axp20x-pek edges=rp");
    interrupt(&mut guest);
    guest.animates("");
    fall_asleep(&mut guest);
    interrupt(&mut guest);
    guest.animates("");
    // The guest's own clock must pass the time of a long press.
    guest.sh("sleep 3");
    move_key(&mut guest, "p");
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_acpi_button_lights_the_screen_at_its_first_press() {
    let mut guest = asleep(Plan::new().hardware(&[BOCHS], "bochs button evdev board"), "");
    guest.tap("power");
    guest.animates("");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_supplys_interrupt_lights_nothing_and_leaves_time_for_a_second_tap() {
    let mut guest = asleep(Plan::new().board("change_in_suspend=1"), "");
    guest.log.seen.clear();
    interrupt(&mut guest);
    let awake = guest.time_of("PM: suspend exit");
    let asleep = guest.time_of("PM: suspend entry");
    assert!(asleep - awake > 4.5, "awake from {awake} to {asleep}");
    guest.event("SUSPEND");
    guest.is_dark();
    let log = guest.log.received();
    assert!(!log.contains("backlight"), "{log}");
}
