//! Reads the TOML settings file. An invalid line is reported, and the other lines are still applied.

use std::{collections::BTreeMap, path::Path};

use toml::de::DeTable;

use super::{SettingOrigin, Settings, setting_parsers, value::SettingValue};
use crate::{
    engine::{
        diagnostic::{Diagnostics, Location, Problem, Severity},
        lexer, paths,
        text_file::TextFile,
    },
    host::disk,
};

pub fn apply(path: &Path, settings: &mut Settings, diagnostics: &mut Diagnostics) {
    let Some(text) = diagnostics.ok_or_add(TextFile::open(&disk::file(path))) else { return };
    let lines: Vec<&str> = text.lines().map(|(_, line)| line).collect();
    let toml = lines.iter().map(|line| normalize_line(line)).collect::<Vec<_>>().join("\n");
    let newline_offsets: Vec<usize> = toml.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_index_at =
        |offset: usize| newline_offsets.partition_point(|newline| *newline < offset);

    let (table, errors) = DeTable::parse_recoverable(&toml);
    // `problems` is keyed by the line's index in the file, so each line has at most one problem.
    let mut problems = BTreeMap::new();
    for error in &errors {
        let help = "set each key once, as `key = value`: a number, true or false, or text in quotation marks";
        let problem = || Problem::new(format!("not valid TOML: {}", error.message()), help);
        let line_index = line_index_at(error.span().map_or(0, |span| span.start));
        problems.entry(line_index).or_insert_with(problem);
    }
    for (key, value) in table.get_ref() {
        let first_line = line_index_at(key.span().start);
        let last_line = line_index_at(value.span().end).max(first_line);
        if (first_line..=last_line).any(|index| problems.contains_key(&index)) {
            continue;
        }
        let value_text = toml.get(value.span()).unwrap_or_default();
        let result = lexer::check_decoded(value_text).and_then(|()| {
            let value = SettingValue::from_toml(value.get_ref());
            setting_parsers::set(
                settings,
                key.get_ref(),
                &value,
                SettingOrigin::File(path.to_owned()),
            )
        });
        if let Err(problem) = result {
            problems.insert(first_line, problem);
        }
    }

    for (index, problem) in problems {
        let line = lines.get(index).copied().unwrap_or_default();
        diagnostics.add(&Location::line(path, index + 1, line), Severity::Fatal, problem);
        if diagnostics.stop_if_too_many(path) {
            break;
        }
    }
    // A relative theme path is relative to the folder of the settings file.
    settings.theme = settings.theme.take().map(|theme| paths::parent(path).join(theme));
}

/// Prepares a line for the TOML parser. Typographic quotes, full-width characters and Unicode spaces become
/// ASCII, backslashes in strings become forward slashes, and the comment is removed.
fn normalize_line(line: &str) -> String {
    let mut normalized = String::new();
    // Inside a string, this is the quote that will end the string.
    let mut closing_quote = None;
    let mut rest = line.chars();
    while let Some(c) = rest.next() {
        let ascii_quote = if matches!(c, '\'' | '‘' | '’') { '\'' } else { '"' };
        match closing_quote {
            None if lexer::to_half_width(c) == '#' => break,
            None if lexer::is_blank(c) => normalized.push(' '),
            None => {
                closing_quote = lexer::closing_quote(c);
                normalized.push(if closing_quote.is_some() {
                    ascii_quote
                } else {
                    lexer::to_half_width(c)
                });
            }
            Some(quote) if c == quote => {
                closing_quote = None;
                normalized.push(ascii_quote);
            }
            Some(_) if c == '\\' && !starts_with_unicode_escape(rest.as_str()) => {
                rest = rest.as_str().trim_start_matches('\\').chars();
                normalized.push('/');
            }
            Some(_) => normalized.push(c),
        }
    }
    normalized
}

/// Returns true if `text`, which follows a backslash, starts with `uXXXX` or `UXXXXXXXX`. Settings need no
/// other escape sequence, so any other backslash is treated as a Windows path separator.
fn starts_with_unicode_escape(text: &str) -> bool {
    let digits = text
        .strip_prefix('u')
        .and_then(|rest| rest.get(..4))
        .or_else(|| text.strip_prefix('U')?.get(..8));
    digits.is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
}
