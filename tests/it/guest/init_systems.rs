//! The files of `packaging/`, started by the inits that they are for.

use std::path::{Path, PathBuf};

use crate::support::{
    guest::Guest,
    guest_config::{BOCHS, CHARGER_BOOT, Plan},
    test_dir::{CommandOutput, PROGRAM, TestDir},
};

const UNIT: &str = "systemd/offcharge.service";

fn packaged(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("packaging").join(file)
}

fn initramfs(kernel: &str) -> Guest {
    let plan = Plan::new().kernel(kernel).copy("hooks/offcharge", packaged("initramfs/offcharge"));
    plan.before("/hooks/offcharge; echo the boot goes on with $?").command("true").boot()
}

/// Its `/init_functions.sh` stands in for postmarketOS's, whose splash holds the display until it is hidden.
fn postmarketos(kernel: &str) -> Guest {
    let functions = "splash_show() { sleep 999 </dev/dri/card0 & echo $! >/tmp/splash; echo splash shown; }\n\
                     splash_hide() { kill $(cat /tmp/splash); while fuser -s /dev/dri/card0; do :; done; }\n";
    let hook = "hooks/10-offcharge.sh";
    let plan = Plan::new().kernel(kernel).hardware(&[BOCHS], "bochs board");
    plan.file("init_functions.sh", functions)
        .copy(hook, packaged("postmarketos/10-offcharge.sh"))
        .before(". /init_functions.sh; splash_show")
        .command(&format!("sh /{hook}; echo the boot goes on with $?"))
        .boot()
}

/// A system of little more than our units, and one that runs `/rest` and says that the boot has got through.
fn systemd(plan: Plan, kernel: &str) -> Guest {
    let units = "etc/systemd/system";
    let bare = "[Unit]\nDefaultDependencies=no\n";
    let say = |what: &str| format!("/bin/sh -c 'echo {what} >/dev/kmsg'");
    let service = format!(
        "[Unit]\n[Service]\nType=oneshot\nRemainAfterExit=yes\nExecStart=-/bin/sh /rest\nExecStart={}\nExecStop={}\n",
        say("the boot goes on"),
        say("an orderly stop")
    );
    let mut plan = plan.kernel(&format!("{kernel} systemd.log_target=kmsg"));
    for target in ["sysinit", "basic", "shutdown", "umount", "final"] {
        plan = plan.file(&format!("{units}/{target}.target"), bare);
    }
    for unit in ["poweroff.target", "systemd-poweroff.service"] {
        plan = plan.copy(&format!("{units}/{unit}"), format!("/lib/systemd/system/{unit}"));
    }
    plan.file(&format!("{units}/default.target"), "[Unit]\nWants=sysinit.target rest.service offcharge-monitor.service\n")
        .file(&format!("{units}/rest.service"), service)
        .copy(&format!("{units}/offcharge.service"), packaged(UNIT))
        .copy(&format!("{units}/offcharge-monitor.service"), packaged("systemd/offcharge-monitor.service"))
        .file("etc/os-release", "ID=test\n")
        .file("etc/machine-id", "0123456789abcdef0123456789abcdef\n")
        .program("lib/systemd/systemd", "/lib/systemd/systemd")
        .program("lib/systemd/systemd-shutdown", "/lib/systemd/systemd-shutdown")
        .program("bin/systemctl", "/bin/systemctl")
        .before("ln -sf /bin/systemctl /sbin/poweroff; systemctl --root=/ enable offcharge.service; exec /lib/systemd/systemd")
        .boot()
}

