//! The charge limit, on each means that drivers offer.

use crate::support::{guest::Guest, guest_config::Plan};

const RUN: &str = "offcharge run --set charge_limit=80 --set unplug_shutdown_ms=300";
const GAUGE: &str = "/sys/class/power_supply/gauge";

#[derive(Clone, Copy)]
struct Means {
    /// For the board's `controls`. It offers the lesser means too.
    controls: &'static str,
    file: &'static str,
    /// What the board logs as the limit takes hold, and as all is put back.
    held: &'static str,
    freed: &'static str,
}

const THRESHOLD: Means = Means {
    controls: "tbs",
    file: "charge_control_end_threshold",
    held: "board: charge_control_end_threshold 80",
    freed: "board: charge_control_start_threshold 95",
};
const BEHAVIOUR: Means = Means {
    controls: "bs",
    file: "charge_behaviour",
    held: "board: charge_behaviour 1",
    freed: "board: charge_behaviour 0",
};
const SWITCH: Means = Means {
    controls: "s",
    file: "charging_enabled",
    held: "board: charging_enabled 0",
    freed: "board: charging_enabled 1",
};

fn controls(guest: &mut Guest) -> String {
    guest.sh(&format!("cat {GAUGE}/charg*"))
}

#[track_caller]
fn status_becomes(guest: &mut Guest, is_charging: bool) {
    let count = if is_charging { "1" } else { "0" };
    guest.until_sh(&format!("grep -cx Charging {GAUGE}/status"), count);
}

/// Starts a run on a battery that is at the limit.
fn start(guest: &mut Guest, means: Means, arguments: &str) {
    guest.log.received();
    guest.sh(&format!(
        "({RUN} --set suspend=false {arguments}; echo exit code $?) >/dev/kmsg 2>&1 & true"
    ));
    guest.log.wait_for(means.held);
    guest.has_keys();
}

/// One guest goes through all that leaves it running, and then is unplugged.
fn keeps_the_limit_awake_and_puts_all_back(means: Means) {
    let board = format!("controls={} level=70", means.controls);
    let mut guest = Plan::new().board(&board).command("true").boot();
    let before = controls(&mut guest);
    let devices = guest.sh("offcharge status --devices");
    assert!(devices.contains(&format!("charge_control          {}\n", means.file)), "{devices}");

    guest.sh(&format!("({RUN} --set suspend=false; echo exit code $?) >/dev/kmsg 2>&1 & true"));
    guest.has_keys();
    for (level, is_charging) in [(79, true), (80, false), (76, false), (75, true), (80, false)] {
        guest.set("level", level);
        guest.log.wait_for(&format!("battery l={level}"));
        // Between the two thresholds, it is for the hardware to say.
        if level != 76 || means.file != THRESHOLD.file {
            status_becomes(&mut guest, is_charging);
        }
    }
    guest.until_sh("cat /sys/class/leds/green:status/brightness", "255");
    guest.sh("kill $(pidof offcharge)");
    guest.log.wait_for("exit code 0");
    assert_eq!(controls(&mut guest), before, "after SIGTERM");

    start(&mut guest, means, "--set boot_action=exit --set long_press_ms=100");
    guest.key("power", true);
    guest.log.wait_for("exit code 0");
    guest.key("power", false);
    assert_eq!(controls(&mut guest), before, "after a long press");

    for next in ["offcharge restore", "timeout 3 offcharge run --set suspend=false || true"] {
        start(&mut guest, means, "");
        guest.sh("kill -9 $(pidof offcharge)");
        guest.log.wait_for("exit code 137");
        assert_ne!(controls(&mut guest), before);
        guest.sh(&format!("({next}) >/dev/null 2>&1 & true"));
        guest.log.wait_for(means.freed);
        guest.sh("killall -q offcharge; wait");
        assert_eq!(controls(&mut guest), before, "after SIGKILL and {next}");
    }

    start(&mut guest, means, "");
    guest.set("online", 0);
    guest.log.wait_for(means.freed);
    guest.powers_off();
}

