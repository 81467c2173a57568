//! Tests suspend, and the ways to leave charger mode: reboot, power-off and continuing the boot.

use crate::support::{
    guest_config::{BOCHS_DISPLAY, GuestConfig},
    process::{ensure, eventually},
    qemu_guest::Guest,
};

#[derive(Debug, PartialEq)]
struct ResourceUsage {
    file_descriptors: u64,
    threads: u64,
    /// The anonymous resident memory (`RssAnon`).
    memory_kb: u64,
    voluntary_context_switches: u64,
}

/// Returns the resource usage of the offcharge process in the virtual machine.
fn resource_usage(guest: &mut Guest) -> ResourceUsage {
    let command = "cd /proc/$(pidof offcharge); ls fd | wc -l; ls task | wc -l; awk '/^(RssAnon|voluntary)/ { print $2 }' status";
    let values: Vec<u64> = guest.sh(command).lines().map(|line| line.parse().unwrap()).collect();
    let [file_descriptors, threads, memory_kb, voluntary_context_switches] =
        values.try_into().unwrap();
    ResourceUsage { file_descriptors, threads, memory_kb, voluntary_context_switches }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_unplug_during_suspend_is_detected_at_the_next_poll() {
    let mut guest = GuestConfig::new()
        .resumable()
        .board_params("unplug_in_suspend=1")
        .args("--set poll_interval_s=8 --set unplug_shutdown_ms=500")
        .boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
    guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn twenty_suspend_cycles_leak_no_descriptors_threads_or_memory() {
    let mut guest =
        GuestConfig::new().resumable().setup("modprobe power_key resume_events=pr").boot();
    guest.wait_for_keyboard();
    let mut usage_per_cycle = Vec::new();
    for _ in 0..22 {
        guest.tap("power");
        guest.wait_for_event("SUSPEND");
        guest.log.received();
        guest.tap("power");
        guest.log.wait_for("backlight 400");
        usage_per_cycle.push(resource_usage(&mut guest));
    }
    let baseline = &usage_per_cycle[1];
    for usage in &usage_per_cycle[2..] {
        assert_eq!(usage.file_descriptors, baseline.file_descriptors, "{usage_per_cycle:?}");
        assert_eq!(usage.threads, baseline.threads, "{usage_per_cycle:?}");
        // Allow 8 kB: the heap and the stack may each grow by one 4 kB page when several events arrive at the
        // same time.
        assert!(usage.memory_kb <= baseline.memory_kb + 8, "{usage_per_cycle:?}");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn keys_still_work_while_reading_wakeup_count_blocks() {
    let mut guest = GuestConfig::new().board_params("hold_wake_lock=1").boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.wait_for_output(
        "cat /proc/$(pidof offcharge)/task/*/wchan | grep -c pm_get_wakeup_count",
        "1",
    );
    guest.tap("power");
    guest.wait_for_animation("");
    guest.tap("power");
    guest.wait_for_black_screen();
    guest.sh("(sleep 1; echo 0 >/sys/module/board/parameters/hold_wake_lock) & true");
    guest.wait_for_event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_rejected_suspend_is_retried_with_increasing_delays() {
    let mut guest = GuestConfig::new().board_params("reject_suspend=1").boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    let first = guest.wait_for_log_time("rejected suspend 1");
    let sixth = guest.wait_for_log_time("rejected suspend 6");
    assert!(
        sixth - first >= 0.1 + 0.2 + 0.4 + 0.8 + 1.6,
        "suspend was retried too quickly: attempt 1 was at {first} s, and attempt 6 at {sixth} s"
    );
    guest.tap("power");
    guest.wait_for_animation("");
    guest.set_board_param("reject_suspend", 0);
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn with_the_screen_off_the_process_is_idle_and_a_uevent_flood_causes_few_readings() {
    let mut guest = GuestConfig::new().setup("mount -t tmpfs none /sys/power").boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.log.wait_for("staying awake, as the kernel does not list suspend to RAM (`mem`)");
    guest.sh("sleep 1");
    let usage_before = resource_usage(&mut guest);
    guest.sh("sleep 3");
    assert_eq!(resource_usage(&mut guest), usage_before);

    let uevent_flood = "cd /sys/class/power_supply/gauge; for n in $(seq 3001 4000); do echo change >uevent; echo $n >/sys/module/board/parameters/voltage_mv; done";
    let timed_flood = format!("start=$(date +%s); {uevent_flood}; echo $(($(date +%s) - start))");
    let seconds: usize = guest.sh(&timed_flood).parse().unwrap();
    guest.log.wait_for("v=4000");
    let readings = guest.log.received().matches("battery l=").count();
    assert!(readings <= 8 + seconds, "offcharge logged {readings} battery readings in {seconds} s");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn without_privileges_the_charger_draws_and_retries_power_off_and_reboot() {
    let grant_access = "chmod 666 /dev/dri/card0 /dev/kmsg; chmod 444 /dev/input/*";
    let mut guest = GuestConfig::new()
        .setup(grant_access)
        .args("--set unplug_shutdown_ms=100")
        .unprivileged()
        .boot();
    guest.log.wait_for("no wake alarm");
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    guest.tap("power");
    guest.log.wait_for("staying awake, as /sys/power/state cannot be written");
    guest.set_board_param("online", 0);
    guest.log.wait_for("cannot power off");
    guest.log.wait_for("cannot power off");
    guest.set_board_param("online", 1);
    guest.wait_for_animation("");
    guest.key_down("power");
    guest.log.wait_for("cannot reboot");
    guest.log.wait_for("cannot reboot");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn android_continues_the_boot_after_the_backlight_is_restored() {
    let config = GuestConfig::new()
        .setup("mkdir /dev/socket; property-service 0")
        .args("--set boot_action=android-continue");
    let mut guest = config.boot();
    guest.wait_for_keyboard();
    guest.key_down("power");
    guest.log.wait_for("offcharge: boot");
    guest.log.wait_for("backlight 700");
    guest.log.wait_for("property 0x20001 sys.boot_from_charger_mode=1");
    guest.log.wait_for("exit code 0");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_device_reboots_when_init_denies_the_property_that_continues_the_boot() {
    // 0x18 is Android's PROP_ERROR_PERMISSION_DENIED.
    let config = GuestConfig::new().setup("mkdir /dev/socket; property-service 0x18");
    let mut guest =
        config.args("--set boot_action=android-continue --set auto_boot_level=42").boot();
    guest.log.wait_for("rebooting instead: init denied permission");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_rtc_alarm_boots_the_suspended_device() {
    let config = GuestConfig::new()
        .resumable()
        .setup("echo +12 >/sys/class/rtc/rtc0/wakealarm")
        .args("--set boot_on_alarm=true --set poll_interval_s=9000");
    let mut guest = config.boot();
    guest.wait_for_keyboard();
    guest.tap("power");
    guest.wait_for_event("SUSPEND");
    guest.log.wait_for("the RTC alarm is due");
    guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn monitor_shows_the_empty_battery_and_powers_off_when_the_voltage_drops() {
    let config = GuestConfig::new()
        .board_params("level=1 online=0")
        .command("offcharge monitor --shutdown --set shutdown_voltage_mv=3300");
    let mut guest = config.boot();
    guest.log.wait_for("\"critical\"");
    guest.set_board_param("voltage_mv", 3400);
    guest.log.wait_for("\"voltage_mv\":3400");
    guest.set_board_param("voltage_mv", 3250);
    guest.wait_for_theme("--level 0 --unplugged");
    guest.log.wait_for("\"empty\"");
    guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_acpi_button_cannot_be_held_so_a_double_press_boots() {
    let mut guest = GuestConfig::new()
        .without_suspend()
        .hardware(&[BOCHS_DISPLAY], "bochs button evdev board")
        .boot();
    guest.log.wait_for("power (press twice to boot)");
    let press_acpi_button =
        |guest: &mut Guest| guest.qmp_command("system_powerdown", serde_json::json!({}));
    guest.wait_for_animation("");
    press_acpi_button(&mut guest);
    guest.wait_for_black_screen();
    eventually(|| {
        press_acpi_button(&mut guest);
        ensure(
            guest.log.received().contains("offcharge: boot"),
            "offcharge has not started the boot",
        )
    });
    assert_eq!(guest.wait_for_event("SHUTDOWN")["data"]["reason"], "guest-reset");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn no_log_lines_are_lost_to_the_kernel_rate_limit() {
    let unknown_settings: String = ('a'..='h').map(|key| format!("{key} = 1\n")).collect();
    let mut guest = GuestConfig::new()
        .kernel_args("printk.devkmsg=ratelimit")
        .file("etc/offcharge/config.toml", unknown_settings)
        .boot();
    guest.log.wait_for("unknown setting `h`");
    guest.wait_for_keyboard();
}
