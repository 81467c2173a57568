//! Tests the charge limit with each kind of charge control that battery drivers provide.

use crate::support::{guest_config::GuestConfig, qemu_guest::Guest};

const RUN_WITH_LIMIT: &str = "offcharge run --set charge_limit=80 --set unplug_shutdown_ms=300";
const BATTERY_DIR: &str = "/sys/class/power_supply/gauge";

/// A sysfs attribute of the emulated battery that can stop charging.
#[derive(Clone, Copy)]
struct ChargeControl {
    /// The `controls` parameter of `fake_drivers/board.c`. It also enables the less preferred charge controls,
    /// to check that offcharge chooses the best one.
    board_controls: &'static str,
    file: &'static str,
    /// The line that the emulated driver logs when the limit is applied.
    limit_applied_log: &'static str,
    /// The line that the emulated driver logs when the original values are restored.
    restored_log: &'static str,
}

const THRESHOLD: ChargeControl = ChargeControl {
    board_controls: "tbs",
    file: "charge_control_end_threshold",
    limit_applied_log: "board: charge_control_end_threshold 80",
    restored_log: "board: charge_control_start_threshold 95",
};
const BEHAVIOUR: ChargeControl = ChargeControl {
    board_controls: "bs",
    file: "charge_behaviour",
    limit_applied_log: "board: charge_behaviour 1",
    restored_log: "board: charge_behaviour 0",
};
const SWITCH: ChargeControl = ChargeControl {
    board_controls: "s",
    file: "charging_enabled",
    limit_applied_log: "board: charging_enabled 0",
    restored_log: "board: charging_enabled 1",
};

/// Returns the values of all charge control attributes, one per line.
fn read_controls(guest: &mut Guest) -> String {
    guest.sh(&format!("cat {BATTERY_DIR}/charg*"))
}

#[track_caller]
fn wait_for_charging_status(guest: &mut Guest, is_charging: bool) {
    let count = if is_charging { "1" } else { "0" };
    guest.wait_for_output(&format!("grep -cx Charging {BATTERY_DIR}/status"), count);
}

/// Starts `offcharge run` and waits until it applies the limit. The battery must already be at the limit.
fn start_at_limit(guest: &mut Guest, control: ChargeControl, arguments: &str) {
    guest.log.received();
    guest.sh(&format!(
        "({RUN_WITH_LIMIT} --set suspend=false {arguments}; echo exit code $?) >/dev/kmsg 2>&1 & true"
    ));
    guest.log.wait_for(control.limit_applied_log);
    guest.wait_for_keyboard();
}

/// Checks that the limit works without suspend, and that the charge controls are restored after SIGTERM, a
/// long press, SIGKILL and an unplug. The unplug comes last, because it powers off the virtual machine.
fn assert_limit_works_while_awake(control: ChargeControl) {
    let board_params = format!("controls={} level=70", control.board_controls);
    let mut guest = GuestConfig::new().board_params(&board_params).command("true").boot();
    let original_values = read_controls(&mut guest);
    let devices = guest.sh("offcharge status --devices");
    assert!(devices.contains(&format!("charge_control          {}\n", control.file)), "{devices}");

    guest.sh(&format!(
        "({RUN_WITH_LIMIT} --set suspend=false; echo exit code $?) >/dev/kmsg 2>&1 & true"
    ));
    guest.wait_for_keyboard();
    for (level, is_charging) in [(79, true), (80, false), (76, false), (75, true), (80, false)] {
        guest.set_board_param("level", level);
        guest.log.wait_for(&format!("battery l={level}"));
        // At 76 %, between the start (75) and end (80) thresholds, the hardware decides whether to charge, so
        // skip that check.
        if level != 76 || control.file != THRESHOLD.file {
            wait_for_charging_status(&mut guest, is_charging);
        }
    }
    guest.wait_for_output("cat /sys/class/leds/green:status/brightness", "255");
    guest.sh("kill $(pidof offcharge)");
    guest.log.wait_for("exit code 0");
    assert_eq!(read_controls(&mut guest), original_values, "not restored after SIGTERM");

    start_at_limit(&mut guest, control, "--set boot_action=exit --set long_press_ms=100");
    guest.key_down("power");
    guest.log.wait_for("exit code 0");
    guest.key_up("power");
    assert_eq!(read_controls(&mut guest), original_values, "not restored after a long press");

    for recovery_command in
        ["offcharge restore", "timeout 3 offcharge run --set suspend=false || true"]
    {
        start_at_limit(&mut guest, control, "");
        guest.sh("kill -9 $(pidof offcharge)");
        guest.log.wait_for("exit code 137");
        assert_ne!(read_controls(&mut guest), original_values);
        guest.sh(&format!("({recovery_command}) >/dev/null 2>&1 & true"));
        guest.log.wait_for(control.restored_log);
        guest.sh("killall -q offcharge; wait");
        assert_eq!(
            read_controls(&mut guest),
            original_values,
            "not restored after SIGKILL and `{recovery_command}`"
        );
    }

    start_at_limit(&mut guest, control, "");
    guest.set_board_param("online", 0);
    guest.log.wait_for(control.restored_log);
    guest.wait_for_power_off();
}

