//! Packs frames into a strip (Android's PNG of interleaved frames), and unpacks a strip into frames.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::pack_inputs;
use crate::{
    authoring::{
        find_theme, png_writer, progress,
        strip_frames::{StripFrames, read_frames_chunk},
        strip_rows::SampledRows,
        zip_mount,
    },
    engine::{
        diagnostic::{Diagnostics, Problem},
        geometry::Size,
        image::{AlphaMode, strip},
        paths::has_extension,
        theme::{self, DEFAULT_SCREEN},
        vfs::VfsFile,
    },
    host::{
        atomic_write,
        disk::{self, DiskFs},
        staged_folder::{IfExists, StagedFolder},
    },
};

/// Packs the files and folders in `arguments` into the strip `out`. Returns the frame count and frame size.
pub fn pack(arguments: &[PathBuf], out: &Path) -> Result<(usize, Size)> {
    let inputs = pack_inputs::collect_frames(arguments, out)?;
    let mut frames = StripFrames::default();
    for path in progress::track("reading", inputs.iter()) {
        let previous_count = frames.count();
        frames.read(&disk::file(path), AlphaMode::FlattenAll, |png| {
            Ok(png.frame_count()?.unwrap_or(1))
        })?;
        if inputs.len() > 1 && frames.count() > previous_count + 1 {
            log::warn!(
                "{} is itself a multi-frame PNG or an animation, so all its frames are packed",
                path.display()
            );
        }
    }
    // Do not overwrite an ordinary PNG. If the user forgets the strip's name and types `--out *.png`, the
    // shell makes the first frame the output file.
    if frames.count() > 1 && read_frames_chunk(&disk::file(out)) == Ok(None) {
        bail!(
            "{} is an image but not a multi-frame PNG, and would be overwritten: choose another --out",
            out.display()
        );
    }
    atomic_write::write_file(out, &inputs, |sink| frames.write_strip(sink))?;
    Ok((frames.count(), frames.size()))
}

/// Returns the theme's strip if `path` is a theme folder, a zip or a `.txt` file, and otherwise `path`.
pub fn find_strip(path: &Path) -> Result<VfsFile> {
    let is_zip = zip_mount::zip_in_path(&DiskFs, path).is_some();
    if !path.is_dir() && !has_extension(path, &["txt"]) && !is_zip {
        return Ok(disk::file(path));
    }
    let source = find_theme::find(disk::vfs(), Some(path), DEFAULT_SCREEN)?;
    find_theme::check_is_theme(&source)?;
    let mut diagnostics = Diagnostics::default();
    let spec =
        theme::read_spec(&source, AlphaMode::Flatten, &mut diagnostics).ok_or(diagnostics)?;
    match &spec.strip {
        Some(name) => Ok(source.require(name)?),
        None => bail!(
            "the theme in {} has no multi-frame PNG to unpack: its frames are already separate files",
            path.display()
        ),
    }
}

/// Writes each frame of a strip into the folder `out`, and returns the number of frames.
/// If `count` is given, it is used instead of the count in the strip's `Frames` chunk.
pub fn unpack(file: &VfsFile, count: Option<usize>, out: &Path) -> Result<usize> {
    let missing_chunk = || Problem {
        help: "give the number of frames with --frames N".into(),
        ..strip::missing_frames_chunk_error()
    };
    let mut frames = StripFrames::default();
    frames.read(file, AlphaMode::Flatten, |png| match count {
        Some(count) => Ok(count),
        None => png.frame_count()?.ok_or_else(missing_chunk),
    })?;
    if count == Some(frames.count())
        && !matches!(read_frames_chunk(file), Ok(Some(_)))
        && SampledRows::read(file).is_ok_and(|rows| rows.are_not_interleaved(frames.count()))
    {
        log::warn!(
            "{} does not look like {count} interleaved frames, so the result may be scrambled. If its frames are \
             one below the other, use `offcharge import --grid 1x{count}`",
            file.path().display(),
            count = frames.count()
        );
    }
    let mut staging = StagedFolder::new(out)?;
    for (index, bitmap) in progress::track("unpacking", frames.bitmaps().enumerate()) {
        staging.add(&format!("{index:02}.png"), |sink| png_writer::write_bitmap(sink, &bitmap?))?;
    }
    staging.commit(&[file.path().to_owned()], IfExists::Fail)?;
    Ok(frames.count())
}
