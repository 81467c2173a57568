//! Lists the missing and the unused keys of a theme's strings files.

use std::collections::BTreeSet;

use crate::engine::{
    diagnostic::{Diagnostics, Location, Problem, Severity},
    paths,
    theme::{
        ThemeSource,
        spec::ThemeSpec,
        strings::{self, MAX_FILES, STRINGS_FOLDER, StringsFile},
    },
};

/// Returns notes, because a translation may be incomplete on purpose. `decode_check` reports the errors.
pub fn key_notes(spec: &ThemeSpec, source: &ThemeSource) -> Vec<String> {
    let used = BTreeSet::from_iter(spec.keys());
    let files = source.strings_files();
    let keys_of = |file: &StringsFile| {
        Vec::from_iter(file.read(&mut Diagnostics::default()).into_iter().map(|entry| entry.key))
    };
    let default_keys =
        files.iter().find(|file| file.language.is_none()).map(keys_of).unwrap_or_default();
    let mut notes = Vec::new();
    for file in &files {
        let mut add_note = |what: &str, keys: Vec<&str>| {
            if !keys.is_empty() {
                let name = paths::file_name(file.file.path());
                notes.push(format!("{STRINGS_FOLDER}/{name}: {what}: {}", keys.join(", ")));
            }
        };
        let keys = keys_of(file);
        // A key that the theme no longer uses is listed once, and not again for each translation.
        let is_listed = |key: &&String| file.language.is_none() || !default_keys.contains(key);
        let unused =
            keys.iter().filter(is_listed).map(String::as_str).filter(|key| !used.contains(key));
        add_note("unused keys", unused.collect());

        let Some(language) = file.language else { continue };
        let mut missing = used.clone();
        for translation in strings::search_order(&files, language) {
            if translation.language.is_some() {
                for key in keys_of(translation) {
                    missing.remove(key.as_str());
                }
            }
        }
        add_note(
            "missing keys, for which the default string is shown",
            missing.into_iter().collect(),
        );
    }
    notes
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
