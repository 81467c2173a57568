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

pub use findings::CheckResult;

use super::{SimSettings, file_names, find_theme, verify};
use crate::engine::{
    diagnostic::{Diagnostics, Severity},
    geometry::Size,
    image::AlphaMode,
    theme::{self, DEFAULT_SCREEN, Theme, ThemeSource},
    vfs::Vfs,
};

pub struct Checker<'a> {
    pub vfs: Rc<dyn Vfs>,
    pub screens: &'a [Size],
    pub for_android: bool,
    pub settings: &'a SimSettings,
}

impl Checker<'_> {
    /// With no path, the built-in theme.
    pub fn check(&self, path: Option<&Path>) -> CheckResult {
        let mut findings = CheckResult::default();
        // Each screen may have a density of its own.
        let mut sources: Vec<(ThemeSource, Vec<Size>)> = Vec::new();
        for screen in if self.screens.is_empty() { &[DEFAULT_SCREEN] } else { self.screens } {
            let found = find_theme::find(Rc::clone(&self.vfs), path, *screen);
            let found =
                found.and_then(|source| find_theme::check_is_theme(&source).map(|()| source));
            let Some(source) = findings.diagnostics.ok_or_add(found) else { return findings };
            match sources.iter_mut().find(|(known, _)| known.image_folders == source.image_folders)
            {
                Some((_, screens)) => screens.push(*screen),
                None => sources.push((source, vec![*screen])),
            }
        }
        for (source, screens) in &sources {
            findings.add(self.check_source(source, screens));
        }
        if !findings.unused.is_empty() {
            findings.notes.push(format!("unused: {}", file_names::format_list(&findings.unused)));
        }
        findings
    }

    fn check_source(&self, source: &ThemeSource, screens: &[Size]) -> CheckResult {
        let mut report = Diagnostics::default();
        let alpha = if self.for_android { AlphaMode::Reject } else { self.settings.alpha };
        let Some(description) = theme::read_spec(source, alpha, &mut report) else {
            return CheckResult { diagnostics: report, ..CheckResult::default() };
        };
        let situations = conditions::of(&description);
        frames::check_timing(&description, &mut report);
        frames::check_levels(&description, &situations, source, &mut report);
        conditions::check_conditions(&description, &situations, &mut report);
        let mut theme = Theme::from_spec(&description, source, alpha, &mut report);
        verify::decode_all(&mut theme, &mut report);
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
        report.0.sort_by_key(|it| it.location.line.as_ref().map_or(usize::MAX, |line| line.number));
        report.merge_similar();
        CheckResult {
            diagnostics: report,
            notes: notes::notes(&description, source, screens),
            unused,
        }
    }

    fn check_fit(&self, theme: Theme, screens: &[Size], report: &mut Diagnostics) {
        let mut stage = self.settings.renderer(theme, DEFAULT_SCREEN);
        for panel in screens {
            stage.set_screen(*panel, stage.rotation());
            screen_fit::check(&mut stage, report);
        }
    }
}
