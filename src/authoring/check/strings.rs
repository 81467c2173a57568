//! Lists the missing and the unused keys of a theme's strings files.

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::{
    diagnostic::{Diagnostics, Location, Problem, Severity},
    paths,
    theme::{
        ThemeSource,
        spec::ThemeSpec,
        strings::{self, MAX_FILES, STRINGS_FOLDER, StringEntry, StringsFile},
    },
};

/// Returns notes, because a translation may be incomplete on purpose. `decode_check` reports the errors.
pub fn check_keys(
    spec: &ThemeSpec,
    source: &ThemeSource,
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let used = BTreeSet::from_iter(spec.keys());
    let files = source.strings_files();
    let mut entries = BTreeMap::new();
    for file in &files {
        let by_key = file
            .read(&mut Diagnostics::default())
            .into_iter()
            .map(|entry| (entry.key.clone(), entry));
        entries.insert(file.language, BTreeMap::from_iter(by_key));
    }
    let default_entry = |key: &str| entries.get(&None)?.get(key);
    let mut notes = Vec::new();
    for file in &files {
        let mut unused = Vec::new();
        for (key, entry) in &entries[&file.language] {
            match (used.contains(key.as_str()), default_entry(key)) {
                (true, Some(default)) => check_placeholders(entry, default, diagnostics),
                (true, None) => {}
                // A key that the theme no longer uses is listed once, and not again for each translation.
                (false, Some(_)) if file.language.is_some() => {}
                (false, _) => unused.push(key.as_str()),
            }
        }
        let mut missing = Vec::new();
        if let Some(language) = file.language {
            let mut translations = strings::search_order(&files, language);
            translations.retain(|translation| translation.language.is_some());
            let is_translated = |key: &str| {
                translations.iter().any(|file| entries[&file.language].contains_key(key))
            };
            missing.extend(used.iter().copied().filter(|key| !is_translated(key)));
        }
        for (what, keys) in [
            ("unused keys", unused),
            ("missing keys, for which the default string is shown", missing),
        ] {
            if !keys.is_empty() {
                let name = paths::file_name(file.file.path());
                notes.push(format!("{STRINGS_FOLDER}/{name}: {what}: {}", keys.join(", ")));
            }
        }
    }
    notes
}

fn check_placeholders(
    translation: &StringEntry,
    default: &StringEntry,
    diagnostics: &mut Diagnostics,
) {
    let is_in_default =
        |wanted| default.template.placeholders().any(|placeholder| placeholder == wanted);
    if !translation.template.placeholders().all(is_in_default) {
        let problem = Problem::new(
            "this translation has a placeholder that the default string lacks, and is hidden while its value is unknown",
            "use the placeholders of the default string",
        );
        diagnostics.add(&translation.location, Severity::Warning, problem);
    }
}

/// Warns about each text file in a `strings` folder that is never read.
pub fn check_ignored_files(spec: &ThemeSpec, source: &ThemeSource, diagnostics: &mut Diagnostics) {
    if spec.keys().next().is_none() {
        return;
    }
    let files = source.strings_files();
    for entry in source.strings_folder_entries() {
        let path = entry.path();
        let is_strings_file = paths::has_extension(path, &["txt", "properties"])
            && !paths::file_name(path).starts_with('.');
        if !is_strings_file || files.iter().any(|used| used.file.path() == path) {
            continue;
        }
        let problem = match StringsFile::from_file(entry.clone()) {
            None => Problem::new(
                "this file is ignored, because its name is not a language tag with `.txt`",
                "name it like `de.txt`, `pt-BR.txt` or `default.txt`",
            ),
            Some(_) => Problem::new(
                "this file is ignored",
                format!("keep one file for each language, and at most {MAX_FILES} files"),
            ),
        };
        diagnostics.add(&Location::file(path), Severity::Warning, problem);
    }
}
