//! Writes the images of the new theme as PNG files.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use anyhow::Result;
use png::ColorType;

use super::{
    classify::{Classification, FrameFiles},
    frame_encoder::write_frame,
    output::ImportOutput,
    summary::ImportSummary,
};
use crate::{
    authoring::{
        file_names::{self, ImageRole},
        png_writer, progress,
    },
    engine::{
        geometry::{Rect, Size},
        image::Rgb,
    },
};

pub const FONT_NAME: &str = "digits";
/// The prefix of each frame's file name. The frame's number follows it.
pub const FRAME_PREFIX: &str = "frame_";
pub const INTRO_PREFIX: &str = "intro_";

/// The information about the written images that is needed to generate `animation.txt`.
pub struct WrittenImages {
    pub frames: Vec<WrittenFrame>,
    pub frame_size: Size,
    pub role_image_sizes: BTreeMap<ImageRole, Size>,
    pub font: Option<WrittenFont>,
}

impl WrittenImages {
    /// Returns the frame that is shown while the battery is not charging. Many loops start from nothing, and
    /// then it is the middle frame instead of the first.
    pub fn still_frame(&self, intro_count: usize) -> Option<&WrittenFrame> {
        let [first, middle] =
            still_candidates(intro_count, self.frames.len()).map(|index| self.frames.get(index));
        if first?.brightness < middle?.brightness / 4 { middle } else { first }
    }
}

fn still_candidates(intro_count: usize, frame_count: usize) -> [usize; 2] {
    [intro_count, intro_count.midpoint(frame_count)]
}

pub struct WrittenFrame {
    pub name: String,
    /// The name of the input file that the frame came from.
    pub source_name: String,
    pub duration: Option<Duration>,
    /// This is measured only for the first frame of the loop and for its middle one.
    brightness: u64,
}

pub struct WrittenFont {
    pub height: u32,
    pub colour: Rgb,
    pub has_percent_sign: bool,
}

/// Returns the name that an image with this role gets in the theme, and its purpose for the summary.
pub fn name_and_purpose(role: ImageRole) -> (&'static str, &'static str) {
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

pub fn write_all(
    classification: &Classification,
    output: &mut dyn ImportOutput,
    summary: &mut ImportSummary,
) -> Result<WrittenImages> {
    let frame_size = classification.frames.size();
    let mut logged = BTreeSet::new();
    for image in classification.frames.files.iter().chain(classification.role_images.values()) {
        for warning in image.warnings.iter().filter(|warning| logged.insert(*warning)) {
            log::warn!("{}: {warning}", image.path.display());
        }
    }
    let frames = write_frames(&classification.frames, output)?;
    if classification.frames.canvas.is_none()
        && classification.frames.files.iter().any(|file| file.size != frame_size)
    {
        summary.lines.push(format!("centred the smaller frames in an image of {frame_size}"));
    }
    let mut role_image_sizes = BTreeMap::new();
    for (role, image) in &classification.role_images {
        let (name, purpose) = name_and_purpose(*role);
        let bitmap = image.first_frame()?.on_black();
        output.add(&format!("{name}.png"), &|sink| png_writer::write_bitmap(sink, &bitmap))?;
        summary
            .add_imported(std::slice::from_ref(&image.path), &format!("the image for {purpose}"));
        role_image_sizes.insert(*role, image.size);
    }
    let mut written_font = None;
    if let Some(digits) = &classification.digits {
        let font = digits.to_font()?;
        output.add(&format!("{FONT_NAME}.png"), &|sink| {
            png_writer::write_png(sink, font.size, ColorType::Grayscale, &font.coverage)
        })?;
        summary.add_imported(&digits.paths(), "the digits of the percentage");
        written_font = Some(WrittenFont {
            height: digits.cell_size().height,
            colour: font.colour,
            has_percent_sign: digits.has_percent_sign(),
        });
    }
    Ok(WrittenImages { frames, frame_size, role_image_sizes, font: written_font })
}

fn write_frames(frames: &FrameFiles, output: &mut dyn ImportOutput) -> Result<Vec<WrittenFrame>> {
    let size = frames.size();
    let digit_count = frames.frame_count().saturating_sub(1).to_string().len();
    let mut advance_progress = progress::start("converting", frames.frame_count());
    let candidates = still_candidates(frames.intro_count, frames.frame_count());
    let mut written = Vec::new();
    let mut has_visible_frame = false;
    for (file_index, image) in frames.files.iter().enumerate() {
        let area = frames
            .canvas
            .as_ref()
            .map_or(Rect::centred(image.size, size), |(_, areas)| areas[file_index]);
        let is_copied = image.is_plain_png() && image.size == size && area == Rect::from_size(size);
        // A copied file is decoded only if its pixels are needed.
        let needs_pixels = !is_copied || !has_visible_frame || candidates.contains(&written.len());
        let mut decoded = if needs_pixels { Some(image.frames()?) } else { None };
        for _ in 0..image.frame_count {
            let index = written.len();
            let name = match index.checked_sub(frames.intro_count) {
                Some(loop_index) => format!("{FRAME_PREFIX}{loop_index:0digit_count$}"),
                None => format!("{INTRO_PREFIX}{index:0digit_count$}"),
            };
            let file_name = format!("{name}.png");
            let (mut duration, mut brightness) = (None, 0);
            if let Some(frame) = decoded.as_mut().and_then(Iterator::next) {
                let frame = frame?.placed(area, size);
                has_visible_frame = has_visible_frame || frame.is_visible_on_black();
                duration = frame.duration;
                if candidates.contains(&index) {
                    brightness = frame.brightness();
                }
                if !is_copied {
                    output.add(&file_name, &|sink| write_frame(sink, &frame))?;
                }
            }
            if is_copied {
                image.verify()?;
                output.copy(&file_name, &image.file())?;
            }
            let source_name = file_names::file_name_lossy(&image.path);
            written.push(WrittenFrame { name, source_name, duration, brightness });
            advance_progress();
        }
    }
    if !has_visible_frame {
        log::warn!(
            "the frames are black or empty, and the screen is black: change their colour, or add a `background:` line"
        );
    }
    Ok(written)
}
