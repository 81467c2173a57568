//! Finding the real devices' data.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

/// A file or folder of it. Without it a test is skipped, except in CI.
pub fn shared(name: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    if !path.exists() {
        assert!(
            std::env::var_os("CI").is_none_or(|ci| ci != "true"),
            "CI needs {}",
            path.display()
        );
        skip(&format!("there is no {}", path.display()));
        return None;
    }
    Some(path)
}

pub fn skip(why: &str) {
    // Written directly, since the test harness hides what `eprintln!` prints.
    let line = format!("\nSKIPPED {}: {why}\n", std::thread::current().name().unwrap());
    io::stderr().write_all(line.as_bytes()).unwrap();
}
