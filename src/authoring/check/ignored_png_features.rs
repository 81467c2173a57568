//! Warns about PNG features that an image viewer shows, but that are ignored under the rules of minui,
//! Android's graphics library: animation, and transparency from a `tRNS` chunk.

use std::collections::BTreeSet;

use crate::engine::{
    diagnostic::{Diagnostics, Location, Problem, Severity},
    image::{AlphaMode, BLACK, PngDecoder, limits},
    theme::{
        ThemeSource,
        file_lookup::file_diagnostic,
        loader::DEFAULT_FAIL_IMAGE,
        spec::{FileRef, FrameLine, ThemeSpec},
    },
    vfs::VfsFile,
};

const FLATTEN_HELP: &str = "flatten it onto black with `offcharge pack FILE.png --out NEW.png`";

pub fn check(
    spec: &ThemeSpec,
    source: &ThemeSource,
    alpha: AlphaMode,
    diagnostics: &mut Diagnostics,
) {
    // Each file is paired with a flag that is true if a `frame:` line names the file.
    let mut file_refs = Vec::new();
    for file_ref in spec.frames.iter().filter_map(FrameLine::file) {
        file_refs.push((file_ref, file_ref.location.line.is_some()));
    }
    for file_ref in spec.strip.iter().chain(spec.special_pictures.iter().flatten()) {
        file_refs.push((file_ref, false));
    }
    let [fail, ..] = &spec.special_pictures;
    let default_fail = FileRef::png(DEFAULT_FAIL_IMAGE, Location::file(source.path()));
    if fail.is_none() {
        file_refs.push((&default_fail, false));
    }
    let fields = spec.elements.iter().filter(|element| element.kind.is_clock_or_percentage());
    for font in fields.filter_map(|field| field.text()?.font.file()) {
        file_refs.push((font, false));
    }

    let mut seen_names = BTreeSet::new();
    let mut pixel_count = 0;
    for (file_ref, is_named_frame) in file_refs {
        if !seen_names.insert(&file_ref.name) {
            continue;
        }
        // The theme loader has already reported any file that cannot be read.
        let Some(file) = source.find(&file_ref.name) else { continue };
        let Ok(png) = PngDecoder::open(&file, alpha) else { continue };
        let mut warn = |message, help: &str| {
            let mut diagnostic = file_diagnostic(Problem::new(message, help), file_ref, &file);
            diagnostic.severity = Severity::Warning;
            diagnostics.0.push(diagnostic);
        };
        if is_named_frame
            && png.info().animation_control.is_some_and(|control| control.num_frames > 1)
        {
            warn(
                "this PNG is animated, but `frame:` shows it as a still image",
                "play it with `frames:`",
            );
        }
        pixel_count += png.size().area();
        let is_flattened = is_named_frame && alpha == AlphaMode::Flatten;
        let may_differ =
            png.info().trns.is_some() && !is_flattened && pixel_count <= limits::MAX_PIXELS;
        if may_differ
            && pixel_checksum(&file, AlphaMode::Flatten)
                != pixel_checksum(&file, AlphaMode::FlattenAll)
        {
            let other_options = if is_named_frame {
                "play it with `frames:`, set `lenient_png = true`, or "
            } else {
                ""
            };
            warn(
                "the transparency of this PNG (its `tRNS` chunk) is ignored, so its transparent pixels are \
                 drawn opaque",
                &format!("{other_options}{FLATTEN_HELP}"),
            );
        }
    }
}

/// Returns a checksum of the pixels, as they are decoded with `alpha`.
fn pixel_checksum(file: &VfsFile, alpha: AlphaMode) -> Option<u32> {
    let png = PngDecoder::open(file, alpha).ok()?;
    let size = png.size();
    let colour_format = png.colour_format().ok()?;
    let mut hasher = crc32fast::Hasher::new();
    let mut pixels = limits::try_vec(size.width as usize, BLACK).ok()?;
    let mut hash_row = |row: &[u8]| {
        colour_format.blend_row(row, &mut pixels);
        hasher.update(pixels.as_flattened());
        Ok(())
    };
    png.read_rows(size.height, &mut hash_row).ok()?;
    Some(hasher.finalize())
}
