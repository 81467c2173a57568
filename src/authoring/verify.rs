//! Reads all that a device would read only when it is first needed.

use crate::engine::{
    diagnostic::{Diagnostic, Fault, Report, Severity},
    image::{apng::Animation, tile_store::Store},
    theme::{Image, PngFile, TextScale, Theme, spec::Look},
};

/// What the theme can do without is taken out of it, or gives way to its stand-in.
pub fn all(theme: &mut Theme, report: &mut Report) {
    for image in &theme.images {
        match image {
            Image::File(file) => drop(report.keep(decode(file))),
            Image::Animated { file, index: 0, count } => {
                report.keep(play(file, *count).map_err(|it| it.in_file(file.asset.path())));
            }
            _ => {}
        }
    }
    for picture in &mut theme.pictures {
        picture
            .take_if(|file| report.keep(decode(file).map_err(Diagnostic::with_stand_in)).is_none());
    }
    fonts(theme, report);
}

fn decode(file: &PngFile) -> Result<(), Diagnostic> {
    file.add_to(&mut Store::default()).map(drop).map_err(|fault| fault.in_file(file.asset.path()))
}

fn play(file: &PngFile, count: usize) -> Result<(), Fault> {
    let mut animation = Animation::open(&file.asset)?;
    (0..count).try_for_each(|_| animation.add_next(&mut Store::default(), file.alpha).map(drop))
}

fn fonts(theme: &mut Theme, report: &mut Report) {
    const ANY_SCALE: TextScale = TextScale { factor: 1.0, stand_in: 1.0 };
    for mut element in std::mem::take(&mut theme.elements) {
        if let Some(line) = element.text()
            && let Err(mut found) = theme.font(&element, &line.font, ANY_SCALE)
        {
            let stand_in = line.font.stand_in();
            if theme.font(&element, &stand_in, ANY_SCALE).is_err() {
                found.fault.help += " (meanwhile the line is left out)";
                report.0.push(Diagnostic { severity: Severity::Error, ..found });
                continue;
            }
            let severity =
                if element.kind.is_androids() { Severity::Fallback } else { Severity::Error };
            report.0.push(Diagnostic { severity, ..found.with_stand_in() });
            if let Look::Text(line) = &mut element.look {
                line.font = stand_in;
            }
        }
        theme.elements.push(element);
    }
}