/// The level changes only in suspend, with no uevent. In the end it reboots.
fn keeps_the_limit_asleep(means: Means) {
    let board = format!("controls={} level=70 levels_in_suspend=80,75,80", means.controls);
    let run = format!("{RUN} --set poll_interval_s=4 --set long_press_ms=1000");
    let mut guest = Plan::new().resumes().board(&board).command(&run).boot();
    guest.has_keys();
    guest.tap("power");
    // The LEDs go by the status that the hardware gives.
    for (level, led) in [(80, "green"), (75, "red"), (80, "green")] {
        guest.event("SUSPEND");
        guest.log.wait_for(&format!("battery l={level}"));
        guest.log.wait_for(&format!("light: {led}:status 255"));
    }
    assert!(guest.log.received().contains(means.held));
    guest.key("power", true);
    guest.log.wait_for(means.freed);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_threshold_keeps_the_limit_awake() {
    keeps_the_limit_awake_and_puts_all_back(THRESHOLD);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn charge_behaviour_keeps_the_limit_awake() {
    keeps_the_limit_awake_and_puts_all_back(BEHAVIOUR);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_vendors_switch_keeps_the_limit_awake() {
    keeps_the_limit_awake_and_puts_all_back(SWITCH);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_threshold_keeps_the_limit_asleep() {
    keeps_the_limit_asleep(THRESHOLD);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn charge_behaviour_keeps_the_limit_asleep() {
    keeps_the_limit_asleep(BEHAVIOUR);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_vendors_switch_keeps_the_limit_asleep() {
    keeps_the_limit_asleep(SWITCH);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_means_that_is_no_good_is_given_up_and_the_battery_charges() {
    let board = "controls=ts level=80 threshold_step=25 switch_cuts_input=1 charging_enabled=0";
    let mut guest = Plan::new().board(board).command(RUN).awake().boot();
    guest.log.wait_for("put 1 back in");
    guest.log.wait_for("giving up charge_control_end_threshold: it keeps 100 when given 80");
    guest.log.wait_for("giving up charging_enabled");
    guest.log.wait_for("no means to keep `charge_limit`");
    guest.animates("--level 80");
    assert_eq!(controls(&mut guest), "100\n95\n1");
    assert!(!guest.log.received().contains("power-off"));

    guest.sh("killall offcharge; wait");
    guest.set("switch_cuts_input", 0);
    guest.set("switch_does_nothing", 1);
    start(&mut guest, SWITCH, "");
    guest.set("level", 83);
    guest.log.wait_for("giving up charging_enabled");
    assert_eq!(controls(&mut guest), "100\n95\n1");

    guest.sh("killall offcharge; wait");
    guest.set("undone_writes", 99);
    guest.sh(&format!("{RUN} --set suspend=false >/dev/kmsg 2>&1 & true"));
    guest.log.wait_for("giving up charging_enabled: it keeps 1 when given 0");
    assert_eq!(guest.sh("cat /sys/module/board/parameters/undone_writes"), "96");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_switch_is_watched_awake_with_no_alarm_and_set_again_if_it_slips() {
    let plan = Plan::new().board("controls=s level=80 busy_writes=1").command(RUN);
    let user = format!(
        "chmod 666 /dev/kmsg /sys/power/* {GAUGE}/charging_enabled; chmod 444 /dev/input/*"
    );
    let mut guest =
        plan.before(&user).with("--display none --set poll_interval_s=3").unprivileged().boot();
    let kept = "put 0 in";
    guest.log.wait_for("cannot set charging_enabled");
    guest.log.wait_for(kept);
    guest.until_sh("dmesg | grep -c 'keyboard): power'", "1");
    guest.tap("power");
    // Three polls outlast the trial of the switch, which keeps it awake anyway.
    for _ in 0..3 {
        guest.log.received();
        guest.set("undone_writes", 2);
        guest.set("charging_enabled", 1);
        guest.log.wait_for(kept);
    }
    guest.set("busy_writes", 3);
    guest.set("level", 75);
    guest.log.wait_for("cannot put 1 back in");
    guest.log.wait_for(SWITCH.freed);
    assert!(!guest.log.received().contains("PM: suspend entry"));
}
