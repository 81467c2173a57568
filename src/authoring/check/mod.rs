//! Every fault of a theme, at once.

mod android;
mod conditions;
mod findings;
mod frames;
mod ignored_png_features;
mod notes;
mod screen_fit;
mod shaping;

use std::{path::Path, rc::Rc};

pub use findings::Findings;

use super::{Setup, file_names, find_theme, verify};
use crate::engine::{
    diagnostic::{Report, Severity},
    geometry::Size,
    image::Alpha,
    theme::{self, PHONE, Source, Theme},
    vfs::Files,
};

pub struct Checker<'a> {
    pub files: Rc<dyn Files>,
    pub screens: &'a [Size],
    pub for_android: bool,
    pub setup: &'a Setup,
}

impl Checker<'_> {
    /// With no path, the built-in theme.
    pub fn check(&self, path: Option<&Path>) -> Findings {
        let mut findings = Findings::default();
        // Each screen may have a density of its own.
        let mut sources: Vec<(Source, Vec<Size>)> = Vec::new();
        for screen in if self.screens.is_empty() { &[PHONE] } else { self.screens } {
            let found = find_theme::find(Rc::clone(&self.files), path, *screen);
            let found =
                found.and_then(|source| find_theme::require_theme(&source).map(|()| source));
            let Some(source) = findings.report.keep(found) else { return findings };
            match sources.iter_mut().find(|(known, _)| known.images == source.images) {
                Some((_, screens)) => screens.push(*screen),
                None => sources.push((source, vec![*screen])),
            }
        }
        for (source, screens) in &sources {
            findings.add(self.check_source(source, screens));
        }
        if !findings.unused.is_empty() {
            findings.notes.push(format!("unused: {}", file_names::listing(&findings.unused)));
        }
        findings
    }

    fn check_source(&self, source: &Source, screens: &[Size]) -> Findings {
        let mut report = Report::default();
        let alpha = if self.for_android { Alpha::Refuse } else { self.setup.alpha };
        let Some(description) = theme::describe(source, alpha, &mut report) else {
            return Findings { report, ..Findings::default() };
        };
        let situations = conditions::of(&description);
        frames::check_timing(&description, &mut report);
        frames::check_levels(&description, &situations, source, &mut report);
        conditions::check_conditions(&description, &situations, &mut report);
        let mut theme = Theme::from_description(&description, source, alpha, &mut report);
        verify::all(&mut theme, &mut report);
        ignored_png_features::check(&description, source, alpha, &mut report);
        shaping::check(&description, &mut report);
        let mut unused = Vec::new();
        // A faulty line has lost the names that it had.
        if !report.is_fatal() {
            frames::check_sizes(&description, &theme, &mut report);
            conditions::check_screens(&theme, &situations, &mut report);
            if !self.screens.is_empty() {
                self.check_fit(theme, screens, &mut report);
            }
            unused = notes::unused(source, alpha);
            notes::check_rivals(&description, source, &unused, &mut report);
        }
        android::check_fonts(&description, source, &mut report);
        if self.for_android {
            let made_up_for = report.0.iter_mut().filter(|it| it.severity == Severity::Fallback);
            made_up_for.for_each(|found| found.severity = Severity::Error);
            android::check(&description, source, &mut report);
        }
        report.0.sort_by_key(|it| it.place.line.as_ref().map_or(usize::MAX, |line| line.number));
        report.merge_alike();
        Findings { report, notes: notes::notes(&description, source, screens), unused }
    }

    fn check_fit(&self, theme: Theme, screens: &[Size], report: &mut Report) {
        let mut stage = self.setup.stage(theme, PHONE);
        for panel in screens {
            stage.refit(*panel, stage.rotation());
            screen_fit::check(&mut stage, report);
        }
    }
}
