//! Tests keys that bounce or are stuck, and key presses that the main loop reads late.

use crate::support::{guest_config::GuestConfig, qemu_guest::Guest};

/// Sends events from `fake_drivers/power_key.c`: `p` is a press, `r` a release and `.` a pause of 5 ms.
fn inject(guest: &mut Guest, events: &str) {
    guest.sh(&format!("echo {events} >/sys/module/power_key/parameters/inject"));
}

fn boot_with_power_key(config: GuestConfig) -> Guest {
    let mut guest = config.setup("modprobe power_key resume_events=p").boot();
    guest.log.wait_for("(power key): power");
    guest
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_bouncing_key_toggles_the_screen_once_and_a_bounce_does_not_end_a_long_press() {
    let mut guest =
        boot_with_power_key(GuestConfig::new().without_suspend().args("--set long_press_ms=5000"));
    for (press, release) in [("p.r.p", "r"), ("p", "r.p.r"), ("p.r.p", "r.p.r")] {
        for brightness in [0, 400] {
            guest.log.received();
            inject(&mut guest, &format!("{press}..........{release}"));
            guest.log.wait_for(&format!("light: backlight {brightness}"));
        }
        guest.wait_for_animation("");
    }
    inject(&mut guest, "p");
    guest.sh("(while sleep 1; do echo r.p >/sys/module/power_key/parameters/inject; done) & true");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_press_is_timed_by_its_timestamps_if_the_program_reads_it_late() {
    let mut guest =
        boot_with_power_key(GuestConfig::new().without_suspend().args("--set long_press_ms=1500"));
    let while_stopped = |script: &str| {
        format!(
            "cd /sys/module/power_key/parameters; killall -STOP offcharge; {script}; killall -CONT offcharge"
        )
    };
    guest.sh(&while_stopped("echo p..........r >inject; sleep 2"));
    guest.wait_for_black_screen();
    assert!(!guest.log.received().contains("offcharge: boot"));
    guest.sh(&format!(
        "({}) & true",
        while_stopped("echo p >inject; sleep 2; echo r >inject; sleep 1")
    ));
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_stuck_key_does_not_block_another_key_or_suspend() {
    let config =
        GuestConfig::new().resumable().args("--set boot_min_cap=50 --set poll_interval_s=4");
    let mut guest = boot_with_power_key(config);
    inject(&mut guest, "p");
    // The screen goes off after the `low` picture.
    guest.log.wait_for("light: backlight 0");
    guest.tap("power");
    guest.wait_for_animation("");

    inject(&mut guest, "r..........p");
    guest.log.wait_for("the key with code 116 is stuck");
    guest.log.seen.clear();
    // The driver reports the key again at each resume. That must not count as a new press.
    for _ in 0..3 {
        guest.wait_for_event("SUSPEND");
    }
    let log = guest.log.received();
    assert!(!log.contains("backlight 400") && !log.contains("is stuck"), "{log}");
}
