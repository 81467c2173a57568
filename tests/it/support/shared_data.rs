//! Finds the data of real devices, which is kept outside the repository in `../shared`.

use std::path::{Path, PathBuf};

/// Returns the path of a file or folder in `../shared`, which holds the data of real devices.
///
/// A test that calls this must be ignored, and must have `real_data` in its path or its name.
/// `tools/test` then runs it only where the data exists.
pub fn shared(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    assert!(path.exists(), "this test needs {}", path.display());
    path
}
