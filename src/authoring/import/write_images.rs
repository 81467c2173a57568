//! Writes the images of the new theme as PNG files.

use std::{collections::BTreeMap, io::Write, path::Path, time::Duration};

use anyhow::Result;
use png::ColorType;

use super::{classify::Classification, output::ImportOutput, summary::ImportSummary};
use crate::{
    authoring::{
        file_names::{self, ImageRole},
        image_file::{DecodedFrame, ImageKind},
        png_writer, progress,
    },
    engine::{
        geometry::Size,
        image::{OPAQUE, Rgb},
    },
};

pub const FONT: &str = "digits";
pub const FRAME: &str = "frame_";

/// What a description has to know of the pictures.
pub struct WrittenImages {
    pub frames: Vec<WrittenFrame>,
    pub size: Size,
    pub specials: BTreeMap<ImageRole, Size>,
    pub font: Option<WrittenFont>,
}

pub struct WrittenFrame {
    pub name: String,
    /// The name of the file that it came from.
    pub origin: String,
    pub time: Option<Duration>,
}

pub struct WrittenFont {
    pub height: u32,
    pub colour: Rgb,
    pub has_sign: bool,
}

/// A special picture's name in the theme, and what it is for.
pub fn part_of(role: ImageRole) -> (&'static str, &'static str) {
    match role {
        ImageRole::Fail => ("fail", "an unknown level"),
        ImageRole::Cold => ("cold", "a battery too cold to charge"),
        ImageRole::Hot => ("hot", "a battery too hot to charge"),
        ImageRole::Full => ("full", "a full battery"),
        ImageRole::Empty => ("shutdown", "an empty battery"),
        ImageRole::Low => ("low", "a battery too low to boot"),
        ImageRole::Percent => ("percent", "the percent sign"),
    }
}

pub fn pictures(
    cast: &Classification,
    output: &mut dyn ImportOutput,
    account: &mut ImportSummary,
) -> Result<WrittenImages> {
    let size = cast.frames.size();
    let frames = frames(cast, output)?;
    if cast.frames.files.iter().any(|file| file.size != size) {
        account.lines.push(format!("put the smaller frames in the middle of {size}"));
    }
    for (role, artwork) in &cast.specials {
        let (name, purpose) = part_of(*role);
        let bitmap = artwork.first_frame()?.on_black();
        output.add(&format!("{name}.png"), &|sink| png_writer::write_bitmap(sink, &bitmap))?;
        account.add_imported(std::slice::from_ref(&artwork.path), purpose);
    }
    let mut lettering = None;
    if let Some(digits) = &cast.digits {
        let font = digits.font()?;
        output.add(&format!("{FONT}.png"), &|sink| {
            png_writer::write_png(sink, font.size, ColorType::Grayscale, &font.coverage)
        })?;
        account.add_imported(&digits.paths(), "the digits of the percentage");
        let (height, has_sign) = (digits.cell().height, digits.has_sign());
        lettering = Some(WrittenFont { height, colour: font.colour, has_sign });
    }
    let specials = cast.specials.iter().map(|(role, artwork)| (*role, artwork.size)).collect();
    Ok(WrittenImages { frames, size, specials, font: lettering })
}

fn frames(
    Classification { frames: reel, .. }: &Classification,
    output: &mut dyn ImportOutput,
) -> Result<Vec<WrittenFrame>> {
    let (size, width) = (reel.size(), reel.count().saturating_sub(1).to_string().len());
    let mut advance_progress = progress::start("converting", reel.count());
    let mut frames = Vec::new();
    let mut next_file = |origin: &Path, time| {
        let name = format!("{FRAME}{:0width$}", frames.len());
        frames.push(WrittenFrame {
            name: name.clone(),
            origin: file_names::file_name_lossy(origin),
            time,
        });
        advance_progress();
        name + ".png"
    };
    for file in &reel.files {
        if file.kind == ImageKind::Png && file.size == size {
            file.verify()?;
            output.copy(&next_file(&file.path, None), &file.file())?;
            continue;
        }
        for still in file.frames()? {
            let still = still?.padded(size);
            output.add(&next_file(&file.path, still.time), &|sink| write_still(sink, &still))?;
        }
    }
    Ok(frames)
}

/// With an alpha channel only if it needs one.
fn write_still(sink: &mut dyn Write, still: &DecodedFrame) -> Result<()> {
    if still.pixels.as_chunks().0.iter().all(|[_, _, _, alpha]| *alpha == OPAQUE) {
        return png_writer::write_bitmap(sink, &still.on_black());
    }
    png_writer::write_png(sink, still.size(), ColorType::Rgba, &still.pixels)
}
