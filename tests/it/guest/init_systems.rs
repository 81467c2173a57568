//! Tests the boot scripts and systemd units of `packaging/`, each started the way its init system starts it.

use std::path::{Path, PathBuf};

use crate::support::{
    guest_config::{BOCHS_DISPLAY, CHARGER_BOOT, GuestConfig},
    qemu_guest::Guest,
    test_dir::{CommandOutput, PROGRAM, TestDir},
};

const CHARGER_UNIT: &str = "systemd/offcharge.service";

fn packaging_path(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("packaging").join(file)
}

fn boot_with_initramfs_hook(kernel_args: &str) -> Guest {
    let config = GuestConfig::new()
        .kernel_args(kernel_args)
        .copy_file("hooks/offcharge", packaging_path("initramfs/offcharge"));
    config.setup("/hooks/offcharge; echo the boot goes on with $?").command("true").boot()
}

/// Boots a virtual machine that runs the postmarketOS hook. Its `/init_functions.sh` imitates postmarketOS's
/// script. As in the real one, the splash screen keeps the DRM device open until it is hidden.
fn boot_with_postmarketos_hook(kernel_args: &str) -> Guest {
    let functions = "splash_show() { sleep 999 </dev/dri/card0 & echo $! >/tmp/splash; echo splash shown; }\n\
                     splash_hide() { kill $(cat /tmp/splash); while fuser -s /dev/dri/card0; do :; done; }\n";
    let hook = "hooks/10-offcharge.sh";
    let config =
        GuestConfig::new().kernel_args(kernel_args).hardware(&[BOCHS_DISPLAY], "bochs board");
    config
        .file("init_functions.sh", functions)
        .copy_file(hook, packaging_path("postmarketos/10-offcharge.sh"))
        .setup(". /init_functions.sh; splash_show")
        .command(&format!("sh /{hook}; echo the boot goes on with $?"))
        .boot()
}

/// Boots a minimal systemd with offcharge's units. One more unit represents the rest of the boot: it runs the
/// optional script `/rest`, and logs a line when it has started and another when it is stopped.
fn boot_with_systemd(config: GuestConfig, kernel_args: &str) -> Guest {
    let unit_dir = "etc/systemd/system";
    let empty_unit = "[Unit]\nDefaultDependencies=no\n";
    let log_command = |text: &str| format!("/bin/sh -c 'echo {text} >/dev/kmsg'");
    let rest_unit = format!(
        "[Unit]\n[Service]\nType=oneshot\nRemainAfterExit=yes\nExecStart=-/bin/sh /rest\nExecStart={}\nExecStop={}\n",
        log_command("the boot goes on"),
        log_command("systemd stopped the services")
    );
    let mut config = config.kernel_args(&format!("{kernel_args} systemd.log_target=kmsg"));
    for target in ["sysinit", "basic", "shutdown", "umount", "final"] {
        config = config.file(&format!("{unit_dir}/{target}.target"), empty_unit);
    }
    for unit in ["poweroff.target", "systemd-poweroff.service"] {
        config =
            config.copy_file(&format!("{unit_dir}/{unit}"), format!("/lib/systemd/system/{unit}"));
    }
    config.file(&format!("{unit_dir}/default.target"), "[Unit]\nWants=sysinit.target rest.service offcharge-monitor.service\n")
        .file(&format!("{unit_dir}/rest.service"), rest_unit)
        .copy_file(&format!("{unit_dir}/offcharge.service"), packaging_path(CHARGER_UNIT))
        .copy_file(&format!("{unit_dir}/offcharge-monitor.service"), packaging_path("systemd/offcharge-monitor.service"))
        .file("etc/os-release", "ID=test\n")
        .file("etc/machine-id", "0123456789abcdef0123456789abcdef\n")
        .copy_program("lib/systemd/systemd", "/lib/systemd/systemd")
        .copy_program("lib/systemd/systemd-shutdown", "/lib/systemd/systemd-shutdown")
        .copy_program("bin/systemctl", "/bin/systemctl")
        .setup("ln -sf /bin/systemctl /sbin/poweroff; systemctl --root=/ enable offcharge.service; exec /lib/systemd/systemd")
        .boot()
}

