//! Themes that a release wrote draw as they did then.

use std::{fs, path::Path};

use crate::support::test_dir::TestDir;

#[test]
fn the_theme_that_the_first_release_wrote_keeps_its_pixels() {
    let themes = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/themes");
    let scratch = TestDir::new();
    scratch.link("t", &themes.join("version-1"));
    assert_eq!(scratch.run_ok("check t"), "ok: no faults found\n");
    let recorded = fs::read_to_string(themes.join("version-1.screens")).unwrap();
    let screens = Vec::from_iter(recorded.lines().filter(|line| !line.starts_with('#')));
    assert!(screens.len() > 10);
    for (crc, arguments) in screens.iter().map(|line| line.split_once(' ').unwrap()) {
        assert_eq!(scratch.render(&format!("t {arguments}")).crc(), crc, "{arguments}");
    }
}
