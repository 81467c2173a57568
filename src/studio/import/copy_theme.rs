//! A theme that has a description needs no guessing. It is copied, with its pictures mended.

use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail};

use super::{inputs::Pile, summary::Account, write_images::Output};
use crate::{
    authoring::{file_names, load_theme, strip_frames::Frames},
    engine::{
        diagnostic::Report,
        image::{Alpha, Png},
        paths::has_extension,
        theme::{self, PHONE, Source, loader::DEFAULT_FAIL, spec::Description},
    },
    host::disk,
};

/// The theme whose description is among the files, if there is one.
pub fn theme_in(pile: &Pile) -> Result<Option<Source>> {
    let descriptions = pile.descriptions();
    let named = |path: &PathBuf| Source::named(disk::files(), Some(path), PHONE);
    let sources = descriptions.iter().map(named).collect::<Result<Vec<_>, _>>()?;
    Ok(match &sources[..] {
        [] => None,
        [only] => Some(only.clone()),
        // One for each density.
        [first, rest @ ..] if rest.iter().all(|it| it.root == first.root) => {
            Some(named(&first.root)?)
        }
        _ => bail!("there are several themes, so name one: {}", file_names::listing(&descriptions)),
    })
}

pub fn copy(source: &Source, output: &mut Output) -> Result<(String, Account)> {
    let mut faults = Report::default();
    let description = theme::describe(source, Alpha::Flatten, &mut faults);
    let (Some(description), Some(text), false) =
        (description, theme::text_of(source), faults.is_fatal())
    else {
        return Err(faults.into());
    };

    let mut account = Account::default();
    account.took(&[source.path().to_owned()], "the description, as it is");
    let mut copied = Vec::new();
    for name in load_theme::names_of(source, Alpha::Flatten) {
        let Some(asset) = source.find(&name) else { continue };
        let path = asset.path().to_owned();
        if !Path::new(&name).components().all(|part| matches!(part, Component::Normal(_))) {
            bail!(
                "the description names `{name}`, which is not below its folder: move that file in"
            );
        }
        match mended(&description, &name, &path)? {
            Some(frames) => {
                output.add(&name, |sink| frames.write_strip(sink))?;
                account.took(&[path], "what it names, converted to Android's rules");
            }
            None => {
                output.copy(&name, &path)?;
                copied.push(path);
            }
        }
    }
    account.took_all(&copied, "what it names");
    Ok((text?.content, account))
}

/// The picture again, if Android's kind of line would refuse it as it is.
fn mended(description: &Description, name: &str, path: &Path) -> Result<Option<Frames>> {
    let is_androids = name == DEFAULT_FAIL || description.names().any(|it| it.file == name);
    if !is_androids || !has_extension(name, &["png"]) {
        return Ok(None);
    }
    let is_strip = description.strip.as_ref().is_some_and(|strip| strip.file == name);
    let lines = description.frames.iter().filter(|line| line.is_single()).count();
    let count = if is_strip { lines.max(1) } else { 1 };
    let is_sound = Png::open(&disk::asset(path), Alpha::Refuse)
        .is_ok_and(|png| count == 1 || matches!(png.frames_chunk(), Ok(Some(_))));
    if is_sound {
        return Ok(None);
    }
    let mut frames = Frames::default();
    frames.read(&disk::asset(path), Alpha::FlattenAll, |png| {
        Ok(png.frames_chunk()?.unwrap_or(count))
    })?;
    Ok(Some(frames))
}
