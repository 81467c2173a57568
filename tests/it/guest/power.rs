//! Suspend, and the ways out of charger mode.

use crate::support::{
    guest::Guest,
    guest_config::{BOCHS, Plan},
    process::{ensure, eventually},
};

/// Counts the program's descriptors, threads and resident memory, and its context switches.
fn usage(guest: &mut Guest) -> [u64; 4] {
    let fields = "cd /proc/$(pidof offcharge); ls fd | wc -l; ls task | wc -l; awk '/^(RssAnon|voluntary)/ { print $2 }' status";
    guest
        .sh(fields)
        .lines()
        .map(|line| line.parse().unwrap())
        .collect::<Vec<_>>()
        .try_into()
        .unwrap()
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_cable_pulled_in_suspend_is_noticed_at_the_next_poll() {
    let mut guest = Plan::new()
        .resumes()
        .board("unplug_in_suspend=1")
        .with("--set poll_interval_s=8 --set unplug_shutdown_ms=500")
        .boot();
    guest.has_keys();
    guest.tap("power");
    guest.event("SUSPEND");
    guest.powers_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn twenty_rounds_of_suspend_grow_nothing() {
    let mut guest = Plan::new().resumes().before("modprobe power_key edges=pr").boot();
    guest.has_keys();
    let mut round = || {
        guest.tap("power");
        guest.event("SUSPEND");
        guest.log.received();
        guest.tap("power");
        guest.log.wait_for("backlight 400");
        usage(&mut guest)[..3].to_vec()
    };
    let rounds: Vec<_> = (0..22).map(|_| round()).collect();
    // The heap and the stack may each reach one page further when events happen to come together.
    let is_steady = |usage: &Vec<u64>| usage[..2] == rounds[1][..2] && usage[2] <= rounds[1][2] + 8;
    assert!(rounds[2..].iter().all(is_steady), "descriptors, threads and kB: {rounds:?}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_blocked_wakeup_count_stalls_nothing() {
    let mut guest = Plan::new().board("hold_awake=1").boot();
    guest.has_keys();
    guest.tap("power");
    guest.until_sh("cat /proc/$(pidof offcharge)/task/*/wchan | grep -c pm_get_wakeup_count", "1");
    guest.tap("power");
    guest.animates("");
    guest.tap("power");
    guest.is_dark();
    guest.sh("(sleep 1; echo 0 >/sys/module/board/parameters/hold_awake) & true");
    guest.event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_refused_suspend_is_retried_ever_more_slowly() {
    let mut guest = Plan::new().board("refuse_suspend=1").boot();
    guest.has_keys();
    guest.tap("power");
    let (first, sixth) = (guest.time_of("refusal 1"), guest.time_of("refusal 6"));
    assert!(sixth - first >= 0.1 + 0.2 + 0.4 + 0.8 + 1.6, "{first} to {sixth}");
    guest.tap("power");
    guest.animates("");
    guest.set("refuse_suspend", 0);
    guest.tap("power");
    guest.event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn dark_it_does_not_wake_and_a_storm_costs_few_readings() {
    let mut guest = Plan::new().before("mount -t tmpfs none /sys/power").boot();
    guest.has_keys();
    guest.tap("power");
    guest.log.wait_for("staying awake, as the kernel offers no `mem`");
    guest.sh("sleep 1");
    let before = usage(&mut guest);
    guest.sh("sleep 3");
    assert_eq!(usage(&mut guest), before);

    let storm = "cd /sys/class/power_supply/gauge; for n in $(seq 3001 4000); do echo change >uevent; echo $n >/sys/module/board/parameters/voltage_mv; done";
    let seconds: usize = guest
        .sh(&format!("start=$(date +%s); {storm}; echo $(($(date +%s) - start))"))
        .parse()
        .unwrap();
    guest.log.wait_for("v=4000");
    let lines = guest.log.received().matches("battery l=").count();
    assert!(lines <= 8 + seconds, "{lines} lines in {seconds} s");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn without_privileges_it_draws_and_retries_the_power_off() {
    let user = "chmod 666 /dev/dri/card0 /dev/kmsg; chmod 444 /dev/input/*";
    let mut guest =
        Plan::new().before(user).with("--set unplug_shutdown_ms=100").unprivileged().boot();
    guest.log.wait_for("no wake alarm");
    guest.has_keys();
    guest.animates("");
    guest.tap("power");
    guest.log.wait_for("staying awake, as /sys/power/state cannot be written");
    guest.set("online", 0);
    guest.log.wait_for("cannot power off");
    guest.log.wait_for("cannot power off");
    guest.set("online", 1);
    guest.animates("");
    guest.key("power", true);
    guest.log.wait_for("cannot reboot");
    guest.log.wait_for("cannot reboot");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn android_continues_to_boot_after_the_hardware_is_handed_back() {
    let plan = Plan::new()
        .before("mkdir /dev/socket; property-service 0")
        .with("--set boot_action=android-continue");
    let mut guest = plan.boot();
    guest.has_keys();
    guest.key("power", true);
    guest.log.wait_for("offcharge: boot");
    guest.log.wait_for("backlight 700");
    guest.log.wait_for("property 0x20001 sys.boot_from_charger_mode=1");
    guest.log.wait_for("exit code 0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_denied_property_falls_back_to_a_reboot() {
    let plan = Plan::new().before("mkdir /dev/socket; property-service 0x18");
    let mut guest = plan.with("--set boot_action=android-continue --set auto_boot_level=42").boot();
    guest.log.wait_for("rebooting instead: init denies it");
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_alarm_boots_the_device_out_of_suspend() {
    let plan = Plan::new()
        .resumes()
        .before("echo +12 >/sys/class/rtc/rtc0/wakealarm")
        .with("--set boot_on_alarm=true --set poll_interval_s=9000");
    let mut guest = plan.boot();
    guest.has_keys();
    guest.tap("power");
    guest.event("SUSPEND");
    guest.log.wait_for("the alarm is due");
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn monitor_shuts_down_visibly_on_a_sinking_voltage() {
    let plan = Plan::new()
        .board("level=1 online=0")
        .command("offcharge monitor --shutdown --set shutdown_voltage_mv=3300");
    let mut guest = plan.boot();
    guest.log.wait_for("\"critical\"");
    guest.set("voltage_mv", 3400);
    guest.log.wait_for("\"voltage_mv\":3400");
    guest.set("voltage_mv", 3250);
    guest.shows("--level 0 --unplugged");
    guest.log.wait_for("\"empty\"");
    guest.powers_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_acpi_button_cannot_be_held_so_it_boots_when_pressed_twice() {
    let mut guest = Plan::new().awake().hardware(&[BOCHS], "bochs button evdev board").boot();
    guest.log.wait_for("power (press twice to boot)");
    let press = |guest: &mut Guest| guest.ask("system_powerdown", serde_json::json!({}));
    guest.animates("");
    press(&mut guest);
    guest.is_dark();
    eventually(|| {
        press(&mut guest);
        ensure(guest.log.received().contains("offcharge: boot"), "no boot")
    });
    assert_eq!(guest.event("SHUTDOWN")["data"]["reason"], "guest-reset");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_kernels_limit_on_log_lines_loses_none() {
    let faults: String = ('a'..='h').map(|key| format!("{key} = 1\n")).collect();
    let mut guest = Plan::new()
        .kernel("printk.devkmsg=ratelimit")
        .file("etc/offcharge/config.toml", faults)
        .boot();
    guest.log.wait_for("unknown setting `h`");
    guest.has_keys();
}
