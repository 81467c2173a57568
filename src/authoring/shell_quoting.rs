//! Quotes paths for the shell commands that help texts suggest.

use std::path::{Path, is_separator};

/// Returns `path` as one shell argument, with quotes only if it needs them.
pub fn shell_quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.chars().all(|c| c.is_alphanumeric() || is_separator(c) || "_-+.@,:".contains(c)) {
        return text.into_owned();
    }
    // The command prompt of Windows knows only double quotes.
    if is_separator('\\') {
        return format!("\"{text}\"");
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
