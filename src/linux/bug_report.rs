//! Parses and prints the bug report format: sections of sysfs files, as text that people can read and edit.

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
/// The kind of section that holds the files from a folder of `/sys/class/power_supply`.
pub const SUPPLY_SECTION: &str = "supply";

#[derive(Debug)]
pub struct Section {
    pub kind: String,
    /// The name is empty if a report has only one section of this kind.
    pub name: String,
    pub attributes: Vec<Attribute>,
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
                "this is not a supported bug report: it does not start with `{FIRST_LINE}`"
            );
            let help =
                "give a folder of power supplies, or a file from `offcharge status --report`";
            return Err(Problem::new(message, help).in_file(path));
        }
        let mut report = Self(Vec::new());
        for (number, line) in lines {
            if report.parse_line(line).is_none() {
                let help = "write `[KIND NAME]`, and below it `FILE = VALUE` or `FILE ! ERROR`";
                let problem = Problem::new("this line of the bug report cannot be parsed", help);
                return Err(problem.at(&Location::line(path, number, line), Severity::Fatal));
            }
        }
        Ok(report)
    }

    /// Adds a section header or an attribute to the report. Returns `None` if the line is invalid.
    fn parse_line(&mut self, line: &str) -> Option<()> {
        if let Some(title) = line.strip_prefix('[') {
            let title = title.strip_suffix(']')?;
            let (kind, name) = title.split_once(' ').unwrap_or((title, ""));
            self.0.push(Section {
                kind: kind.into(),
                name: name.trim().into(),
                attributes: Vec::new(),
            });
            return Some(());
        }
        let (name, rest) = line.split_at(line.find(['=', '!'])?);
        let value = rest.get(1..)?.trim().to_owned();
        let contents = if rest.starts_with('=') { Ok(value) } else { Err(value) };
        let name = name.trim().to_owned();
        let files = &mut self.0.last_mut()?.attributes;
        // As in the settings file, a later line replaces an earlier line with the same name.
        files.retain(|earlier| earlier.name != name);
        files.push(Attribute { name, contents });
        Some(())
    }
}

impl fmt::Display for BugReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{FIRST_LINE}")?;
        self.0.iter().try_for_each(|section| section.fmt(f))
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "\n[{}]", Escaped(format!("{} {}", self.kind, self.name).trim_end()))?;
        for Attribute { name, contents } in &self.attributes {
            let line = match contents {
                Ok(value) => format!("{name} = {}", value.replace('\n', " ")),
                Err(error) => format!("{name} ! {error}"),
            };
            writeln!(f, "{}", Escaped(line.trim_end()))?;
        }
        Ok(())
    }
}
