//! A policy that closes much to the charger, as Android's does. Files' modes stand in for SELinux.

use crate::support::{
    guest::Guest,
    guest_config::{BOCHS, Plan},
};

const NODES: &str = "chmod 666 /dev/kmsg /dev/dri/* /dev/fb* /dev/input/*; chmod 711 /dev /dev/dri /dev/input; \
                     chmod 0 /sys/class/drm/*/status";
/// Each refusal by the kernel leaves a line in the trace, as a denial does in the log.
const TRACING: &str = "mount -t tracefs none /sys/kernel/tracing; (cd /sys/kernel/tracing; \
    echo 'r:asked inode_permission code=$retval:s32' >kprobe_events; \
    echo 'code == -13' >events/kprobes/asked/filter; echo 1 >events/kprobes/asked/enable)";

fn refusals(guest: &mut Guest) -> usize {
    guest.sh("cat /sys/kernel/tracing/trace").matches("asked:").count()
}

fn outlast(guest: &mut Guest, seconds: u32) {
    let start = guest.sh("cut -d. -f1 /proc/uptime");
    guest.until_sh(&format!("echo $(($(cut -d. -f1 /proc/uptime) > {start} + {seconds}))"), "1");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn it_draws_and_takes_keys_though_no_folder_of_nodes_may_be_listed() {
    for (script, display) in [("", "/dev/dri/card0"), ("rm /dev/dri/*", "/dev/fb0")] {
        let plan = Plan::new().with("--set boot_action=exit").unprivileged();
        let mut guest = plan.before(&format!("{NODES}; {script}")).boot();
        guest.log.wait_for(&format!("display: {display}"));
        guest.has_keys();
        guest.animates("");
        guest.key("power", true);
        guest.log.wait_for("exit code 0");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn what_is_closed_is_told_once_and_not_asked_for_again() {
    let closed = "chmod 0 /sys/class/power_supply/gauge/temp; rm /dev/dri/*";
    let plan = Plan::new().awake().with("--set poll_interval_s=1").unprivileged();
    let mut guest = plan.before(&format!("{NODES}; {closed}; {TRACING}")).boot();
    guest.has_keys();
    guest.animates("");
    // Until the second looks that follow a start are over.
    outlast(&mut guest, 17);
    let at_first = refusals(&mut guest);
    // Three folders and three files once each, and three lights up to five times.
    assert!((9..=21).contains(&at_first), "{at_first} refusals");

    for level in 50..53 {
        guest.tap("power");
        guest.is_dark();
        guest.sh("echo change >/sys/class/drm/card0/uevent");
        guest.set("level", level);
        guest.log.wait_for(&format!("battery l={level}"));
        guest.tap("power");
        guest.shows(&format!("--level {level}"));
    }
    assert_eq!(refusals(&mut guest), at_first);
    let log = guest.log.received();
    for closed in
        ["/dev/tty0", "Virtual-1/status", "backlight/panel is closed", "red:status is closed"]
    {
        assert_eq!(log.matches(closed).count(), 1, "{closed} in {log}");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn what_is_handed_over_a_moment_after_it_comes_is_taken() {
    let plan = Plan::new().awake().hardware(&[BOCHS], "bochs").unprivileged();
    let mut guest = plan.before("chmod 666 /dev/kmsg /dev/dri/*; chmod 711 /dev").boot();
    guest.shows("--level unknown");
    // As ueventd does it: the owner is set after the uevent, in a folder that cannot be watched.
    let hand_over = "chmod 666 /dev/input/* /sys/class/backlight/panel/brightness";
    let announce = "echo add >/sys/class/input/event0/uevent";
    guest.sh("mkdir -m 711 /dev/input; modprobe evdev; modprobe board");
    guest.log.wait_for("event0 cannot be read");
    guest.sh(&format!("{announce}; sleep 0.1; {hand_over}"));
    guest.has_keys();
    guest.until_sh("cat /sys/class/backlight/panel/brightness", "400");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_light_that_init_hands_over_late_and_in_silence_is_taken() {
    let mut guest = Plan::new().awake().unprivileged().before(NODES).boot();
    guest.log.wait_for("backlight/panel is closed");
    outlast(&mut guest, 4);
    guest.sh("chmod 666 /sys/class/backlight/panel/brightness");
    guest.until_sh("cat /sys/class/backlight/panel/brightness", "400");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_capability_opens_what_a_files_mode_closes() {
    let capable = "--reuid=99 --inh-caps=+dac_override --ambient-caps=+dac_override";
    let plan = Plan::new().program("opt/setpriv", "/usr/bin/setpriv");
    let mut guest = plan.command(&format!("/opt/setpriv {capable} offcharge run")).awake().boot();
    guest.until_sh("cat /sys/class/backlight/panel/brightness", "400");
}
