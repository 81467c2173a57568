//! Real themes, laid out as their repositories have them.

use std::path::Path;

use serde_json::Value;

use super::recordings::{json, plays_as_recorded};
use crate::support::{images::TestImage, shared_data::shared, test_dir::TestDir};

const KEYS: [&str; 5] = ["android", "plays", "first", "unused", "imported"];

/// Calls `test` for each theme that has `key`, with that theme as the scratch folder's `t`.
fn each_with(key: &str, test: impl Fn(&TestDir, &Path, &Value)) {
    let found = shared("found");
    let mut count = 0;
    for (name, entry) in json(&found.join("expected.json")).as_object().unwrap() {
        let entry = entry.as_object().unwrap();
        assert!(
            entry.keys().all(|it| KEYS.contains(&it.as_str())),
            "{name} has a key with no test"
        );
        if let Some(expected) = entry.get(key) {
            let scratch = TestDir::new();
            scratch.link("t", &found.join(name));
            test(&scratch, &found.join(name), expected);
            count += 1;
        }
    }
    assert!(count > 0);
}

/// As another decoder than the device's sees it.
fn on_black(file: &Path) -> TestImage {
    let pixels = image::open(file).unwrap().into_rgba8();
    TestImage::new(pixels.width() as usize, pixels.height() as usize, |(x, y)| {
        let [r, g, b, alpha] = pixels[(x as u32, y as u32)].0;
        [r, g, b].map(|it| (u32::from(it) * u32::from(alpha) / 255) as u8)
    })
}

fn first_frames_are(scratch: &TestDir, played: &str, folder: &Path, files: &Value) {
    for (level, file) in files.as_object().unwrap() {
        let expected = on_black(&folder.join(file.as_str().unwrap()));
        let size = format!("{}x{}", expected.width, expected.height);
        let shown = scratch.render(&format!("{played} --size {size} --level {level}"));
        assert_eq!(shown, expected, "{folder:?} at {level}");
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn they_play_as_androids_charger_played_them() {
    each_with("android", |scratch, theme, cases| {
        assert!(plays_as_recorded(scratch, theme, cases) > 0)
    });
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn they_load_with_the_default_settings() {
    each_with("plays", |scratch, _, _| {
        scratch.run_ok("check t");
        assert!(scratch.render("t --size 400x800").non_black_bounds().is_some());
    });
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn their_first_frame_is_the_levels() {
    each_with("first", |scratch, theme, files| first_frames_are(scratch, "t", theme, files));
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn check_names_what_they_leave_unused() {
    each_with("unused", |scratch, theme, files| {
        let said = scratch.run_ok("check t");
        let note = said.lines().find(|line| line.starts_with("note: unused: ")).unwrap();
        for file in files.as_array().unwrap() {
            assert!(note.contains(file.as_str().unwrap()), "{theme:?}: {note}");
        }
    });
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn once_imported_their_first_frame_is_the_levels() {
    each_with("imported", |scratch, theme, files| {
        scratch.run_ok("import t --out made");
        scratch.run_ok("check made --strict");
        first_frames_are(scratch, "made", theme, files);
    });
}
