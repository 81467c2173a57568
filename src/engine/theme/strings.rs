//! Finds and parses a theme's translations: `strings/LANG.txt` and `strings/default.txt`.
//!
//! The format is that of Java properties, in UTF-8, so that translation tools can edit the files.

use std::{path::Path, str::Chars};

use super::{file_lookup::ThemeSource, text_template::Template};
use crate::engine::{
    charger::Language,
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt},
    lexer,
    paths::{self, has_extension},
    text_file::TextFile,
    vfs::VfsFile,
};

pub const STRINGS_FOLDER: &str = "strings";
const DEFAULT_STEM: &str = "default";
pub const MAX_FILES: usize = 256;
const MAX_KEYS: usize = 1000;
const MAX_PROBLEMS: usize = 100;

#[derive(Clone, Debug)]
pub struct StringsFile {
    /// `None` for `default.txt`.
    pub language: Option<Language>,
    pub file: VfsFile,
}

/// One `key = value` line.
#[derive(Clone, Debug)]
pub struct StringEntry {
    pub key: String,
    pub template: Template,
    pub location: Location,
}

impl StringsFile {
    /// Returns `None` if the file's name is neither `default.txt` nor a language tag with `.txt`.
    pub fn from_file(file: VfsFile) -> Option<Self> {
        let (stem, _) = paths::file_name(file.path()).rsplit_once('.')?;
        let primary_length = stem.find(['-', '_']).unwrap_or(stem.len());
        let language = match stem {
            _ if !has_extension(file.path(), &["txt"]) => return None,
            DEFAULT_STEM => None,
            _ if matches!(primary_length, 2 | 3) => Some(Language::from_tag(stem)?),
            _ => return None,
        };
        Some(Self { language, file })
    }

    /// A file or a line that is invalid is reported and left out, so the next language is used in its place.
    pub fn read(&self, diagnostics: &mut Diagnostics) -> Vec<StringEntry> {
        match TextFile::open(&self.file) {
            Ok(text) => parse(self.file.path(), &text, diagnostics),
            Err(diagnostic) => {
                diagnostics.0.push(Diagnostic { severity: Severity::Error, ..diagnostic });
                Vec::new()
            }
        }
    }
}

impl ThemeSource {
    /// Returns every entry of the `strings` folders, in the order in which the image folders are searched.
    pub fn strings_folder_entries(&self) -> impl Iterator<Item = VfsFile> {
        let folders = self.candidate_paths(STRINGS_FOLDER).into_iter();
        folders.flat_map(|folder| self.vfs.list(&folder)).map(|path| self.file(path))
    }

    /// Returns one file for each language, and at most [`MAX_FILES`].
    pub fn strings_files(&self) -> Vec<StringsFile> {
        let mut files: Vec<StringsFile> = Vec::new();
        for file in self.strings_folder_entries().filter_map(StringsFile::from_file) {
            let is_new = files.iter().all(|known| known.language != file.language);
            if is_new && (files.len() < MAX_FILES || file.language.is_none()) {
                files.push(file);
            }
        }
        files
    }
}

/// Returns the files that are searched for a key in `language`, the best match first and `default.txt` last.
pub fn search_order(files: &[StringsFile], language: Language) -> Vec<&StringsFile> {
    let closeness = |file: &StringsFile| match file.language {
        Some(translation) => language.closeness_to(&translation),
        None => Some(0),
    };
    let mut matches: Vec<&StringsFile> = Vec::new();
    for file in files.iter().filter(|file| closeness(file).is_some()) {
        let index = matches.partition_point(|other| closeness(other) >= closeness(file));
        matches.insert(index, file);
    }
    matches
}

