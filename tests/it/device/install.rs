//! Tests `install` and `uninstall` on unpacked images.

use std::{fs, path::Path};

use serde_json::json;

use crate::support::{
    android_tree::{
        AARCH64, HEALTH, HEALTH_SCRIPT, HEALTH_SCRIPT_PATH, INSTALL, LPM, LPM_SCRIPT, UNINSTALL,
        elf,
    },
    images::{RED, TestImage},
    test_dir::{PROGRAM, TestDir},
};

const SETTINGS: &str = "/system/etc/offcharge/config.toml";
const LPM_BACKUP: &str = "/system/bin/lpm.offcharge-original";

#[track_caller]
fn assert_refused(dir: &TestDir, arguments: &str, messages: &[&str]) {
    let before = dir.snapshot();
    dir.run(arguments).assert_exit_code(1).assert_contains(messages);
    dir.assert_unchanged(&before);
}

#[test]
fn replace_keeps_the_original_beside_the_program_even_after_a_second_install() {
    let dir = TestDir::with_lpm();
    let before = dir.snapshot();
    dir.run(&format!("{INSTALL} --dry-run")).assert_exit_code(0).assert_contains(&[LPM_BACKUP]);
    dir.assert_unchanged(&before);
    for version in ["first", "second", "second"] {
        dir.write("program", elf(AARCH64, version));
        let plan = dir.run_json(&format!("{INSTALL} --json"));
        let keys = ["service", "program", "domain", "method"];
        assert_eq!(json!(keys.map(|key| &plan[key])), json!(["lpm", LPM, null, "replace"]));
        assert_eq!(dir.changed_paths(&before), [LPM, LPM_BACKUP, "/system/offcharge-install.json"]);
        assert!(dir.read_text(LPM).ends_with(version));
        assert_eq!(dir.snapshot()[LPM_BACKUP], before[LPM]);
    }
    dir.run_ok(UNINSTALL);
    dir.assert_unchanged(&before);
    assert!(dir.run_ok(UNINSTALL).contains("not installed"));
}

#[test]
fn redirect_changes_only_the_path_in_the_chargers_stanza() {
    let dir = TestDir::with_health_hal();
    let before = dir.snapshot();
    let ours = "/vendor/bin/hw/offcharge";
    for present_program in [HEALTH, ours] {
        let plan = dir.run_json(&format!("{INSTALL} --json"));
        let keys = ["program", "domain", "method"];
        assert_eq!(
            json!(keys.map(|key| &plan[key])),
            json!([present_program, "charger_vendor", "redirect"])
        );
        let expected = HEALTH_SCRIPT.replace(&format!("\t{HEALTH}"), &format!("\t{ours}"));
        assert_eq!(dir.read_text(HEALTH_SCRIPT_PATH), expected);
        // Init would read a backup in its folder as one more script.
        let backup = "/vendor/etc/health.rc.offcharge-original";
        let manifest = "/vendor/offcharge-install.json";
        assert_eq!(dir.changed_paths(&before), [ours, backup, HEALTH_SCRIPT_PATH, manifest]);
    }
    dir.run_ok(UNINSTALL);
    dir.assert_unchanged(&before);
}

#[test]
fn an_image_without_labels_names_the_domain_in_its_file_contexts() {
    let dir = TestDir::with_lpm();
    let contexts =
        "/system/bin/lpm2 u:object_r:a_exec:s0\n/(system|x)/bin/lpm  u:object_r:lpm_exec:s0\n";
    dir.write("root/system/etc/selinux/plat_file_contexts", contexts);
    let plan = dir.run_json(&format!("{INSTALL} --json"));
    assert_eq!(plan["domain"], "lpm");
    assert!(plan["warnings"].to_string().contains("has no SELinux label"));
}

#[test]
fn nothing_is_changed_without_a_charger_that_can_be_replaced() {
    let dir = TestDir::with_android();
    assert_refused(&dir, INSTALL, &["none", "no known charger", "docs/guides/android.md"]);
    assert_eq!(dir.run_json(&format!("{INSTALL} --json --force"))["method"], "none");
    dir.write("root/system/etc/init/lpm.rc", LPM_SCRIPT);
    assert_refused(&dir, INSTALL, &["/system/bin/lpm does not exist"]);
    dir.write_program(LPM);
    dir.write("root/system/etc/init/more.rc", "on boot\n start lpm\n");
    assert_refused(&dir, INSTALL, &["a normal boot starts the service lpm too"]);
}

