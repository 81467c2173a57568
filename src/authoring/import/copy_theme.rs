//! Imports a theme that already has an `animation.txt`, and so needs no guessing. The theme is copied, and
//! images that Android's charger would reject are converted.

use std::{
    collections::BTreeSet,
    path::{Component, Path, PathBuf},
};

use anyhow::{Result, bail};

use super::{inputs::ImportInputs, output::ImportOutput, summary::ImportSummary};
use crate::{
    authoring::{file_names, load_theme, strip_frames::StripFrames},
    engine::{
        diagnostic::Diagnostics,
        image::{AlphaMode, PngDecoder},
        paths::has_extension,
        theme::{self, DEFAULT_SCREEN, ThemeSource, loader::DEFAULT_FAIL_IMAGE, spec::ThemeSpec},
        vfs::VfsFile,
    },
};

/// Returns the theme whose `animation.txt` is among the inputs, if there is one.
pub fn find_existing_theme(inputs: &ImportInputs) -> Result<Option<ThemeSource>> {
    let paths = inputs.animation_txt_files();
    let discover =
        |path: &PathBuf| ThemeSource::discover(inputs.vfs.clone(), Some(path), DEFAULT_SCREEN);
    let sources = paths.iter().map(discover).collect::<Result<Vec<_>, _>>()?;
    match &sources[..] {
        [] => Ok(None),
        [only] => Ok(Some(only.clone())),
        // This is a single theme with one `animation.txt` for each screen density.
        [first, rest @ ..] if rest.iter().all(|source| source.root == first.root) => {
            Ok(Some(discover(&first.root)?))
        }
        _ => bail!(
            "there are several themes, so give the path of one: {}",
            file_names::format_list(&paths)
        ),
    }
}

/// Copies the theme's files to `output`, and returns the text of its `animation.txt` and the summary.
pub fn copy(
    source: &ThemeSource,
    output: &mut dyn ImportOutput,
) -> Result<(String, ImportSummary)> {
    let mut diagnostics = Diagnostics::default();
    let spec = theme::read_spec(source, AlphaMode::Flatten, &mut diagnostics);
    let (Some(spec), Some(text)) = (spec, theme::read_animation_txt(source)) else {
        return Err(diagnostics.into());
    };
    if diagnostics.is_fatal() {
        return Err(diagnostics.into());
    }

    let mut summary = ImportSummary::default();
    let line = format!("copied {} without changes", file_names::file_name_lossy(source.path()));
    summary.add_line(line, &[source.path().to_owned()]);
    let mut copied = Vec::new();
    // Android's rules apply only to files on Android's kinds of line, such as `frame:`.
    let mut android_names = BTreeSet::from_iter(spec.file_refs().map(|file_ref| &*file_ref.name));
    android_names.insert(DEFAULT_FAIL_IMAGE);
    for name in load_theme::referenced_names(source, AlphaMode::Flatten) {
        let Some(file) = source.find(&name) else { continue };
        let path = file.path().to_owned();
        if !Path::new(&name).components().all(|part| matches!(part, Component::Normal(_))) {
            bail!(
                "animation.txt refers to `{name}`, which is outside the theme's image folder: move the \
                 file into that folder, and correct the name"
            );
        }
        let has_android_rules = android_names.contains(&*name) && has_extension(&name, &["png"]);
        let converted =
            if has_android_rules { convert_for_android(&spec, &name, &file)? } else { None };
        match converted {
            Some(frames) => {
                output.add(&name, &|sink| frames.write_strip(sink))?;
                let file_name = file_names::file_name_lossy(&path);
                let line = format!("converted {file_name} to a PNG that Android's charger accepts");
                summary.add_line(line, &[path]);
            }
            None => {
                output.copy(&name, &file)?;
                copied.push(path);
            }
        }
    }
    if !copied.is_empty() {
        let list = file_names::format_list(&copied);
        summary.add_line(format!("copied the files that the theme uses: {list}"), &copied);
    }
    Ok((text?.content, summary))
}

/// Decodes a PNG that breaks Android's rules, so that it can be written again. Returns `None` if the file can
/// be copied unchanged.
fn convert_for_android(
    spec: &ThemeSpec,
    name: &str,
    file: &VfsFile,
) -> Result<Option<StripFrames>> {
    let mut frame_count = 1;
    if spec.strip.as_ref().is_some_and(|strip| strip.name == name) {
        frame_count = spec.frames.iter().filter(|line| line.is_single_frame()).count().max(1);
    }
    let is_valid = PngDecoder::open(file, AlphaMode::Reject)
        .is_ok_and(|png| frame_count == 1 || matches!(png.frame_count(), Ok(Some(_))));
    if is_valid {
        return Ok(None);
    }
    let mut frames = StripFrames::default();
    frames
        .read(file, AlphaMode::FlattenAll, |png| Ok(png.frame_count()?.unwrap_or(frame_count)))?;
    Ok(Some(frames))
}
