//! Tests the scripts in `acceptance/`: they pass on the standard themes, and fail when something is wrong.

use std::{collections::BTreeSet, fs, path::Path};

use crate::support::{shared_data, test_dir::TestDir};

/// A change that breaks each script: an argument of `simulate`, or a theme of `with_suite`.
const BREAKAGES: [(&str, &[&str]); 16] = [
    ("animation-three-cycles", &["two-cycles", "four-cycles", "no-repeat", "four-repeats"]),
    ("back-key", &["--set power_off_when=dark", "--set auto_boot_level=1"]),
    ("battery-cold", &["--set fake_level=100", "--set power_off_when=dark"]),
    ("battery-empty", &["--set fake_level=1"]),
    ("battery-full", &["--set power_off_when=full", "--set auto_boot_level=100"]),
    ("battery-hot", &["--set shutdown_temp_c=67.9", "--set shutdown_temp_c=68.1"]),
    ("battery-hot-for-a-moment", &["--set shutdown_temp_c=24"]),
    ("boot-at-threshold", &["--set boot_min_cap=6", "--set long_press_ms=2001"]),
    ("boot-below-threshold", &["--set boot_min_cap=4"]),
    ("charge-limit", &["--set charge_limit=off", "--set charge_limit=79", "--set charge_limit=81"]),
    ("level-unknown", &["--set fake_level=50"]),
    ("power-key-almost-long-press", &["--set long_press_ms=1999"]),
    ("power-key-short-press", &["--set long_press_ms=100", "--set suspend=false"]),
    ("suspend-when-dark", &["--set suspend=false", "--set screen_timeout_s=never"]),
    ("unplug", &["--set unplug_shutdown_ms=9999", "--set unplug_shutdown_ms=10001"]),
    ("unplug-and-plug-in-again", &["--set unplug_shutdown_ms=9998"]),
];

/// Returns a folder with the suite, and with themes that are timed like Android's default one or slightly wrong.
fn with_suite() -> TestDir {
    let dir = TestDir::with_theme("");
    dir.symlink("acceptance", &Path::new(env!("CARGO_MANIFEST_DIR")).join("acceptance"));
    for (name, animation) in [
        ("right", "3 2"),
        ("two-cycles", "2 2"),
        ("four-cycles", "4 2"),
        ("no-repeat", "3 1"),
        ("four-repeats", "3 4"),
    ] {
        let frames = "frame: 750 0 19\nframe: 750 0 79\nframe: 750 0 100";
        dir.write(
            &format!("{name}/animation.txt"),
            format!("animation: {animation} strip\n{frames}"),
        );
        dir.write(&format!("{name}/strip.png"), dir.read("t/images/strip.png"));
    }
    dir
}

#[test]
fn the_suite_passes_on_the_builtin_theme_and_on_a_plain_theme() {
    let dir = with_suite();
    for theme in ["", "right"] {
        let output = dir.run_ok(&format!("simulate {theme} --script acceptance"));
        assert!(output.ends_with("16 scripts: 16 passed, 0 failed\n"), "{output}");
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_the_suite_passes_on_androids_default_theme() {
    let dir = with_suite();
    dir.symlink("android", &shared_data::shared("themes/aosp-default"));
    assert!(dir.run_ok("simulate android --script acceptance").ends_with("16 passed, 0 failed\n"));
}

#[test]
fn each_script_fails_on_a_wrong_theme_or_setting() {
    let dir = with_suite();
    let files = fs::read_dir(dir.path("acceptance")).unwrap();
    assert_eq!(
        BTreeSet::from_iter(files.map(|file| file.unwrap().file_name().into_string().unwrap())),
        BTreeSet::from(BREAKAGES.map(|(name, _)| format!("{name}.script")))
    );
    for (name, changes) in BREAKAGES {
        for change in changes {
            let theme = if change.starts_with("--") { "right" } else { "" };
            dir.run(&format!("simulate {theme} {change} --script acceptance/{name}.script"))
                .assert_exit_code(1)
                .assert_contains(&["error: expected"]);
        }
    }
}
