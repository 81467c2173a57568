//! Makes a theme of whatever art there is. All guessing is here, and is done once.

mod classify;
mod copy_theme;
mod digits;
mod inputs;
mod options;
mod output;
mod rockchip;
mod summary;
mod timing;
mod write_animation_txt;
mod write_images;

use std::path::PathBuf;

use anyhow::Result;
use classify::Classification;
pub use inputs::ImportInputs;
pub use options::{FrameRate, ImportOptions, PlayMode};
pub use output::{ImportOutput, WriteContents};
use summary::ImportSummary;
use timing::Timing;
pub use write_images::FRAME;

use super::file_names;
use crate::engine::{paths, theme::spec::ANIMATION_TXT};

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
    let has_options = options.mode.is_some() || options.rate.is_some() || options.only.is_some();
    let existing_theme = if has_options { None } else { copy_theme::theme_in(inputs)? };
    let (animation_txt, mut summary) = match existing_theme {
        Some(theme) => copy_theme::copy(&theme, output)?,
        None => compose(inputs, options, output)?,
    };
    summary.add_ignored(inputs);
    Ok(ImportResult { animation_txt, summary: summary.lines })
}

fn compose(
    pile: &ImportInputs,
    wishes: &ImportOptions,
    output: &mut dyn ImportOutput,
) -> Result<(String, ImportSummary)> {
    let mut account = ImportSummary::default();
    let list = if wishes.only.is_none() { rockchip::read(pile)? } else { None };
    let (cast, pace) = match list {
        Some(listed) => {
            account.add_imported(&[listed.path], "the list of levels and pictures");
            let mut cast = Classification::around(listed.reel, pile)?;
            cast.specials.extend(listed.fail.map(|fail| (file_names::ImageRole::Fail, fail)));
            let wished = wishes.mode.map(|_| Timing::guess(&cast, wishes.mode)).transpose()?;
            (cast, wished.unwrap_or(listed.pace))
        }
        None => {
            let cast = Classification::guess(pile, wishes.mode)?;
            let pace = Timing::guess(&cast, wishes.mode)?;
            (cast, pace)
        }
    };
    if !pile.animation_txt_files().is_empty() {
        log::warn!("with --as, --fps or --only, the theme's own {ANIMATION_TXT} is passed over");
    }
    let frames = cast.frames.paths();
    // Each density has files of the same names.
    let is_ambiguous = |first: &&PathBuf| {
        pile.all.iter().filter(|it| it.file_name() == first.file_name()).count() > 1
    };
    let folder = frames
        .first()
        .filter(is_ambiguous)
        .map(|it| format!(" in {}", paths::parent(it).display()));
    account.add_named(
        file_names::format_range(&frames) + &folder.unwrap_or_default(),
        &frames,
        &pace.to_string(),
    );
    let written = write_images::pictures(&cast, output, &mut account)?;
    Ok((write_animation_txt::animation_txt(&written, &pace, wishes.rate), account))
}
