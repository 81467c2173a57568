//! Making Android's strips from frames, and splitting them again.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::strip_inputs;
use crate::{
    authoring::{find_theme, png_writer, progress, strip_frames::StripFrames},
    engine::{
        diagnostic::{Diagnostics, Problem},
        geometry::Size,
        image::{AlphaMode, strip},
        paths::has_extension,
        theme::{self, DEFAULT_SCREEN},
    },
    host::{
        atomic_write, disk,
        staged_folder::{IfExists, StagedFolder},
    },
};

/// Packs files and folders of frames. Returns how many frames there were, and their size.
pub fn pack(given: &[PathBuf], out: &Path) -> Result<(usize, Size)> {
    let inputs = strip_inputs::collect_frames(given, out)?;
    let mut frames = StripFrames::default();
    for path in progress::track("reading", inputs.iter()) {
        let before = frames.count();
        frames.read(&disk::file(path), AlphaMode::FlattenAll, |png| {
            Ok(png.frame_count()?.unwrap_or(1))
        })?;
        if inputs.len() > 1 && frames.count() > before + 1 {
            log::warn!(
                "{} is itself a strip or an animation, and all its frames are taken",
                path.display()
            );
        }
    }
    // As when the shell makes `--out *.png` of a forgotten name.
    if frames.count() > 1 && strip_inputs::frames_chunk_of(out) == Some(None) {
        bail!(
            "{} is a picture and no strip, and would be lost: choose another --out",
            out.display()
        );
    }
    atomic_write::write_file(out, &inputs, |sink| frames.write_strip(sink))?;
    Ok((frames.count(), frames.size()))
}

/// The file itself, or the strip of the theme that `path` names.
pub fn strip_at(path: &Path) -> Result<PathBuf> {
    if !path.is_dir() && !has_extension(path, &["txt"]) {
        return Ok(path.to_owned());
    }
    let source = find_theme::find(disk::vfs(), Some(path), DEFAULT_SCREEN)?;
    find_theme::check_is_theme(&source)?;
    let mut faults = Diagnostics::default();
    let description = theme::read_spec(&source, AlphaMode::Flatten, &mut faults).ok_or(faults)?;
    match &description.strip {
        Some(name) => Ok(source.require(name)?.path().to_owned()),
        None => bail!(
            "the theme in {} has no strip to unpack: its frames are files already",
            path.display()
        ),
    }
}

/// Returns how many frames there were. `count` stands in for the `Frames` chunk.
pub fn unpack(path: &Path, count: Option<usize>, out: &Path) -> Result<usize> {
    let no_chunk = || Problem {
        help: "say how many there are with --frames N".into(),
        ..strip::no_frames_chunk()
    };
    let mut frames = StripFrames::default();
    frames.read(&disk::file(path), AlphaMode::Flatten, |png| {
        count.map_or_else(|| png.frame_count()?.ok_or_else(no_chunk), Ok)
    })?;
    let (mut staging, count) = (StagedFolder::new(out)?, frames.count());
    for (index, bitmap) in progress::track("unpacking", frames.bitmaps().enumerate()) {
        staging.add(&format!("{index:02}.png"), |sink| png_writer::write_bitmap(sink, &bitmap?))?;
    }
    staging.commit(&[path.to_owned()], IfExists::Fail).map(|()| count)
}
