//! Finds the system's language, from Android's locale property, the environment or a locale file.

use std::{env, fs};

use super::android_properties;
use crate::engine::charger::Language;

/// The locale variables, in order of priority. The first one that is set and not empty is used.
const LOCALE_VARIABLES: [&str; 3] = ["LC_ALL", "LC_MESSAGES", "LANG"];
/// The locale files of systemd and Debian. A program that init starts has no locale environment variables.
const LOCALE_FILES: [&str; 2] = ["/etc/locale.conf", "/etc/default/locale"];

pub fn system_language(properties: android_properties::PropertyLookup) -> Option<Language> {
    let read_file = |path| language_from_file_text(&fs::read_to_string(path).ok()?);
    properties(android_properties::LOCALE_PROPERTY)
        .and_then(|tag| Language::from_tag(&tag))
        .or_else(|| language_from_variables(&|name| env::var(name).ok()))
        .or_else(|| LOCALE_FILES.into_iter().find_map(read_file))
}

fn language_from_file_text(text: &str) -> Option<Language> {
    let lookup = |name: &str| {
        let value =
            text.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix('='))?;
        Some(value.replace(['"', '\''], ""))
    };
    language_from_variables(&lookup)
}

/// A locale variable looks like `de_DE.UTF-8@euro`. The language is the part before the `.` or `@`.
fn language_from_variables(lookup: &dyn Fn(&str) -> Option<String>) -> Option<Language> {
    let locale =
        LOCALE_VARIABLES.into_iter().filter_map(lookup).find(|locale| !locale.is_empty())?;
    let tag = locale.split(['.', '@']).next().filter(|tag| !["C", "POSIX"].contains(tag))?;
    Language::from_tag(tag)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_language_is_read_from_a_locale_file() {
        for (text, tag) in [
            ("# LANG=fr\nLANG=\"de_DE.UTF-8\"\n", "de-DE"),
            ("LANGUAGE=fr\nLANG=en_GB\nLC_MESSAGES=sr_RS@latin\nLC_ALL=", "sr-RS"),
            ("LANG=C.UTF-8", ""),
        ] {
            assert_eq!(language_from_file_text(text), Language::from_tag(tag), "{text}");
        }
    }
}
