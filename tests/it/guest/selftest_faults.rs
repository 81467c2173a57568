//! Tests that `offcharge selftest` ends in time, restores the hardware and leaves a report, when hardware is
//! missing or stuck, or when nobody answers.

use crate::support::{
    guest_config::GuestConfig,
    owner::{Owner, READ_LIGHTS, assert_contains, results},
};

fn boot(config: GuestConfig) -> Owner {
    Owner::new(config.command("true").boot())
}

/// Runs the test with `--unattended`, checks that it neither suspended nor changed a light, and returns the report.
#[track_caller]
fn run_without_suspending(owner: &mut Owner, args: &str, exit_code: i32) -> String {
    let lights = owner.guest.sh(READ_LIGHTS);
    owner.start(&format!("--unattended {args}"));
    let report = owner.wait_for_report(exit_code, 30.0);
    assert!(!owner.guest.log.received().contains("PM: suspend exit"));
    assert_eq!(owner.guest.sh(READ_LIGHTS), lights);
    report
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_unattended_test_suspends_once_and_asks_nothing() {
    let mut owner = boot(GuestConfig::new().resumable());
    owner.start("--unattended");
    let report = owner.wait_for_report(0, 30.0);
    assert_eq!(results(&report), "pass pass pass skipped skipped pass pass skipped pass");
    let log = owner.guest.log.received();
    assert_eq!(log.matches("PM: suspend entry").count(), 1);
    assert!(!log.contains("> Press"));
    let before_suspend = log.split("PM: suspend entry").next().unwrap();
    assert!(before_suspend.rsplit("light: backlight ").next().unwrap().starts_with("0\n"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn without_a_display_and_an_rtc_it_reports_both_and_does_not_suspend() {
    let config =
        GuestConfig::new().hardware(&[], "evdev board").kernel_args("initcall_blacklist=cmos_init");
    let mut owner = boot(config);
    let report = run_without_suspending(&mut owner, "", 1);
    assert_eq!(results(&report), "pass pass fail skipped skipped skipped pass skipped skipped");
    assert_contains(&report, &["display = fail: no display", "no real-time clock with an alarm"]);
    assert!(!owner.guest.log.received().contains("light: backlight"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn it_does_not_suspend_in_a_dry_run_or_if_the_rtc_may_not_wake_or_a_driver_objects() {
    let mut owner = boot(GuestConfig::new());
    for args in ["--dry-run", "--sysfs /sys/class/power_supply"] {
        assert_contains(
            &run_without_suspending(&mut owner, args, 0),
            &["a dry run does not suspend"],
        );
    }
    assert!(!owner.guest.log.received().contains(":status"));

    let wakeup = "/sys/class/rtc/rtc0/device/power/wakeup";
    owner.guest.sh(&format!("echo disabled >{wakeup}"));
    assert_contains(&run_without_suspending(&mut owner, "", 0), &["wakeup is disabled"]);
    owner.guest.sh(&format!("echo enabled >{wakeup}"));

    owner.guest.set_board_param("hold_wake_lock", 1);
    assert_contains(
        &run_without_suspending(&mut owner, "", 0),
        &["a driver kept the device awake"],
    );
    owner.guest.set_board_param("hold_wake_lock", 0);

    owner.guest.set_board_param("reject_suspend", 1);
    owner.start("--unattended");
    assert_contains(
        &owner.wait_for_report(1, 30.0),
        &["suspend = fail: the device did not suspend"],
    );
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_a_stuck_gauge_it_ends_in_time_and_never_asks_for_an_unplug() {
    let mut owner = boot(GuestConfig::new());
    owner.guest.set_board_param("stuck", 1);
    let report = run_without_suspending(&mut owner, "", 1);
    assert_eq!(results(&report), "fail pass pass skipped skipped pass pass skipped skipped");
    assert_contains(
        &report,
        &["[supply usb]", "battery = fail: a power supply's driver does not answer"],
    );
    owner.guest.wait_for_text_console();

    // The first test's process cannot end, but it has released the display and the keys.
    owner.start("");
    owner.answer_until("suspend: ");
    let report = owner.wait_for_report(1, 180.0);
    assert_eq!(results(&report), "fail pass pass pass pass pass pass skipped skipped");
    assert_contains(&report, &["an unplug could turn the device off"]);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_stuck_lights_it_ends_in_time_and_leaves_a_report() {
    const LEDS: i32 = 8;
    const BACKLIGHT: i32 = 4;
    let mut owner = boot(GuestConfig::new());
    for (device, expected) in [
        (LEDS, "pass pass pass skipped skipped pass fail skipped skipped"),
        (BACKLIGHT, "pass pass pass skipped skipped fail pass skipped skipped"),
    ] {
        owner.guest.set_board_param("stuck", device);
        owner.start("--unattended");
        let report = owner.wait_for_report(1, 30.0);
        assert_eq!(results(&report), expected);
        assert_contains(&report, &["[supply gauge]", "the driver does not answer"]);
        assert!(!owner.guest.log.received().contains("PM: suspend entry"));
        owner.guest.set_board_param("stuck", 0);
        owner.guest.wait_for_output("pidof offcharge", "");
        owner.guest.sh("offcharge restore");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn if_nobody_answers_it_ends_in_time() {
    let mut owner = boot(GuestConfig::new().resumable());
    let lights = owner.guest.sh(READ_LIGHTS);
    owner.start("");
    owner.guest.log.wait_for("[9/9]");
    let report = owner.wait_for_report(1, 180.0);
    assert_eq!(results(&report), "pass fail pass skipped skipped pass pass fail pass");
    assert_eq!(owner.settings(), "");
    assert_eq!(owner.guest.sh(READ_LIGHTS), lights);
    owner.guest.wait_for_text_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn if_the_owner_leaves_every_question_times_out_within_the_limit() {
    let mut owner = boot(GuestConfig::new().resumable());
    owner.start("");
    owner.answer_until("[4/9]");
    for step in 5..=9 {
        owner.guest.log.wait_for(&format!("[{step}/9]"));
    }
    // An owner who sees a dark screen presses power. The running system must not get that press.
    owner.guest.log.wait_for("> The test ends in a moment");
    owner.guest.sh("for node in /dev/input/event*; do cat $node >>/tmp/keys & done");
    owner.guest.tap("power");
    let report = owner.wait_for_report(1, 180.0);
    assert_eq!(results(&report), "pass pass pass fail fail fail fail fail fail");
    assert_contains(&report, &["nobody confirmed that the display came back"]);
    assert_eq!(owner.settings(), "suspend = false");
    assert_eq!(owner.guest.sh("wc -c </tmp/keys"), "0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_early_wakeup_is_no_pass_and_ctrl_c_on_a_dark_screen_keeps_suspend_off() {
    let mut owner = boot(GuestConfig::new().resumable());
    owner.start("--unattended");
    owner.guest.wait_for_event("SUSPEND");
    owner.guest.tap("a");
    let report = owner.wait_for_report(0, 30.0);
    assert_contains(&report, &["suspend = skipped", "so the alarm was not tested"]);

    owner.start("");
    owner.answer_until("see the test card again");
    owner.guest.sh("killall -INT offcharge");
    assert_contains(&owner.wait_for_report(1, 180.0), &["before the display was confirmed"]);
    assert_eq!(owner.settings(), "suspend = false");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn it_names_the_command_that_stops_the_program_that_has_the_display() {
    let composer = "/vendor/bin/composer-service";
    let config = GuestConfig::new()
        .file(
            "vendor/etc/init/composer.rc",
            format!("service vendor.hwcomposer-2-4 {composer}\n    class hal\n"),
        )
        .file("bin/surfaceflinger", "#!/bin/sh\nsleep 999\n")
        .setup(&format!(
            "mkdir /vendor/bin; ln /usr/bin/offcharge {composer}; ln /usr/bin/offcharge /bin/weston"
        ));
    let mut owner = boot(config);
    let pid = owner.guest.sh("weston run --dry-run >/dev/kmsg 2>&1 & echo $!");
    owner.guest.log.wait_for("screen on");
    let report = run_without_suspending(&mut owner, "", 1);
    assert_contains(&report, &[&format!("`weston` uses the display. Stop it with `kill {pid}`")]);
    assert!(!report.contains("SELinux"));
    owner.start("");
    owner.answer_until("suspend: ");
    let skipped =
        ["cable", "suspend"].map(|step| format!("{step} = skipped: another program uses"));
    assert_contains(&owner.wait_for_report(1, 180.0), &[&skipped[0], &skipped[1]]);

    owner
        .guest
        .sh(&format!("kill {pid}; wait {pid}; {composer} run --dry-run >/dev/kmsg 2>&1 & true"));
    owner.guest.log.wait_for("screen on");
    owner.guest.sh("chmod +x /bin/surfaceflinger; mkdir /dev/socket; property-service 0; surfaceflinger & true");
    owner.guest.wait_for_output("ls /dev/socket", "property_service");
    let report = run_without_suspending(&mut owner, "", 1);
    assert_contains(
        &report,
        &["Stop it with `stop; stop vendor.hwcomposer-2-4`", "charger's SELinux domain"],
    );
}
