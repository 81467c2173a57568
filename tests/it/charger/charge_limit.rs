//! Tests the `charge_limit` setting by the timelines that `simulate` prints. `guest/charge_limit.rs` tests
//! the writes to the hardware, in a virtual machine.

use crate::support::{process::RunningProgram, test_dir::TestDir};

/// Simulates `script` with a charge limit of 80 %, and returns the timeline's lines joined by commas.
#[track_caller]
fn timeline(arguments: &str, script: &str) -> String {
    let arguments = format!("--set charge_limit=80 {arguments}");
    TestDir::new().simulate(&arguments, script).trim().replace('\n', ", ")
}

fn start_dry_run(dir: &TestDir) -> RunningProgram {
    RunningProgram::start(dir.command("run --sysfs sys --display none --set charge_limit=80"))
}

#[test]
fn charging_stops_at_the_limit_and_resumes_5_per_cent_below_it() {
    assert_eq!(
        timeline(
            "--only charge,state,led",
            "9000 level 79, 20000 level 80, 40000 level 76, 60000 level 75"
        ),
        "0 charge limited, 0 state charging, 0 led charging, \
         20000 charge stopped, 20000 state paused, 20000 led full, \
         60000 charge limited, 60000 led off, 60000 state charging, 60000 led charging"
    );
}

#[test]
fn a_battery_stopped_at_the_limit_is_paused_whatever_status_it_reports() {
    for status in ["discharging", "full", "unknown"] {
        let timeline = timeline(&format!("--level 85 --status {status} --only state"), "");
        assert_eq!(timeline, "0 state paused");
    }
}

#[test]
fn the_limit_does_not_apply_to_an_unknown_or_fake_level() {
    assert_eq!(
        timeline("--level 90 --only charge", "9000 level unknown"),
        "0 charge stopped, 9000 charge free"
    );
    assert_eq!(timeline("--set fake_level=90 --only charge", ""), "");
}

#[test]
fn near_the_limit_charging_is_enabled_again_to_confirm_an_unplug() {
    let only = "--only charge,power-off";
    assert_eq!(
        timeline(&format!("--level 80 {only}"), "20000 unplug"),
        "0 charge stopped, 20000 charge free, 33000 power-off"
    );
    assert_eq!(
        timeline(&format!("--level 75 {only}"), "20000 unplug"),
        "0 charge limited, 30000 power-off"
    );
}

#[test]
fn input_power_that_returns_within_3_s_is_not_shown_as_an_unplug() {
    let script = "20000 unplug, 22000 plug, 1..60000 expect no state unplugged, 1..60000 expect no screen on";
    assert_eq!(
        timeline("--level 80 --only charge", script),
        "0 charge stopped, 20000 charge free, 22000 charge stopped"
    );
}

#[test]
fn the_limit_is_raised_above_the_level_that_a_boot_needs() {
    for setting in ["boot_min_cap", "auto_boot_level"] {
        let arguments = format!("--level 85 --set {setting}=90 --only charge");
        assert_eq!(timeline(&arguments, "1000 level 95"), "0 charge limited, 1000 charge stopped");
        assert_eq!(timeline(&format!("{arguments} --set {setting}=95"), ""), "");
    }
}

#[test]
fn a_loose_cable_below_the_limit_does_not_disable_the_limit() {
    let script =
        "1000 unplug, 2000 plug, 3000 unplug, 4000 plug, 5000 unplug, 6000 plug, 9000 level 80";
    assert_eq!(
        timeline("--level 77 --only charge", script),
        "0 charge limited, 9000 charge stopped"
    );
}

#[test]
fn a_battery_that_discharges_under_a_charge_threshold_is_neither_full_nor_unplugged() {
    let dir = TestDir::new();
    dir.write_supply(
        "battery",
        "type=Battery capacity=78 status=Full charge_control_end_threshold=100",
    );
    let mut run = start_dry_run(&dir);
    run.stdout.wait_for("state paused");
    for level in [77, 75, 74] {
        dir.write_supply("battery", &format!("capacity={level}"));
        run.stderr.wait_for(&format!("battery l={level}"));
    }
    dir.write_supply("battery", "status=Charging");
    run.stdout.wait_for("state charging");
    let timeline = run.stdout.received();
    assert!(!timeline.contains("unplugged") && !timeline.contains("full"), "{timeline}");
}
