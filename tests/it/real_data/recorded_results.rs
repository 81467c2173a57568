//! Compares the themes and power supplies of real devices, and scripted scenarios, with their expected
//! results. The results for the themes were recorded from Android's own charger.

use std::{fs, thread};

use serde_json::Value;

use crate::support::{
    recordings::{assert_plays_as_recorded, read_json, timeline_events},
    shared_data::shared,
    test_dir::TestDir,
};

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn themes_play_as_recorded_from_androids_charger() {
    let themes = shared("themes");
    let paths = themes.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let recorded_themes = paths.filter(|path| path.join("expected.json").exists());
    let mut frame_count = 0;
    for theme in recorded_themes {
        let dir_with_theme = || {
            let dir = TestDir::new();
            dir.symlink("t", &theme);
            dir
        };
        dir_with_theme().run_ok("check t");
        let check_case = |case: &Value| {
            assert!(case["timeline"].is_array(), "{theme:?}");
            assert_plays_as_recorded(&dir_with_theme(), &theme, &vec![case.clone()].into())
        };
        let cases = read_json(&theme.join("expected.json"));
        // The cases run in parallel. On one thread, they would finish a minute after all other tests.
        frame_count += thread::scope(|scope| {
            let cases = cases.as_array().unwrap().iter();
            let handles: Vec<_> = cases.map(|case| scope.spawn(|| check_case(case))).collect();
            handles.into_iter().map(|handle| handle.join().unwrap()).sum::<usize>()
        });
    }
    assert!(frame_count > 100, "only {frame_count} frames were compared");
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn legacy_themes_play_and_a_strip_without_a_frames_chunk_is_rejected() {
    let themes = shared("themes");
    let dir = TestDir::new().with_supplies();
    dir.symlink("themes", &themes);
    for (theme, count) in [("aosp-legacy-2013", 6), ("leeco-eui", 13), ("lg-p940-legacy", 13)] {
        let render_frame = |index: usize| {
            dir.run(&format!("render themes/{theme} --size 800x800 --frame {index} --out f.png"))
        };
        render_frame(count - 1).assert_exit_code(0);
        render_frame(count)
            .assert_exit_code(1)
            .assert_contains(&[&format!("its frames are 0 to {}", count - 1)]);
    }
    let theme = "themes/asus-t00f-no-frames-chunk";
    dir.run(&format!("check {theme}"))
        .assert_exit_code(1)
        .assert_contains(&["`Frames` text chunk"]);
    dir.run(&format!("run --sysfs sys --display none --theme {theme} --set auto_boot_level=0"))
        .assert_exit_code(0)
        .assert_contains(&["`Frames` text chunk", "theme: (built-in theme)"]);
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn scenario_scripts_give_the_expected_timelines() {
    let scenarios = shared("scenarios");
    let theme = shared("themes/aosp-default");
    let dir = TestDir::new();
    dir.symlink("t", &theme);
    let paths = scenarios.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let scripts: Vec<_> = paths.filter(|path| path.extension().unwrap() == "script").collect();
    assert!(!scripts.is_empty());
    for path in scripts {
        let script = fs::read_to_string(&path).unwrap();
        let expected = fs::read_to_string(path.with_extension("expected")).unwrap();
        dir.write("script", &script);
        let arguments = script.lines().find_map(|line| line.strip_prefix("# args:")).unwrap();
        let timeline = dir.run_ok(&format!("simulate t {arguments} --script script"));
        let kinds = ["frame", "picture", "screen", "suspend", "boot", "power-off"];
        assert_eq!(
            timeline_events(timeline.lines(), &kinds),
            timeline_events(expected.lines(), &kinds),
            "{path:?}"
        );
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn power_supply_dumps_give_the_expected_level_and_plugged_state() {
    let supplies = shared("supplies");
    let dir = TestDir::new();
    dir.symlink("dumps", &supplies);
    let expected = read_json(&supplies.join("expected.json"));
    assert!(!expected.as_object().unwrap().is_empty());
    for (name, expected) in expected.as_object().unwrap() {
        let status = dir.run_json(&format!("status --json --sysfs dumps/{name}"));
        assert_eq!(
            (&status["level"], &status["plugged"]),
            (&expected["level"], &expected["plugged"]),
            "{name}"
        );
    }
}
