//! Helpers that split and compare paths. None of them accesses the file system.

use std::{cmp::Ordering, path::Path};

/// Returns the last component of `path`, or an empty string if there is none or it is not UTF-8.
pub fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// Returns the folder that contains `file`. For a bare file name, that is `.` and not the empty path.
pub fn parent(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn has_extension(file: impl AsRef<Path>, extensions: &[&str]) -> bool {
    let extension = file.as_ref().extension().unwrap_or_default();
    extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted))
}

/// Compares file names so that `f9` comes before `f10`, ignoring letter case.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    natord::compare_ignore_case(&strip_leading_zeros(a), &strip_leading_zeros(b))
}

/// Removes the leading zeros of each number in `name`. `natord` would treat such a number as a fraction.
fn strip_leading_zeros(name: &str) -> String {
    let mut stripped = String::new();
    for run in name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let text = String::from_utf8_lossy(run);
        match text.parse::<u64>() {
            Ok(number) => stripped += &number.to_string(),
            Err(_) => stripped += &text,
        }
    }
    stripped
}

/// Splits each accented letter into a letter and an accent. macOS may store a file's name in that form, although
/// the user has typed it in the other.
pub fn decomposed(name: &str) -> String {
    let mut result = String::new();
    for character in name.chars() {
        unicode_normalization::char::decompose_canonical(character, |part| result.push(part));
    }
    result
}
