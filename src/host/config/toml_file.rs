//! The settings file. One faulty line does not cost the others.

use std::{collections::BTreeMap, path::Path};

use toml::de::DeTable;

use super::{Origin, Settings, keys, value::Value};
use crate::{
    engine::{
        diagnostic::{Fault, Place, Report, Severity},
        lexer, paths,
        text_file::Text,
    },
    host::disk,
};

pub fn read(path: &Path, settings: &mut Settings, report: &mut Report) {
    let Some(text) = report.keep(Text::open(&disk::asset(path))) else { return };
    let lines: Vec<&str> = text.lines().map(|(_, line)| line).collect();
    let toml = lines.iter().map(|line| plain(line)).collect::<Vec<_>>().join("\n");
    let breaks: Vec<usize> = toml.match_indices('\n').map(|(at, _)| at).collect();
    let line_at = |byte: usize| breaks.partition_point(|at| *at < byte);

    let (table, errors) = DeTable::parse_recoverable(&toml);
    // One fault to a line, by the line's index.
    let mut faults = BTreeMap::new();
    for error in &errors {
        let help = "set each key once, as `key = value`: a number, true or false, or text in quotation marks";
        let fault = || Fault::new(format!("not valid TOML: {}", error.message()), help);
        faults.entry(line_at(error.span().map_or(0, |span| span.start))).or_insert_with(fault);
    }
    for (key, value) in table.get_ref() {
        let (first, last) = (line_at(key.span().start), line_at(value.span().end));
        if !(first..=last.max(first)).any(|index| faults.contains_key(&index)) {
            let done =
                lexer::require_decoded(toml.get(value.span()).unwrap_or_default()).and_then(|()| {
                    keys::set(
                        settings,
                        key.get_ref(),
                        &Value::from_toml(value.get_ref()),
                        Origin::File(path.to_owned()),
                    )
                });
            faults.extend(done.err().map(|fault| (first, fault)));
        }
    }

    for (index, fault) in faults {
        let line = lines.get(index).copied().unwrap_or_default();
        report.add(&Place::line(path, index + 1, line), Severity::Fatal, fault);
        if report.gives_up(path) {
            break;
        }
    }
    settings.theme = settings.theme.take().map(|theme| paths::folder_of(path).join(theme));
}

/// The line as TOML wants it: ASCII punctuation and spaces, forward slashes, and no comment.
fn plain(line: &str) -> String {
    let mut plain = String::new();
    let mut closing = None;
    let mut rest = line.chars();
    while let Some(c) = rest.next() {
        let straight = if matches!(c, '\'' | '‘' | '’') { '\'' } else { '"' };
        match closing {
            None if lexer::narrow(c) == '#' => break,
            None if lexer::is_blank(c) => plain.push(' '),
            None => {
                closing = lexer::closing_quote(c);
                plain.push(if closing.is_some() { straight } else { lexer::narrow(c) });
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
