//! Real devices' themes and supplies, against what Android's charger and the contract make of them.

use std::{fs, path::Path, thread};

use serde_json::Value;

use crate::support::{shared_data::shared, test_dir::TestDir};

pub fn json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// The lines of the given kinds, in an order that does not depend on that within a millisecond.
fn events<'a>(lines: impl Iterator<Item = &'a str>, kinds: &[&str]) -> Vec<(u64, &'a str)> {
    let mut events: Vec<(u64, &str)> = lines
        .filter_map(|it| it.split_once(' '))
        .map(|(ms, it)| (ms.parse().unwrap(), it))
        .collect();
    let mut is_asleep = false;
    events.retain(|(_, event)| {
        is_asleep &= *event != "screen on";
        kinds.iter().any(|kind| event.starts_with(kind))
            && (*event != "suspend" || !std::mem::replace(&mut is_asleep, true))
    });
    events.sort();
    events
}

/// Compares the scratch folder's `t` with `cases`. Returns how many frames that was.
pub fn plays_as_recorded(scratch: &TestDir, theme: &Path, cases: &Value) -> usize {
    let mut frames = 0;
    for case in cases.as_array().unwrap() {
        let (status, size) = (case["status"].as_str().unwrap(), case["size"].as_str().unwrap());
        let cable = if case["plugged"] == true { "" } else { "--unplugged" };
        let arguments = format!("t --level {} --status {status} {cable}", case["level"]);
        // Frames of 0 ms have no times to compare.
        if !case["timeline"].is_null() {
            let played = scratch.run_ok(&format!("simulate {arguments}"));
            let kinds = ["frame", "screen off", "power-off"];
            let expected =
                case["timeline"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
            assert_eq!(
                events(played.lines(), &kinds),
                events(expected, &kinds),
                "{theme:?} {arguments}"
            );
        }
        for (frame, crc) in case["crc32"].as_object().unwrap() {
            let arguments = format!("{arguments} --size {size} --frame {frame} --time 09:41");
            assert_eq!(scratch.render(&arguments).crc(), *crc, "{theme:?} {arguments}");
            frames += 1;
        }
    }
    frames
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn themes_play_as_androids_charger_played_them() {
    let themes = shared("themes");
    let recorded = themes
        .read_dir()
        .unwrap()
        .map(|it| it.unwrap().path())
        .filter(|it| it.join("expected.json").exists());
    let mut frames = 0;
    for theme in recorded {
        let linked = || {
            let scratch = TestDir::new();
            scratch.link("t", &theme);
            scratch
        };
        linked().run_ok("check t");
        let play = |case: &Value| {
            assert!(case["timeline"].is_array(), "{theme:?}");
            plays_as_recorded(&linked(), &theme, &vec![case.clone()].into())
        };
        let cases = json(&theme.join("expected.json"));
        // In turn, they would keep one core busy for a minute after all other tests have ended.
        frames += thread::scope(|scope| {
            let cases = cases.as_array().unwrap().iter();
            let players: Vec<_> = cases.map(|case| scope.spawn(|| play(case))).collect();
            players.into_iter().map(|player| player.join().unwrap()).sum::<usize>()
        });
    }
    assert!(frames > 100, "only {frames} frames were compared");
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn themes_that_android_no_longer_plays() {
    let themes = shared("themes");
    let scratch = TestDir::new().with_supplies();
    scratch.link("themes", &themes);
    for (theme, count) in [("aosp-legacy-2013", 6), ("leeco-eui", 13), ("lg-p940-legacy", 13)] {
        let frame = |index: usize| {
            scratch
                .run(&format!("render themes/{theme} --size 800x800 --frame {index} --out f.png"))
        };
        frame(count - 1).assert_exit_code(0);
        frame(count)
            .assert_exit_code(1)
            .assert_contains(&[&format!("its frames are 0 to {}", count - 1)]);
    }
    scratch
        .run("check themes/asus-t00f-no-frames-chunk")
        .assert_exit_code(1)
        .assert_contains(&["`Frames` text chunk"]);
    scratch
        .run("run --sysfs sys --display none --theme themes/asus-t00f-no-frames-chunk --set auto_boot_level=0")
        .assert_exit_code(0)
        .assert_contains(&["`Frames` text chunk", "theme: (built-in theme)"]);
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn scenarios_give_their_timelines() {
    let scenarios = shared("scenarios");
    let theme = shared("themes/aosp-default");
    let scratch = TestDir::new();
    scratch.link("t", &theme);
    let paths = scenarios.read_dir().unwrap().map(|it| it.unwrap().path());
    let scripts: Vec<_> = paths.filter(|path| path.extension().unwrap() == "script").collect();
    assert!(!scripts.is_empty());
    for path in scripts {
        let (script, expected) = (
            fs::read_to_string(&path).unwrap(),
            fs::read_to_string(path.with_extension("expected")).unwrap(),
        );
        scratch.write("script", &script);
        let arguments = script.lines().find_map(|line| line.strip_prefix("# args:")).unwrap();
        let played = scratch.run_ok(&format!("simulate t {arguments} --script script"));
        let kinds = ["frame", "picture", "screen", "suspend", "boot", "power-off"];
        assert_eq!(events(played.lines(), &kinds), events(expected.lines(), &kinds), "{path:?}");
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn supplies_read_as_expected() {
    let supplies = shared("supplies");
    let scratch = TestDir::new();
    scratch.link("dumps", &supplies);
    let expected = json(&supplies.join("expected.json"));
    assert!(!expected.as_object().unwrap().is_empty());
    for (name, expected) in expected.as_object().unwrap() {
        let read = scratch.json(&format!("status --json --sysfs dumps/{name}"));
        assert_eq!(
            (&read["level"], &read["plugged"]),
            (&expected["level"], &expected["plugged"]),
            "{name}"
        );
    }
}
