//! Decides whether a text is shaped, and loads its fonts.

use super::{
    loaded_theme::{FrameSequence, Theme},
    spec::{Element, ElementKind, FallbackFonts, FontSpec, TextContent, TextLine},
    text_template::Template,
};
use crate::engine::{
    diagnostic::{Diagnostic, Problem, Severity},
    image::{
        AlphaMode, PngDecoder,
        bitmap_font::BitmapFont,
        font::{Font, line_height_in_pixels},
        glyph::Spacing,
        outline_font::OutlineFont,
    },
    text::{FontStack, SystemFonts, builtin_font, characters},
};

/// The scaling that is applied to a theme's text on a particular screen.
#[derive(Clone, Copy, Debug)]
pub struct TextScale {
    pub factor: f64,
    /// The height in pixels of [`FontSpec::Fallback`].
    pub fallback_height: f64,
}

impl TextScale {
    fn line_height(self, font: &FontSpec) -> f64 {
        match font {
            FontSpec::Outline { pixels, .. } | FontSpec::Builtin { pixels } => {
                f64::from(*pixels) * self.factor
            }
            FontSpec::Bitmap(_) | FontSpec::Fallback => self.fallback_height,
        }
    }
}

pub enum TextFont {
    /// Each character has one glyph, and they are drawn from left to right.
    Unshaped(Font),
    Shaped {
        fonts: FontStack,
        line_height: u32,
    },
}

/// Loads the fonts for one text of one line of `animation.txt`.
pub struct FontLoader<'a> {
    pub theme: &'a Theme,
    pub element: &'a Element<FrameSequence>,
    pub line: &'a TextLine,
    pub template: &'a Template,
    /// The `fonts:` lines whose conditions are true.
    pub fallbacks: &'a [&'a FallbackFonts],
    pub system_fonts: &'a SystemFonts,
    pub scale: TextScale,
}

impl FontLoader<'_> {
    /// Fails if the text cannot be drawn at all. If the built-in font has to replace the line's own, the
    /// reason is returned with it.
    pub fn load(&self) -> Result<(TextFont, Option<Diagnostic>), Diagnostic> {
        let own_font = &self.line.font;
        if !self.can_skip_shaping() {
            return self.load_shaped(own_font);
        }
        let error = match self.load_unshaped(own_font) {
            Ok(font) => return Ok((TextFont::Unshaped(font), None)),
            Err(error) => error,
        };
        if !self.replaces_whole_font() {
            return self.load_shaped(own_font);
        }
        let font = self.load_unshaped(&own_font.fallback())?;
        Ok((TextFont::Unshaped(font), Some(error)))
    }

    /// Text that needs no shaping is drawn without it, so that a theme from before shaping keeps its pixels.
    fn can_skip_shaping(&self) -> bool {
        // A translation into Chinese or Japanese is shaped, because its glyphs depend on the language.
        let is_simple = |character: char| {
            character != '\n'
                && !characters::needs_shaping(character)
                && (self.is_quoted_text() || characters::is_european(character))
        };
        self.line.width.is_none()
            && self.line.alignment.is_none()
            && self.template.characters().into_iter().all(is_simple)
    }

    /// Returns true if one missing glyph makes the built-in font draw the whole text. That is the rule for
    /// the clock, the percentage, and ASCII text in a theme from before `fonts:`.
    fn replaces_whole_font(&self) -> bool {
        let is_ascii = |character: char| matches!(character, ' '..='~' | '°');
        self.element.kind.is_clock_or_percentage()
            || (self.is_quoted_text()
                && self.fallbacks.is_empty()
                && self.template.visible_characters().into_iter().all(is_ascii))
    }

    fn is_quoted_text(&self) -> bool {
        matches!(self.line.content, TextContent::Quoted(_))
    }

    fn at_line(&self, problem: Problem) -> Diagnostic {
        problem.at(&self.element.location, Severity::Fatal)
    }

    /// Loads `font`, with only the glyphs that the text can show.
    pub fn load_unshaped(&self, font: &FontSpec) -> Result<Font, Diagnostic> {
        let characters = self.template.visible_characters();
        let source = &self.theme.source;
        let glyphs = match font {
            FontSpec::Bitmap(name) => {
                let alpha = if self.element.kind == ElementKind::Overlay {
                    AlphaMode::FlattenAll
                } else {
                    AlphaMode::Flatten
                };
                let glyphs = source.read(name, |file| {
                    BitmapFont::read(PngDecoder::open(file, alpha)?, &characters)
                })?;
                return Ok(Font::bitmap(glyphs, self.scale.factor));
            }
            FontSpec::Outline { name, .. } => {
                source.read(name, |file| OutlineFont::open(file, &characters))?
            }
            FontSpec::Builtin { .. } | FontSpec::Fallback => {
                OutlineFont::open(&builtin_font::file(), &characters)
                    .map_err(|problem| self.at_line(problem))?
            }
        };
        let spacing = if self.element.kind.is_clock_or_percentage() {
            Spacing::Monospace
        } else {
            Spacing::Proportional
        };
        Ok(Font::outline(glyphs, self.scale.line_height(font), spacing))
    }

    fn load_shaped(&self, font: &FontSpec) -> Result<(TextFont, Option<Diagnostic>), Diagnostic> {
        let source = &self.theme.source;
        let own_stack = match font {
            FontSpec::Outline { name, .. } => {
                source.read(name, |file| FontStack::new(file.clone()))
            }
            FontSpec::Bitmap(name) => {
                let message =
                    "a bitmap font can draw only one line of ASCII, with no `width=` or `align=`";
                let problem = Problem::new(message, "use an outline font, such as `Face.ttf:48`");
                Err(problem.at(&name.location, Severity::Fatal))
            }
            FontSpec::Builtin { .. } | FontSpec::Fallback => {
                let fonts = FontStack::new(builtin_font::file())
                    .map_err(|problem| self.at_line(problem))?;
                return Ok((self.with_fallbacks(fonts, font)?, None));
            }
        };
        match own_stack {
            Ok(fonts) => Ok((self.with_fallbacks(fonts, font)?, None)),
            Err(error) => Ok((self.load_shaped(&font.fallback())?.0, Some(error))),
        }
    }

    fn with_fallbacks(
        &self,
        mut fonts: FontStack,
        font: &FontSpec,
    ) -> Result<TextFont, Diagnostic> {
        let names = self.fallbacks.iter().flat_map(|line| &line.files);
        let mut files = Vec::from_iter(names.filter_map(|name| self.theme.source.find(&name.name)));
        files.push(builtin_font::file());
        let uses_system = self.fallbacks.iter().any(|line| line.uses_system);
        let system_fonts = if uses_system { Some(self.system_fonts) } else { None };
        fonts
            .add_fonts_for(&self.template.sample_text(), &files, system_fonts)
            .map_err(|problem| self.at_line(problem))?;
        Ok(TextFont::Shaped {
            fonts,
            line_height: line_height_in_pixels(self.scale.line_height(font)),
        })
    }
}
