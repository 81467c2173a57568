//! The input is a theme's files, one after the other, with a line `-- next file --` between them.
#![no_main]

use std::fs;

use offcharge::internals::Player;

const FILES: [&str; 4] = ["animation.txt", "a.png", "b.png", "f.ttf"];
const SEPARATOR: &[u8] = b"\n-- next file --\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (folder, mut rest) = (tempfile::tempdir().unwrap(), bytes);
    for name in FILES {
        let end =
            rest.windows(SEPARATOR.len()).position(|it| it == SEPARATOR).unwrap_or(rest.len());
        fs::write(folder.path().join(name), &rest[..end]).unwrap();
        rest = rest.get(end + SEPARATOR.len()..).unwrap_or_default();
    }
    if let Ok(mut player) = Player::new(Some(folder.path()), (97, 61), bytes.len() % 2 == 0, 42) {
        let _ = (player.play_cycle(), player.show_fail_picture());
    }
});
