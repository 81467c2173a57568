//! Handles what else depends on a file that the user replaces: a strip's number of frames, and the rest of a loop.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    rc::Rc,
};

use anyhow::Result;

use crate::{
    authoring::{
        file_names,
        memory_fs::MemoryFs,
        strip_frames::{StripFrames, read_frames_chunk},
    },
    engine::{diagnostic::Problem, image::AlphaMode, paths, vfs::VfsFile},
};

/// Writes a file. If it replaces a strip and has no number of frames, it gets that of the strip, because image
/// editors drop the PNG chunk that holds it.
pub fn replace_file(vfs: &mut MemoryFs, path: &Path, contents: Rc<[u8]>) -> Result<()> {
    let old = vfs.contents(path).cloned();
    vfs.write(path, Rc::clone(&contents))?;
    let Some(Ok(Some(count @ 2..))) = old.map(|old| read_frames_chunk(&single_file(old)?)) else {
        return Ok(());
    };
    let file = single_file(contents)?;
    let mut frames = StripFrames::default();
    if read_frames_chunk(&file) == Ok(None)
        && frames.read(&file, AlphaMode::FlattenAll, |_| Ok(count)).is_ok()
    {
        let mut strip = Vec::new();
        frames.write_strip(&mut strip)?;
        vfs.write(path, strip.into())?;
        log::info!(
            "kept the {} frames of the multi-frame PNG {}",
            frames.count(),
            paths::file_name(path)
        );
    }
    Ok(())
}

fn single_file(contents: Rc<[u8]>) -> Result<VfsFile, Problem> {
    let (mut vfs, path) = (MemoryFs::default(), PathBuf::from("image.png"));
    vfs.write(&path, contents)?;
    Ok(VfsFile::new(Rc::new(vfs), path))
}

/// A shorter loop that is dropped over a longer one replaces only its first frames.
pub fn warn_about_old_frames(used_files: &[PathBuf], replaced: &[PathBuf]) {
    let replaced = BTreeSet::from_iter(replaced);
    for series in file_names::numbered_series(used_files) {
        let new_count = series.iter().take_while(|(_, path)| replaced.contains(path)).count();
        let mut old = Vec::from_iter(series.into_iter().map(|(_, path)| path));
        old.retain(|path| !replaced.contains(path));
        if new_count > 1 && !old.is_empty() {
            log::warn!(
                "the old frames {} still play, and can be removed under “Files”",
                file_names::format_range(&old)
            );
        }
    }
}
