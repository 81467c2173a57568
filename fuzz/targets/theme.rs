//! Fuzzes the loading and drawing of a theme.
//!
//! The input is the contents of the theme's files, separated by the line `-- next file --`.
#![no_main]

use std::fs;

use offcharge::internals::Player;

const FILES: [&str; 5] = ["animation.txt", "a.png", "b.png", "f.ttf", "strings/default.txt"];
const SEPARATOR: &[u8] = b"\n-- next file --\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("strings")).unwrap();
    let mut rest = bytes;
    for name in FILES {
        let separator = rest.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
        let end = separator.unwrap_or(rest.len());
        fs::write(folder.path().join(name), &rest[..end]).unwrap();
        rest = rest.get(end + SEPARATOR.len()..).unwrap_or_default();
    }
    let is_rotated = bytes.len() % 2 == 0;
    if let Ok(mut player) = Player::new(Some(folder.path()), (97, 61), is_rotated, 42) {
        // Errors are acceptable for a random theme. The fuzzer looks only for panics and hangs.
        let _ = player.play_cycle();
        let _ = player.show_fail_picture();
    }
});