/// Checks that the animation plays, and that the boot continues only after a long press of the power key.
#[track_caller]
fn assert_boot_waits_for_long_press(guest: &mut Guest) {
    guest.wait_for_keyboard();
    guest.wait_for_animation("");
    assert!(!guest.log.received().contains("the boot goes on"));
    guest.key_down("power");
    guest.log.wait_for("the boot goes on");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_initramfs_hook_pauses_a_charger_boot_until_a_long_press() {
    let mut guest = boot_with_initramfs_hook(CHARGER_BOOT);
    assert_boot_waits_for_long_press(&mut guest);
    assert!(guest.log.received().contains("the boot goes on with 0"));
    guest.wait_for_text_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_low_battery_pauses_any_boot_until_it_reaches_hold_below_level() {
    let config = GuestConfig::new()
        .board_params("level=2")
        .file("etc/offcharge/config.toml", "hold_below_level = 5");
    let config = config.copy_file("usr/bin/charger", packaging_path("buildroot/S11offcharge"));
    let mut guest =
        config.command("charger stop; echo stopped; charger; echo the boot goes on").boot();
    guest.log.wait_for("stopped");
    guest.wait_for_animation("--level 2");
    assert!(!guest.log.received().contains("the boot goes on"));
    guest.set_board_param("level", 5);
    guest.log.wait_for("the boot goes on");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_postmarketos_hook_pauses_a_charger_boot_and_restores_the_splash_screen() {
    let mut guest = boot_with_postmarketos_hook(CHARGER_BOOT);
    assert_boot_waits_for_long_press(&mut guest);
    let log = guest.log.received();
    assert!(log.contains("goes on with 0") && log.matches("splash shown").count() == 2, "{log}");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn every_boot_script_does_nothing_on_a_normal_boot() {
    let scripts = ["initramfs/offcharge", "postmarketos/10-offcharge.sh", "buildroot/S11offcharge"];
    let mut config =
        GuestConfig::new().kernel_args("androidboot.mode=normal").file("init_functions.sh", "");
    for script in scripts {
        config = config.copy_file(script, packaging_path(script));
    }
    let mut guest = config.command("true").boot();
    for script in scripts {
        assert_eq!(guest.sh(&format!("/{script}")), "");
    }
    assert!(!guest.log.received().contains("offcharge:"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_systemd_unit_pauses_a_charger_boot_until_a_long_press() {
    assert_boot_waits_for_long_press(&mut boot_with_systemd(GuestConfig::new(), CHARGER_BOOT));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn after_a_normal_systemd_boot_charger_mode_never_starts_and_monitor_shuts_down_cleanly() {
    // After a normal boot, this script plugs in a charger, starts the systemd unit again, and overheats the
    // battery (700 means 70 °C).
    let rest_script = "cd /sys/module/board/parameters; echo 1 >online; systemctl start offcharge; echo 700 >temp";
    let config = GuestConfig::new().board_params("online=0").file("rest", rest_script);
    let mut guest = boot_with_systemd(
        config.file("etc/offcharge/config.toml", "boot_markers = [\"cable\"]"),
        "",
    );
    guest.log.wait_for("the boot goes on");
    guest.log.wait_for("systemd stopped the services");
    guest.wait_for_power_off();
    assert!(!guest.log.received().contains("offcharge: input"));
}

#[test]
#[ignore = "needs systemd: run tools/test"]
fn systemd_analyze_reports_no_problems_in_the_units() {
    let dir = TestDir::new();
    for unit in [CHARGER_UNIT, "systemd/offcharge-monitor.service"] {
        let unit_text = std::fs::read_to_string(packaging_path(unit)).unwrap();
        dir.write(unit, unit_text.replace("/usr/bin/offcharge", PROGRAM));
        let verify = dir.command_for("systemd-analyze", &format!("verify --man=no {unit}"));
        let output = CommandOutput::run(verify).assert_exit_code(0);
        assert!(!output.stderr.contains("offcharge"), "{}", output.stderr);
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_bug_report_lists_the_hardware_and_contains_no_identifiers() {
    let config = GuestConfig::new()
        .kernel_args("androidboot.mode=charger androidboot.serialno=SECRET1 root=UUID=SECRET2")
        .file("etc/offcharge/config.toml", "rotation = 90\ntheme = \"/home/SECRET3\"")
        .setup("hostname SECRET4");
    let mut guest = config.command("true").boot();
    let report = guest.sh("offcharge status --report /tmp/r.txt >/dev/null && cat /tmp/r.txt");
    let expected_lines = [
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
    for expected in expected_lines {
        assert!(report.lines().any(|line| line == expected), "`{expected}` is not in:\n{report}");
    }
    assert!(!report.contains("SECRET"), "{report}");
    let status_from_report = guest.sh("offcharge status --json --sysfs /tmp/r.txt");
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&status_from_report).unwrap()["level"],
        42
    );
}
