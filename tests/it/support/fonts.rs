//! The Noto fonts of Debian's packages, which `tools/test` installs.

use std::{fs, path::PathBuf};

/// Returns the path of a regular Noto Sans font. `script` is a name such as `Arabic`, `CJK`, or `` for Latin.
pub fn noto_path(script: &str) -> PathBuf {
    let path = PathBuf::from(match script {
        "CJK" => "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc".to_owned(),
        _ => format!("/usr/share/fonts/truetype/noto/NotoSans{script}-Regular.ttf"),
    });
    assert!(path.exists(), "{} is missing: run tools/test", path.display());
    path
}

pub fn noto(script: &str) -> Vec<u8> {
    fs::read(noto_path(script)).unwrap()
}
