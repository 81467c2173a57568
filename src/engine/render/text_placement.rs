//! Puts a theme's lines of text on the screen, and tells the authoring tools what they show.

use std::{fmt, mem, path::PathBuf};

use super::{
    clock::{Clock, TimeOfDay},
    renderer::Renderer,
    text_cache::{Label, LoadedText},
};
use crate::engine::{
    charger::ThemeVars,
    diagnostic::{Diagnostic, Diagnostics},
    geometry::Rect,
    image::font::Font,
    theme::{FontLoader, text_template::Template},
};

/// The time whose text is measured. All digits are about equally wide.
const MEASURED_TIME: TimeOfDay = TimeOfDay { hour: 0, minute: 0 };

/// Where a text lies, in screen coordinates.
#[derive(Default)]
pub struct TextExtent {
    /// The rectangle that X and Y ask for.
    pub requested: Rect,
    /// The rectangle in which the text is drawn. Android's rules can move the clock and the percentage.
    pub drawn: Rect,
    /// The bounding box of the glyphs.
    pub ink: Rect,
    /// True if the line has `width=`, so that `drawn` may be wider than the words.
    pub is_wrapped: bool,
    /// If `width=` has shrunk the text, this is its size as a percentage of the requested size.
    pub shrunk_to_percent: Option<u32>,
}

impl Renderer {
    /// Adds the glyphs of the element's text to the layout, and returns the text's rectangle.
    pub(super) fn add_text(
        &mut self,
        element: usize,
        vars: &ThemeVars,
        clock: &dyn Clock,
    ) -> Result<Option<Rect>, Diagnostic> {
        let scale = self.text_scale();
        let Some(line) = self.theme.elements[element].text() else { return Ok(None) };
        let style = line.style.scaled(self.scale);
        let progress = self.theme.elements[element].progress_source.progress(vars);
        let Some(shown) = self.text_cache.shown_text(&self.theme, element, vars, scale) else {
            return Ok(None);
        };
        let time = fmt::from_fn(|f| write!(f, "{}", clock.time_of_day()));
        let Some(text) = shown.template.expand(vars, &time, &mut self.text_buffer) else {
            return Ok(None);
        };
        let store = &mut self.theme.store;
        let rect = match &mut shown.label {
            Label::Unshaped(label) => {
                label.lay_out(text, progress, self.viewport, store, &mut self.placed_sprites)
            }
            Label::Shaped(label) => label.lay_out(text, store).map(|(size, sprites)| {
                let rect = self.viewport.place(style.x, style.y, progress, size);
                self.placed_sprites
                    .extend(sprites.iter().map(|sprite| sprite.translated(rect.left, rect.top)));
                rect
            }),
        };
        rect.map(Some).map_err(|problem| problem.in_file(self.theme.source.path()))
    }

    pub(super) fn log_text_diagnostics(&mut self) {
        for diagnostic in self.text_cache.diagnostics.0.drain(..) {
            log::warn!("{}", diagnostic.one_line());
        }
    }

    /// Loads every text of the element. Returns the problems, and the system fonts that the texts use.
    pub fn inspect_text(
        &mut self,
        element: usize,
        vars: &ThemeVars,
    ) -> (Diagnostics, Vec<PathBuf>) {
        let scale = self.text_scale();
        let mut system_fonts = Vec::new();
        for text in self.text_cache.texts(&self.theme, element, vars, scale) {
            if let Label::Shaped(label) = &text.label {
                system_fonts.extend(label.fonts.system_font_paths().map(PathBuf::from));
            }
        }
        (mem::take(&mut self.text_cache.diagnostics), system_fonts)
    }

    /// Returns the text that the element shows with `vars`, whatever its condition.
    pub fn shown_template(&mut self, element: usize, vars: &ThemeVars) -> Option<Template> {
        let scale = self.text_scale();
        Some(self.text_cache.shown_text(&self.theme, element, vars, scale)?.template.clone())
    }

    /// Measures the text that the element shows with `vars`, whatever its condition.
    pub fn text_extent(
        &mut self,
        element: usize,
        vars: &ThemeVars,
    ) -> Result<Option<TextExtent>, Diagnostic> {
        self.placed_sprites.clear();
        let Some(drawn) = self.add_text(element, vars, &MEASURED_TIME)? else { return Ok(None) };
        let ink =
            self.placed_sprites.iter().fold(Rect::EMPTY, |ink, sprite| ink.union(sprite.rect));
        let scale = self.text_scale();
        let shrunk_to_percent = match self.text_cache.shown_text(&self.theme, element, vars, scale)
        {
            Some(LoadedText { label: Label::Shaped(label), .. }) if label.size_percent() < 100 => {
                Some(label.size_percent())
            }
            _ => None,
        };
        let element = &self.theme.elements[element];
        let Some(line) = element.text() else { return Ok(None) };
        let style = line.style.scaled(self.scale);
        let progress = element.progress_source.progress(vars);
        let requested = self.viewport.place(style.x, style.y, progress, drawn.size());
        Ok(Some(TextExtent {
            requested,
            drawn,
            ink,
            is_wrapped: line.width.is_some(),
            shrunk_to_percent,
        }))
    }

    /// Loads the element's font for `template` without shaping, or the built-in font if that fails.
    pub fn unshaped_font(&self, element: usize, template: &Template) -> Option<Font> {
        let element = &self.theme.elements[element];
        let line = element.text()?;
        let loader = FontLoader {
            theme: &self.theme,
            element,
            line,
            template,
            fallbacks: &[],
            system_fonts: &self.text_cache.system_fonts,
            scale: self.text_scale(),
        };
        loader
            .load_unshaped(&line.font)
            .or_else(|_| loader.load_unshaped(&line.font.fallback()))
            .ok()
    }
}
