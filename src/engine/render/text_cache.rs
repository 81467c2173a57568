//! Chooses the words and the fonts of each line of text for the current language, and caches them.

use super::{shaped_label::ShapedLabel, text_label::TextLabel};
use crate::engine::{
    charger::{Language, ThemeVars},
    diagnostic::{Diagnostic, Diagnostics, Severity},
    text::{Alignment, BlockStyle, SystemFonts},
    theme::{
        FontLoader, TextFont, TextScale, Theme,
        position::Anchor,
        spec::{TextContent, TextLine},
        strings::{self, StringEntry},
        text_template::Template,
    },
};

#[derive(Default)]
pub struct TextCache {
    pub system_fonts: SystemFonts,
    /// The strings that are searched for a key in one language, the best match first.
    strings: Option<(Language, Vec<StringEntry>)>,
    /// The variants of each element. A variant has one text for each of the element's keys that can be drawn.
    lines: Vec<Vec<(CacheKey, Vec<LoadedText>)>>,
    /// The problems that loading has found. The renderer logs them, unless `check` collects them.
    pub diagnostics: Diagnostics,
}

#[derive(Clone, Copy, PartialEq)]
struct CacheKey {
    language: Language,
    /// One bit for each `fonts:` line whose condition is true.
    fallback_lines: u32,
}

pub struct LoadedText {
    pub template: Template,
    pub label: Label,
}

pub enum Label {
    Unshaped(TextLabel),
    Shaped(ShapedLabel),
}

impl TextCache {
    pub fn clear_labels(&mut self) {
        self.lines.clear();
    }

    /// Returns the first of the element's texts whose placeholders all have values. The element's fonts are
    /// loaded on first use.
    pub fn shown_text(
        &mut self,
        theme: &Theme,
        element: usize,
        vars: &ThemeVars,
        scale: TextScale,
    ) -> Option<&mut LoadedText> {
        let line = theme.elements[element].text()?;
        if let TextContent::Quoted(template) = &line.content
            && !template.has_values(vars)
        {
            return None;
        }
        self.texts(theme, element, vars, scale)
            .iter_mut()
            .find(|text| text.template.has_values(vars))
    }

    /// Returns one text for each key of the element that can be drawn, or its quoted text.
    pub fn texts(
        &mut self,
        theme: &Theme,
        element: usize,
        vars: &ThemeVars,
        scale: TextScale,
    ) -> &mut [LoadedText] {
        let fallback_lines = theme.active_fallback_font_bits(vars);
        let key = CacheKey { language: vars.language, fallback_lines };
        self.lines.resize_with(theme.elements.len(), Vec::new);
        let index = match self.lines[element].iter().position(|(cached, _)| *cached == key) {
            Some(index) => index,
            None => {
                let texts = self.load_texts(theme, element, vars, scale);
                self.lines[element].push((key, texts));
                self.lines[element].len() - 1
            }
        };
        &mut self.lines[element][index].1
    }

    fn load_texts(
        &mut self,
        theme: &Theme,
        element: usize,
        vars: &ThemeVars,
        scale: TextScale,
    ) -> Vec<LoadedText> {
        let element = &theme.elements[element];
        let Some(line) = element.text() else { return Vec::new() };
        if matches!(line.content, TextContent::Keys(_)) {
            self.load_strings(theme, vars.language);
        }
        let fallbacks = Vec::from_iter(theme.active_fallback_fonts(vars));
        let system_fonts = &self.system_fonts;
        let load = |template: &Template, diagnostics: &mut Diagnostics| {
            let loader = FontLoader {
                theme,
                element,
                line,
                template,
                fallbacks: &fallbacks,
                system_fonts,
                scale,
            };
            let (font, replaced_font) = loader.load()?;
            diagnostics.0.extend(replaced_font.map(Diagnostic::with_fallback));
            let is_android_field = element.kind.is_clock_or_percentage();
            let label = new_label(font, line, is_android_field, vars.language, scale);
            Ok::<_, Diagnostic>(LoadedText { template: template.clone(), label })
        };

        let mut texts = Vec::new();
        let keys = match &line.content {
            TextContent::Keys(keys) => keys,
            TextContent::Quoted(template) => {
                match load(template, &mut self.diagnostics) {
                    Ok(text) => texts.push(text),
                    Err(error) => {
                        self.diagnostics.0.push(Diagnostic { severity: Severity::Error, ..error })
                    }
                }
                return texts;
            }
        };
        let entries = self.strings.as_ref().map_or(&[][..], |(_, entries)| entries);
        for key in keys {
            let mut translations = entries.iter().filter(|entry| entry.key == *key).peekable();
            if translations.peek().is_none() {
                self.diagnostics.0.push(strings::missing_key_error(key, &element.location));
            }
            for entry in translations {
                match load(&entry.template, &mut self.diagnostics) {
                    Ok(text) => {
                        texts.push(text);
                        break;
                    }
                    Err(error) => {
                        self.diagnostics.add(&entry.location, Severity::Warning, *error.problem)
                    }
                }
            }
        }
        texts
    }

    fn load_strings(&mut self, theme: &Theme, language: Language) {
        if self.strings.as_ref().is_some_and(|(loaded, _)| *loaded == language) {
            return;
        }
        let mut entries = Vec::new();
        for file in strings::search_order(&theme.source.strings_files(), language) {
            entries.append(&mut file.read(&mut self.diagnostics));
        }
        self.strings = Some((language, entries));
    }
}

fn new_label(
    font: TextFont,
    line: &TextLine,
    is_android_field: bool,
    language: Language,
    scale: TextScale,
) -> Label {
    let style = line.style.scaled(scale.factor);
    match font {
        TextFont::Unshaped(font) => Label::Unshaped(TextLabel::new(style, font, is_android_field)),
        TextFont::Shaped { fonts, line_height } => {
            let alignment = line.alignment.unwrap_or(match style.x.from {
                Anchor::Start(_) => Alignment::Left,
                Anchor::Centre(_) => Alignment::Centre,
                Anchor::End(_) => Alignment::Right,
            });
            let width =
                line.width.map(|width| ((f64::from(width) * scale.factor).round() as u32).max(1));
            let block_style = BlockStyle { line_height, width, alignment, language };
            Label::Shaped(ShapedLabel::new(fonts, block_style, style.colour_format()))
        }
    }
}