/// The animation shows, and the boot goes on only after a long press.
#[track_caller]
fn is_held_until_a_long_press(guest: &mut Guest) {
    guest.has_keys();
    guest.animates("");
    assert!(!guest.log.received().contains("the boot goes on"));
    guest.key("power", true);
    guest.log.wait_for("the boot goes on");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_initramfs_holds_a_charger_boot_and_then_carries_on() {
    let mut guest = initramfs(CHARGER_BOOT);
    is_held_until_a_long_press(&mut guest);
    assert!(guest.log.received().contains("the boot goes on with 0"));
    guest.has_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_flat_battery_holds_any_boot_and_then_lets_it_go_on() {
    let plan =
        Plan::new().board("level=2").file("etc/offcharge/config.toml", "hold_below_level = 5");
    let plan = plan.copy("usr/bin/charger", packaged("buildroot/S11offcharge"));
    let mut guest =
        plan.command("charger stop; echo stopped; charger; echo the boot goes on").boot();
    guest.log.wait_for("stopped");
    guest.animates("--level 2");
    assert!(!guest.log.received().contains("the boot goes on"));
    guest.set("level", 5);
    guest.log.wait_for("the boot goes on");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn postmarketos_holds_a_charger_boot_and_gets_its_splash_back() {
    let mut guest = postmarketos(CHARGER_BOOT);
    is_held_until_a_long_press(&mut guest);
    let log = guest.log.received();
    assert!(log.contains("goes on with 0") && log.matches("splash shown").count() == 2, "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn each_script_passes_a_normal_boot_straight_through() {
    let scripts = ["initramfs/offcharge", "postmarketos/10-offcharge.sh", "buildroot/S11offcharge"];
    let plan = Plan::new().kernel("androidboot.mode=normal").file("init_functions.sh", "");
    let plan = scripts.iter().fold(plan, |plan, script| plan.copy(script, packaged(script)));
    let mut guest = plan.command("true").boot();
    for script in scripts {
        assert_eq!(guest.sh(&format!("/{script}")), "");
    }
    assert!(!guest.log.received().contains("offcharge:"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn systemd_holds_a_charger_boot_and_then_carries_on() {
    is_held_until_a_long_press(&mut systemd(Plan::new(), CHARGER_BOOT));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn systemd_passes_a_normal_boot_for_good_and_monitor_shuts_it_down_in_order() {
    let rest = "cd /sys/module/board/parameters; echo 1 >online; systemctl start offcharge; echo 700 >temp";
    let plan = Plan::new().board("online=0").file("rest", rest);
    let mut guest =
        systemd(plan.file("etc/offcharge/config.toml", "boot_markers = [\"cable\"]"), "");
    guest.log.wait_for("the boot goes on");
    guest.log.wait_for("an orderly stop");
    guest.powers_off();
    assert!(!guest.log.received().contains("offcharge: input"));
}

#[test]
#[ignore = "needs systemd: run tools/test"]
fn systemd_finds_nothing_wrong_with_the_units() {
    let scratch = TestDir::new();
    for unit in [UNIT, "systemd/offcharge-monitor.service"] {
        scratch.write(
            unit,
            std::fs::read_to_string(packaged(unit)).unwrap().replace("/usr/bin/offcharge", PROGRAM),
        );
        let outcome = CommandOutput::run(
            scratch.command_for("systemd-analyze", &format!("verify --man=no {unit}")),
        )
        .assert_exit_code(0);
        assert!(!outcome.err.contains("offcharge"), "{}", outcome.err);
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_report_has_the_devices_hardware_and_no_identifier() {
    let plan = Plan::new()
        .kernel("androidboot.mode=charger androidboot.serialno=SECRET1 root=UUID=SECRET2")
        .file("etc/offcharge/config.toml", "rotation = 90\ntheme = \"/home/SECRET3\"")
        .before("hostname SECRET4");
    let mut guest = plan.command("true").boot();
    let report = guest.sh("offcharge status --report /tmp/r.txt >/dev/null && cat /tmp/r.txt");
    let expected = [
        &format!("osrelease = {}", guest.sh("uname -r")),
        "androidboot.mode = charger",
        "rotation = 90",
        "[supply gauge]",
        "[led red:status]",
        "[backlight panel]",
        "name = AT Translated Set 2 keyboard",
        "[drm card0-Virtual-1]",
        "[framebuffer fb0]",
    ];
    for line in expected {
        assert!(report.lines().any(|it| it == line), "{line} in {report}");
    }
    assert!(!report.contains("SECRET"), "{report}");
    let replayed = guest.sh("offcharge status --json --sysfs /tmp/r.txt");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&replayed).unwrap()["level"], 42);
}
