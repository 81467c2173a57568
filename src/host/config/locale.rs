//! The system's own language.

use std::{env, fs};

use super::android_properties;
use crate::engine::charger::Language;

/// The first of these that is set counts.
const VARIABLES: [&str; 3] = ["LC_ALL", "LC_MESSAGES", "LANG"];
/// Init gives a program no variables. These files are systemd's and Debian's.
const FILES: [&str; 2] = ["/etc/locale.conf", "/etc/default/locale"];

pub fn system_language(properties: android_properties::PropertyLookup) -> Option<Language> {
    let in_file = |file| of_file(&fs::read_to_string(file).ok()?);
    properties(android_properties::LOCALE)
        .and_then(|tag| Language::from_tag(&tag))
        .or_else(|| of_variables(&|name| env::var(name).ok()))
        .or_else(|| FILES.into_iter().find_map(in_file))
}

fn of_file(text: &str) -> Option<Language> {
    let value = |name: &str| {
        let value =
            text.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix('='))?;
        Some(value.replace(['"', '\''], ""))
    };
    of_variables(&value)
}

/// A locale is written as `de_DE.UTF-8@euro`.
fn of_variables(value: &dyn Fn(&str) -> Option<String>) -> Option<Language> {
    let locale = VARIABLES.into_iter().filter_map(value).find(|locale| !locale.is_empty())?;
    let tag = locale.split(['.', '@']).next().filter(|tag| !["C", "POSIX"].contains(tag))?;
    Language::from_tag(tag)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_locale_file_gives_the_language_of_its_messages() {
        for (text, tag) in [
            ("# LANG=fr\nLANG=\"de_DE.UTF-8\"\n", "de-DE"),
            ("LANGUAGE=fr\nLANG=en_GB\nLC_MESSAGES=sr_RS@latin\nLC_ALL=", "sr-RS"),
            ("LANG=C.UTF-8", ""),
        ] {
            assert_eq!(of_file(text), Language::from_tag(tag), "{text}");
        }
    }
}
