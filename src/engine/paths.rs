//! The parts of a path. Nothing here looks at a file.

use std::{cmp::Ordering, path::Path};

/// The last part of `path`, or nothing if that is not text.
pub fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// The folder that holds `file`; never the empty path.
pub fn parent(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn has_extension(file: impl AsRef<Path>, any_of: &[&str]) -> bool {
    let extension = file.as_ref().extension().unwrap_or_default();
    any_of.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted))
}

/// Numbers go by value. `natord` would take one with leading zeros for a fraction.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    let unpadded = |name: &str| {
        let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let plain = |run: &[u8]| {
            let text = String::from_utf8_lossy(run);
            text.parse::<u64>().map_or_else(|_| text.to_string(), |number| number.to_string())
        };
        runs.map(plain).collect::<String>()
    };
    natord::compare_ignore_case(&unpadded(a), &unpadded(b))
}
