//! Quotes paths for the shell commands that help texts suggest.

use std::path::Path;

/// Returns `path` as one shell argument, with quotes only if it needs them.
pub fn shell_quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.chars().all(|c| c.is_alphanumeric() || "_-+./@,:".contains(c)) {
        return text.into_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
