use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;
use serde_json::{Value, json};

use super::{output::print_stderr, settings_args::SettingsArgs, sysfs_arg};
use crate::{
    engine::diagnostic::Escaped,
    host::{atomic_write, config::Settings},
    linux::{
        power_supply::{AttributeSet, SupplyReader, SupplySource, to_json},
        status::{devices, report},
        sysfs,
    },
};

/// Show the battery as it is read, and what could not be read
#[derive(clap::Args)]
pub struct Args {
    /// A stand-in for /sys/class/power_supply: a folder, or a report
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Add the display, keys, lights, theme and settings that `run` would use, without touching them
    #[arg(long)]
    devices: bool,
    /// Write a file to attach to a bug report; it holds no serial number. `-` prints it
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self, config: &SettingsArgs) -> Result<()> {
        let settings = config.settings()?;
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let source = SupplySource::new(self.sysfs);
        match self.report.as_deref() {
            Some(path) if path == "-" => {
                return Ok(
                    io::stdout().write_all(report::create_report(&source, &settings).as_bytes())?
                );
            }
            Some(path) => write_report(path, &source, &settings)?,
            None => {}
        }
        let mut gauge = SupplyReader::new(source, settings.supplies.clone());
        let survey = gauge.read(AttributeSet::All, Duration::ZERO);
        let readings = survey.details();
        let mut problems = survey.problems();
        let devices = self
            .devices
            .then(|| devices::list_devices(&settings, &gauge.source, &survey, &mut problems));

        let out = &mut io::stdout().lock();
        if self.json {
            let role = |(name, role, why)| json!({"name": name, "role": role, "why": why});
            let mut all = readings;
            all.push(("supplies", survey.roles().into_iter().map(role).collect()));
            all.push((
                "reasons",
                to_json(survey.reasons().map(|(key, why)| (key, why.into())).into()),
            ));
            all.extend(devices.map(|devices| ("devices", to_json(devices))));
            all.push(("problems", problems.into()));
            return Ok(writeln!(out, "{:#}", to_json(all))?);
        }
        let roles =
            survey.roles().into_iter().map(|(name, role, why)| (name, format!("{role}: {why}")));
        section(out, "Supplies", roles)?;
        section(
            out,
            "Readings",
            readings.iter().map(|(key, value)| (*key, in_words(value, "unknown"))),
        )?;
        section(out, "Reasons", survey.reasons().into_iter())?;
        if let Some(devices) = devices {
            section(
                out,
                "Devices",
                devices.iter().map(|(key, value)| (*key, in_words(value, "none"))),
            )?;
        }
        writeln!(out, "Problems{}", if problems.is_empty() { "\n  none" } else { "" })?;
        Ok(problems.iter().try_for_each(|problem| writeln!(out, "  - {}", Escaped(problem)))?)
    }
}

fn write_report(path: &Path, source: &SupplySource, settings: &Settings) -> Result<()> {
    let supplies = sysfs::entries(source.path(), "");
    let mut inputs: Vec<PathBuf> = supplies.iter().flat_map(|it| sysfs::entries(it, "")).collect();
    inputs.push(source.path().to_owned());
    inputs.extend(settings.file.clone());
    let report = report::create_report(source, settings);
    atomic_write::write_file(path, &inputs, |sink| Ok(sink.write_all(report.as_bytes())?))?;
    print_stderr(format_args!("offcharge: wrote {}", path.display()));
    Ok(())
}

fn section<'a>(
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

fn in_words(value: &Value, null: &str) -> String {
    match value {
        Value::Null => null.to_owned(),
        Value::Bool(truth) => if *truth { "yes" } else { "no" }.to_owned(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => {
            items.iter().map(|item| in_words(item, null)).collect::<Vec<_>>().join("; ")
        }
        Value::Object(fields) => fields
            .iter()
            .map(|(key, it)| format!("{key} {}", in_words(it, null)))
            .collect::<Vec<_>>()
            .join(", "),
    }
}
