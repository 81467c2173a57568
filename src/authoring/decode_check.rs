//! Decodes all of a theme's images, fonts and strings to find errors. A device decodes each only when it is needed.

use crate::engine::{
    diagnostic::{Diagnostic, Diagnostics, Problem, Severity},
    image::{PngDecoder, apng::ApngDecoder},
    text::{FontStack, SystemFonts},
    theme::{
        FontLoader, PngFile, TextScale, Theme, ThemeImage,
        spec::{Element, ElementContent, TextContent},
        strings,
        text_template::Template,
    },
};

/// Adds each error to `diagnostics`. A broken font or special picture (`fail`, `low`, `hot` or `shutdown`) is
/// replaced by the built-in one. If the built-in font cannot draw a text line either, that line is removed
/// from the theme.
pub fn decode_all(theme: &mut Theme, diagnostics: &mut Diagnostics) {
    for image in &theme.images {
        let result = match image {
            ThemeImage::File(png) => decode_png(png),
            ThemeImage::Animated { file: png, index: 0, count } => {
                decode_apng(png, *count).map_err(|problem| problem.in_file(png.file.path()))
            }
            _ => continue,
        };
        diagnostics.ok_or_add(result);
    }
    for picture in &mut theme.special_pictures {
        if let Some(png) = picture
            && let Err(diagnostic) = decode_png(png)
        {
            diagnostics.0.push(diagnostic.with_fallback());
            *picture = None;
        }
    }
    verify_fonts(theme, diagnostics);
    verify_fallback_fonts(theme, diagnostics);
    verify_strings(theme, diagnostics);
}

fn decode_png(png: &PngFile) -> Result<(), Diagnostic> {
    let decoded = PngDecoder::open(&png.file, png.alpha).and_then(PngDecoder::verify);
    decoded.map_err(|problem| problem.in_file(png.file.path()))
}

fn decode_apng(png: &PngFile, frame_count: usize) -> Result<(), Problem> {
    let mut decoder = ApngDecoder::open(&png.file)?;
    for _ in 0..frame_count {
        decoder.decode_next_frame()?;
    }
    Ok(())
}

fn verify_fallback_fonts(theme: &Theme, diagnostics: &mut Diagnostics) {
    for name in theme.fallback_fonts.iter().flat_map(|line| &line.files) {
        // The theme loader has already reported a missing file.
        if theme.source.find(&name.name).is_some()
            && let Err(diagnostic) = theme.source.read(name, |file| FontStack::new(file.clone()))
        {
            diagnostics.0.push(Diagnostic { severity: Severity::Error, ..diagnostic });
        }
    }
}

/// Parses every strings file, and checks that `default.txt` has each key that the theme uses.
fn verify_strings(theme: &Theme, diagnostics: &mut Diagnostics) {
    if theme.elements.iter().all(|element| element.keys().is_empty()) {
        return;
    }
    let mut defaults = Vec::new();
    for file in theme.source.strings_files() {
        let entries = file.read(diagnostics);
        if file.language.is_none() {
            defaults = entries;
        }
    }
    for element in &theme.elements {
        for key in element.keys() {
            if defaults.iter().all(|entry| entry.key != *key) {
                diagnostics.0.push(strings::missing_key_error(key, &element.location));
            }
        }
    }
}

fn verify_fonts(theme: &mut Theme, diagnostics: &mut Diagnostics) {
    for mut element in std::mem::take(&mut theme.elements) {
        match load_font(theme, &element) {
            Ok(None) => {}
            Ok(Some(diagnostic)) => {
                let severity = if element.kind.is_clock_or_percentage() {
                    Severity::Fallback
                } else {
                    Severity::Error
                };
                diagnostics.0.push(Diagnostic { severity, ..diagnostic.with_fallback() });
                if let ElementContent::Text(line) = &mut element.content {
                    line.font = line.font.fallback();
                }
            }
            // A system font may have the missing glyph. Only the renderer knows those fonts.
            Err(_) if theme.fallback_fonts.iter().any(|line| line.uses_system) => {}
            Err(diagnostic) => {
                let diagnostic = with_outcome(diagnostic, "the line is not drawn");
                diagnostics.0.push(Diagnostic { severity: Severity::Error, ..diagnostic });
                continue;
            }
        }
        theme.elements.push(element);
    }
}

/// Returns the reason if the built-in font has to replace the element's own. Fails if a glyph is in no font.
fn load_font(
    theme: &Theme,
    element: &Element<Vec<usize>>,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let Some(line) = element.text() else { return Ok(None) };
    let template = match &line.content {
        TextContent::Quoted(template) => template,
        // The words depend on the language, so any text will do to test the font's file.
        TextContent::Keys(_) => &Template::percentage(),
    };
    let loader = FontLoader {
        theme,
        element,
        line,
        template,
        fallbacks: &Vec::from_iter(&theme.fallback_fonts),
        system_fonts: &SystemFonts::default(),
        scale: TextScale { factor: 1.0, fallback_height: 1.0 },
    };
    Ok(loader.load()?.1)
}

/// Adds to the help text what the program does while the problem remains.
pub fn with_outcome(mut diagnostic: Diagnostic, outcome: &str) -> Diagnostic {
    diagnostic.problem.help += &format!(" (until this is fixed, {outcome})");
    diagnostic
}
