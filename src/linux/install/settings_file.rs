//! Edits the text of the device's settings file. The user's own lines are kept.

use std::path::Path;

use crate::{
    engine::{charger::Language, lexer},
    host::config::VENDOR_FILE,
    linux::android::{file_tree::FileTree, stored_properties::StoredProperties},
};

pub const LOCALE_PROPERTY: &str = "persist.sys.locale";
pub const TIME_ZONE_PROPERTY: &str = "persist.sys.timezone";
const SYSTEM_FILE: &str = "/system/etc/offcharge/config.toml";
/// Marks a line that the next `install` may update.
const MARKER: &str = "# from Android's settings";

/// Returns the settings file that `program` will read, and the folder for its themes.
pub fn location(tree: &dyn FileTree, program: &Path) -> (&'static Path, &'static Path) {
    // Android's policy does not let a vendor's program read the system's files.
    let is_vendors = program.starts_with("/vendor") || program.starts_with("/odm");
    if is_vendors || (tree.has_file(VENDOR_FILE) && !tree.has_file(SYSTEM_FILE)) {
        (VENDOR_FILE.as_ref(), "/vendor/etc/offcharge".as_ref())
    } else {
        (SYSTEM_FILE.as_ref(), "/system/etc/offcharge".as_ref())
    }
}

/// Sets `key` to `value`, which is in TOML's syntax. An earlier line for the key becomes a comment.
pub fn set(text: &str, key: &str, value: &str) -> String {
    let new_line = format!("{key} = {value}");
    if text.lines().any(|line| line == new_line) {
        return text.to_owned();
    }
    let mut result = String::new();
    for line in text.lines() {
        let comment = if sets_key(line, key) { "# " } else { "" };
        result += &format!("{comment}{line}\n");
    }
    result + &new_line + "\n"
}

/// Returns `new_text` with the theme of `old_text`, unless it sets its own.
pub fn keep_theme(old_text: &str, new_text: &str) -> String {
    let is_theme = |line: &&str| sets_key(line, "theme");
    match (old_text.lines().find(is_theme), new_text.lines().find(is_theme)) {
        (Some(line), None) => format!("{new_text}{line}\n"),
        _ => new_text.to_owned(),
    }
}

/// Adds the user's language and time zone, unless the user has written those settings.
pub fn add_android_settings(mut text: String, properties: &StoredProperties) -> String {
    let is_zone = |name: &&str| {
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/_+-".contains(&byte))
    };
    let language = properties.get(LOCALE_PROPERTY).filter(|tag| Language::from_tag(tag).is_some());
    let time_zone = properties.get(TIME_ZONE_PROPERTY).filter(is_zone);
    for (key, value) in [("language", language), ("time_zone", time_zone)] {
        let Some(value) = value else { continue };
        let new_line = format!("{key} = \"{value}\" {MARKER}");
        match text.lines().find(|line| sets_key(line, key)) {
            Some(line) if line.ends_with(MARKER) => text = text.replace(line, &new_line),
            Some(_) => {}
            None if text.is_empty() || text.ends_with('\n') => text += &(new_line + "\n"),
            None => text += &format!("\n{new_line}\n"),
        }
    }
    text
}

fn sets_key(line: &str, key: &str) -> bool {
    let name = line.split('=').next().unwrap_or_default();
    lexer::normalized(name.trim_matches(|c| lexer::is_blank(c) || "\u{feff}\"'".contains(c))) == key
}