/// Checks that the limit works when the level changes only during suspend, without a uevent.
/// Then checks that the charge controls are restored before a reboot.
fn assert_limit_works_during_suspend(control: ChargeControl) {
    let board_params =
        format!("controls={} level=70 levels_in_suspend=80,75,80", control.board_controls);
    let run = format!("{RUN_WITH_LIMIT} --set poll_interval_s=4 --set long_press_ms=1000");
    let mut guest = GuestConfig::new().resumable().board_params(&board_params).command(&run).boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    // The LEDs follow the status that the driver reports, so they show whether charging has stopped.
    for (level, led) in [(80, "green"), (75, "red"), (80, "green")] {
        guest.wait_for_event("SUSPEND");
        guest.log.wait_for(&format!("battery l={level}"));
        guest.log.wait_for(&format!("light: {led}:status 255"));
    }
    assert!(guest.log.received().contains(control.limit_applied_log));
    guest.key_down("power");
    guest.log.wait_for(control.restored_log);
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_end_threshold_enforces_the_limit_while_awake() {
    assert_limit_works_while_awake(THRESHOLD);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn charge_behaviour_enforces_the_limit_while_awake() {
    assert_limit_works_while_awake(BEHAVIOUR);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_vendor_switch_enforces_the_limit_while_awake() {
    assert_limit_works_while_awake(SWITCH);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_end_threshold_enforces_the_limit_during_suspend() {
    assert_limit_works_during_suspend(THRESHOLD);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn charge_behaviour_enforces_the_limit_during_suspend() {
    assert_limit_works_during_suspend(BEHAVIOUR);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_vendor_switch_enforces_the_limit_during_suspend() {
    assert_limit_works_during_suspend(SWITCH);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_faulty_charge_control_is_abandoned_and_the_battery_keeps_charging() {
    let board_params =
        "controls=ts level=80 threshold_step=25 switch_cuts_input=1 charging_enabled=0";
    let mut guest = GuestConfig::new()
        .board_params(board_params)
        .command(RUN_WITH_LIMIT)
        .without_suspend()
        .boot();
    guest.log.wait_for(&format!("restored {BATTERY_DIR}/charging_enabled to 1"));
    guest.log.wait_for("stopped using charge_control_end_threshold: wrote 80, but read back 100");
    guest.log.wait_for("stopped using charging_enabled");
    guest.log.wait_for("`charge_limit` is ignored: the battery has no usable charge control");
    guest.wait_for_animation("--level 80");
    assert_eq!(read_controls(&mut guest), "100\n95\n1");
    assert!(!guest.log.received().contains("power-off"));

    guest.sh("killall offcharge; wait");
    guest.set_board_param("switch_cuts_input", 0);
    guest.set_board_param("switch_does_nothing", 1);
    start_at_limit(&mut guest, SWITCH, "");
    guest.set_board_param("level", 83);
    guest.log.wait_for("stopped using charging_enabled");
    assert_eq!(read_controls(&mut guest), "100\n95\n1");

    guest.sh("killall offcharge; wait");
    guest.set_board_param("undone_writes", 99);
    guest.sh(&format!("{RUN_WITH_LIMIT} --set suspend=false >/dev/kmsg 2>&1 & true"));
    guest.log.wait_for("stopped using charging_enabled: wrote 0, but read back 1");
    assert_eq!(guest.sh("cat /sys/module/board/parameters/undone_writes"), "96");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn without_a_wake_alarm_the_device_stays_awake_and_retries_writes_to_the_switch() {
    let config = GuestConfig::new()
        .board_params("controls=s level=80 busy_writes=1")
        .command(RUN_WITH_LIMIT);
    let grant_access = format!(
        "chmod 666 /dev/kmsg /sys/power/* {BATTERY_DIR}/charging_enabled; chmod 444 /dev/input/*"
    );
    let mut guest = config
        .setup(&grant_access)
        .args("--display none --set poll_interval_s=3")
        .unprivileged()
        .boot();
    let switch_off_log = format!("set {BATTERY_DIR}/charging_enabled to 0");
    guest.log.wait_for("cannot set charging_enabled");
    guest.log.wait_for(&switch_off_log);
    guest.wait_for_output("dmesg | grep -c 'keyboard): power'", "1");
    guest.tap("power");
    // offcharge always stays awake for 5 s after it stops charging, to verify the switch. Three polls take
    // longer than that, so they show that the missing wake alarm also prevents suspend.
    for _ in 0..3 {
        guest.log.received();
        guest.set_board_param("undone_writes", 2);
        guest.set_board_param("charging_enabled", 1);
        guest.log.wait_for(&switch_off_log);
    }
    guest.set_board_param("busy_writes", 3);
    guest.set_board_param("level", 75);
    guest.log.wait_for(&format!("cannot restore {BATTERY_DIR}/charging_enabled to 1"));
    guest.log.wait_for(SWITCH.restored_log);
    assert!(!guest.log.received().contains("PM: suspend entry"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_limit_returns_and_the_device_stays_on_when_the_driver_is_reloaded() {
    let mut guest = GuestConfig::new()
        .board_params("controls=t")
        .command(RUN_WITH_LIMIT)
        .without_suspend()
        .boot();
    guest.log.wait_for(THRESHOLD.limit_applied_log);
    guest.sh("rmmod board");
    guest.log.wait_for("battery none");
    // This is much longer than the 300 ms after which an unplug powers off.
    guest.sh("sleep 2; modprobe board controls=t");
    guest.log.wait_for(THRESHOLD.limit_applied_log);
    assert!(!guest.log.received().contains("powering off"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn thresholds_that_read_0_or_cannot_be_read_are_set_and_then_restored_to_no_limit() {
    let mut guest =
        GuestConfig::new().board_params("controls=t clamps_thresholds=1").command("true").boot();
    assert_eq!(read_controls(&mut guest), "0\n0");
    for next_params in ["hides_threshold=1", ""] {
        guest.sh(&format!("{RUN_WITH_LIMIT} --set suspend=false >/dev/kmsg 2>&1 & true"));
        guest.log.wait_for(&format!("set {BATTERY_DIR}/{} to 80", THRESHOLD.file));
        assert_eq!(read_controls(&mut guest), "80\n75");
        guest.sh("killall offcharge; wait");
        assert_eq!(read_controls(&mut guest), "100\n95");
        guest.sh(&format!("rmmod board; modprobe board controls=t {next_params}"));
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_switch_that_the_kernel_has_turned_off_is_left_off() {
    let mut guest =
        GuestConfig::new().board_params("controls=k charging_enabled=0").command("true").boot();
    let restore = format!(
        "offcharge restore --set charge_limit=80; cat {BATTERY_DIR}/battery_charging_enabled"
    );
    assert_eq!(guest.sh(&restore), "0");
    // Without `/run`, only a battery that is charging shows that the kernel chose this.
    guest.sh("rmdir /run");
    guest.set_board_param("switch_does_nothing", 1);
    assert_eq!(guest.sh(&restore), "0");
    guest.set_board_param("switch_does_nothing", 0);
    assert_eq!(guest.sh(&restore), "1");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_charge_switch_setting_names_a_switch_outside_the_battery() {
    const FILE: &str = "/sys/module/board/parameters/charging_enabled";
    let mut guest = GuestConfig::new()
        .board_params("level=80")
        .command(&format!("{RUN_WITH_LIMIT} --set suspend=false --set charge_switch={FILE},1,0"))
        .boot();
    guest.log.wait_for(&format!("set {FILE} to 0"));
    wait_for_charging_status(&mut guest, false);
    guest.sh("killall -9 offcharge; wait; offcharge restore");
    wait_for_charging_status(&mut guest, true);
}
