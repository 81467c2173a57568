//! Makes a theme of whatever art there is. All guessing is here, and is done once.

mod classify;
mod copy_theme;
mod digits;
mod inputs;
mod options;
mod rockchip;
mod summary;
mod timing;
mod write_animation_txt;
mod write_images;

use std::path::{Path, PathBuf};

use anyhow::Result;
use classify::Classification;
use inputs::ImportInputs;
pub use options::{FrameRate, ImportOptions, PlayMode};
use summary::ImportSummary;
use timing::Timing;
use write_images::ImportOutput;

use crate::{
    authoring::file_names,
    engine::{paths, theme::source::ANIMATION_TXT},
};

/// Returns what it took each file for, and what it left.
pub fn import(sources: &[PathBuf], wishes: &ImportOptions, out: &Path) -> Result<Vec<String>> {
    let pile = ImportInputs::gather(sources, wishes.only.as_deref(), out)?;
    let mut output = ImportOutput::new(out)?;
    let is_left_to_us = wishes.mode.is_none() && wishes.rate.is_none() && wishes.only.is_none();
    let theme = if is_left_to_us { copy_theme::theme_in(&pile)? } else { None };
    let (description, mut account) = match theme {
        Some(theme) => copy_theme::copy(&theme, &mut output)?,
        None => compose(&pile, wishes, &mut output)?,
    };
    output.commit(&description, &pile.all)?;
    account.add_ignored(&pile);
    Ok(account.lines)
}

fn compose(
    pile: &ImportInputs,
    wishes: &ImportOptions,
    output: &mut ImportOutput,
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
