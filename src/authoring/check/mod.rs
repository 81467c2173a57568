//! The `check` command: finds all errors and warnings in a theme in one run.

mod android;
mod check_result;
mod conditions;
mod frames;
#[cfg(test)]
mod growth_tests;
mod ignored_png_features;
mod letter_case;
mod memory;
mod notes;
mod screen_fit;
mod strings;
mod text_fit;
mod texts;

use std::{path::Path, rc::Rc};

pub use check_result::CheckResult;

use super::{SimSettings, decode_check, file_names, find_theme};
use crate::engine::{
    charger::ThemeVars,
    diagnostic::{Diagnostic, Diagnostics, Severity},
    geometry::Size,
    image::AlphaMode,
    render::{Rotation, Viewport, ViewportSettings},
    theme::{self, DEFAULT_SCREEN, Theme, ThemeSource},
    vfs::Vfs,
};

pub struct Checker<'a> {
    pub vfs: Rc<dyn Vfs>,
    pub screens: &'a [Size],
    pub for_android: bool,
    /// Measuring the memory scales every image, which is too slow to do after each edit.
    pub measures_memory: bool,
    pub settings: &'a SimSettings,
}

/// Returns an error for each condition that can never be true. Such a theme loads, but a line of it is never drawn.
pub fn impossible_conditions(source: &ThemeSource, alpha: AlphaMode) -> Diagnostics {
    let mut diagnostics = Diagnostics::default();
    if let Some(spec) = theme::read_spec(source, alpha, &mut Diagnostics::default()) {
        conditions::check_impossible_conditions(
            &spec,
            &conditions::possible_vars(&spec),
            &mut diagnostics,
        );
    }
    diagnostics
}

impl Checker<'_> {
    /// Checks the theme at `path`, or the built-in theme if `path` is `None`.
    pub fn check(&self, path: Option<&Path>) -> CheckResult {
        let mut result = CheckResult::default();
        // Different screen sizes may select different density folders, such as `xhdpi`. Each set of folders
        // is checked once.
        let mut sources: Vec<(ThemeSource, Vec<Size>)> = Vec::new();
        let screens = if self.screens.is_empty() { &[DEFAULT_SCREEN] } else { self.screens };
        for screen in screens {
            let Some(source) = result.diagnostics.ok_or_add(self.find_source(path, *screen)) else {
                return result;
            };
            match sources.iter_mut().find(|(known, _)| known.image_folders == source.image_folders)
            {
                Some((_, screens)) => screens.push(*screen),
                None => sources.push((source, vec![*screen])),
            }
        }
        for (source, screens) in &sources {
            result.merge(self.check_source(source, screens));
        }
        if !result.unused.is_empty() {
            result.notes.push(format!("unused: {}", file_names::format_list(&result.unused)));
        }
        result
    }

    fn find_source(&self, path: Option<&Path>, screen: Size) -> Result<ThemeSource, Diagnostic> {
        let source = find_theme::find(Rc::clone(&self.vfs), path, screen)?;
        find_theme::check_is_theme(&source)?;
        Ok(source)
    }

    fn check_source(&self, source: &ThemeSource, screens: &[Size]) -> CheckResult {
        let mut diagnostics = Diagnostics::default();
        let alpha = if self.for_android { AlphaMode::Reject } else { self.settings.alpha };
        let Some(spec) = theme::read_spec(source, alpha, &mut diagnostics) else {
            return CheckResult { diagnostics, ..CheckResult::default() };
        };
        let possible_vars = conditions::possible_vars(&spec);
        frames::check_endless_animation(&spec, &mut diagnostics);
        if !spec.has_unknown_line {
            frames::check_levels(&spec, &possible_vars, source, &mut diagnostics);
        }
        conditions::check_impossible_conditions(&spec, &possible_vars, &mut diagnostics);
        let mut theme = Theme::from_spec(&spec, source, alpha, &mut diagnostics);
        decode_check::decode_all(&mut theme, &mut diagnostics);
        ignored_png_features::check(&spec, source, alpha, &mut diagnostics);
        letter_case::check(source, alpha, &mut diagnostics);
        let notes = notes::discovery_notes(&spec, source, screens);
        let mut result = CheckResult { diagnostics, notes, ..CheckResult::default() };
        // The parser drops a line of `animation.txt` that has a fatal error, together with its file names.
        // The checks below would then give wrong results.
        if !result.diagnostics.is_fatal() {
            let diagnostics = &mut result.diagnostics;
            frames::check_sizes(&spec, &theme, diagnostics);
            conditions::check_empty_screens(&theme, &possible_vars, diagnostics);
            conditions::check_layer_lengths(&theme, &possible_vars, diagnostics);
            strings::check_ignored_files(&spec, source, diagnostics);
            result.notes.extend(strings::check_keys(&spec, source, diagnostics));
            self.check_drawing(theme, &possible_vars, screens, &mut result);
            result.unused = notes::unused_files(source, alpha);
            notes::check_unused_vendor_frames(
                &spec,
                source,
                &result.unused,
                &mut result.diagnostics,
            );
        }
        let diagnostics = &mut result.diagnostics;
        android::check_fonts(&spec, source, diagnostics);
        if self.for_android {
            // Android's charger has no built-in replacement for a bad image or font, so that is an error.
            for diagnostic in &mut diagnostics.0 {
                if diagnostic.severity == Severity::Fallback {
                    diagnostic.severity = Severity::Error;
                }
            }
            android::check(&spec, source, diagnostics);
        }
        diagnostics.0.sort_by_key(|diagnostic| {
            diagnostic.location.line.as_ref().map_or(usize::MAX, |line| line.number)
        });
        diagnostics.merge_similar();
        result
    }

    /// Runs the checks that need a renderer.
    fn check_drawing(
        &self,
        theme: Theme,
        possible_vars: &[ThemeVars],
        screens: &[Size],
        result: &mut CheckResult,
    ) {
        let cases = texts::cases(&theme, possible_vars);
        let mut renderer = self.settings.renderer(theme, DEFAULT_SCREEN);
        result.notes.extend(texts::check_glyphs(&mut renderer, &cases, &mut result.diagnostics));
        if self.screens.is_empty() {
            return;
        }
        for panel in screens {
            // Only the viewport matters, so it becomes the whole screen.
            let viewport =
                Viewport::new(self.settings.rotation.rotate_size(*panel), self.settings.viewport);
            renderer.set_screen_and_viewport(
                viewport.size(),
                Rotation::Deg0,
                ViewportSettings::default(),
            );
            screen_fit::check(&renderer, &mut result.diagnostics);
            result.notes.extend(text_fit::check(&mut renderer, &cases, &mut result.diagnostics));
            if self.measures_memory {
                // This discards the glyphs of the other languages.
                renderer.set_screen(viewport.size(), Rotation::Deg0);
                memory::check(&mut renderer, self.settings.cache.max_bytes, result);
            }
        }
    }
}
