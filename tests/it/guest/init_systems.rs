//! Tests the boot scripts and systemd units of `packaging/`, each started the way its init system starts it.

use std::path::{Path, PathBuf};

use crate::support::{
    guest_config::{BOCHS_DISPLAY, CHARGER_BOOT, GuestConfig},
    qemu_guest::Guest,
    test_dir::{CommandOutput, PROGRAM, TestDir, build_output},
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
fn boot_with_postmarketos_hook(show: &str, hide: &str) -> Guest {
    let functions = format!(
        "{show}() {{ sleep 999 </dev/dri/card0 & echo $! >/tmp/splash; echo splash shown; }}\n\
         {hide}() {{ kill $(cat /tmp/splash); while fuser -s /dev/dri/card0; do :; done; }}\n"
    );
    let hook = "hooks/10-offcharge.sh";
    let config =
        GuestConfig::new().kernel_args(CHARGER_BOOT).hardware(&[BOCHS_DISPLAY], "bochs board");
    config
        .file("init_functions.sh", functions)
        .copy_file(hook, packaging_path("postmarketos/10-offcharge.sh"))
        .setup(&format!(". /init_functions.sh; {show}"))
        .command(&format!("sh /{hook}; echo the boot goes on with $?"))
        .boot()
}

/// Boots a minimal systemd with offcharge's units. One more unit represents the rest of the boot: it runs the
/// optional script `/rest`, and logs a line when it has started and another when it is stopped.
fn boot_with_systemd(config: GuestConfig, kernel_args: &str) -> Guest {
    with_systemd(config, kernel_args).setup("exec /lib/systemd/systemd").boot()
}

fn with_systemd(config: GuestConfig, kernel_args: &str) -> GuestConfig {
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
    config
        .file(
            &format!("{unit_dir}/default.target"),
            "[Unit]\nWants=sysinit.target rest.service offcharge-monitor.service\n",
        )
        .file(&format!("{unit_dir}/rest.service"), rest_unit)
        .copy_file(&format!("{unit_dir}/offcharge.service"), packaging_path(CHARGER_UNIT))
        .copy_file(
            &format!("{unit_dir}/offcharge-monitor.service"),
            packaging_path("systemd/offcharge-monitor.service"),
        )
        .file("etc/os-release", "ID=test\n")
        .file("etc/machine-id", "0123456789abcdef0123456789abcdef\n")
        .copy_program("lib/systemd/systemd", "/lib/systemd/systemd")
        .copy_program("lib/systemd/systemd-shutdown", "/lib/systemd/systemd-shutdown")
        .copy_program("bin/systemctl", "/bin/systemctl")
        .setup("ln -sf /bin/systemctl /sbin/poweroff; systemctl --root=/ enable offcharge.service")
}

/// Boots with a writable ext4 root file system, which is a copy of the initramfs. `init` is started in it.
fn boot_from_disk(mut config: GuestConfig, init: &str) -> Guest {
    CommandOutput::run(config.dir.command_for("/sbin/mke2fs", "-q -t ext4 disk.img 100M"))
        .assert_exit_code(0);
    config.qemu_options = "-drive if=virtio,format=raw,file=disk.img".into();
    config
        .setup("modprobe -a virtio_pci virtio_blk crc32c_generic ext4; mkdir /new; mount -t ext4 /dev/vda /new")
        .setup("rm -r /lib/modules; cp -a /bin /etc /lib* /sbin /usr /vendor /new; mkdir /new/run /new/tmp")
        .setup("for folder in dev proc sys; do mkdir /new/$folder; mount --move /$folder /new/$folder; done")
        .setup(&format!("exec switch_root /new {init}"))
        .boot()
}

/// Checks that the file system of `boot_from_disk` has been mounted, and that its journal needs no recovery.
#[track_caller]
fn assert_disk_is_clean(guest: &Guest) {
    let output = CommandOutput::run(guest.dir.command_for("/sbin/dumpe2fs", "-h disk.img"));
    let header = output.assert_exit_code(0).stdout;
    let field =
        |name: &str| header.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim();
    assert_eq!((field("Mount count:"), field("Filesystem state:")), ("1", "clean"));
    assert!(!field("Filesystem features:").contains("needs_recovery"), "{header}");
}

/// Boots from a disk with BusyBox's init, which runs `command` as Buildroot runs its start scripts.
fn boot_with_busybox_init(config: GuestConfig, command: &str) -> Guest {
    let config = config
        .kernel_args(CHARGER_BOOT)
        .file("etc/inittab", "::sysinit:/bin/sh /etc/rcS\n")
        .file("etc/rcS", format!("{command}\necho the boot goes on >/dev/kmsg\n"));
    boot_from_disk(config, "/sbin/init")
}

/// Makes the first `run` get killed, and makes every `run` exit with code 3 instead of powering off. The
/// cable is unplugged when the second `run` has started.
fn with_kill_and_exit_code_3(config: GuestConfig) -> GuestConfig {
    let wait_for = |text: &str| format!("until dmesg | grep -q '{text}'; do sleep 0.2; done");
    let wrapper = "#!/bin/sh\nexec /usr/lib/offcharge \"$@\" --set poweroff_action=exit --set unplug_shutdown_ms=500\n";
    config
        .copy_file("usr/lib/offcharge", build_output("static/x86_64/offcharge"))
        .file("usr/bin/offcharge", wrapper)
        .setup(&format!(
            "({}; killall -9 offcharge; {}; echo 0 >/sys/module/board/parameters/online) &",
            wait_for("keyboard): power"),
            wait_for("builtin-theme")
        ))
}

#[track_caller]
fn assert_retries_and_powers_off(guest: &mut Guest) {
    guest.wait_for_keyboard();
    // `restore` sets the original brightness.
    guest.log.wait_for("light: backlight 700");
    guest.log.wait_for("theme: the built-in one");
    guest.log.wait_for("power-off: the cable is unplugged");
    guest.wait_for_power_off();
    guest.log.wait_for("reboot: Power down");
    assert!(!guest.log.received().contains("the boot goes on"));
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
    // Older releases have the second pair of names.
    for (show, hide) in [("splash_show", "splash_hide"), ("show_splash", "hide_splash")] {
        let mut guest = boot_with_postmarketos_hook(show, hide);
        assert_boot_waits_for_long_press(&mut guest);
        let log = guest.log.received();
        assert!(
            log.contains("goes on with 0") && log.matches("splash shown").count() == 2,
            "{log}"
        );
    }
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
#[ignore = "needs QEMU: run tools/test"]
fn every_start_script_retries_a_killed_run_and_powers_off_on_exit_code_3() {
    // These functions imitate those of postmarketOS and OpenRC.
    let functions = "splash_hide() { :; }; splash_show() { :; }; ewarn() { echo \"$@\"; }\n";
    for (script, command) in [
        ("initramfs/offcharge", "sh -e /script"),
        ("postmarketos/10-offcharge.sh", "sh /script"),
        ("dracut/50offcharge/offcharge-hold.sh", "sh /script"),
        ("buildroot/S11offcharge", "sh /script start"),
        ("openrc/offcharge", ". /init_functions.sh; . /script; RC_RUNLEVEL=boot; start"),
    ] {
        let config = GuestConfig::new()
            .kernel_args(CHARGER_BOOT)
            .file("init_functions.sh", functions)
            .copy_file("script", packaging_path(script))
            .command(&format!("{command}; echo the boot goes on"));
        eprintln!("testing {script}");
        assert_retries_and_powers_off(&mut with_kill_and_exit_code_3(config).boot());
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_systemd_unit_retries_a_killed_run_and_powers_off_on_exit_code_3() {
    let config = with_kill_and_exit_code_3(GuestConfig::new());
    assert_retries_and_powers_off(&mut boot_with_systemd(config, CHARGER_BOOT));
}

fn unplugged_phone() -> GuestConfig {
    GuestConfig::new()
        .board_params("online=0")
        .file("etc/offcharge/config.toml", "unplug_shutdown_ms = 1000")
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_unplug_under_systemd_leaves_a_clean_root_file_system() {
    let mut guest =
        boot_from_disk(with_systemd(unplugged_phone(), CHARGER_BOOT), "/lib/systemd/systemd");
    guest.log.wait_for("power-off: the cable is unplugged");
    guest.log.wait_for("systemd-shutdown");
    guest.wait_for_power_off();
    assert!(!guest.log.received().contains("the boot goes on"));
    assert_disk_is_clean(&guest);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn an_unplug_under_the_buildroot_script_leaves_a_clean_root_file_system() {
    let config =
        unplugged_phone().copy_file("etc/S11offcharge", packaging_path("buildroot/S11offcharge"));
    let mut guest = boot_with_busybox_init(config, "/etc/S11offcharge start");
    guest.wait_for_power_off();
    assert_disk_is_clean(&guest);
}

/// BusyBox's init accepts the request, but does not act while a start script runs.
#[test]
#[ignore = "needs QEMU: run tools/test"]
fn if_init_does_not_power_off_in_30_s_the_kernel_does_and_the_file_system_is_clean() {
    let mut guest =
        boot_with_busybox_init(unplugged_phone(), "offcharge run --set poweroff_action=init");
    guest.log.wait_for("init has not powered off within 30 s");
    guest.wait_for_power_off();
    assert_disk_is_clean(&guest);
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
