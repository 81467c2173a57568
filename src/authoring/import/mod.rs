//! The `import` command: makes a theme from animations or image files.
//!
//! All guessing about such files happens here, once. The results are written to `animation.txt`.

mod boot_animation;
mod classify;
mod copy_theme;
mod digit_font;
mod frame_encoder;
mod inputs;
mod options;
mod output;
mod rockchip;
mod summary;
mod timing;
mod write_animation_txt;
mod write_images;

use std::collections::BTreeMap;

use anyhow::Result;
pub use boot_animation::DESC_TXT;
use classify::Classification;
pub use inputs::ImportInputs;
pub use options::{FrameRate, ImportOptions, PlayMode};
pub use output::{ImportOutput, WriteContents};
use summary::ImportSummary;
use timing::Timing;
pub use write_images::{FRAME_PREFIX, INTRO_PREFIX};

use super::file_names;
use crate::engine::{image::BLACK, paths, theme::spec::ANIMATION_TXT};

/// The subfolder of the new theme that holds its images.
pub const IMAGES_FOLDER: &str = "res";

pub struct ImportResult {
    pub animation_txt: String,
    /// Lines for the user: what each file was used for, and which files were ignored.
    pub summary: Vec<String>,
}

/// Writes the theme's images to `output`, and returns the rest of the theme.
pub fn import(
    inputs: &ImportInputs,
    options: &ImportOptions,
    output: &mut dyn ImportOutput,
) -> Result<ImportResult> {
    let has_options = options.mode.is_some()
        || options.rate.is_some()
        || options.only.is_some()
        || options.grid.is_some();
    let existing_theme = if has_options { None } else { copy_theme::find_existing_theme(inputs)? };
    let (animation_txt, mut summary) = match existing_theme {
        Some(source) => copy_theme::copy(&source, output)?,
        None => create_theme(inputs, options, output)?,
    };
    summary.add_ignored(inputs);
    Ok(ImportResult { animation_txt, summary: summary.lines })
}

/// Writes the images of a new theme, and returns the text of its `animation.txt` and the summary.
fn create_theme(
    inputs: &ImportInputs,
    options: &ImportOptions,
    output: &mut dyn ImportOutput,
) -> Result<(String, ImportSummary)> {
    let mut summary = ImportSummary::default();
    let mut background = BLACK;
    let reads_lists = options.only.is_none() && options.grid.is_none();
    let (classification, timing) = if reads_lists && let Some(animation) = rockchip::read(inputs)? {
        summary.add_imported(&[animation.list_path], "the list of levels and images");
        let mut classification = Classification::with_frames(animation.frames, inputs)?;
        if let Some(image) = animation.fail_image {
            classification.role_images.insert(file_names::ImageRole::Fail, image);
        }
        let timing = match options.mode {
            Some(_) => Timing::guess(&classification, options.mode)?,
            None => animation.timing,
        };
        (classification, timing)
    } else if reads_lists
        && options.mode.is_none_or(|mode| mode == PlayMode::Loop)
        && let Some(animation) = boot_animation::read(inputs)?
    {
        summary.add_line(
            "imported desc.txt as the list of a boot animation's parts".into(),
            &animation.text_files,
        );
        background = animation.background;
        let timing =
            Timing::from_boot_animation(&animation.durations, animation.frames.intro_count);
        (
            Classification { frames: animation.frames, role_images: BTreeMap::new(), digits: None },
            timing,
        )
    } else {
        let classification = Classification::guess(inputs, options.mode)?;
        let timing = Timing::guess(&classification, options.mode)?;
        (classification, timing)
    };
    if !inputs.animation_txt_files().is_empty() {
        log::warn!(
            "the theme's own {ANIMATION_TXT} is ignored, because --as, --fps, --only or --grid was given"
        );
    }
    let frame_paths = classification.frames.paths();
    let mut frame_names = file_names::format_range(&frame_paths);
    // The folders for different screen densities have files with the same names, so name the folder too.
    if let Some(first) = frame_paths.first()
        && timing.intro_count == 0
        && inputs.paths.iter().filter(|path| path.file_name() == first.file_name()).count() > 1
    {
        frame_names += &format!(" in {}", paths::parent(first).display());
    }
    summary.add_line(format!("imported {frame_names} as {timing}"), &frame_paths);
    let images = write_images::write_all(&classification, output, &mut summary)?;
    Ok((write_animation_txt::generate(&images, &timing, options.rate, background), summary))
}
