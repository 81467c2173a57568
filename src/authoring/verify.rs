//! Reads all that a device would read only when it is first needed.

use crate::engine::{
    diagnostic::{Diagnostic, Diagnostics, Problem, Severity},
    image::{apng::ApngDecoder, tile_store::TileStore},
    theme::{PngFile, TextScale, Theme, ThemeImage, spec::ElementContent},
};

/// What the theme can do without is taken out of it, or gives way to its stand-in.
pub fn decode_all(theme: &mut Theme, report: &mut Diagnostics) {
    for image in &theme.images {
        match image {
            ThemeImage::File(file) => drop(report.ok_or_add(decode(file))),
            ThemeImage::Animated { file, index: 0, count } => {
                report.ok_or_add(play(file, *count).map_err(|it| it.in_file(file.file.path())));
            }
            _ => {}
        }
    }
    for picture in &mut theme.special_pictures {
        picture.take_if(|file| {
            report.ok_or_add(decode(file).map_err(Diagnostic::with_fallback)).is_none()
        });
    }
    fonts(theme, report);
}

fn decode(file: &PngFile) -> Result<(), Diagnostic> {
    file.add_to(&mut TileStore::default())
        .map(drop)
        .map_err(|fault| fault.in_file(file.file.path()))
}

fn play(file: &PngFile, count: usize) -> Result<(), Problem> {
    let mut animation = ApngDecoder::open(&file.file)?;
    (0..count).try_for_each(|_| animation.add_next(&mut TileStore::default(), file.alpha).map(drop))
}

fn fonts(theme: &mut Theme, report: &mut Diagnostics) {
    const ANY_SCALE: TextScale = TextScale { factor: 1.0, fallback_height: 1.0 };
    for mut element in std::mem::take(&mut theme.elements) {
        if let Some(line) = element.text()
            && let Err(mut found) = theme.font(&element, &line.font, ANY_SCALE)
        {
            let stand_in = line.font.fallback();
            if theme.font(&element, &stand_in, ANY_SCALE).is_err() {
                found.problem.help += " (meanwhile the line is left out)";
                report.0.push(Diagnostic { severity: Severity::Error, ..found });
                continue;
            }
            let severity =
                if element.kind.is_android_field() { Severity::Fallback } else { Severity::Error };
            report.0.push(Diagnostic { severity, ..found.with_fallback() });
            if let ElementContent::Text(line) = &mut element.content {
                line.font = stand_in;
            }
        }
        theme.elements.push(element);
    }
}
