//! A theme that has a description needs no guessing. It is copied, with its pictures mended.

use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail};

use super::{inputs::ImportInputs, output::ImportOutput, summary::ImportSummary};
use crate::{
    authoring::{file_names, load_theme, strip_frames::StripFrames},
    engine::{
        diagnostic::Diagnostics,
        image::{AlphaMode, PngDecoder},
        paths::has_extension,
        theme::{self, DEFAULT_SCREEN, ThemeSource, loader::DEFAULT_FAIL, spec::ThemeSpec},
        vfs::VfsFile,
    },
};

/// The theme whose description is among the files, if there is one.
pub fn theme_in(pile: &ImportInputs) -> Result<Option<ThemeSource>> {
    let descriptions = pile.animation_txt_files();
    let named =
        |path: &PathBuf| ThemeSource::discover(pile.vfs.clone(), Some(path), DEFAULT_SCREEN);
    let sources = descriptions.iter().map(named).collect::<Result<Vec<_>, _>>()?;
    Ok(match &sources[..] {
        [] => None,
        [only] => Some(only.clone()),
        // One for each density.
        [first, rest @ ..] if rest.iter().all(|it| it.root == first.root) => {
            Some(named(&first.root)?)
        }
        _ => bail!(
            "there are several themes, so name one: {}",
            file_names::format_list(&descriptions)
        ),
    })
}

pub fn copy(
    source: &ThemeSource,
    output: &mut dyn ImportOutput,
) -> Result<(String, ImportSummary)> {
    let mut faults = Diagnostics::default();
    let description = theme::read_spec(source, AlphaMode::Flatten, &mut faults);
    let (Some(description), Some(text), false) =
        (description, theme::read_animation_txt(source), faults.is_fatal())
    else {
        return Err(faults.into());
    };

    let mut account = ImportSummary::default();
    account.add_imported(&[source.path().to_owned()], "the description, as it is");
    let mut copied = Vec::new();
    for name in load_theme::referenced_names(source, AlphaMode::Flatten) {
        let Some(asset) = source.find(&name) else { continue };
        let path = asset.path().to_owned();
        if !Path::new(&name).components().all(|part| matches!(part, Component::Normal(_))) {
            bail!(
                "the description names `{name}`, which is not below its folder: move that file in"
            );
        }
        match mended(&description, &name, &asset)? {
            Some(frames) => {
                output.add(&name, &|sink| frames.write_strip(sink))?;
                account.add_imported(&[path], "what it names, converted to Android's rules");
            }
            None => {
                output.copy(&name, &asset)?;
                copied.push(path);
            }
        }
    }
    account.add_imported_unordered(&copied, "what it names");
    Ok((text?.content, account))
}

/// The picture again, if Android's kind of line would refuse it as it is.
fn mended(description: &ThemeSpec, name: &str, file: &VfsFile) -> Result<Option<StripFrames>> {
    let is_androids = name == DEFAULT_FAIL || description.file_refs().any(|it| it.name == name);
    if !is_androids || !has_extension(name, &["png"]) {
        return Ok(None);
    }
    let is_strip = description.strip.as_ref().is_some_and(|strip| strip.name == name);
    let lines = description.frames.iter().filter(|line| line.is_single()).count();
    let count = if is_strip { lines.max(1) } else { 1 };
    let is_sound = PngDecoder::open(file, AlphaMode::Reject)
        .is_ok_and(|png| count == 1 || matches!(png.frame_count(), Ok(Some(_))));
    if is_sound {
        return Ok(None);
    }
    let mut frames = StripFrames::default();
    frames.read(file, AlphaMode::FlattenAll, |png| Ok(png.frame_count()?.unwrap_or(count)))?;
    Ok(Some(frames))
}
