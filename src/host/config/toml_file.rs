//! The settings file. One faulty line does not cost the others.

use std::{collections::BTreeMap, path::Path};

use toml::de::DeTable;

use super::{SettingOrigin, Settings, keys, value::SettingValue};
use crate::{
    engine::{
        diagnostic::{Diagnostics, Location, Problem, Severity},
        lexer, paths,
        text_file::TextFile,
    },
    host::disk,
};

pub fn read(path: &Path, settings: &mut Settings, report: &mut Diagnostics) {
    let Some(text) = report.ok_or_add(TextFile::open(&disk::file(path))) else { return };
    let lines: Vec<&str> = text.lines().map(|(_, line)| line).collect();
    let toml = lines.iter().map(|line| plain(line)).collect::<Vec<_>>().join("\n");
    let breaks: Vec<usize> = toml.match_indices('\n').map(|(at, _)| at).collect();
    let line_at = |byte: usize| breaks.partition_point(|at| *at < byte);

    let (table, errors) = DeTable::parse_recoverable(&toml);
    // One fault to a line, by the line's index.
    let mut faults = BTreeMap::new();
    for error in &errors {
        let help = "set each key once, as `key = value`: a number, true or false, or text in quotation marks";
        let fault = || Problem::new(format!("not valid TOML: {}", error.message()), help);
        faults.entry(line_at(error.span().map_or(0, |span| span.start))).or_insert_with(fault);
    }
    for (key, value) in table.get_ref() {
        let (first, last) = (line_at(key.span().start), line_at(value.span().end));
        if !(first..=last.max(first)).any(|index| faults.contains_key(&index)) {
            let done =
                lexer::check_decoded(toml.get(value.span()).unwrap_or_default()).and_then(|()| {
                    keys::set(
                        settings,
                        key.get_ref(),
                        &SettingValue::from_toml(value.get_ref()),
                        SettingOrigin::File(path.to_owned()),
                    )
                });
            faults.extend(done.err().map(|fault| (first, fault)));
        }
    }

    for (index, fault) in faults {
        let line = lines.get(index).copied().unwrap_or_default();
        report.add(&Location::line(path, index + 1, line), Severity::Fatal, fault);
        if report.stop_if_too_many(path) {
            break;
        }
    }
    settings.theme = settings.theme.take().map(|theme| paths::parent(path).join(theme));
}

/// The line as TOML wants it: ASCII punctuation and spaces, forward slashes, and no comment.
fn plain(line: &str) -> String {
    let mut plain = String::new();
    let mut closing = None;
    let mut rest = line.chars();
    while let Some(c) = rest.next() {
        let straight = if matches!(c, '\'' | '‘' | '’') { '\'' } else { '"' };
        match closing {
            None if lexer::to_half_width(c) == '#' => break,
            None if lexer::is_blank(c) => plain.push(' '),
            None => {
                closing = lexer::closing_quote(c);
                plain.push(if closing.is_some() { straight } else { lexer::to_half_width(c) });
            }
            Some(end) if c == end => {
                closing = None;
                plain.push(straight);
            }
            Some(_) if c == '\\' && !starts_with_code_point(rest.as_str()) => {
                rest = rest.as_str().trim_start_matches('\\').chars();
                plain.push('/');
            }
            Some(_) => plain.push(c),
        }
    }
    plain
}

/// The one escape that a setting could need. Any other backslash is a Windows path's.
fn starts_with_code_point(text: &str) -> bool {
    let digits = text
        .strip_prefix('u')
        .and_then(|rest| rest.get(..4))
        .or_else(|| text.strip_prefix('U')?.get(..8));
    digits.is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
}
