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
use classify::Cast;
use inputs::Pile;
pub use options::{Play, Rate, Wishes};
use summary::Account;
use timing::Pace;
use write_images::Output;

use crate::{
    authoring::file_names,
    engine::{paths, theme::source::DESCRIPTION},
};

/// Returns what it took each file for, and what it left.
pub fn import(sources: &[PathBuf], wishes: &Wishes, out: &Path) -> Result<Vec<String>> {
    let pile = Pile::gather(sources, wishes.only.as_deref(), out)?;
    let mut output = Output::new(out)?;
    let is_left_to_us = wishes.play.is_none() && wishes.rate.is_none() && wishes.only.is_none();
    let theme = if is_left_to_us { copy_theme::theme_in(&pile)? } else { None };
    let (description, mut account) = match theme {
        Some(theme) => copy_theme::copy(&theme, &mut output)?,
        None => compose(&pile, wishes, &mut output)?,
    };
    output.commit(&description, &pile.all)?;
    account.tell_of_rest(&pile);
    Ok(account.lines)
}

fn compose(pile: &Pile, wishes: &Wishes, output: &mut Output) -> Result<(String, Account)> {
    let mut account = Account::default();
    let list = if wishes.only.is_none() { rockchip::read(pile)? } else { None };
    let (cast, pace) = match list {
        Some(listed) => {
            account.took(&[listed.path], "the list of levels and pictures");
            let mut cast = Cast::around(listed.reel, pile)?;
            cast.specials.extend(listed.fail.map(|fail| (file_names::Role::Fail, fail)));
            let wished = wishes.play.map(|_| Pace::guess(&cast, wishes.play)).transpose()?;
            (cast, wished.unwrap_or(listed.pace))
        }
        None => {
            let cast = Cast::guess(pile, wishes.play)?;
            let pace = Pace::guess(&cast, wishes.play)?;
            (cast, pace)
        }
    };
    if !pile.descriptions().is_empty() {
        log::warn!("with --as, --fps or --only, the theme's own {DESCRIPTION} is passed over");
    }
    let frames = cast.reel.paths();
    // Each density has files of the same names.
    let is_ambiguous = |first: &&PathBuf| {
        pile.all.iter().filter(|it| it.file_name() == first.file_name()).count() > 1
    };
    let folder = frames
        .first()
        .filter(is_ambiguous)
        .map(|it| format!(" in {}", paths::folder_of(it).display()));
    account.note(
        file_names::span(&frames) + &folder.unwrap_or_default(),
        &frames,
        &pace.to_string(),
    );
    let written = write_images::pictures(&cast, output, &mut account)?;
    Ok((write_animation_txt::describe(&written, &pace, wishes.rate), account))
}
