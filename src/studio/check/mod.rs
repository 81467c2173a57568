//! Every fault of a theme, at once.

mod android;
mod frames;
mod ignored;
mod screen;
mod situations;
mod words;

use serde_json::{Value, json};

use crate::{
    config::Settings,
    diagnostic::{Diagnostic, Report, Severity},
    geometry::Size,
    picture::Alpha,
    theme::{self, Source, Theme},
};

pub fn check(
    source: &Source,
    size: Option<Size>,
    for_android: bool,
    settings: &Settings,
) -> Report {
    let mut report = Report::default();
    let alpha = if for_android { Alpha::Refuse } else { settings.alpha };
    let Some(description) = theme::describe(source, alpha, &mut report) else { return report };
    let situations = situations::of(&description);
    frames::check_timing(&description, &mut report);
    frames::check_levels(&description, &situations, source, &mut report);
    situations::check_conditions(&description, &situations, &mut report);
    let mut theme = Theme::from_description(&description, source, alpha, &mut report);
    super::verify::all(&mut theme, &mut report);
    ignored::check(&description, source, alpha, &mut report);
    words::check(&description, &mut report);
    if !report.is_fatal() {
        frames::check_sizes(&description, &theme, &mut report);
        situations::check_screens(&theme, &situations, &mut report);
        if let Some(size) = size {
            screen::check(&mut super::stage(theme, size, settings), &mut report);
        }
    }
    android::check_fonts(&description, source, &mut report);
    if for_android {
        let made_up_for = report.0.iter_mut().filter(|found| found.severity == Severity::Fallback);
        made_up_for.for_each(|found| found.severity = Severity::Error);
        android::check(&description, source, &mut report);
    }
    report.0.sort_by_key(|found| found.place.line.as_ref().map_or(usize::MAX, |line| line.number));
    report.merge_alike();
    report
}

/// How many errors, and how many warnings.
pub fn tally(report: &Report) -> (usize, usize) {
    let errors = report.0.iter().filter(|found| found.severity.is_error()).count();
    (errors, report.0.len() - errors)
}

pub fn to_json(report: &Report) -> Value {
    let entry = |Diagnostic { severity, place, fault }: &Diagnostic| {
        let line = place.line.as_ref();
        json!({
            "severity": severity.label(),
            "file": place.file.to_string_lossy(),
            "line": line.map(|line| line.number),
            "column": line.map(|line| line.column),
            "text": line.map(|line| &line.text),
            "message": fault.message,
            "help": fault.help,
        })
    };
    let (errors, warnings) = tally(report);
    let diagnostics: Vec<Value> = report.0.iter().map(entry).collect();
    json!({"ok": errors == 0, "errors": errors, "warnings": warnings, "diagnostics": diagnostics})
}
