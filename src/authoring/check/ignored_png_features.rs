//! What a designer sees in a PNG, and minui's rules pass over.

use std::collections::BTreeSet;

use crate::engine::{
    diagnostic::{Diagnostics, Location, Problem, Severity},
    image::{AlphaMode, BLACK, PngDecoder, limits},
    theme::{
        ThemeSource,
        loader::DEFAULT_FAIL,
        source::file_diagnostic,
        spec::{FileRef, FrameLine, ThemeSpec},
    },
    vfs::VfsFile,
};

const FLATTEN: &str = "flatten it onto black with `offcharge pack FILE.png --out NEW.png`";

pub fn check(
    description: &ThemeSpec,
    source: &ThemeSource,
    alpha: AlphaMode,
    report: &mut Diagnostics,
) {
    let [fail, ..] = &description.special_pictures;
    let default_fail =
        fail.is_none().then(|| FileRef::png(DEFAULT_FAIL, Location::file(source.path())));
    let fonts = description.elements.iter().filter(|element| element.kind.is_android_field());
    let fonts = fonts.filter_map(|element| element.text()?.font.file());
    let others = description.strip.iter().chain(description.special_pictures.iter().flatten());
    let others = others.chain(&default_fail).chain(fonts).map(|name| (name, false));
    let frames = description.frames.iter().filter_map(FrameLine::file);
    let frames = frames.map(|name| (name, name.location.line.is_some()));

    let (mut seen, mut pixels) = (BTreeSet::new(), 0);
    for (name, is_named_frame) in frames.chain(others).filter(|(it, _)| seen.insert(&it.name)) {
        // A file that cannot be read has been reported.
        let Some(asset) = source.find(&name.name) else { continue };
        let Ok(png) = PngDecoder::open(&asset, alpha) else { continue };
        let mut warn = |message, help: &str| {
            let mut found = file_diagnostic(Problem::new(message, help), name, &asset);
            found.severity = Severity::Warning;
            report.0.push(found);
        };
        if is_named_frame && png.info().animation_control.is_some_and(|it| it.num_frames > 1) {
            warn("this PNG is animated, and `frame:` shows it still", "play it with `frames:`");
        }
        pixels += png.size().area();
        let is_flattened = is_named_frame && alpha == AlphaMode::Flatten;
        let may_differ = png.info().trns.is_some() && !is_flattened && pixels <= limits::MAX_PIXELS;
        if may_differ
            && checksum(&asset, AlphaMode::Flatten) != checksum(&asset, AlphaMode::FlattenAll)
        {
            let ways = if is_named_frame {
                "play it with `frames:`, set `lenient_png = true`, or "
            } else {
                ""
            };
            warn(
                "its transparency (the `tRNS` chunk) is ignored, so colours show that were meant to be clear",
                &format!("{ways}{FLATTEN}"),
            );
        }
    }
}

fn checksum(asset: &VfsFile, alpha: AlphaMode) -> Option<u32> {
    let png = PngDecoder::open(asset, alpha).ok()?;
    let (size, colours) = (png.size(), png.colour_format().ok()?);
    let (mut sum, mut line) =
        (crc32fast::Hasher::new(), limits::try_vec(size.width as usize, BLACK).ok()?);
    let mut add = |row: &[u8]| {
        colours.blend_row(row, &mut line);
        sum.update(line.as_flattened());
        Ok(())
    };
    png.read_rows(size.height, &mut add).ok().map(|()| sum.finalize())
}