#[test]
fn mediatek_needs_force_and_is_told_the_missing_rule() {
    let dir = TestDir::with_android();
    dir.write(
        "root/system/etc/init/a.rc",
        "on charger\n start k\nservice k /system/bin/kpoc_charger\n",
    );
    dir.write_program("/system/bin/kpoc_charger");
    let rule = "(allow kpoc_charger sysfs_batteryinfo (file (read open getattr)))";
    assert_refused(&dir, INSTALL, &[rule, "--force"]);
    dir.run(&format!("{INSTALL} --force")).assert_exit_code(0).assert_contains(&["replace", rule]);
}

#[test]
fn a_program_that_cannot_run_on_the_device_is_refused() {
    let dir = TestDir::with_lpm();
    dir.write("program", "#!/bin/sh\n");
    assert_refused(&dir, INSTALL, &["not an ELF program"]);
    dir.write("program", elf(40, ""));
    assert_refused(&dir, INSTALL, &["built for armv7, but the device needs aarch64"]);
    dir.write("root/system/build.prop", "ro.product.cpu.abilist=arm64-v8a,armeabi-v7a\n");
    dir.run_ok(&format!("{INSTALL} --dry-run"));

    // The default is the running program, which is linked dynamically.
    let own_start = &fs::read(PROGRAM).unwrap()[..4096];
    dir.write("root/system/bin/init", elf(own_start[18], ""));
    dir.write("program", own_start);
    assert_refused(&dir, INSTALL, &["truncated"]);
}

#[test]
fn the_users_language_and_time_zone_are_recorded_unless_the_settings_have_them() {
    let dir = TestDir::with_lpm();
    let records = |locale: &str| {
        format!(
            "\n\x1b\n\x12persist.sys.locale\x12\x05{locale}\n\x23\n\x14persist.sys.timezone\x12\x0bEurope/Rome"
        )
    };
    let before_install =
        |locale| dir.write("root/data/property/persistent_properties", records(locale));
    before_install("de-DE");
    dir.run_ok(INSTALL);
    before_install("fr-FR");
    dir.run_ok(INSTALL);
    let settings = dir.read_text(SETTINGS);
    assert!(settings.contains("language = \"fr-FR\"") && !settings.contains("de-DE"), "{settings}");
    assert!(settings.contains("time_zone = \"Europe/Rome\""), "{settings}");
    dir.run_ok(&format!("simulate --config root{SETTINGS}"));

    dir.write(&format!("root{SETTINGS}"), "language = \"es\"");
    dir.run_ok(&format!("{INSTALL} --set rotation=90"));
    assert!(dir.read_text(SETTINGS).starts_with("language = \"es\"\nrotation = \"90\"\ntime_zone"));
    assert!(dir.run_ok(UNINSTALL).contains(&format!("Kept {SETTINGS}")));
    assert!(dir.read_text(SETTINGS).starts_with("language = \"es\""));
}

#[test]
fn a_theme_is_installed_whole_and_replaces_the_one_before() {
    let dir = TestDir::with_lpm();
    dir.write(&format!("root{SETTINGS}"), "theme = \"/old\"\noverscan = 1\n");
    let before = dir.snapshot();
    dir.write("t/animation.txt", "animation: 1 1 picture\nframe: 100 0 100\n");
    assert_refused(&dir, &format!("{INSTALL} --theme t"), &["picture"]);
    for width in [10, 20] {
        dir.write("t/picture.png", TestImage::solid(width, 10, RED).png());
        dir.run_ok(&format!("{INSTALL} --theme t"));
        let settings = dir.read_text(SETTINGS);
        let theme = settings.lines().find_map(|line| line.strip_prefix("theme = ")).unwrap();
        let installed = dir.render(&format!("root{} --size 60x60", theme.trim_matches('"')));
        assert!(installed == dir.render("t --size 60x60"));
        assert!(settings.contains("overscan = 1"));
        assert_eq!(dir.snapshot().keys().filter(|path| path.ends_with("picture.png")).count(), 1);
    }
    dir.run_ok(UNINSTALL);
    dir.assert_unchanged(&before);
}

