//! The `status` command, which prints the battery's readings or writes a bug report.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::sysfs_arg;
use crate::{
    cli::{output::print_stderr, settings_args::SettingsArgs},
    engine::diagnostic::Escaped,
    host::{atomic_write, config::Settings},
    linux::{
        bug_report::BugReport,
        power_supply::{AttributeSet, SupplyReader, SupplySource, to_json},
        status::{devices, report_contents},
        sysfs,
    },
};

/// Show the battery's readings, and any problems in reading them
#[derive(clap::Args)]
pub struct Args {
    /// Read this folder or bug report instead of /sys/class/power_supply
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also list the display, keys, lights, theme and settings that `run` would use, without changing them
    #[arg(long)]
    devices: bool,
    /// Write a bug report to this file, or to standard output for `-`. It contains no serial numbers, and replaces only an earlier report
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Args {
    pub fn run(self, settings_args: &SettingsArgs) -> Result<()> {
        let settings = settings_args.load_and_report();
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let source = SupplySource::new(self.sysfs);
        if let Some(path) = self.report.as_deref() {
            if path == "-" {
                let report = report_contents::create_report(&source, &settings);
                return Ok(io::stdout().write_all(report.as_bytes())?);
            }
            write_report(path, &source, &settings)?;
        }
        let mut reader = SupplyReader::new(source, &settings.supplies, AttributeSet::All);
        let snapshot = reader.read(Duration::ZERO);
        let readings = snapshot.details();
        let mut problems = snapshot.problems();
        let devices = if self.devices {
            Some(devices::list_devices(&settings, &reader.source, &snapshot, &mut problems))
        } else {
            None
        };

        let out = &mut io::stdout().lock();
        if self.json {
            let supply_json = |(name, role, why)| json!({"name": name, "role": role, "why": why});
            let mut fields = readings;
            fields.push(("supplies", snapshot.roles().into_iter().map(supply_json).collect()));
            let reasons = snapshot.reasons().map(|(key, reason)| (key, reason.into()));
            fields.push(("reasons", to_json(reasons.into())));
            if let Some(devices) = devices {
                fields.push(("devices", to_json(devices)));
            }
            fields.push(("problems", problems.into()));
            return Ok(writeln!(out, "{:#}", to_json(fields))?);
        }
        let supply_rows =
            snapshot.roles().into_iter().map(|(name, role, why)| (name, format!("{role}: {why}")));
        print_section(out, "Supplies", supply_rows)?;
        let reading_rows =
            readings.iter().map(|(key, value)| (*key, format_value(value, "unknown")));
        print_section(out, "Readings", reading_rows)?;
        print_section(out, "Reasons", snapshot.reasons().into_iter())?;
        if let Some(devices) = devices {
            let device_rows =
                devices.iter().map(|(key, value)| (*key, format_value(value, "none")));
            print_section(out, "Devices", device_rows)?;
        }
        writeln!(out, "Problems{}", if problems.is_empty() { "\n  none" } else { "" })?;
        for problem in &problems {
            writeln!(out, "  - {}", Escaped(problem))?;
        }
        Ok(())
    }
}

fn write_report(path: &Path, source: &SupplySource, settings: &Settings) -> Result<()> {
    // The report must not overwrite any of the files that it is made from.
    let supplies = sysfs::list_or_empty(source.path(), "");
    let mut inputs: Vec<PathBuf> =
        supplies.iter().flat_map(|supply| sysfs::list_or_empty(supply, "")).collect();
    inputs.push(source.path().to_owned());
    if let Some(file) = &settings.file {
        inputs.push(file.clone());
    }
    atomic_write::check_can_replace(&[path.to_owned()], &inputs)?;
    let has_contents = path.metadata().is_ok_and(|metadata| metadata.len() > 0);
    if has_contents && BugReport::open(path).is_err() {
        bail!("{} exists and is not an offcharge report: choose another name", path.display());
    }
    let report = report_contents::create_report(source, settings);
    atomic_write::write_file(path, &inputs, |sink| Ok(sink.write_all(report.as_bytes())?))?;
    print_stderr(format_args!("offcharge: wrote {}", path.display()));
    Ok(())
}

fn print_section<'a>(
    out: &mut impl Write,
    title: &str,
    rows: impl Iterator<Item = (&'a str, String)>,
) -> io::Result<()> {
    writeln!(out, "{title}")?;
    for (name, value) in rows {
        writeln!(out, "  {:<24}{}", format!("{} ", Escaped(name)), Escaped(&value))?;
    }
    writeln!(out)
}

/// Formats a JSON value as plain text. A JSON `null` is written as `null_text`.
fn format_value(value: &Value, null_text: &str) -> String {
    match value {
        Value::Null => null_text.to_owned(),
        Value::Bool(true) => "yes".to_owned(),
        Value::Bool(false) => "no".to_owned(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => {
            items.iter().map(|item| format_value(item, null_text)).collect::<Vec<_>>().join("; ")
        }
        Value::Object(fields) => fields
            .iter()
            .map(|(key, field)| format!("{key} {}", format_value(field, null_text)))
            .collect::<Vec<_>>()
            .join(", "),
    }
}
