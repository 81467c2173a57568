//! Tests that a theme written by an earlier release is still drawn with exactly the same pixels.

use std::{fs, path::Path};

use crate::support::test_dir::TestDir;

fn assert_same_pixels(name: &str) {
    let themes = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/themes");
    let dir = TestDir::new();
    dir.symlink("t", &themes.join(name));
    assert_eq!(dir.run_ok("check t"), "ok: no problems found\n");
    let recorded = fs::read_to_string(themes.join(format!("{name}.screens"))).unwrap();
    let screens = Vec::from_iter(recorded.lines().filter(|line| !line.starts_with('#')));
    assert!(screens.len() > 10);
    for (crc, arguments) in screens.iter().map(|line| line.split_once(' ').unwrap()) {
        assert_eq!(dir.render(&format!("t {arguments}")).crc(), crc, "{arguments}");
    }
}

#[test]
fn a_theme_from_the_first_release_is_drawn_with_the_same_pixels() {
    assert_same_pixels("version-1");
}

#[test]
fn the_built_in_theme_of_the_second_release_is_drawn_with_the_same_pixels() {
    assert_same_pixels("version-2");
}

#[test]
fn the_brand_example_of_the_second_release_is_drawn_with_the_same_pixels() {
    assert_same_pixels("version-2-brand");
}
