//! Decodes all of a theme's images and fonts to find errors. A device decodes each only when it is needed.

use crate::engine::{
    diagnostic::{Diagnostic, Diagnostics, Problem, Severity},
    image::{apng::ApngDecoder, tile_store::TileStore},
    theme::{PngFile, TextScale, Theme, ThemeImage, spec::ElementContent},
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
}

fn decode_png(png: &PngFile) -> Result<(), Diagnostic> {
    png.decode_into(&mut TileStore::default())
        .map_err(|problem| problem.in_file(png.file.path()))?;
    Ok(())
}

fn decode_apng(png: &PngFile, frame_count: usize) -> Result<(), Problem> {
    let mut decoder = ApngDecoder::open(&png.file)?;
    for _ in 0..frame_count {
        decoder.add_next_frame(&mut TileStore::default(), png.alpha)?;
    }
    Ok(())
}

fn verify_fonts(theme: &mut Theme, diagnostics: &mut Diagnostics) {
    const ANY_SCALE: TextScale = TextScale { factor: 1.0, fallback_height: 1.0 };
    for mut element in std::mem::take(&mut theme.elements) {
        if let Some(line) = element.text()
            && let Err(mut diagnostic) = theme.load_font(&element, &line.font, ANY_SCALE)
        {
            let fallback = line.font.fallback();
            if theme.load_font(&element, &fallback, ANY_SCALE).is_err() {
                diagnostic.problem.help += " (until this is fixed, the line is not drawn)";
                diagnostics.0.push(Diagnostic { severity: Severity::Error, ..diagnostic });
                continue;
            }
            let severity = if element.kind.is_clock_or_percentage() {
                Severity::Fallback
            } else {
                Severity::Error
            };
            diagnostics.0.push(Diagnostic { severity, ..diagnostic.with_fallback() });
            if let ElementContent::Text(line) = &mut element.content {
                line.font = fallback;
            }
        }
        theme.elements.push(element);
    }
}
