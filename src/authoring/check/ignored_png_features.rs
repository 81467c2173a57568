//! What a designer sees in a PNG, and minui's rules pass over.

use std::collections::BTreeSet;

use crate::engine::{
    diagnostic::{Fault, Place, Report, Severity},
    image::{Alpha, BLACK, Png, limits},
    theme::{
        Source,
        loader::DEFAULT_FAIL,
        source::blame,
        spec::{Description, FrameLine, Name},
    },
    vfs::Asset,
};

const FLATTEN: &str = "flatten it onto black with `offcharge pack FILE.png --out NEW.png`";

pub fn check(description: &Description, source: &Source, alpha: Alpha, report: &mut Report) {
    let [fail, ..] = &description.pictures;
    let default_fail = fail.is_none().then(|| Name::png(DEFAULT_FAIL, Place::file(source.path())));
    let fonts = description.elements.iter().filter(|element| element.kind.is_androids());
    let fonts = fonts.filter_map(|element| element.text()?.font.file());
    let others = description.strip.iter().chain(description.pictures.iter().flatten());
    let others = others.chain(&default_fail).chain(fonts).map(|name| (name, false));
    let frames = description.frames.iter().filter_map(FrameLine::name);
    let frames = frames.map(|name| (name, name.place.line.is_some()));

    let (mut seen, mut pixels) = (BTreeSet::new(), 0);
    for (name, is_named_frame) in frames.chain(others).filter(|(it, _)| seen.insert(&it.file)) {
        // A file that cannot be read has been reported.
        let Some(asset) = source.find(&name.file) else { continue };
        let Ok(png) = Png::open(&asset, alpha) else { continue };
        let mut warn = |message, help: &str| {
            let mut found = blame(Fault::new(message, help), name, &asset);
            found.severity = Severity::Warning;
            report.0.push(found);
        };
        if is_named_frame && png.info().animation_control.is_some_and(|it| it.num_frames > 1) {
            warn("this PNG is animated, and `frame:` shows it still", "play it with `frames:`");
        }
        pixels += png.size().pixels();
        let is_flattened = is_named_frame && alpha == Alpha::Flatten;
        let may_differ = png.info().trns.is_some() && !is_flattened && pixels <= limits::MAX_PIXELS;
        if may_differ && checksum(&asset, Alpha::Flatten) != checksum(&asset, Alpha::FlattenAll) {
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

fn checksum(asset: &Asset, alpha: Alpha) -> Option<u32> {
    let png = Png::open(asset, alpha).ok()?;
    let (size, colours) = (png.size(), png.colours().ok()?);
    let (mut sum, mut line) =
        (crc32fast::Hasher::new(), limits::filled(size.width as usize, BLACK).ok()?);
    let mut add = |row: &[u8]| {
        colours.lay(row, &mut line);
        sum.update(line.as_flattened());
        Ok(())
    };
    png.rows(size.height, &mut add).ok().map(|()| sum.finalize())
}
