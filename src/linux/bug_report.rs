//! The form of a bug report: sections of sysfs files, as text that people can read and edit.

use std::{fmt, path::Path};

use super::sysfs::Attribute;
use crate::{
    engine::{
        diagnostic::{Diagnostic, Escaped, Location, Problem, Severity},
        text_file::TextFile,
    },
    host::disk,
};

const FIRST_LINE: &str = "offcharge report 1";
/// The kind of section that stands for a folder of `/sys/class/power_supply`.
pub const SUPPLY_SECTION: &str = "supply";

#[derive(Debug)]
pub struct Section {
    pub kind: String,
    /// Empty if there is only one of its kind.
    pub name: String,
    pub files: Vec<Attribute>,
}

#[derive(Debug)]
pub struct BugReport(pub Vec<Section>);

impl BugReport {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let text = TextFile::open(&disk::file(path))?;
        let lines = text.lines().map(|(number, line)| (number, line.trim()));
        let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        if lines.next().is_none_or(|(_, line)| line != FIRST_LINE) {
            let message = format!(
                "this is no report that we can read: it does not start with `{FIRST_LINE}`"
            );
            let help = "give a folder of supplies, or a file from `offcharge status --report`";
            return Err(Problem::new(message, help).in_file(path));
        }
        let mut report = Self(Vec::new());
        for (number, line) in lines {
            report.add(line).ok_or_else(|| {
                let help = "write `[KIND NAME]`, and below it `FILE = VALUE` or `FILE ! ERROR`";
                Problem::new("this line is not understood", help)
                    .at(&Location::line(path, number, line), Severity::Fatal)
            })?;
        }
        Ok(report)
    }

    fn add(&mut self, line: &str) -> Option<()> {
        if let Some(title) = line.strip_prefix('[') {
            let title = title.strip_suffix(']')?;
            let (kind, name) = title.split_once(' ').unwrap_or((title, ""));
            self.0.push(Section { kind: kind.into(), name: name.trim().into(), files: Vec::new() });
            return Some(());
        }
        let (name, rest) = line.split_at(line.find(['=', '!'])?);
        let value = rest.get(1..)?.trim().to_owned();
        let contents = if rest.starts_with('=') { Ok(value) } else { Err(value) };
        let (name, files) = (name.trim().to_owned(), &mut self.0.last_mut()?.files);
        // As in settings, the later line wins.
        files.retain(|earlier| earlier.name != name);
        files.push(Attribute { name, contents });
        Some(())
    }
}

impl fmt::Display for BugReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{FIRST_LINE}")?;
        for Section { kind, name, files } in &self.0 {
            writeln!(f, "\n[{}]", Escaped(format!("{kind} {name}").trim_end()))?;
            for Attribute { name, contents } in files {
                let line = match contents {
                    Ok(value) => format!("{name} = {}", value.replace('\n', " ")),
                    Err(error) => format!("{name} ! {error}"),
                };
                writeln!(f, "{}", Escaped(line.trim_end()))?;
            }
        }
        Ok(())
    }
}
