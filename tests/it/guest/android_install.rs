//! Tests `install` and `uninstall` on a running system.

use crate::support::{android_tree::LPM_SCRIPT, guest_config::GuestConfig, qemu_guest::Guest};

/// Makes `/system` a partition of 8 MB, with BusyBox as the maker's charger.
const MOUNT_SYSTEM: &str = "mkdir /system; mount -t tmpfs -o size=8m system /system; \
    mkdir -p /system/bin /system/etc/init; cp /lpm.rc /system/etc/init; cp /bin/busybox /system/bin/lpm";
const LIST_SYSTEM: &str =
    "find /system | sort | xargs stat -c '%n %a %u %g'; md5sum /system/bin/lpm";

fn boot_android() -> Guest {
    let properties =
        "ro.bootmode=charger persist.sys.locale=de-DE persist.sys.timezone=Europe/Rome";
    let config = GuestConfig::new().android_properties(properties).file("lpm.rc", LPM_SCRIPT);
    config.setup(MOUNT_SYSTEM).command("true").boot()
}

/// Runs a command that must exit with code 1, and returns its output.
#[track_caller]
fn sh_fails(guest: &mut Guest, command: &str) -> String {
    guest.sh(&format!("{command}; [ $? = 1 ]"))
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn both_commands_refuse_a_system_that_is_not_android() {
    let mut guest = GuestConfig::new().command("true").boot();
    for command in ["install --yes", "install --root / --yes", "uninstall"] {
        assert!(sh_fails(&mut guest, &format!("offcharge {command}")).contains("not Android"));
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn install_shows_the_way_back_and_asks_and_the_installed_program_runs() {
    let mut guest = boot_android();
    let before = guest.sh(LIST_SYSTEM);
    for answer in ["echo n |", ""] {
        let output = sh_fails(&mut guest, &format!("{answer} offcharge install"));
        let (plan, _) = output.split_once("Install?").unwrap();
        assert!(
            plan.contains("replace /system/bin/lpm") && plan.contains("offcharge uninstall"),
            "{plan}"
        );
        assert_eq!(guest.sh(LIST_SYSTEM), before);
    }
    guest.sh("echo y | offcharge install --set rotation=180");
    let settings = guest.sh("cat /system/etc/offcharge/config.toml");
    assert!(settings.contains("de-DE") && settings.contains("Europe/Rome"), "{settings}");

    // Android has this link. The shell is process 1, so the program takes it for Android's init.
    guest.sh("rm -rf /etc; ln -s /system/etc /etc; /system/bin/lpm & true");
    guest.wait_for_animation("--set rotation=180");
    guest.sh("offcharge install --yes && offcharge uninstall");
    assert_eq!(guest.sh(LIST_SYSTEM), before);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_read_only_or_full_partition_is_left_as_it_was() {
    let mut guest = boot_android();
    let before = guest.sh(LIST_SYSTEM);
    let output =
        sh_fails(&mut guest, "mount -o remount,ro /system; offcharge install --yes --json");
    assert!(output.contains(r#""method": "none""#) && output.contains("adb remount"), "{output}");

    let output =
        sh_fails(&mut guest, "mount -o remount,rw,size=3m /system; offcharge install --yes");
    assert!(output.contains("No space left") && output.contains("Nothing was changed"), "{output}");
    assert_eq!(guest.sh(LIST_SYSTEM), before);

    guest.sh("mount -o remount,size=8m /system; offcharge install --yes");
    guest.sh("! cat /dev/zero >/system/filler; offcharge uninstall && rm /system/filler");
    assert_eq!(guest.sh(LIST_SYSTEM), before);
}
