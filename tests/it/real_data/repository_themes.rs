//! Tests real themes from public repositories, with the folder layout that each has in its repository.

use std::path::Path;

use serde_json::Value;

use crate::support::{
    images::TestImage,
    recordings::{assert_plays_as_recorded, read_json},
    shared_data::shared,
    test_dir::TestDir,
};

/// The keys that a theme may have in `expected.json`. Each key has one test below.
const KEYS: [&str; 5] = ["android", "plays", "first", "unused", "imported"];

/// Calls `test` for each theme that has `key` in `expected.json`. The arguments of `test` are a folder in
/// which `t` links to the theme, the theme's own path, and the value of `key`.
fn for_each_theme_with(key: &str, test: impl Fn(&TestDir, &Path, &Value)) {
    let themes = shared("found");
    let mut count = 0;
    for (name, entry) in read_json(&themes.join("expected.json")).as_object().unwrap() {
        let entry = entry.as_object().unwrap();
        assert!(
            entry.keys().all(|entry_key| KEYS.contains(&entry_key.as_str())),
            "{name} has a key in expected.json that no test checks"
        );
        if let Some(expected) = entry.get(key) {
            let dir = TestDir::new();
            dir.symlink("t", &themes.join(name));
            test(&dir, &themes.join(name), expected);
            count += 1;
        }
    }
    assert!(count > 0);
}

/// Decodes an image and blends it onto black. This uses the `image` crate, so that the expected pixels do
/// not depend on offcharge's own decoder.
fn decode_on_black(file: &Path) -> TestImage {
    let pixels = image::open(file).unwrap().into_rgba8();
    TestImage::new(pixels.width() as usize, pixels.height() as usize, |(x, y)| {
        let [r, g, b, alpha] = pixels[(x as u32, y as u32)].0;
        [r, g, b].map(|channel| (u32::from(channel) * u32::from(alpha) / 255) as u8)
    })
}

/// Asserts that `theme` starts with the right image at each level. `files` maps levels to files in `folder`.
fn assert_first_frames(dir: &TestDir, theme: &str, folder: &Path, files: &Value) {
    for (level, file) in files.as_object().unwrap() {
        let expected = decode_on_black(&folder.join(file.as_str().unwrap()));
        let size = format!("{}x{}", expected.width, expected.height);
        let screen = dir.render(&format!("{theme} --size {size} --level {level}"));
        assert_eq!(screen, expected, "{folder:?} at level {level}");
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn themes_play_as_recorded_from_androids_charger() {
    for_each_theme_with("android", |dir, theme, cases| {
        assert!(assert_plays_as_recorded(dir, theme, cases) > 0)
    });
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn themes_load_with_the_default_settings() {
    for_each_theme_with("plays", |dir, _, _| {
        dir.run_ok("check t");
        assert!(dir.render("t --size 400x800").non_black_bounds().is_some());
    });
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn the_first_frame_matches_the_battery_level() {
    for_each_theme_with("first", |dir, theme, files| assert_first_frames(dir, "t", theme, files));
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn check_lists_the_unused_files() {
    for_each_theme_with("unused", |dir, theme, files| {
        let stdout = dir.run_ok("check t");
        let note = stdout.lines().find(|line| line.starts_with("note: unused: ")).unwrap();
        for file in files.as_array().unwrap() {
            assert!(note.contains(file.as_str().unwrap()), "{theme:?}: {note}");
        }
    });
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn after_an_import_the_first_frame_matches_the_battery_level() {
    for_each_theme_with("imported", |dir, theme, files| {
        dir.run_ok("import t --out imported");
        dir.run_ok("check imported --strict");
        assert_first_frames(dir, "imported", theme, files);
    });
}