/// Returns the entries with a value. Translation tools write an empty value for a missing translation.
pub fn parse(file: &Path, text: &TextFile, diagnostics: &mut Diagnostics) -> Vec<StringEntry> {
    let mut entries: Vec<StringEntry> = Vec::new();
    let max_diagnostics = diagnostics.0.len() + MAX_PROBLEMS;
    let mut lines = text.lines();
    while let Some((number, first_line)) = lines.next() {
        let mut line = first_line.trim_start().to_owned();
        if line.is_empty() || line.starts_with(['#', '!']) {
            continue;
        }
        let mut last_part = first_line;
        while is_continued(last_part) {
            line.pop();
            last_part = lines.next().map_or("", |(_, next)| next.trim_start());
            line += last_part;
        }
        let location = Location::line(file, number, first_line);
        if entries.len() == MAX_KEYS || diagnostics.0.len() >= max_diagnostics {
            let message = format!(
                "the rest is ignored: the limits are {MAX_KEYS} keys and {MAX_PROBLEMS} problems"
            );
            diagnostics.add(
                &location,
                Severity::Error,
                Problem::new(message, "check that this is the right file"),
            );
            break;
        }
        match parse_line(&line) {
            Ok(None) => {}
            Ok(Some((key, template))) => {
                if let Some(index) = entries.iter().position(|earlier| earlier.key == key) {
                    entries.remove(index);
                    let message = format!("this replaces an earlier line for `{}`", excerpt(key));
                    diagnostics.add(
                        &location,
                        Severity::Warning,
                        Problem::new(message, "remove one of the two"),
                    );
                }
                entries.push(StringEntry { key: key.to_owned(), template, location });
            }
            Err(problem) => diagnostics.add(&location, Severity::Error, problem),
        }
    }
    entries
}

/// Returns true if `line` ends with a backslash that is not itself escaped.
fn is_continued(line: &str) -> bool {
    (line.len() - line.trim_end_matches('\\').len()) % 2 == 1
}

/// `location` is the line of `animation.txt` that uses the key.
pub fn missing_key_error(key: &str, location: &Location) -> Diagnostic {
    let key = excerpt(key);
    let message = format!("the key `{key}` is missing from {STRINGS_FOLDER}/{DEFAULT_STEM}.txt");
    Problem::new(message, format!("add the line `{key} = TEXT` to that file"))
        .at(location, Severity::Error)
}

pub fn check_key(key: &str) -> Result<(), Problem> {
    let is_allowed = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    if key.is_empty() || !key.chars().all(is_allowed) {
        let message = format!("`{}` is not a valid key", excerpt(key));
        return Err(Problem::new(
            message,
            "use only letters, digits, `_`, `-` and `.`, as in `too_cold`",
        ));
    }
    Ok(())
}

fn parse_line(line: &str) -> Result<Option<(&str, Template)>, Problem> {
    lexer::check_decoded(line)?;
    let Some((key, value)) = line.split_once(['=', ':']) else {
        return Err(Problem::new(
            "this line has no `=`",
            "write `key = text`, and start a comment with `#`",
        ));
    };
    let key = key.trim_end();
    check_key(key)?;
    let value = unescape(value.trim_start_matches([' ', '\t']))?;
    let value = value.trim_end_matches(' ');
    if value.is_empty() {
        return Ok(None);
    }
    Ok(Some((key, Template::parse(value)?)))
}

/// The result is built in UTF-16, because `\u` writes a character above U+FFFF as two escapes.
fn unescape(value: &str) -> Result<String, Problem> {
    let mut units = Vec::new();
    let mut characters = value.chars();
    while let Some(character) = characters.next() {
        let character = match character {
            '\\' => match characters.next() {
                Some('u') => {
                    units.push(parse_code_unit(&mut characters)?);
                    continue;
                }
                Some('n') => '\n',
                Some('t') => ' ',
                Some('r' | 'f') | None => continue,
                Some(other) => other,
            },
            '\t' => ' ',
            other => other,
        };
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16(&units).map_err(|_| bad_escape_problem())
}

fn parse_code_unit(characters: &mut Chars) -> Result<u16, Problem> {
    let mut unit = 0;
    for _ in 0..4 {
        let digit =
            characters.next().and_then(|c| c.to_digit(16)).ok_or_else(bad_escape_problem)?;
        unit = unit * 16 + digit as u16;
    }
    Ok(unit)
}

fn bad_escape_problem() -> Problem {
    Problem::new(
        "a `\\u` escape is not a valid character",
        "write the character itself, or `\\u` with four hexadecimal digits",
    )
}