#[test]
fn a_program_that_somebody_else_has_changed_is_never_lost() {
    let dir = TestDir::with_lpm();
    dir.write(&format!("root{LPM_BACKUP}"), "the user's");
    assert_refused(&dir, INSTALL, &[LPM_BACKUP, "move it away"]);
    fs::remove_file(dir.path(&format!("root{LPM_BACKUP}"))).unwrap();

    let before = dir.snapshot();
    dir.run_ok(INSTALL);
    dir.write(&format!("root{LPM}"), elf(AARCH64, "offcharge, copied by hand"));
    assert_refused(&dir, INSTALL, &["has changed since"]);
    dir.run_ok(UNINSTALL);
    assert_eq!(dir.changed_paths(&before), ["/system/bin/lpm.changed"]);
    assert!(dir.read_text("/system/bin/lpm.changed").ends_with("by hand"));
}

#[test]
fn uninstall_keeps_a_script_that_a_system_update_has_replaced() {
    let dir = TestDir::with_health_hal();
    let before = dir.snapshot();
    dir.run_ok(INSTALL);
    let updated = HEALTH_SCRIPT.replace("health-service", "health-2");
    dir.write(&format!("root{HEALTH_SCRIPT_PATH}"), &updated);
    dir.run_ok(UNINSTALL);
    assert_eq!(dir.read_text(HEALTH_SCRIPT_PATH), updated);
    assert_eq!(dir.read_text("/vendor/etc/health.rc.old"), HEALTH_SCRIPT);
    assert_eq!(dir.changed_paths(&before), ["/vendor/etc/health.rc.old", HEALTH_SCRIPT_PATH]);
}

#[test]
fn uninstall_refuses_one_partition_as_the_root() {
    let dir = TestDir::with_health_hal();
    dir.run_ok(INSTALL);
    assert_refused(&dir, "uninstall --root root/vendor", &["only one partition"]);
}

#[test]
fn new_settings_keep_the_installed_theme_and_never_replace_edited_ones() {
    let dir = TestDir::with_lpm();
    dir.write("config.toml", "rotation = 90");
    let install_config = format!("{INSTALL} --config config.toml");
    dir.run_ok(&format!("{INSTALL} --set theme=/t --set overscan=1"));
    dir.run_ok(&install_config);
    assert_eq!(dir.read_text(SETTINGS), "rotation = 90\ntheme = \"/t\"\n");
    dir.write(&format!("root{SETTINGS}"), "rotation = 180");
    assert_refused(&dir, &install_config, &["has been edited"]);
}

#[test]
fn a_lost_backup_or_a_damaged_manifest_is_reported() {
    let dir = TestDir::with_lpm();
    dir.run_ok(INSTALL);
    fs::remove_file(dir.path(&format!("root{LPM_BACKUP}"))).unwrap();
    for command in [INSTALL, UNINSTALL] {
        assert_refused(&dir, command, &[LPM_BACKUP, "is missing"]);
    }
    dir.write("root/system/offcharge-install.json", "{");
    for command in [INSTALL, UNINSTALL] {
        assert_refused(&dir, command, &["offcharge-install.json", "by hand"]);
    }
}

#[test]
fn links_and_manifests_never_lead_out_of_the_root() {
    let dir = TestDir::with_lpm();
    let outside = dir.path("outside");
    dir.write("outside/lpm", "outside");
    // Each link leads to `outside` if the kernel follows it, and to a folder in the tree on the device.
    dir.write_program("/outside/lpm");
    fs::remove_dir_all(dir.path("root/system/bin")).unwrap();
    dir.symlink("root/system/bin", Path::new("../../outside"));
    dir.symlink("root/system/etc/offcharge", &outside);
    dir.symlink("root/offcharge-install.json.offcharge-new", &outside.join("lpm"));
    dir.run_ok(&format!("{INSTALL} --set rotation=90"));
    assert!(dir.read_text("/outside/lpm").ends_with("offcharge"));
    assert!(dir.read_text(&format!("{}/config.toml", outside.display())).contains("rotation"));
    dir.run_ok(UNINSTALL);

    let checksums = [crc32fast::hash(b"outside")];
    let files = ["/../outside/lpm", "/system/etc/offcharge/lpm"]
        .map(|path| json!({ "path": path, "backup": null, "checksums": checksums }));
    let manifest =
        json!({ "version": 1, "path": "/offcharge-install.json", "files": files, "folders": [] });
    dir.write("root/offcharge-install.json", manifest.to_string());
    dir.run_ok(UNINSTALL);
    assert_eq!(fs::read_dir(outside).unwrap().count(), 1);
    assert_eq!(dir.read("outside/lpm"), b"outside");
}
