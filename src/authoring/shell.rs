//! Quotes paths for the commands that hints suggest.

use std::path::Path;

/// As a shell has to be given it.
pub fn shell_quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.chars().all(|c| c.is_alphanumeric() || "_-+./@,:".contains(c)) {
        return text.into_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
